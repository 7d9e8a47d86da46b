// What the four slips of 電磁波量測服務聯絡單 share.
#import "../base.typ": *

#let slip(ordinal, note, dates, body) = {
  show: form.with(title: "電磁波量測服務聯絡單（" + ordinal + "）", note: [#ordinal：#note])
  block(below: 2.5mm, grid(
    columns: (1fr, auto),
    align: (left, right + bottom),
    dates.map(((name, date)) => [#name：#roc-date(date)]).join(linebreak()), case-number,
  ))
  body
}

#let operator-slip(ordinal, note, body) = slip(
  ordinal,
  note,
  (("受理日期", fields.received_on), ("回覆日期", fields.replied_on)),
  body + seals("受理業者章", "負責人章"),
)

#let slip-table(padding: 3.2mm, ..cells) = ruled(columns: (28mm, 1fr, 72mm), inset: (x: 3mm, y: padding), ..cells)

#let row(body) = table.cell(colspan: 3, body)

#let applicant-row(applicant) = (
  table.cell(align: center + horizon, inset: 1mm)[申請人資料],
  table.cell(colspan: 2, {
    entry("申請人", applicant.name)
    entry("地址", applicant.address)
    entry("電話", applicant.phone)
  }),
)

#let person-row(role, person, mobile: true) = {
  let person = if person == none { (name: none, phone: none, mobile: none) } else { person }
  (
    table.cell(colspan: 2, align: horizon, entry(role, narrow(person.name, longest: 16))),
    narrow(longest: 18, if mobile {
      entry("聯絡電話", person.phone)
      entry("行動電話", person.mobile)
    } else {
      entry("聯絡電話", if person.phone == none { person.mobile } else { person.phone })
    }),
  )
}

// The slips to the applicant have one line for the handler, and the applicant needs a number to ring.
#let handler-line(person) = entry("受理人員", if person != none {
  let numbers = (person.phone, person.mobile).filter(number => number not in (none, ""))
  person.name
  if numbers.len() > 0 [（電話：#numbers.join("、")）]
})

#let indented(body) = pad(left: 2em, body)

#let result-boxes(complies) = {
  [量測結果：]
  indented({
    par(tick(complies == true)[符合 EIRP、電波功率密度之規範值。])
    par(tick(complies == false)[不符合 EIRP、電波功率密度之規範值。])
  })
}

#let remark-row(height) = row(at-least(height, entry("備註", fields.remark)))
