// Dates and numbers as the forms print them. `none` prints as a dash or a blank to fill in.

#let roc-date(iso) = if iso == none {
  box[#h(2em)年#h(1.5em)月#h(1.5em)日]
} else {
  let (year, month, day) = iso.slice(0, 10).split("-").map(int)
  box[#(year - 1911) 年 #month 月 #day 日]
}

// Exactly `places` decimals.
#let fixed(value, places) = if value == none { "—" } else {
  let digits = str(calc.round(calc.abs(value) * calc.pow(10.0, places)))
  digits = "0" * calc.max(0, places + 1 - digits.len()) + digits
  let sign = if value < 0 and digits.trim("0") != "" { "−" } else { "" }
  let point = digits.len() - places
  sign + digits.slice(0, point) + if places > 0 { "." + digits.slice(point) }
}

// Up to `places` decimals, with no trailing zeros.
#let plain(value, places: 3) = {
  let printed = fixed(value, places)
  if "." in printed { printed.trim("0", at: end).trim(".", at: end) } else { printed }
}

// Decimals down to a millionth, since they compare with a limit at a glance; powers of ten beyond.
#let significant(value, digits: 4) = if value == none { "—" } else if value == 0 { "0" } else {
  let magnitude = calc.floor(calc.log(calc.abs(value)))
  if calc.round(calc.abs(value) / calc.pow(10.0, magnitude), digits: digits - 1) >= 10 { magnitude += 1 }
  if magnitude < -6 or magnitude > 8 {
    box[#fixed(value / calc.pow(10.0, magnitude), digits - 1)×10#super(typographic: false, str(magnitude))]
  } else {
    fixed(value, calc.max(0, digits - 1 - magnitude))
  }
}

// How many significant digits show a value to be above its limit, so that a breach never prints as a tie.
#let digits-to-tell(value, limit, complies) = {
  let digits = 4
  while not complies and digits < 12 and significant(value, digits: digits) == significant(limit, digits: digits) {
    digits += 1
  }
  digits
}
