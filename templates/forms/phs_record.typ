#import "parts/inspection.typ": *
#import "parts/phs-station.typ": general-items, radio-items, summary, words
#show: form.with(
  title: phs-title("審驗項目紀錄表／自評報告書"),
  size: 9pt,
  show-title: false,
  margin: (x: 15mm, top: 13mm, bottom: 20mm),
  note: if fields.working_copy [工作副本：依列印當時的資料製作，不是正式核發的表單。],
)

#for (index, station) in fields.stations.enumerate() {
  pagebreak(weak: true)
  text(11pt)[附表三#volume#h(1fr)#text(9pt, case-number)]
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
    if fields.seed != none { text(8pt, fill: quiet)[抽樣亂數種子：#fields.seed；本臺為第 #(fields.first + index) 順位。] }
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

#let line-of(each) = {
  let given(..names) = names.pos().map(((label, name)) => if each.at(name) != none { label + " " + each.at(name) })
  let facts = given(
    ("許可", "permit"), ("型號", "model"), ("審定", "approval_number"), ("天線", "antenna_model"), ("饋電線", "feeder_model"),
    ("連接器", "connector_model"), ("天線地址", "antenna_address"), ("說明", "note"),
  )
  let height = if each.height_m != none { "高度 " + plain(each.building_height_m) + "＋" + plain(each.mast_length_m) + " m" }
  let results = ("address_matches", "type_approved", "aviation_marking").map(name => each.at(name))
  let agreed = ("firmly_mounted", "single_grounding", "low_resistance", "backup_power").map(name => each.at(name))
  (
    narrow(each.code, longest: 14),
    (..facts, height).filter(fact => fact != none).join("；", default: ""),
    results.map(result => if result == none { "—" } else { words.at(result) }).join("／"),
    agreed.map(ticked => if ticked { "■" } else { "□" }).join(),
  )
}

#if fields.others.len() > 0 {
  pagebreak(weak: true)
  [== 附表三#volume　其餘基地臺之基本資料及一般審驗自評（#fields.others.len() 臺）]
  entry("申請人（公司）", fields.licensee)
  set text(7.5pt)
  ruled(
    columns: (24mm, 1fr, 40mm, 18mm),
    inset: 1.2mm,
    table.header(..([基地臺編號], [基本資料], [地址／型式認證／航空色標], [參考項目\ 1 至 4]).map(head-cell)),
    ..fields.others.map(line-of).flatten(),
  )
  [本公司依法依實填寫上表「一般項目」及「參考項目」之資料內容。]
  seals("公司章及負責人章")
}
