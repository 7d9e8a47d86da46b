import pytest

from actions.inspections.equipment import COLUMNS, MAX_LOT
from actions.inspections.reading import list_stations
from emfdesk.demo.inspection_forms import equipment_list
from formats.spreadsheets import stream_xlsx
from language import InvalidInput
from tests.support.inspections import draft_lot

ROW = ["007", "許功蓋站", "示範路1號", "許可1", "CS1", "審定1", "", "", "", "", "58", "4", *["符合"] * 3, "是"]


def listed(lot, **query):
    return list_stations(lot.office.desk, lot.office.actor("operator"), lot.number, query)


@pytest.mark.parametrize("saved_as", ["xlsx", "cp950", "utf-8-sig", "utf-16"])
def test_the_template_reads_the_same_however_it_is_saved(lite, saved_as):
    headings = [column.heading for column in COLUMNS]
    text = "\r\n".join(",".join(row) for row in (headings, ROW))
    lot = draft_lot(lite)
    lot.do(
        "operator",
        "list_equipment",
        file=b"".join(stream_xlsx(headings, [ROW])) if saved_as == "xlsx" else text.encode(saved_as),
    )
    basics = lot.section("basics", "007")
    assert (basics.station.name, basics.licensee.outcome, basics.licensee.figures) == (
        "許功蓋站",
        "complies",
        {"height_m": 62},
    )
    assert (basics.licensee.answers["firmly_mounted"], basics.licensee.answers["backup_power"]) == (True, False)


def test_bad_rows_are_named_and_nothing_is_imported(lite):
    lot = draft_lot(lite)
    text = "編號,名稱,地址,建築物高度,天線及鐵塔長度,航空色標與標識燈具\n"
    text += "A,站,路,1,1,\na,站,路,1,1,\nB,站,路,58,4,依法無須辦理\nC,站,路,-1,1,"
    with pytest.raises(InvalidInput) as refused:
        lot.do("operator", "list_equipment", text=text)
    places = [(problem.row, problem.column) for problem in refused.value.problems]
    assert places == [(3, "編號"), (4, "航空色標與標識燈具"), (5, "建築物高度")]
    assert listed(lot).items == []


def test_a_new_list_keeps_the_work_of_stations_that_stay(office):
    lot = draft_lot(office)
    lot.do("operator", "list_equipment", text=equipment_list("P", 2))
    for code in ("P0001", "P0002"):
        lot.save("eirp", code, who="operator")
    lot.do("operator", "list_equipment", text="編號,名稱,地址,基地臺型號\nP0001,新名,路,CS2")
    lot.do("operator", "list_equipment", text="編號,名稱,地址\nP0001,新名,路\nP0002,站,路")
    kept = lot.section("basics", "P0001").licensee.answers
    assert (kept["model"], kept["permit"]) == ("CS2", "示範許可第1號")
    assert [lot.section("eirp", code).licensee is not None for code in ("P0001", "P0002")] == [True, False]
    assert [station.code for station in listed(lot, unfinished=True).items] == ["P0002"]


def test_a_long_list_is_paged_and_searched_and_one_past_the_limit_refused(lite):
    lot = draft_lot(lite)
    lot.do("operator", "list_equipment", text=equipment_list("P", 51))
    assert [station.code for station in listed(lot, cursor=listed(lot).next).items] == ["P0051"]
    assert [len(listed(lot, q=q).items) for q in ("第7站", "%")] == [1, 0]
    with pytest.raises(InvalidInput, match="at most 10,000"):
        lot.do("operator", "list_equipment", text="編號,名稱,地址\n" + "A,站,路\n" * (MAX_LOT + 1))
