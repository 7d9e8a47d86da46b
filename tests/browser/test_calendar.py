"""NCC keeps the calendar, and an operator opens a count and subscribes, in a real browser."""

from playwright.sync_api import expect

from tests.support.browser import PHONE, assert_accessible, follow, press
from tests.support.deadlines import official_file


def test_ncc_previews_and_confirms_each_change_and_the_operator_sees_why(live):
    number = live.office.case("dispatched")
    ncc = live.tab("ncc", "/calendar")
    follow(ncc, "登錄停止上班")
    ncc.get_by_label("日期").fill("114/3/4")
    ncc.get_by_label("原因").fill("示範颱風")
    ncc.get_by_label("部分縣市").check()
    ncc.get_by_label("臺北市").check()
    press(ncc, "預覽受影響的案件")
    press(ncc, "返回修改")
    expect(ncc.get_by_label("臺北市")).to_be_checked()
    assert_accessible(ncc)
    press(ncc, "預覽受影響的案件")
    expect(ncc.get_by_role("row", name=number)).to_contain_text("114/03/06")
    assert_accessible(ncc)
    press(ncc, "確認登錄")
    expect(ncc.get_by_role("status")).to_contain_text("已重新計算 1 個")

    operator = live.tab("operator", f"/cases/{number}", viewport=PHONE)
    operator.get_by_text("期限怎麼算？").click()
    expect(operator.locator("td.due")).to_have_text("6期限")
    expect(operator.get_by_text("停止上班：示範颱風，不算入")).to_be_visible()
    assert_accessible(operator)
    follow(operator, "把期限加到我的行事曆")
    press(operator, "建立訂閱連結")
    assert number in operator.request.get(operator.locator(".secret").inner_text()).text()

    follow(ncc, "移除")
    expect(ncc.get_by_role("row", name=number)).to_contain_text("114/03/05")
    press(ncc, "確認移除")
    follow(ncc, "匯入辦公日曆表")
    file = {"name": "117.csv", "mimeType": "text/csv", "buffer": official_file(2028)}
    ncc.get_by_label("日曆表檔案").set_input_files(file)
    press(ncc, "預覽受影響的案件")
    press(ncc, "確認匯入")
    expect(ncc.get_by_role("heading", name="117 年")).to_be_visible()
    expect(ncc.get_by_text("已匯入", exact=True)).to_be_visible()
