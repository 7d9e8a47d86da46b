// What the inspections' forms share.
#import "../base.typ": *

#let phs-title(name) = "1900MHz 數位式低功率無線電話基地臺" + name
#let verdict = fields.at("verdict", default: none)
#let of-verdict(name) = if verdict != none { verdict.at(name) }

#let volume = {
  let (index, count) = fields.at("volume", default: (1, 1))
  if count > 1 [（第 #index 冊，共 #count 冊）]
}

#let signatures = grid(
  columns: (1fr, 1fr),
  row-gutter: 4mm,
  column-gutter: 4mm,
  grid.cell(colspan: 2, entry("審驗單位", of-verdict("office"))),
  entry("審驗單位主管", of-verdict("head")),
  entry("審驗人員", if verdict != none { verdict.inspectors.join("、") }),
)

#let ruling(prefix: none) = {
  let state = of-verdict("state")
  [#bold[#prefix;判定：]#tick(state == "passed")[合格]#h(1.5em)#tick(state == "failed")[不合格]]
  if state == "correcting" [#h(1.5em)（缺點改善後判定）]
  if verdict != none [#h(1fr)#roc-date(verdict.decided_on)]
}

#let opinion = ruled(
  columns: (22mm, 1fr),
  inset: 2mm,
  head-cell[審驗意見],
  at-least(10mm, lines(of-verdict("reasoning"), of-verdict("opinion"))),
)

// Why an item came out as it did, with any warning about how it was measured.
#let grounds(item) = lines(
  if item.reason != none { item.reason.zh },
  if item.decided [由審驗人員判定],
  ..item.warnings.map(warning => "注意：" + warning.zh),
)

#let dab-head() = block(below: 3mm, grid(
  columns: (3fr, 2fr),
  row-gutter: 2mm,
  column-gutter: 4mm,
  entry("申請人", fields.licensee),
  entry("架設許可證號碼", fields.permit),
  entry("電臺名稱", fields.station_name),
  entry("核定頻率", [#plain(fields.centre_mhz, places: 6) MHz]),
  grid.cell(colspan: 2, entry("架設地點", fields.station_address)),
))

#let dab-note = "本表依無線數位廣播電臺工程審驗作業要點所列項目編排，非該要點附表之原格式。"
