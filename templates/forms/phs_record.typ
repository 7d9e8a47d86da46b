#import "parts/inspection.typ": *
#import "parts/phs-station.typ": general-items, radio-items, result-of, summary
#show: form.with(
  title: phs-title("審驗項目紀錄表／自評報告書"),
  size: 9pt,
  show-title: false,
  margin: (x: 15mm, top: 13mm, bottom: 20mm),
  note: if fields.working_copy [工作副本：依列印當時的資料製作，不是正式核發的表單。],
)

#for (index, station) in fields.stations.enumerate() {
  pagebreak(weak: true)
  text(11pt)[附表三#h(1fr)#text(9pt, case-number)]
  align(center, text(14pt, bold(phs-title("審驗項目紀錄表／自評報告書"))))
  if not fields.is_phs {
    align(center)[本電臺非 1900MHz 數位式低功率無線電話基地臺，借用本表記錄，並依其本身之規範值判定。]
  }
  general-items(station)
  pagebreak()
  radio-items(station)
  block(breakable: false, {
    summary(station)
    opinion
    if fields.seed != none { text(8pt, fill: quiet)[抽樣亂數種子：#fields.seed；本臺為第 #(index + 1) 順位。] }
    block(above: 4mm, signatures)
    block(above: 4mm, ruling(prefix: if fields.seed != none [全批]))
  })
}

#pagebreak(weak: true)
#for (index, station) in fields.stations.enumerate() {
  for (side, name) in (("own", "自評"), ("found", "審驗")) {
    if "picture:" + side + str(index) in sys.inputs {
      block(breakable: false, above: 5mm)[
        == 載波頻寬測試資料（#name）：#station.code
        #picture(side + str(index), width: 140mm, alt: "載波頻寬頻譜")
      ]
    }
  }
}

#if fields.others.len() > 0 {
  let words = (complies: "符合", fails: "不符合", not_required: "無須辦理")
  let agreed = ("firmly_mounted", "single_grounding", "low_resistance", "backup_power")
  pagebreak(weak: true)
  [== 其餘基地臺之基本資料及一般審驗自評（#fields.others.len() 臺）]
  set text(7.5pt)
  ruled(
    columns: (22mm, 26mm, 1fr, 1fr, 12mm, 12mm, 12mm, 14mm, 16mm),
    inset: 1.2mm,
    table.header(..(
      [基地臺編號], [許可號碼\ 審定號碼], [基地臺、天線、饋電線、連接器型號], [天線地址\ 說明], [天線高度 m],
      [地址], [型式\ 認證], [航空\ 色標], [參考項目\ 同意辦理],
    ).map(head-cell)),
    ..fields.others.map(each => (
      narrow(each.code, longest: 13),
      narrow(lines(each.answers.permit, each.answers.approval_number), longest: 15),
      [#("model", "antenna_model", "feeder_model", "connector_model").map(name => if each.answers.at(name) == none { "—" } else { each.answers.at(name) }).join("、")],
      [#lines(each.answers.antenna_address, each.answers.note)],
      plain(each.figures.height_m, places: 2),
      ..("address_matches", "type_approved", "aviation_marking").map(name => words.at(str(result-of(each, name)), default: "—")),
      [#agreed.enumerate(start: 1).filter(((_, name)) => each.answers.at(name)).map(((number, _)) => str(number)).join("、")],
    )).flatten(),
  )
  [本公司依法依實填寫上表「一般項目」及「參考項目」之資料內容。]
  seals("公司章及負責人章")
}
