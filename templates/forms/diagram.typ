#import "parts/visit.typ": *
#show: form.with(
  title: "第一類電信事業電臺電磁波量測位置示意圖",
  annex: "附表三",
  size: 10pt,
  margin: (x: 18mm, top: 13mm, bottom: 17mm),
)

#let wide = table.cell.with(colspan: 2)
#let view(name, file, height) = wide(breakable: false, {
  [#name：]
  block(above: 1mm, picture(file, width: 100%, height: height, fit: "contain", alt: name))
})

#place(top + right, case-number)
#ruled(
  columns: (1fr, 1fr),
  inset: (x: 2.5mm, y: 1.8mm),
  ..visit-head,
  wide(visit-address),
  wide(text(9pt)[
    量測位置應含上視圖及側視圖，並須依下列規定畫出：
    + 須將建築物平面之外緣標示出，如有其他建物（水塔、屋凸等）亦應一併標示出。
    + 須標示出所選量測點之位置及天線水平距離。
    + 須標示出天線位置、方向及高度。
  ]),
  view("量測位置上視圖", fields.top_view_file, 92mm),
  view("量測位置側視圖", fields.side_view_file, 70mm),
  ..visit-foot.map(table.cell.with(inset: (x: 2.5mm, y: 3mm))),
)
