"""Each form is read back and held to the wording of its annex."""

import re
from email import message_from_bytes, policy

from actions.inspections.downloads import download_form, working_copy
from documents import volumes
from tests.support.inspections import DAB, TOO_STRONG, accepted_dab, ordered, pdf_text, ready_lot
from tests.support.shared import DATA, needs_shared

MARKUP = '#panic("x") *堃* <b>'


def assert_holds(text, *phrases):
    assert [phrase for phrase in phrases if "".join(phrase.split()) not in text] == []


def test_the_phs_forms_print_what_was_stated_and_found(lite):
    lot = ready_lot(lite, 3, built=1999, concession="特許1", contact=MARKUP).draw().inspect(TOO_STRONG)
    lot.do("office_head", "decide", remark=MARKUP)
    assert_holds(
        lot.text_of("phs_application"), MARKUP, "受理日期：114 年 3 月 3 日", "■示範北區監理處", "□示範南區監理處"
    )
    assert_holds(lot.text_of("phs_equipment"), "1999 2000 99.9% 3", "P0003 示範第3站")
    assert_holds(
        lot.text_of("phs_self_assessment"), "15.887", "□合格 □不合格", "其餘基地臺之基本資料及一般審驗自評（1 臺）"
    )
    record = lot.text_of("phs_record")
    assert_holds(
        record, "63.546", "□符合 □待澄清 ■不符合", "■300kHz", "□合格 ■不合格", MARKUP, lot.read().seed, "示範北區主管"
    )
    assert_holds(lot.text_of("phs_diagram"), *lot.sample, "水塔", "審驗人員：示範北區審驗員")


def test_a_long_list_is_issued_in_numbered_volumes(lite, monkeypatch):
    monkeypatch.setattr(volumes, "VOLUME_MB", 0.15)
    lot = ready_lot(lite, 3, concession="特許1")
    lot.do("operator", "apply")
    applied = lot.read()
    issued = {(form.kind, applied.volumes.get(form.id)): form.id for form in applied.forms}
    equipment, lines = (
        download_form(lite.desk, lite.actor("inspector"), lot.number, issued[key])
        for key in (("phs_equipment", 2), ("phs_self_assessment", 3))
    )
    assert equipment.filename.endswith("設備報驗清單 第2冊.pdf")
    assert_holds(pdf_text(equipment.content), "第 2 冊，共 2 冊", "3 P0003")
    assert_holds(pdf_text(lines.content), "P0003", "符合／符合／依法無須辦理", "■□□■")
    assert "第 2 冊" in lite.pages("inspector").get(f"/inspections/{lot.number}").text


def test_every_volume_of_the_verdict_is_mailed_and_keeps_the_order_of_the_draw(lite, smtp, monkeypatch):
    lot = ready_lot(lite, 2).draw().inspect()
    lite.assume_sent()
    monkeypatch.setattr(volumes, "VOLUME_MB", 1)
    lot.decide()
    lite.send()
    mails = [message_from_bytes(each.raw, policy=policy.default) for each in smtp.messages]
    attached = [part for mail in mails for part in mail.iter_attachments()]
    assert [part.get_filename().removeprefix(lot.number) for part in attached] == [
        f" {title} 第{volume}冊.pdf" for title in ("附表三 審驗紀錄表", "附表四 測試位置示意圖") for volume in (1, 2)
    ]
    assert_holds(pdf_text(attached[1].get_content()), lot.sample[1], "第 2 冊，共 2 冊", "第 2 順位")
    assert lot.sample[0] not in pdf_text(attached[3].get_content())


@needs_shared
def test_annex_3_carries_each_item_in_the_regulations_words(lite):
    regulation = (DATA.parent / "regulations" / "phs-base-station-inspection.txt").read_text(encoding="utf-8")
    items = re.findall(r"^(?:一般項目|參考項目)?\t(\d\. [^\t]+)\t", regulation, re.MULTILINE)
    assert len(items) == 7
    blank = working_copy(lite.desk, lite.actor("inspector"), ordered(lite).number, None)
    assert_holds(pdf_text(blank.content), *items, "工作副本", "501.19 Watt 以下")


def test_uploaded_views_and_the_probe_method_print_too(lite):
    single, picture = ordered(lite, ground="other"), DAB["altitude"]["photo"]
    single.inspect({"eirp": {"method": "radiated", "reading_dbm": 10, "correction_db": 20}})
    single.save("diagram", site=None, top_view=picture, side_view=picture, note="手繪圖")
    single.decide()
    assert_holds(single.text_of("phs_record"), "量測值 10 dBm ＋ 修正值 20 dB", "依其本身之規範值判定", "■合格")
    assert_holds(single.text_of("phs_diagram"), "手繪圖")


def test_the_three_dab_records_reach_the_broadcaster_by_mail(lite, smtp):
    dab = accepted_dab(lite).fill(DAB)
    lite.assume_sent()
    dab.decide()
    assert_holds(dab.text_of("dab_record"), "由審驗人員判定", "依修正前要點的限制值", "激勵器型號：DEMO-EX1", "■合格")
    assert_holds(dab.text_of("dab_reception"), "14.91 dB/m", "重疊區 桃園市蘆竹區", "63.9")
    assert_holds(dab.text_of("dab_population"), "165,600", "56,800", "222,400")
    lite.send()
    (mail,) = [message_from_bytes(each.raw, policy=policy.default) for each in smtp.to("office@radio-one.example.test")]
    assert mail["Subject"] == f"[{dab.number}] 數位廣播電臺審驗：判定合格"
    assert [part.get_content()[:4] for part in mail.iter_attachments()] == [b"%PDF"] * 3
    assert f"/inspections/{dab.number}" in mail.get_body(["plain"]).get_content()
