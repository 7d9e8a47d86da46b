"""WCAG 2.4.11: a bar of buttons that stays on screen must not cover the field that has the focus."""

import pytest

from tests.support.browser import PHONE

LAPTOP = {"width": 1280, "height": 480}
COVERED = """(selector) => {
  const bar = document.querySelector(selector), field = document.activeElement;
  if (bar.contains(field)) return null;
  const { top, bottom } = field.getBoundingClientRect();
  // Of a tall one, the browser promises only the first line.
  return Math.min(bottom, top + 32) > bar.getBoundingClientRect().top ? [field.outerHTML.slice(0, 120)] : [];
}"""


def covered_on_the_way_to(page, bar):
    covered = []
    while (found := page.evaluate(COVERED, bar)) is not None:
        covered += found
        page.keyboard.press("Tab")
    return covered


@pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_the_report_bar_covers_no_focused_field_even_while_it_holds_a_long_warning(live, viewport):
    page = live.tab("agency", f"/cases/{live.office.case('commissioned')}/report", viewport=viewport, language="en")
    page.locator("#draft-status").evaluate("status => status.textContent = status.dataset.kept")
    assert covered_on_the_way_to(page, ".report-bar") == []


def test_the_call_logs_bar_covers_no_focused_field(live):
    assert covered_on_the_way_to(live.tab("window", "/cases/new", viewport=LAPTOP), ".call-log-send") == []
