"""Invented readings and drawings."""

import io
from functools import cache
from typing import Any

from PIL import Image, ImageDraw

from emfdesk.demo.stage import Stage


@cache
def _sketch(top: bool) -> bytes:
    image = Image.new("1", (480, 240), 1)
    pen = ImageDraw.Draw(image)
    pen.rectangle((60, 40, 420, 200) if top else (60, 170, 420, 235), outline=0, width=2)
    pen.rectangle((110, 110, 122, 122) if top else (112, 60, 120, 170), fill=0)
    for x, label in ((250, "P1"), (360, "P2")):
        pen.ellipse((x - 4, 112, x + 4, 120), fill=0)
        pen.text((x - 6, 94), label, fill=0)
    content = io.BytesIO()
    image.save(content, "PNG")
    return content.getvalue()


def report_body(stage: Stage, staff: str, *, exceeds: bool = False) -> dict[str, Any]:
    level_dbm = 14.5 if exceeds else stage.random.uniform(-28, -8)
    readings = [
        {"point": point, "direction_deg": 90, "distance_m": distance_m, "frequency_mhz": frequency_mhz}
        | {"power_dbm": round(level_dbm - drop_db - lower_db, 1), "antenna_factor_db_m": factor, "cable_loss_db": loss}
        for point, distance_m, drop_db in (("P1", 5, 0), ("P2", 9, 6))
        for frequency_mhz, lower_db, factor, loss in ((950, 0, 26.0, 1.5), (1840, 6, 31.5, 2.1))
    ]
    chain = {"test_point_dbm": 3, "correction_db": 38, "connectors_db": 0.5, "feeder_db": 2.5, "gain_dbi": 15}
    body = {
        "engineer": stage.staff[staff].name,
        "readings": readings,
        "eirp": [{"frequency_mhz": frequency_mhz, **chain} for frequency_mhz in (950, 1840)],
        "top_view": _sketch(True),
        "side_view": _sketch(False),
    }
    return body | ({"names_nobody": True} if stage.staff[staff].role == "agency" else {})
