from playwright.sync_api import expect

from tests.support.applicants import COMPLAINT, PERSON, by_link, photo, token_of
from tests.support.browser import PHONE, assert_accessible, follow, press
from tests.support.office import AGENCY, example
from tests.support.processes import wait_until


def test_an_applicant_goes_from_complaint_to_satisfaction_on_a_phone_without_javascript(live):
    office, page = live.office, live.tab(path="/complain", viewport=PHONE, java_script_enabled=False)
    page.get_by_label("電臺在哪裡").fill(COMPLAINT["station_address"])
    page.get_by_label("您擔心什麼").fill(COMPLAINT["concern"])
    page.get_by_label("姓名").fill(PERSON["name"])
    page.get_by_label("電子郵件").fill(PERSON["email"])
    press(page, "送出申訴")
    expect(page.get_by_role("alert")).to_contain_text("個人資料告知事項")
    page.get_by_label("照片").set_input_files({"name": "頂樓.jpg", "mimeType": "image/jpeg", "buffer": photo()})
    page.get_by_label("我已閱讀").check()
    press(page, "送出申訴")
    expect(page.get_by_role("img", name="頂樓.jpg")).to_be_visible()

    number = page.get_by_role("heading", level=1).inner_text()
    office.do("window", number, "log")
    office.do("window", number, "dispatch", station="DEMO-A001")
    office.do("operator", number, "reply", handling="coordinate")
    page.reload()
    follow(page, "我仍有疑慮")
    press(page, "請業者安排量測")
    expect(page.get_by_role("heading", name="業者必須安排量測")).to_be_visible()

    office.do("operator", number, "commission", agency=AGENCY)
    office.do("agency", number, "report", **example("report"))
    wait_until(lambda: office.read(number).state == "measured", "the calculation")
    office.do("operator", number, "deliver")
    page.reload()
    page.get_by_label("非常滿意", exact=True).check()
    press(page, "送出回答")
    assert office.read(number).satisfaction == 5


def test_ncc_erases_on_request_only_after_confirming(live):
    office = live.office
    number = office.log(**COMPLAINT)
    office.do("window", number, "withdraw")
    office.log(**COMPLAINT)
    by_link(office, number).post("/tracking/data-requests", json={"kind": "erasure"})
    applicant = live.tab(path=f"/track/{token_of(office, number)}", viewport=PHONE)

    page = live.tab("ncc", "/data-requests")
    follow(page, "停止利用並刪除")
    page.get_by_label("准許並刪除").check()
    press(page, "送出決定")
    expect(page.get_by_role("alert")).to_contain_text("無法復原")
    assert_accessible(page)
    page.get_by_label("我了解刪除後無法復原").check()
    press(page, "送出決定")
    expect(page.get_by_role("status")).to_contain_text("個人資料已刪除")
    applicant.reload()
    expect(applicant.get_by_role("heading", level=1)).to_have_text("這個連結無法使用")
