#import "parts/inspection.typ": *
#show: form.with(title: phs-title("設備報驗清單"), annex: [附表二#volume], size: 10pt)

#place(top + right, case-number)
#entry("申請人（公司）", fields.licensee)
#ruled(
  columns: (1fr, 1fr, 1.2fr, 1fr),
  align: center + horizon,
  inset: 2mm,
  ..([已建設基地臺數量], [應建設基地臺數量], [完成基地臺總數百分比], [本批報驗數量]).map(head-cell),
  [#fields.built],
  [#fields.required],
  // Rounded down, so that a network one station short never prints as complete.
  [#fixed(calc.quo(fields.built * 1000, fields.required) / 10, 1)%],
  [#fields.lot],
)
#ruled(
  columns: (13mm, 32mm, 42mm, 1fr),
  inset: 1.6mm,
  table.header(..([序號], [基地臺編號], [基地臺名稱], [基地臺地址]).map(head-cell)),
  ..fields.stations.enumerate(start: fields.first).map(((index, each)) => (str(index), narrow(each.code, longest: 14), each.name, each.address)).flatten(),
)
#seals("公司章及負責人章")
