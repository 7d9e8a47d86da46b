"""Each kind of inspection from application to verdict, by its labels and buttons."""

from playwright.sync_api import expect

from emfdesk.demo import cast
from emfdesk.demo.inspection_forms import dab_papers, equipment_list, station_sections
from tests.support.browser import PHONE, assert_accessible, follow, press
from tests.support.inspections import DAB, STATION, Inspected, ordered


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label, exact=True).fill(str(value))


def upload(page, label, content):
    page.get_by_label(label, exact=True).and_(page.locator("[type=file]")).set_input_files(
        {"name": "檔案", "mimeType": "text/plain", "buffer": content}
    )


def choose(page, group, option):
    page.get_by_role("group", name=group).last.get_by_label(option, exact=True).check()


def step(page, name, **words):
    page.reload()
    follow(page, name)
    fill(page, words)
    press(page, name)


def save(page, outcome, side="office"):
    press(page, "儲存")
    expect(page.locator(f"#result-{side} .tag").first).to_have_text(outcome)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def fill_readings(page, frequencies_mhz):
    for row, mhz in enumerate(frequencies_mhz):
        for name, value in {"point": "P1", "frequency_mhz": mhz, "power_dbm": -14, "antenna_factor_db_m": 30}.items():
            page.locator(f"[name='readings.{row}.{name}']").fill(str(value))


def test_a_phs_lot_goes_from_application_to_verdict(live):
    operator = live.tab("operator")
    follow(operator, "電臺審驗")
    follow(operator, "申請 PHS 基地臺審驗")
    operator.get_by_label("受理的區監理處").select_option(cast.OFFICES[0])
    fill(operator, {"代表人": "示範代表人", "已建設基地臺數量": "1,200", "應建設基地臺數量": 2000})
    press(operator, "儲存並繼續")
    follow(operator, "匯入設備報驗清單")
    upload(operator, "清單檔案", equipment_list("P", 1).encode("cp950"))
    press(operator, "匯入設備報驗清單")
    expect(operator.locator("#next")).to_contain_text("射頻自評須有 1 臺")
    lot = Inspected(live.office, operator.locator("h1").inner_text())
    follow(operator, "選擇基地臺填寫自評")
    follow(operator, "P0001 有效等向輻射功率")
    operator.get_by_label("方式二").check()
    fill(operator, {"量測值": 10, "該型式的修正值": 25})
    save(operator, "符合", "licensee")
    lot.fill({name: STATION[name] for name in ("bandwidth", "density", "diagram")}, "P0001", "operator")
    follow(operator, "回到審驗")
    step(operator, "送出申請")

    inspector = live.tab("inspector", viewport=PHONE)
    follow(inspector, lot.number)
    step(inspector, "受理申請")
    step(inspector, "抽樣")
    follow(inspector, "一般審驗")
    choose(inspector, "地址與許可相符", "符合")
    choose(inspector, "型式認證合格", "符合")
    save(inspector, "符合")
    follow(inspector, "下一項")
    inspector.get_by_label("方式二").check()
    fill(inspector, {"量測值": 10, "該型式的修正值": 36})
    save(inspector, "不符合")
    follow(inspector, "下一項")
    upload(inspector, "頻譜檔", station_sections(live.office.clock.today)["bandwidth"]["trace"])
    save(inspector, "符合")
    assert_accessible(inspector)
    follow(inspector, "下一項")
    fill_readings(inspector, (1905.5, 1910, 1914.5))
    save(inspector, "符合")
    follow(inspector, "下一項")
    save(inspector, "已記錄")

    head = live.tab("office_head")
    follow(head, lot.number)
    step(head, "判定")
    expect(head.locator("#verdict")).to_contain_text("重缺點（A）1 個，已達不合格判定數 1")
    step(operator, "申請複驗", 改善情形="已調降功率")
    expect(operator.get_by_role("link", name=lot.number)).to_be_visible()


def test_a_dab_station_goes_from_application_to_verdict(live):
    broadcaster = live.tab("broadcaster")
    follow(broadcaster, "申請數位廣播電臺審驗")
    broadcaster.get_by_label("受理的區監理處").select_option(cast.OFFICES[0])
    fill(broadcaster, {"代表人": "示範代表人", "電臺名稱": "示範站", "架設許可證號碼": "示範1", "核定頻率": 220.352})
    fill(broadcaster, {"架設地點": "虛構山", "鐵塔緯度（WGS84）": 25.18, "鐵塔經度（WGS84）": 121.53})
    fill(broadcaster, {"發射機廠牌": "示範機電", "發射機型號": "DEMO-TX2"})
    broadcaster.get_by_label("單純汰換機件設備").check()
    press(broadcaster, "儲存並繼續")
    dab = Inspected(live.office, broadcaster.locator("h1").inner_text())
    follow(broadcaster, "應備文件")
    upload(broadcaster, "一、發射機來源證明", dab_papers()["origin"])
    save(broadcaster, "未填完", "licensee")
    upload(broadcaster, "二、發射機自行檢驗紀錄表", dab_papers()["self_test"])
    save(broadcaster, "已記錄", "licensee")
    follow(broadcaster, "回到審驗總覽")
    step(broadcaster, "送出申請")

    inspector = live.tab("inspector", f"/inspections/{dab.number}")
    step(inspector, "受理申請")
    dab.fill({name: body for name, body in DAB.items() if name != "mask"})
    follow(inspector, "輸出頻譜波罩")
    upload(inspector, "頻譜檔", DAB["mask"]["trace"])
    save(inspector, "未判定")
    expect(inspector.locator(".spectrum svg")).to_be_visible()
    head = live.tab("office_head", f"/inspections/{dab.number}")
    expect(head.locator("#next")).to_contain_text("未判定（波罩")
    expect(head.get_by_role("link", name="判定", exact=True)).to_have_count(0)
    choose(inspector, "審驗人員判定", "符合")
    inspector.get_by_label("說明").fill("與原廠規格相符")
    save(inspector, "符合")
    step(head, "判定")
    expect(head.locator("#verdict h2")).to_have_text("判定：合格")
    expect(head.locator("#forms li")).to_have_count(3)


def test_ncc_opens_an_inspection_from_a_complaint_and_finds_its_verdict_there(live):
    case = live.office.case("dispatched")
    ncc = live.tab("ncc", f"/cases/{case}")
    follow(ncc, "開立不定期審驗")
    ncc.get_by_label("受理的區監理處").select_option(cast.OFFICES[0])
    fill(ncc, {"說明": "民眾仍有疑慮"})
    press(ncc, "開立審驗")
    single = Inspected(live.office, ncc.locator("h1").inner_text())
    single.save("diagram")
    inspector = live.tab("inspector", f"/inspections/{single.number}", viewport=PHONE)
    follow(inspector, "電波功率密度")
    fill_readings(inspector, (950, 1840))
    save(inspector, "符合")
    step(live.tab("office_head", f"/inspections/{single.number}"), "判定")
    follow(ncc, case)
    expect(ncc.locator("#inspections .tag")).to_have_text("合格")


def test_what_was_typed_on_site_survives_a_closed_page_until_it_is_saved(live):
    inspector = live.tab("inspector", f"/inspections/{ordered(live.office).number}/sections/density", viewport=PHONE)
    inspector.get_by_role("button", name="新增一列").click()
    fill_readings(inspector, (700, 950, 1840, 2600))
    inspector.goto(inspector.url)
    expect(inspector.locator("[name='readings.3.frequency_mhz']")).to_have_value("2600")
    expect(inspector.locator("[data-draft-restored]")).to_be_visible()
    save(inspector, "符合")
    inspector.reload()
    expect(inspector.locator("[data-draft-restored]")).to_be_hidden()
