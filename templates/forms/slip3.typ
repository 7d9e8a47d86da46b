#import "parts/slip.typ": *
#show: operator-slip.with("第三聯", [回覆申請人。])

#let handling = (
  commission: [委託量測機構執行量測],
  self_measure: [業者自行量測],
  coordinate: [業者自行協調解決],
  other: [其他],
).at(fields.handling)

#slip-table(
  row(entry("申請人", fields.applicant_name)),
  row(entry("電臺地址", fields.station_address)),
  row(entry("受理業者", fields.operator)),
  row(handler-line(fields.handler)),
  row(at-least(42mm, entry("處理方式", {
    par(handling)
    if fields.handling == "commission" and fields.agency != none { par[量測機構：#fields.agency] }
  }))),
  row[預定量測日期：#roc-date(fields.planned_on)],
  remark-row(46mm),
)
