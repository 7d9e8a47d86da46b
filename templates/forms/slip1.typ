#import "parts/slip.typ": *
#show: slip.with(
  "第一聯",
  [此聯由填表人填寫並轉與適當受理人員。],
  (("填表日期", fields.logged_on), ("派單日期", fields.dispatched_on)),
)

#slip-table(
  ..applicant-row(fields.applicant),
  row(entry("電臺地址", fields.station_address)),
  row(at-least(110mm)[申請問題與狀況：#parbreak()#fields.concern]),
  row(entry("受理業者", fields.operator)),
  ..person-row("受理人員", fields.handler),
  ..person-row("窗口服務人員", fields.clerk),
)
