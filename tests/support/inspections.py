"""Short ways to bring an inspection to a state, with the demo's complying answers."""

import io

from pypdf import PdfReader

from actions.inspections.downloads import download_form
from actions.inspections.perform import order_inspection, perform_inspection, start_inspection
from actions.inspections.reading import read_inspection, read_section
from actions.inspections.recording import save_section
from emfdesk.demo import cast
from emfdesk.demo import inspection_forms as forms
from tests.support.office import START

STATION = forms.station_sections(START.date())
STATION["bandwidth"] |= {"trace": None, "measured_khz": 255}
DAB = forms.dab_sections()
TOO_STRONG = {"eirp": {"transmitter_w": 2}}
NO_LABEL = {"general": {"type_approved": "fails"}}


class Inspected:
    def __init__(self, office, number):
        self.office, self.number = office, number

    def do(self, who, action, **body):
        return perform_inspection(self.office.desk, self.office.actor(who), self.number, action, body)

    def read(self, who="ncc"):
        return read_inspection(self.office.desk, self.office.actor(who), self.number)

    def section(self, name, station=None, who="ncc"):
        return read_section(self.office.desk, self.office.actor(who), self.number, name, station)

    def save(self, name, station=None, *, who="inspector", version=None, **changes):
        """The usual answers with ``changes``. Returns what was saved."""
        body = (STATION | DAB).get(name, {}) | changes
        save_section(
            self.office.desk, self.office.actor(who), self.number, name, body, station=station, version=version
        )
        saved = self.section(name, station)
        return saved.office if "inspector" in who else saved.licensee

    def fill(self, sections, station=None, who="inspector", **faults):
        actor = self.office.actor(who)
        for name, body in sections.items():
            save_section(self.office.desk, actor, self.number, name, body | faults.get(name, {}), station=station)
        return self

    @property
    def sample(self):
        return [station.code for station in self.read().stations]

    def inspect(self, *faults):
        """Every station of the sample; the first ones get ``faults``."""
        for index, code in enumerate(self.sample):
            self.fill(STATION, code, **(faults[index] if index < len(faults) else {}))
        return self

    def draw(self):
        for who, action in (("operator", "apply"), ("inspector", "accept"), ("inspector", "draw")):
            self.do(who, action)
        return self

    def decide(self):
        self.do("office_head", "decide")
        return self.read()

    def text_of(self, kind):
        """Of the latest such form, without white space."""
        form = [each for each in self.read().forms if each.kind == kind][-1]
        return pdf_text(download_form(self.office.desk, self.office.actor("ncc"), self.number, form.id).content)


def pdf_text(pdf):
    return "".join("".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def draft_lot(office, size=2, who="operator", **stated):
    return Inspected(office, start_inspection(office.desk, office.actor(who), forms.phs_application(size, **stated)))


def ready_lot(office, size=2, prefix="P", who="operator", **stated):
    lot = draft_lot(office, size, who, **stated)
    lot.do(who, "list_equipment", text=forms.equipment_list(prefix, size))
    for n in range(1, lot.read().plan.sample + 1):
        lot.fill({name: body for name, body in STATION.items() if name != "general"}, f"{prefix}{n:04}", who)
    return lot


def draft_dab(office, **stated):
    application = forms.dab_application("示範發射站", **stated)
    return Inspected(office, start_inspection(office.desk, office.actor("broadcaster"), application))


def accepted_dab(office, **stated):
    dab = draft_dab(office, **stated).fill({"papers": forms.dab_papers()}, who="broadcaster")
    dab.do("broadcaster", "apply")
    dab.do("inspector", "accept")
    return dab


def ordered(office, **changes):
    order = {"ground": "interference", "station": "DEMO-A001", "office": cast.OFFICES[0], "reason": "鄰臺反映干擾"}
    return Inspected(office, order_inspection(office.desk, office.actor("ncc"), order | changes))
