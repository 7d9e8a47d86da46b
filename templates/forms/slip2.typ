#import "parts/slip.typ": *
#show: operator-slip.with("第二聯", [回報國家通訊傳播委員會並知會窗口服務人員，如需量測，應於量測後再回覆量測結果。])

#let commissioned = fields.handling == "commission"
#let choice(handling, label) = par(tick(fields.handling == handling, label))

#slip-table(
  padding: 2.3mm,
  ..applicant-row(fields.applicant),
  row(entry("電臺地址", fields.station_address)),
  row(entry("受理業者", fields.operator)),
  ..person-row("受理人員", fields.handler, mobile: false),
  row({
    set par(spacing: 0.55em)
    [處理方式：]
    indented({
      choice("commission")[需要委託量測服務]
      indented({
        [業者委託之量測機構：#blank(if commissioned { fields.agency }, width: 14em)]
        if fields.planned_on != none { par[預定量測日期：#roc-date(fields.planned_on)] }
      })
      par(tick(not commissioned)[不需要委託量測服務])
      indented(entry("處理情形", {
        choice("self_measure")[業者自行量測]
        choice("coordinate")[業者自行協調解決]
        choice("other")[其他]
      }))
    })
  }),
  row[量測日期：#roc-date(fields.measured_on)],
  row(result-boxes(fields.complies)),
  remark-row(24mm),
)
