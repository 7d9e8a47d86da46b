"""Short ways to sign in, follow a mailed link and use an authenticator."""

import html
import re

import pyotp

from actions.accounts.two_step import turn_on
from emfdesk.demo import cast
from tests.support.office import PASSWORD

NEW_PASSWORD = "quite another password"
KEY = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"


def email_of(who):
    return cast.STAFF[who].email


def sign_in(office, who, password=PASSWORD, **fields):
    """The client, and the page that it ends on. ``who`` may be an email address."""
    pages = office.pages()
    email = who if "@" in who else email_of(who)
    return pages, pages.submit("/sign-in", {"email": email, "password": password, **fields})


def is_signed_in(pages):
    return pages.get("/account").url.path == "/account"


def link_in(text):
    return re.search(r"/password/[\w-]{40,}", text)[0]


def mailed_link(office, smtp, email):
    office.send()
    return link_in(smtp.to(email)[-1].text)


def code_now(office, key=KEY):
    return pyotp.TOTP(key).at(office.clock.now)


def enrol(office, who):
    """Returns the recovery codes, and lets the code that was used go by."""
    body = {"secret": KEY, "code": code_now(office), "current_password": PASSWORD}
    codes = turn_on(office.desk, office.actor(who), body)
    office.clock.advance(seconds=30)
    return codes


def press(pages, page, action, **typed):
    """Sends the page's form for ``action`` as a browser would, with its hidden fields."""
    form = re.search(rf'<form method="post" action="{re.escape(action)}".*?</form>', page.text, re.S)[0]
    hidden = {}
    for name, value in re.findall(r'<input type="hidden" name="([^"]*)" value="([^"]*)">', form):
        hidden.setdefault(html.unescape(name), []).append(html.unescape(value))
    return pages.post(action, data=hidden | typed)
