// The head and foot that 附表二 and 附表三 share.
#import "../base.typ": *

#let visit-head = (
  entry("申請人", fields.applicant_name),
  [量測日期：#roc-date(fields.measured_on)],
  entry("電臺編號", fields.station_code),
  entry("電臺名稱", fields.station_name),
)

#let visit-address = entry("電臺地址", fields.station_address)

#let visit-foot = (entry("量測機構", fields.agency), entry("量測人員", fields.engineer))
