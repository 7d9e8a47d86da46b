"""The demo's inspections: a passed and a failed one of each kind, and some under way."""

from dataclasses import dataclass
from typing import Any

from actions.complaints.lists import list_cases
from actions.inspections.perform import order_inspection, perform_inspection, start_inspection
from actions.inspections.reading import read_inspection
from actions.inspections.recording import save_section
from emfdesk.demo import cast
from emfdesk.demo import inspection_forms as forms
from emfdesk.demo.stage import Stage, Story

_LICENSED = {"concession": "示範特許字第001號"}
_FAULTS: dict[str, dict[str, forms.Body]] = {
    "": {},
    "strong": {"eirp": {"transmitter_w": 1.6}},
    "far_too_strong": {"eirp": {"transmitter_w": 80, "gain_dbi": 17, "antennas": 1}},
    "label": {"general": {"type_approved": "fails", "note": "射頻設備未貼審定合格標籤。"}},
    "unclear": {"general": {"address_matches": "to_clarify", "note": "門牌已整編，待向戶政機關查證。"}},
    "harmonic": {"harmonics": {"second_dbm": -49}},
    "undecided": {"mask": {"decision": None, "note": None}},
}


@dataclass
class _Inspection:
    stage: Stage
    number: str

    def do(self, who: str, action: str, **body: Any) -> None:
        self.number = perform_inspection(self.stage.desk, self.stage.staff[who], self.number, action, body)

    def save(self, who: str, station: str | None, sections: dict[str, forms.Body], fault: str = "") -> None:
        for name, body in sections.items():
            changed = body | _FAULTS[fault].get(name, {})
            save_section(self.stage.desk, self.stage.staff[who], self.number, name, changed, station=station)

    def accept(self) -> None:
        self.do("inspector", "accept", planned_on=self.stage.working_days_on(3))


def _station_sections(stage: Stage, first: bool, *without: str) -> dict[str, forms.Body]:
    """A lot needs one diagram, and one trace is enough to show."""
    sections = forms.station_sections(stage.today)
    if not first:
        del sections["diagram"]
        sections["bandwidth"] |= {"trace": None, "measured_khz": 255}
    return {name: body for name, body in sections.items() if name not in without}


def _lot(stage: Stage, prefix: str, lot: int, fault: str, until: str = "", **stated: Any) -> Story:
    operator = stage.staff["operator"]
    it = _Inspection(stage, start_inspection(stage.desk, operator, forms.phs_application(lot, **stated)))
    it.do("operator", "list_equipment", text=forms.equipment_list(prefix, lot))
    plan = read_inspection(stage.desk, operator, it.number).plan
    for n in range(1, 2 if until == "draft" or not plan else plan.sample + 1):
        it.save("operator", f"{prefix}{n:04}", _station_sections(stage, n == 1, "general"))
    if until == "draft":
        return
    it.do("operator", "apply")
    if until == "applied":
        return
    yield 1
    it.accept()
    yield 2
    it.do("inspector", "draw")
    yield 1
    sample = read_inspection(stage.desk, operator, it.number).stations
    for index, station in enumerate(sample[: 1 if until == "inspecting" else None]):
        it.save("inspector", station.code, _station_sections(stage, not index), "" if index else fault)
    if until == "inspecting":
        return
    yield 1
    it.do("office_head", "decide")
    if fault == "label":
        yield 3
        it.do("operator", "correct", reason="已補貼審定合格標籤，並清查同批設備。")
        yield 1
        it.do("office_head", "confirm", remark="經查已補貼標籤。")


def _dab(stage: Stage, name: str, fault: str, until: str = "") -> Story:
    it = _Inspection(stage, start_inspection(stage.desk, stage.staff["broadcaster"], forms.dab_application(name)))
    it.save("broadcaster", None, {"papers": forms.dab_papers()})
    it.do("broadcaster", "apply")
    yield 1
    if until == "returned":
        it.do("inspector", "send_back", reason="干擾評估表未列出鄰近頻道的電臺，請補正。")
        return
    it.accept()
    yield 3
    it.save("inspector", None, forms.dab_sections(), fault)
    if until != "inspecting":
        yield 1
        it.do("office_head", "decide")


def _single(stage: Stage, ground: str, fault: str = "", until: str = "") -> Story:
    ncc, order = (
        stage.staff["ncc"],
        {"ground": ground, "office": cast.OFFICES[0], "planned_on": stage.working_days_on(2)},
    )
    if ground == "complaint":
        case = list_cases(stage.desk, ncc, {"state": "archived"}).items[0]
        order |= {"case": case.number, "reason": "民眾對量測結果仍有疑慮，請派員審驗電波功率密度。"}
    else:
        order |= {"station": cast.station(3, 1)["code"], "reason": "鄰近電臺反映受到干擾。"}
    it = _Inspection(stage, order_inspection(stage.desk, ncc, order))
    yield 2
    sections = forms.station_sections(stage.today, frequencies_mhz=(950, 1840))
    sections["bandwidth"] = {"centre_mhz": 1840, "declared_khz": 20_000, "measured_khz": 17_900}
    it.save("inspector", None, sections, fault)
    if until != "inspecting":
        yield 1
        it.do("office_head", "decide")


def add_inspections(stage: Stage) -> None:
    stories = (
        (_lot(stage, "DEMO-PA", 96, "label"), 90),
        (_lot(stage, "DEMO-PB", 40, "", **_LICENSED), 60),
        (_lot(stage, "DEMO-PC", 24, "unclear", "inspecting", **_LICENSED), 20),
        (_lot(stage, "DEMO-PD", 30, "strong", **_LICENSED), 14),
        (_lot(stage, "DEMO-PE", 3, "", "applied", **_LICENSED), 1),
        (_lot(stage, "DEMO-PF", 12, "", "draft", **_LICENSED), 0),
        (_dab(stage, "示範北區發射站", ""), 70),
        (_dab(stage, "示範海岸發射站", "harmonic"), 18),
        (_dab(stage, "示範山區發射站", "undecided", "inspecting"), 6),
        (_dab(stage, "示範河谷發射站", "", "returned"), 3),
        (_single(stage, "complaint"), 35),
        (_single(stage, "interference", "far_too_strong"), 12),
        (_single(stage, "complaint", until="inspecting"), 4),
    )
    for story, working_days_ago in stories:
        stage.add(story, working_days_ago)
