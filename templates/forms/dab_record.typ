#import "parts/inspection.typ": *
#show: form.with(title: "無線數位廣播電臺審驗紀錄表", annex: "附表一", size: 9.5pt, note: dab-note, margin: (x: 17mm, top: 14mm, bottom: 24mm))

#let pairs(found) = {
  let (long, short) = (true, false).map(wanted => found.filter(((name, value)) => (name.len() + value.len() > 66) == wanted))
  grid(
    columns: (1fr, 1fr),
    row-gutter: 1.6mm,
    column-gutter: 3mm,
    ..short.map(pair => entry(..pair)),
    ..([],) * calc.rem(short.len(), 2),
    ..long.map(pair => grid.cell(colspan: 2, entry(..pair))),
  )
}

#let rows(index, part) = {
  let wide = table.cell.with(colspan: 3)
  (
    table.header(
      level: 2,
      table.cell(colspan: 2, fill: shade)[#bold(part.title)　#text(8pt, fill: quiet)[#part.clause]],
      head-cell(bold(part.outcome)),
    ),
    ..if part.lines.len() > 0 { (wide(pairs(part.lines)),) },
    ..part.items.map(item => {
      let why = grounds(item)
      let result = table.cell(align: center, item.result)
      if why == none { (table.cell(colspan: 2, item.label.zh), result) } else { (item.label.zh, why, result) }
    }).flatten(),
    ..if part.plot != none { (wide(breakable: false, align(center, picture("plot" + str(index), width: 135mm, alt: part.title))),) },
    ..if part.photo_file != none {
      (wide(breakable: false, picture(part.photo_file, width: 100%, height: 50mm, fit: "contain", alt: "天線外觀")),)
    },
  )
}

#place(top + right, case-number)
#dab-head()
#pairs(fields.application)
#ruled(
  columns: (42mm, 1fr, 26mm),
  inset: 1.7mm,
  ..fields.blocks.enumerate().map(((index, part)) => rows(index, part)).flatten(),
)
#block(breakable: false, {
  opinion
  block(above: 5mm, signatures)
  block(above: 5mm, ruling())
})
