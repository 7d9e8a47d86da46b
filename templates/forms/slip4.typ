#import "parts/slip.typ": *
#show: operator-slip.with("第四聯", [如須量測，於量測後回覆量測結果予申請人。])

#slip-table(
  row(entry("申請人", fields.applicant_name)),
  row(entry("電臺地址", fields.station_address)),
  row(entry("受理業者", fields.operator)),
  row(handler-line(fields.handler)),
  row[量測日期：#roc-date(fields.measured_on)],
  row(result-boxes(fields.complies)),
  remark-row(66mm),
)
