"""Fictional fields for each form, and a fictional site."""

import hashlib
import io
from functools import cache

from pypdf import PdfReader

from calc.site import Antenna, Circle, Corner, MeasuringPoint, Rectangle, Site, Structure
from documents.pdf import FormRenderer
from documents.site import side_view, top_view

ROOF = Site(
    outline=tuple(Corner(x, y) for x, y in [(0, 0), (24, 0), (24, 10), (16, 10), (16, 15), (0, 15)]),
    roof_height_m=21,
    structures=(
        Structure("屋凸", "stairhouse", Rectangle(8, 7, 5, 4), 3),
        Structure("水塔", "water_tank", Circle(2.5, 12.5, 1.1), 2.2),
    ),
    antennas=(
        Antenna("天線 A", 10.3, 8.8, 5.5, 30),
        Antenna("天線 B", 10.3, 5.2, 5.5, 110),
        Antenna("天線 C", 5.7, 5.2, 5, 250),
    ),
    points=(
        MeasuringPoint("P1", 13.3, 12.8, "天線 A"),
        MeasuringPoint("P2", 20, 2.5, "天線 B"),
        MeasuringPoint("P3", 1.2, 2.6, "天線 C"),
        MeasuringPoint("P4 曬衣場", 21, 8),
    ),
)

TOP, SIDE = top_view(ROOF).encode(), side_view(ROOF).encode()
FILES = {hashlib.sha256(content).hexdigest(): content for content in (TOP, SIDE)}

ISSUED = {"number": "115-000123", "revision": 1}
APPLICANT = {"name": "王範例", "address": "臺北市範例區示範路 12 號 5 樓", "phone": "02-5550-0101"}
HANDLER = {"name": "林示範", "phone": "02-5550-0202 分機 31", "mobile": "0900-000-202"}
ADDRESS = "臺北市範例區示範路 18 號樓頂"
OPERATOR = "範例電信股份有限公司"
AGENCY = "示範電磁量測實驗室"
SLIP = ISSUED | {
    "received_on": "2026-03-05",
    "replied_on": "2026-03-09",
    "station_address": ADDRESS,
    "operator": OPERATOR,
    "handler": HANDLER,
    "remark": "量測當日請協助開啟頂樓大門。",
}
HANDLING = {"handling": "commission", "agency": AGENCY, "planned_on": "2026-03-17"}
VISIT = ISSUED | {
    "applicant_name": "王範例",
    "measured_on": "2026-03-18",
    "station_code": "TPE-0042",
    "station_name": "示範路站",
    "station_address": ADDRESS,
    "agency": AGENCY,
    "engineer": "陳測試",
}
CARRIER = {
    "name": "天線 A",
    "frequency_mhz": 1842.5,
    "test_point_dbm": 3.0,
    "correction_db": 40.0,
    "transmitter_dbm": None,
    "coupler_dbm": None,
    "connector_loss_db": 0.5,
    "feeder_loss_db": 3.0,
    "antenna_gain_dbi": 17.0,
    "other_item": None,
    "other_db": 0.0,
    "eirp_dbm": 56.5,
    "eirp_w": 446.6835921509635,
    "limit_w": 501.18723362727246,
    "limit_basis": "公眾電信網路基地臺設置使用管理辦法第 20 條",
    "complies": True,
}


def reading(frequency_mhz, power_dbm, method=None):
    field_dbuv_m = power_dbm + 107 + 28.4 + 1.5
    field_v_m = 10 ** (field_dbuv_m / 20) / 1e6
    return {
        "frequency_mhz": frequency_mhz,
        "power_dbm": power_dbm,
        "antenna_factor_db_m": 28.4,
        "cable_loss_db": 1.5,
        "field_dbuv_m": field_dbuv_m,
        "field_v_m": field_v_m,
        "density_mw_cm2": field_v_m**2 / 3770,
        "method": method,
    }


def point(name, readings, **changes):
    total = sum(one["density_mw_cm2"] for one in readings)
    return {
        "name": name,
        "antenna": "天線 A",
        "direction_deg": 30,
        "distance_m": 5.0,
        "readings": readings,
        "total_mw_cm2": total,
        "limit_mw_cm2": 0.47,
        "limit_frequency_mhz": 940.0,
        "ratio_sum": total / 0.6,
        "complies": total <= 0.47,
    } | changes


POINTS = [
    point("P1", [reading(940.0, -12.3, "peak"), reading(1842.5, -8.0, "channel_power"), reading(3540.0, -55)]),
    point("P2", [reading(940.0, -22.1), reading(1842.5, -19.6)]),
    point("P4 曬衣場", [reading(940.0, -35.0)], antenna=None, direction_deg=None, distance_m=None),
]

FIELDS = {
    "slip1": ISSUED
    | {
        "logged_on": "2026-03-04",
        "dispatched_on": "2026-03-05",
        "applicant": APPLICANT,
        "station_address": ADDRESS,
        "concern": "對面大樓樓頂上個月新設了三支天線，正對家中臥室。\n希望業者說明，並安排量測。",
        "operator": OPERATOR,
        "handler": HANDLER,
        "clerk": {"name": "張窗口", "phone": "02-5550-0303", "mobile": None},
    },
    "slip2": SLIP | HANDLING | {"applicant": APPLICANT, "measured_on": "2026-03-18", "complies": True},
    "slip3": SLIP | HANDLING | {"applicant_name": "王範例"},
    "slip4": SLIP | {"applicant_name": "王範例", "measured_on": "2026-03-18", "complies": True},
    "record": VISIT
    | {
        "self_measured": False,
        "points": POINTS,
        "carriers": [CARRIER],
        "complies": True,
        "remark": "P4 為申請人指定之量測點。",
        "departures": [],
        "instruments": ["頻譜分析儀 EX-100，序號 0001，校正有效至 115 年 12 月 31 日"],
    },
    "diagram": VISIT
    | {"site": None, "photos": []}
    | dict(zip(("top_view_file", "side_view_file"), FILES, strict=True)),
    "contacts": {
        "number": None,
        "revision": 1,
        "issued_on": "2026-03-01",
        "clerk": {"name": "張窗口", "phone": "02-5550-0303", "mobile": None, "fax": "02-5550-0304"},
        "operators": [
            {
                "name": OPERATOR,
                "contacts": [HANDLER | {"fax": "02-5550-0203"}, HANDLER | {"name": "黃代理", "fax": None}],
            },
            {"name": "虛構行動通信", "contacts": []},
        ],
    },
    "letter": ISSUED
    | {
        "issued_on": "2026-03-05",
        "sender_name": "電磁波量測服務窗口",
        "sender_address": "臺北市範例區窗口路 1 號",
        "sender_phone": "02-5550-0303",
        "recipient_name": "王範例",
        "recipient_address": APPLICANT["address"],
        "title": "已受理您的電磁波量測申訴",
        "paragraphs": ["我們已收到您的申訴，並轉給電臺所屬的業者處理。", "業者應於兩個工作日內回覆處理方式。"],
        "enclosures": ["第三聯", "附表二"],
        "link": "https://emf.example.test/track/Zm9yLXRlc3RzLW9ubHktbm90LWEtcmVhbC1saW5rLTAwMDE",
    },
    "explanation": ISSUED
    | {
        "applicant_name": "王範例",
        "station_address": ADDRESS,
        "measured_on": "2026-03-18",
        "operator": OPERATOR,
        "agency": AGENCY,
        "points": POINTS,
        "eirp_complies": True,
        "contact": HANDLER,
    },
}


@cache
def renderer():
    return FormRenderer()


def render(kind, files=FILES, **changes):
    return renderer().render(kind, FIELDS[kind] | changes, files)


def pages(pdf):
    return PdfReader(io.BytesIO(pdf)).pages


def squeezed(text):
    return "".join(text.split())


def printed(kind, **changes):
    """The form's text with no white space, since lines break anywhere."""
    return squeezed("".join(page.extract_text() for page in pages(render(kind, **changes))))
