#import "base.typ": *
#show: form.with(title: "電磁波量測服務受理人員聯絡清單", annex: "附表四", size: 11pt)

#let nobody = (name: none, phone: none, mobile: none, fax: none)
#let clerk = if fields.clerk == none { nobody } else { fields.clerk }
#let fitted = narrow.with(longest: 15)

// Groups stay on one page, so that every page names the operator.
#let operator-rows(operator) = {
  let contacts = if operator.contacts.len() == 0 { (nobody,) } else { operator.contacts }
  for group in contacts.chunks(6) {
    (table.cell(rowspan: group.len(), breakable: false, fitted(operator.name)),)
    for contact in group {
      let phones = (contact.phone, contact.mobile).filter(phone => phone != none).join(linebreak())
      (narrow(contact.name), fitted(phones), fitted(contact.fax))
    }
  }
}

#block(below: 3mm, grid(
  columns: (1fr, auto),
  column-gutter: 4mm,
  {
    entry("窗口服務人員", clerk.name)
    entry("聯絡電話", (clerk.phone, clerk.mobile).filter(phone => phone != none).join("、"))
    entry("傳真電話", clerk.fax)
  },
  align(right + bottom, {
    par(case-number)
    if fields.issued_on != none { par[製表日期：#roc-date(fields.issued_on)] }
  }),
))

#ruled(
  columns: (52fr, 34fr, 46fr, 38fr),
  align: center + horizon,
  inset: (x: 2mm, y: 2.5mm),
  table.header(
    head-cell(rowspan: 2)[受理業者],
    head-cell(colspan: 3)[受理人員],
    head-cell[姓名],
    head-cell[聯絡電話\ 行動電話],
    head-cell[傳真電話],
  ),
  ..fields.operators.map(operator-rows).flatten(),
)
