#import "parts/inspection.typ": *
#show: form.with(title: "無線數位廣播電臺 54 dB(µV/m) 服務區內人口數估算表", annex: "附表三", size: 10pt, note: dab-note)

#let people(count) = str(count).clusters().rev().chunks(3).map(group => group.rev().join()).rev().join(",")
#let districts = fields.answers.districts

#place(top + right, case-number)
#dab-head()
#ruled(
  columns: (13mm, 1fr, 30mm, 26mm, 32mm),
  align: (center, left, right, right, right),
  inset: 2mm,
  table.header(..([序號], [縣市及鄉鎮市區], [人口數], [涵蓋比例], [涵蓋人口數]).map(head-cell)),
  ..districts.zip(fields.figures.covered).enumerate(start: 1).map(((index, (row, covered))) => (
    str(index), row.district, people(row.population), [#plain(row.percent)%], people(covered),
  )).flatten(),
  table.cell(colspan: 2, bold[合計]), people(districts.map(row => row.population).sum()), [], bold(people(fields.figures.total)),
)
#for (label, name) in (("人口資料來源", "source"), ("說明", "note")) {
  if fields.answers.at(name) != none { entry(label, fields.answers.at(name)) }
}
#block(breakable: false, above: 8mm, signatures)
