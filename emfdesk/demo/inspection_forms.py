"""Invented applications and findings that comply. Change a figure to make one fail."""

import io
import math
from collections.abc import Callable
from datetime import date
from typing import Any

from PIL import Image, ImageDraw

from emfdesk.demo import cast

Body = dict[str, Any]
PHS_MHZ, DAB_MHZ = 1910.15, 220.352
_COMPANY = {"office": cast.OFFICES[0], "representative": "示範代表人", "contact": "示範連絡人", "phone": "02-0000-0200"}
_PAPER = b"""%PDF-1.1
1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj
2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj
3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]>>endobj
trailer<</Root 1 0 R>>
%%EOF
"""


def trace_file(centre_mhz: float, span_khz: float, level_at: Callable[[float], float], points: int = 1001) -> bytes:
    """A CSV trace. ``level_at`` gives dBm for an offset in kHz."""
    offsets_khz = [span_khz * (index / (points - 1) - 0.5) for index in range(points)]
    rows = [f"{centre_mhz * 1e6 + khz * 1e3:.0f},{level_at(khz):.3f}" for khz in offsets_khz]
    return "\n".join(["# RBW 1 kHz", "Frequency (Hz),Level (dBm)", *rows]).encode()


def _carrier(flat_khz: float, slope_db_khz: float) -> Callable[[float], float]:
    return lambda khz: -20 - min(max(abs(khz) - flat_khz, 0) * slope_db_khz, 78) + 0.6 * math.sin(khz * 0.37)


def phs_application(lot: int, **changes: Any) -> Body:
    return _COMPANY | {"company_address": "臺北市大安區範例路10號", "built": lot + 840, "required": 2000} | changes


def equipment_list(prefix: str, lot: int) -> str:
    head = "基地臺編號,基地臺名稱,基地臺地址,架設許可函或電臺執照號碼,基地臺型號,審定號碼,天線型號"
    rows = [
        f"{prefix}{n:04},示範第{n}站,臺北市大安區虛構路{2 * n}號,示範許可第{n}號,DEMO-CS1,示範審定01,DEMO-ANT"
        for n in range(1, lot + 1)
    ]
    items = ",建築物高度,天線及鐵塔長度,地址與許可相符,型式認證合格,機具架設牢固,裝妥備用電源"
    return "\n".join([head + items, *(f"{row},21,3,符合,符合,是,是" for row in rows)])


def station_sections(
    today: date, *, frequencies_mhz: tuple[float, ...] = (1905.35, PHS_MHZ, 1914.65)
) -> dict[str, Body]:
    chain = {
        "gain_dbi": 10,
        "feeder_loss_db_per_100m": 10,
        "feeder_length_m": 5,
        "connector_loss_db": 0.25,
        "connectors": 2,
    }
    reading = {"point": "P1", "antenna_factor_db_m": 28.5, "cable_loss_db": 1.5}
    site = {
        "roof_height_m": 21,
        "outline": [{"x": x, "y": y} for x, y in ((0, 0), (16, 0), (16, 10), (0, 10))],
        "structures": [{"kind": "water_tank", "x": 13, "y": 8, "width_m": 2, "height_m": 2.2}],
        "antennas": [{"label": "A1", "x": 4, "y": 5, "height_m": 3}],
        "points": [{"label": "P1", "x": 8, "y": 4, "antenna": "A1"}],
    }
    return {
        "general": {"address_matches": "complies", "type_approved": "complies", "height_m": 24},
        "eirp": {"method": "conducted", "transmitter_w": 0.5, "antennas": 4, **chain},
        "bandwidth": {
            "channel": "51",
            "centre_mhz": PHS_MHZ,
            "declared_khz": 300,
            "trace": trace_file(PHS_MHZ, 1000, _carrier(115, 0.7), 201),
        },
        "density": {
            "readings": [
                reading | {"frequency_mhz": mhz, "power_dbm": -14 - n} for n, mhz in enumerate(frequencies_mhz)
            ]
        },
        "diagram": {"measured_on": today.isoformat(), "site": site},
    }


def dab_application(name: str, **changes: Any) -> Body:
    permit = {"permit": "示範廣架字第001號", "centre_mhz": DAB_MHZ, "latitude": 25.18, "longitude": 121.53}
    station = {"station_name": name, "station_address": "臺北市北投區虛構山1號", "works": "new"}
    transmitter = {"transmitter_make": "示範機電", "transmitter_model": "DEMO-TX2"}
    return _COMPANY | {"company_address": "臺北市松山區範例路40號"} | permit | station | transmitter | changes


def dab_papers() -> Body:
    """Each is a blank page."""
    return dict.fromkeys(("origin", "self_test", "population", "interference", "coverage_map", "tower_licence"), _PAPER)


def _mast_picture() -> bytes:
    picture, output = Image.new("RGB", (240, 320), "#cfe3f5"), io.BytesIO()
    pen = ImageDraw.Draw(picture)
    pen.line([(80, 320), (120, 30), (160, 320), (90, 250), (141, 180), (108, 120)], "#444", 3)
    pen.rectangle((112, 20, 128, 90), "#b3261e")
    picture.save(output, "PNG")
    return output.getvalue()


def dab_sections() -> dict[str, Body]:
    trace = trace_file(DAB_MHZ, 10_000, _carrier(720, 0.42))
    decided = {"decision": "complies", "note": "限制值尚未設定；比對原廠規格後判定符合。"}
    precautions = (
        "calibrated identified warmed_up grounded staff_operate dummy_load attenuated ranges_stepped as_prescribed"
    )
    units = {
        f"{unit}_{name}": value
        for unit in ("transmitter", "exciter")
        for name, value in (("make", "示範機電"), ("serial", "DEMO-0001"))
    }
    points = (("service", "新北市淡水區", "示範公園", -58, 2e-6), ("overlap", "桃園市蘆竹區", "範例廣場", -61.5, 3e-5))
    return {
        "precautions": dict.fromkeys(precautions.split(), True),
        "licence": {"transmitter_matches": "complies", "place_matches": "complies"},
        "position": {"latitude": 25.18003, "longitude": 121.53002, "satellites": 9, "error_m": 3},
        "altitude": {"altitude_m": 1052, "calibration": "pressure", "pressure_hpa": 1012, "photo": _mast_picture()},
        "equipment": units
        | {"transmitter_model": "DEMO-TX2", "exciter_model": "DEMO-EX1"}
        | dict.fromkeys(("reflected_monitor", "output_monitor", "aviation_warning"), "present"),
        "occupied": {"trace": trace, **decided},
        "mask": {"trace": trace, **decided},
        "output": {"meter_dbm": 3, "attenuator_db": 20, "coupler_db": 40},
        "harmonics": {
            "pickup": "sampled",
            "output_w": 1995,
            "occupied_khz": 1560,
            "carrier_dbm": 3,
            "second_dbm": -68,
            "third_dbm": -73,
        },
        "frequency": {
            "nominal_mhz": DAB_MHZ,
            "readings": [{"frequency_mhz": round(DAB_MHZ + n % 4 * 2e-5, 6)} for n in range(10)],
        },
        "reception": {
            "standard_signal": True,
            "overlaps": "yes",
            "unit": "dBm",
            "gain": 0,
            "gain_unit": "dBd",
            "points": [
                dict(zip(("area", "district", "place", "level", "ber"), point, strict=True)) for point in points
            ],
        },
        "population": {
            "source": "虛構的示範數字",
            "districts": [
                {"district": "新北市淡水區", "population": 180_000, "percent": 92},
                {"district": "桃園市蘆竹區", "population": 160_000, "percent": 35.5},
            ],
        },
    }
