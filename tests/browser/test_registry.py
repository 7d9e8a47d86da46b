from playwright.sync_api import expect

from tests.support.browser import PHONE, assert_accessible, follow, leave_by, leave_by_key, press
from tests.support.registry import ALPHA, BETA, GAMMA, STATIONS, run_import, search, table


def shows(page, text, within="main"):
    page.locator(within, has_text=text).wait_for()


def look(page):
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_clerk_logs_and_dispatches_a_shared_site_by_keyboard_alone(live):
    caller = {"name": "範例民眾", "phone": "0900-000-123", "address": "臺北市大安區示範路48號"}
    earlier = live.office.case("dispatched", applicant=caller, station_address="臺北市大安區示範路50號")
    run_import(live.office, "measurements", "電臺編號,量測日期,量測結果", "DEMO-B001,113/6/1,符合")
    page = live.tab("window", "/cases/new")
    for text in ("範例民眾", "0900000123", caller["address"], "", "", "頂樓有基地臺，請量測。"):
        page.keyboard.insert_text(text)
        page.keyboard.press("Tab")
    page.keyboard.type("台北市大安區示範路五十號")
    for text in ("可能是重複申訴", "同一棟", f"未結案件 1 件：{earlier}", "114/06/02 起可再委託"):
        shows(page, text, "[data-found]")
    page.keyboard.press("Enter")
    expect(page.locator("#pick-1")).to_be_focused()
    for key in ("ArrowDown", "Tab", "Space"):
        page.keyboard.press(key)
    look(page)
    page.keyboard.press("Control+Enter")
    page.wait_for_url("**/cases/114-000002")
    stations = [live.office.read(f"114-00000{n}").station.code for n in (2, 3, 4)]
    assert stations == ["DEMO-B001", "DEMO-A001", "DEMO-C001"]


def test_a_call_is_not_sent_before_the_station_asked_for_is_on_the_page(live):
    page, held = live.tab("window", "/cases/new"), []
    page.route("**/station-finder", lambda route: held.append(route))
    for text in ("範例民眾", "", "臺北市大安區示範路48號", "", "", "請量測。"):
        page.keyboard.insert_text(text)
        page.keyboard.press("Tab")
    page.keyboard.insert_text("臺北市大安區示範路50號")
    with page.expect_request("**/station-finder"):
        page.keyboard.press("Enter")
    page.keyboard.press("Control+Enter")
    page.unroute("**/station-finder")  # lets the held searches go
    expect(page.locator("#pick-1")).to_be_focused()
    page.keyboard.press("Control+Enter")
    page.wait_for_url("**/cases/114-000001")
    assert live.office.read("114-000001").state == "dispatched"


def test_a_choice_does_not_outlive_its_address(live):
    number = live.office.log(station_address="臺北市大安區示範路50號")
    page = live.tab("window", f"/cases/{number}/dispatch", viewport=PHONE, language="en")
    page.check("#pick-1")
    look(page)
    page.get_by_label("Find the station").fill("新北市板橋區示範路50號")
    shows(page, "DEMO-A002", "[data-found]")
    expect(page.locator("#pick-none")).to_be_checked()
    page.get_by_label("Operator", exact=True).select_option(label=GAMMA)
    press(page, "Dispatch")
    page.wait_for_url(f"**/cases/{number}")
    assert (live.office.read(number).operator, live.office.read(number).station) == (GAMMA, None)


def test_the_clerks_page_works_without_javascript(live):
    page = live.tab("window", "/cases/new", java_script_enabled=False)
    for label, text in {"姓名": "範例民眾", "通訊地址": "羅東鎮範例路9號", "申請問題與狀況": "請量測"}.items():
        page.get_by_label(label).fill(text)
    page.get_by_label("電臺地址").fill("25.026, 121.543")
    leave_by_key(page)
    page.check("#pick-3")
    press(page, "受理並派單")
    page.wait_for_url("**/cases/114-000001")
    assert live.office.read("114-000001").operator == GAMMA


def test_an_administrator_sets_up_an_operator_its_contacts_and_its_stations(live):
    page = live.tab("admin", "/organisations")
    follow(page, "新增單位")
    page.get_by_label("類別").select_option("operator")
    page.get_by_label("名稱").fill("示範丁電信")
    press(page, "儲存")
    look(page)
    page.get_by_label("公務信箱").fill("office@delta.example.test")
    press(page, "儲存")
    page.get_by_label("姓名 1").fill("範例聯絡人")
    page.get_by_label("聯絡電話 1").fill("(02)0000-0400 分機 5")
    press(page, "儲存並陳報 NCC")
    expect(page.get_by_label("聯絡電話 1")).to_have_value("02-0000-0400#5")

    def upload(*rows):
        page.goto("/imports")
        page.set_input_files("#f-file", {"name": "電臺.csv", "mimeType": "text/csv", "buffer": table(STATIONS, *rows)})
        press(page, "上傳並預覽")

    rows = ["D1,範例站,示範丁電信,臺北市大安區示範路50號", f"DEMO-A001,新站名,{ALPHA},臺北市大安區示範路50號"]
    upload(*rows, "D2,範例站,示範丁電言,羅東鎮範例路9號")
    shows(page, "是指「示範丁電信」嗎？")
    look(page)
    upload(*rows)
    shows(page, "這是預覽")
    press(page, "確認匯入")
    follow(page, "查看電臺")
    page.get_by_label("地址、地號、座標或電臺編號").fill("台北市大安區示範路50號")
    page.keyboard.press("Enter")
    page.wait_for_url("**/stations?q=*")
    look(page)
    leave_by(page.get_by_role("link", name="D1", exact=True))
    follow(page, "編輯")
    page.get_by_role("button", name="新增載波").click()
    page.get_by_label("載波 3 中心頻率").fill("２１４０")
    look(page)
    press(page, "儲存")
    shows(page, "2140 MHz", "aside")


def test_ncc_reads_a_stations_page_and_merges_its_operator(live):
    run_import(
        live.office, "measurements", "電臺編號,量測日期,量測結果", "DEMO-A001,113/6/1,符合", "DEMO-A001,112/5/1,"
    )
    number = live.office.case("dispatched")
    page = live.tab("ncc", "/stations/DEMO-A001", viewport=PHONE)
    for text in ("114/06/02（一） 起可再次委託量測", number, BETA):
        shows(page, text)
    page.goto("/organisations")
    follow(page, f"合併 {ALPHA}")
    page.get_by_label("存續的業者").select_option(label=BETA)
    press(page, "合併")
    shows(page, "請勾選", ".error-summary")
    look(page)
    page.get_by_label("我了解合併後無法復原").check()
    press(page, "合併")
    shows(page, "移轉了 4 座電臺、1 件案件")
    assert search(live.office, "DEMO-A001")[0].operator == BETA


def test_an_operator_names_its_station_from_the_callers_address(live):
    run_import(live.office, "measurements", "電臺編號,量測日期,量測結果", "DEMO-A001,113/6/1,符合")
    number = live.office.log(station_address="臺北市大安區示範路52號", dispatch={"operator": ALPHA})
    page = live.tab("operator", f"/cases/{number}/reply", viewport=PHONE)
    shows(page, "DEMO-A001", "[data-found]")
    expect(page.locator("[data-station]")).to_have_count(1)
    look(page)
    follow(page, "選這座")
    page.get_by_label("併用既有量測").check()
    leave_by(page.locator("main form [type=submit]"))
    page.wait_for_url(f"**/cases/{number}")
    assert (live.office.read(number).state, live.office.read(number).station.code) == ("measured", "DEMO-A001")
