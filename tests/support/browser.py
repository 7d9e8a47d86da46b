"""The machine's own Chromium, driven by Playwright: going from page to page, and an accessibility check."""

import contextlib

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect, sync_playwright

from tests.support.processes import find_program, require

DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 375, "height": 740}
PATIENCE_MS = 60_000
"""For a busy machine. A passing test never waits it out."""

# These keep the browser from calling its maker's servers.
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]


@contextlib.contextmanager
def chromium():
    """A Playwright ``Browser``. Only one may be open in a thread, and ``asyncio.run`` fails there meanwhile."""
    program = require("Chromium", find_program("chromium", "chromium-browser", "google-chrome"))
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def leave_by(control):
    """Clicks what leads to another page, and waits until that page has loaded.

    A bare click returns as the new page begins to arrive: its styles and scripts are missing, and Chromium may refuse
    a reload.
    """
    with control.page.expect_navigation():
        control.click()


def leave_by_key(page, key="Enter"):
    with page.expect_navigation():
        page.keyboard.press(key)


def press(page, button, *, exact=False):
    leave_by(page.get_by_role("button", name=button, exact=exact))


def follow(page, link):
    leave_by(page.get_by_role("link", name=link))


def accessibility_violations(page):
    """One line for each element that breaks WCAG 2.2 AA, by axe.

    The script goes in through the debugger, so the page's Content-Security-Policy stays in force. Preloading is off,
    since it fetches stylesheets in a way that a strict policy blocks.
    """
    page.evaluate(AXE_SCRIPT)
    options = {"runOnly": {"type": "tag", "values": _WCAG_22_AA}, "resultTypes": ["violations"], "preload": False}
    violations = page.evaluate("options => axe.run(document, options).then(result => result.violations)", options)
    return [f"{rule['id']}: {rule['help']}: {node['html'][:200]}" for rule in violations for node in rule["nodes"]]


def assert_accessible(page):
    violations = accessibility_violations(page)
    assert not violations, "\n".join([page.url, *violations])
