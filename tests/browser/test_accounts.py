import re

from tests.support.accounts import NEW_PASSWORD, code_now, email_of, link_in
from tests.support.browser import PHONE, follow, leave_by, leave_by_key, press
from tests.support.office import PASSWORD


def sign_in_on(page, email, password=PASSWORD):
    page.get_by_label("電子郵件").fill(email)
    page.get_by_label("密碼").fill(password)
    leave_by_key(page)


def test_an_operator_goes_from_the_mail_to_a_sent_reply_though_the_session_ends_midway(live, smtp):
    office, email = live.office, email_of("operator")
    number = office.case("dispatched")
    link = re.search(r"http://\S+", smtp.wait_for(to=email)[0].text)[0]
    page = live.tab(None, link, viewport=PHONE, java_script_enabled=False)
    sign_in_on(page, email)
    page.wait_for_url(f"**/cases/{number}/reply")
    page.check("[name=handling][value=coordinate]")
    page.fill("[name=remark]", "已致電說明。\n下週再訪。")
    office.clock.advance(hours=2)
    leave_by(page.locator("main [type=submit]").first)
    sign_in_on(page, email)
    press(page, "繼續送出")
    page.wait_for_url(f"**/cases/{number}")
    assert office.read(number).state == "answered"
    assert "已致電說明。\n下週再訪。" in page.inner_text("main")


def test_a_newcomer_is_invited_sets_up_two_steps_and_signs_in_with_a_recovery_code(live, smtp):
    email, admin = "lin@alpha.example.test", live.tab("admin", "/people/two-step")
    admin.get_by_label("受理業者").check()
    press(admin, "儲存")
    follow(admin, "邀請人員")
    admin.get_by_label("姓名").fill("林喆")
    admin.get_by_label("電子郵件").fill(email)
    admin.get_by_label("單位與身分").select_option(label="示範甲電信（受理業者）")
    press(admin, "寄出邀請")
    page = live.tab(None, link_in(smtp.wait_for(to=email)[0].text), viewport=PHONE)
    page.get_by_label("新密碼").fill(NEW_PASSWORD)
    leave_by_key(page)
    page.get_by_label("驗證碼").fill(code_now(live.office, page.inner_text(".secret").replace(" ", "")))
    assert page.evaluate("document.querySelector('.enrolment img').decode().then(() => true)")
    page.get_by_label("目前的密碼").fill(NEW_PASSWORD)
    leave_by_key(page)
    code = page.locator(".recovery-codes li").first.inner_text()
    page.context.clear_cookies()
    page.goto("/account")
    sign_in_on(page, email, NEW_PASSWORD)
    page.get_by_label("驗證碼").fill(code)
    leave_by_key(page)
    page.wait_for_url("**/account")
    assert "剩 9 組" in page.inner_text("main")
