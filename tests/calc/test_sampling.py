import re
from collections import Counter

import pytest

from calc.sampling import draw, judge_lot, level_for, plan_for
from language import InvalidInput
from tests.support.shared import DATA, needs_shared

PRINTED = [
    (1, 50, (5, 0, 1, 0, 1), (2, 0, 1, 0, 1)),
    (51, 90, (5, 0, 1, 0, 1), (2, 0, 1, 0, 1)),
    (91, 150, (8, 0, 1, 1, 2), (3, 0, 1, 0, 2)),
    (151, 280, (13, 1, 2, 1, 2), (5, 0, 2, 0, 2)),
    (281, 500, (20, 1, 2, 2, 3), (8, 0, 2, 1, 3)),
    (501, 1200, (32, 2, 3, 3, 4), (13, 1, 3, 1, 4)),
    (1201, 3200, (50, 3, 4, 5, 6), (20, 1, 4, 2, 5)),
    (3201, 10**6, (80, 5, 6, 7, 8), (32, 2, 5, 3, 6)),
]
CELLS = [
    (lot, level, cells)
    for first, last, *columns in PRINTED
    for lot in (first, last)
    for level, cells in zip(("normal", "reduced"), columns, strict=True)
]


@needs_shared
def test_these_figures_are_the_regulations_own():
    text = (DATA.parent / "regulations" / "phs-base-station-inspection.txt").read_text(encoding="utf-8")
    rows = re.findall(r"^(\d+)[^\t\n]*((?:\t\d+){10})\s*$", text, re.MULTILINE)
    assert [tuple(map(int, cells.split())) for _, cells in rows] == [
        normal + reduced for *_, normal, reduced in PRINTED
    ]
    assert [int(first) for first, _ in rows] == [50, *(row[0] for row in PRINTED[1:])]


@pytest.mark.parametrize(("lot", "level", "cells"), CELLS)
def test_every_cell_holds_at_both_ends_of_its_row(lot, level, cells):
    sample, major, _, total, _ = cells
    plan = plan_for(lot, level)
    assert plan.sample == min(sample, lot)
    assert (plan.major_accept, plan.major_reject, plan.total_accept, plan.total_reject) == cells[1:]
    at_both, one_major_over, one_minor_over = (
        judge_lot(plan, *counts) for counts in ((major, total - major), (major + 1, 0), (major, total - major + 1))
    )
    assert (at_both.passed, at_both.next_level, at_both.needs_correction) == (True, "reduced", total > 0)
    assert {(each.passed, each.next_level) for each in (one_major_over, one_minor_over)} == {(False, "normal")}


def test_a_lot_no_larger_than_the_sample_is_inspected_whole():
    assert [plan_for(lot, "normal").whole_lot for lot in (4, 5, 6)] == [True, True, False]


def test_a_count_between_accept_and_reject_fails_and_says_so():
    verdict = judge_lot(plan_for(600, "reduced"), 2, 0)
    assert not verdict.passed
    assert "重缺點（A）2 個，介於合格判定數 1 與不合格判定數 3 之間" in verdict.reasoning.zh


def test_inspection_is_reduced_only_after_the_licence_and_not_after_a_failure():
    assert [level_for(licensed=True, last_passed=last) for last in (None, False, True)] == [
        "reduced",
        "normal",
        "reduced",
    ]
    assert judge_lot(plan_for(10, "normal"), 0, 0, licensed=False).next_level == "normal"


def test_a_draw_can_be_checked_with_sha256sum_whatever_the_lists_order():
    codes = [f"S{number}" for number in range(1, 11)]
    assert draw(codes, 3, "seed") == draw(codes[::-1], 3, "seed") == ["S7", "S2", "S5"]


def test_every_station_is_as_likely_to_be_drawn():
    counts = Counter(code for seed in range(2000) for code in draw(list("ABCDEFGHIJ"), 2, str(seed)))
    assert all(330 < counts[code] < 470 for code in "ABCDEFGHIJ")


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: plan_for(0, "normal"), "lot"),
        (lambda: plan_for(5, "tightened"), "level"),
        (lambda: judge_lot(plan_for(5, "normal"), 0, -1), "minor"),
        (lambda: draw(["A", "A"], 1, "s"), "codes"),
        (lambda: draw(["A"], 2, "s"), "sample"),
        (lambda: draw(["A"], 1, ""), "seed"),
    ],
)
def test_nonsense_is_refused_by_name(call, field):
    with pytest.raises(InvalidInput) as refusal:
        call()
    assert refusal.value.problems[0].field == field
