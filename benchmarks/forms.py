"""Peak memory while the longest of each form is rendered: in the caller, and in its typesetter. Linux only."""

import io
import random
import sys
import tempfile
import time
from contextlib import closing
from itertools import chain
from pathlib import Path

from PIL import Image, ImageDraw

from actions.inspections.equipment import MAX_LOT
from actions.measurements.report import MAX_CARRIERS, MAX_PHOTOS
from benchmarks.peaks import TARGET_MB, peaks_apart
from calc.departures import MAX_THINGS_DRAWN
from calc.exposure import MAX_READINGS
from documents.forms import find_form
from documents.volumes import in_volumes
from emfdesk.demo.inspection_forms import station_sections
from formats.pictures import MAX_SIDE_PIXELS
from storage.tables.outbox import documents
from tests.documents.samples import CARRIER, FIELDS, point, reading
from tests.support.inspections import DAB, accepted_dab, ready_lot
from tests.support.office import START, Office, furnish
from tests.support.processes import memory_mb

_SAMPLE = 80
_CHANCE = random.Random(0)


def _words(length):
    return "".join(chr(0x4E00 + _CHANCE.randrange(3000)) for _ in range(length))


def _varied(value):
    """typst lays out equal content only once."""
    if isinstance(value, dict):
        return {
            name: _words(len(item)) if name in ("code", "address") else _varied(item) for name, item in value.items()
        }
    if isinstance(value, list):
        return list(map(_varied, value))
    return value * _CHANCE.uniform(0.99, 1) if isinstance(value, float) else value


def _many(item, count, **makers):
    return [_varied(item) | {name: make() for name, make in makers.items()} for _ in range(count)]


def _picture(kind):
    """As large as an upload is kept: a drawing with a clear background, or a photo full of detail."""
    side, content = MAX_SIDE_PIXELS, io.BytesIO()
    if kind == "PNG":
        picture = Image.new("RGBA", (side, side))
        ImageDraw.Draw(picture).line([_CHANCE.randrange(side) for _ in range(80)], "black", 5)
    else:
        picture = Image.frombytes("RGB", (512, 384), _CHANCE.randbytes(512 * 384 * 3)).resize((side, side * 3 // 4))
    picture.save(content, kind, quality=88, compress_level=1)
    return content.getvalue()


def _inspection_fields(office):
    traced = {"bandwidth": station_sections(START.date())["bandwidth"] | {"measured_khz": None}}
    lot = ready_lot(office, 6)
    for code in lot.sample:
        lot.fill(traced, code, "operator")
    lot.draw().inspect(*[traced] * 5).decide()
    accepted_dab(office).fill(DAB).decide()
    return {row.kind: row.fields for row in office.rows(documents.select())}


def _lot_cases(issued):
    listed, assessed = issued["phs_equipment"]["stations"][0], issued["phs_self_assessment"]
    station, diagram = issued["phs_record"]["stations"][0], issued["phs_diagram"]["diagrams"][0]
    yield "Longest list", "phs_equipment", {"stations": _many(listed, MAX_LOT)}
    yield "  with the longest addresses", "phs_equipment", {"stations": _many(listed, 500, address=lambda: _words(300))}
    yield "Self-assessed, measured", "phs_self_assessment", {"stations": _many(assessed["stations"][0], _SAMPLE)}
    yield "  a line each", "phs_self_assessment", {"stations": [], "others": _many(assessed["others"][0], MAX_LOT)}
    yield "Largest sample", "phs_record", {"stations": _many(station, _SAMPLE)}
    verdict = issued["phs_record"]["verdict"] | {"opinion": _words(4000)}
    yield "  with the longest opinion", "phs_record", {"stations": _many(station, _SAMPLE), "verdict": verdict}
    density = station["found"]["density"]
    density["answers"]["readings"] *= 66
    density["figures"]["points"] *= 66
    yield "  with 198 readings each", "phs_record", {"stations": _many(station, 10)}
    yield "Drawn sites", "phs_diagram", {"diagrams": _many(diagram, _SAMPLE)}
    spot = diagram["site"]["points"][0]
    points = _many(spot, MAX_THINGS_DRAWN - 6, label=lambda: _words(3), x=lambda: _CHANCE.uniform(0, 16))
    full = diagram | {"site": diagram["site"] | {"points": points}}
    yield "  the fullest", "phs_diagram", {"diagrams": _many(full, 15)}
    views = [{"site": None, "top_view_file": f"PNG{n % 5}", "side_view_file": f"JPEG{n % 6}"} for n in range(_SAMPLE)]
    yield "  uploaded", "phs_diagram", {"diagrams": [diagram | each for each in views]}


def _other_cases(issued):
    reception = issued["dab_reception"]
    points = _many(reception["answers"]["points"][0], 300, place=lambda: _words(300))
    figures = reception["figures"] | {"fields_dbuv_m": _varied([60.0] * 300)}
    answers = reception["answers"] | {"points": points}
    yield "DAB reception", "dab_reception", {"answers": answers, "items": reception["items"] * 150, "figures": figures}
    for count, size in sorted({(500, 1), (MAX_READINGS, 8), (MAX_READINGS, 1)}):
        points = _many(point("P", [reading(900.0, -20.0)] * size), count // size, name=lambda: _words(4))
        carriers = _many(CARRIER, MAX_CARRIERS)
        yield f"Record: {count} readings, {size} a point", "record", {"points": points, "carriers": carriers}
    photos = [{"photo_file": f"JPEG{n}", "caption": None} for n in range(MAX_PHOTOS)]
    yield "Views and photos", "diagram", {"top_view_file": "PNG0", "side_view_file": "PNG1", "photos": photos}
    # The longest that the process renders by itself, often enough to fill typst's cache.
    yield "Longest in process, 40 times", "slip1", *({"concern": _words(4000)} for _ in range(40))


def main(wanted: list[str]) -> None:
    """``wanted`` names kinds of form; none means all."""
    files = {f"{kind}{n}": _picture(kind) for kind, count in (("PNG", 5), ("JPEG", MAX_PHOTOS)) for n in range(count)}
    with tempfile.TemporaryDirectory() as folder, closing(Office(f"sqlite:///{folder}/db", Path(folder))) as office:
        furnish(office.desk)
        issued, renderer = FIELDS | _inspection_fields(office), office.desk.renderer
    renderer.render("slip1", FIELDS["slip1"])
    print(f"Of the first volume, in MB (target {TARGET_MB}). The caller's are above its size before the form.")
    print(f"{'':<36}{'volumes':>8}{'typesetter':>11}{'caller':>8}{'kept':>6}{'seconds':>9}")
    for name, kind, *changes in chain(_lot_cases(issued), _other_cases(issued)):
        if wanted and kind not in wanted:
            continue
        forms = [issued[kind] | each for each in changes]
        volumes = in_volumes(kind, forms[0]) if find_form(kind).lists else forms[:1]
        Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
        before, began = memory_mb("self", "VmRSS"), time.perf_counter()
        with peaks_apart() as peaks:
            for fields in [volumes[0], *forms[1:]]:
                renderer.render(kind, fields, files)
        peak, kept = (memory_mb("self", measure) - before for measure in ("VmHWM", "VmRSS"))
        seconds = time.perf_counter() - began
        print(f"{name:<36}{len(volumes):>8}{max(peaks):>11.0f}{peak:>+8.0f}{kept:>+6.0f}{seconds:>9.1f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
