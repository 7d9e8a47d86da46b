"""Rohde & Schwarz: the handhelds (FSH, FPH) and the bench instruments' ASCII export (FSV, FSW, ESR and their kin)."""

import re

from formats.traces.export import Export, axis_scale, not_a_spectrum, require_span, truncated
from formats.traces.sweep import Sweep, named_if_on

_BRACKETED = re.compile(r"(.*?)\s*\[(.*)\]")


def read_handheld(export: Export) -> list[Sweep] | None:
    if export.find("Instrument Mode|Meas(urement)? Mode", 60) is None:
        return None
    if (title := export.find(r"(Freq|Time|Distance)[\w. ]*\[.*\]")) is None:
        raise truncated()
    header = export.part(0, title)
    headings = [
        found.groups() if (found := _BRACKETED.fullmatch(cell)) else ("", "") for cell in export.rows[title].cells
    ]
    scale = axis_scale(headings[0][1])
    rows = export.data_from(title + 1)
    frequencies_hz = export.column(rows, 0) * scale
    require_span(frequencies_hz, header.hertz("Span"), rows)
    # A memory trace may follow with an axis of its own, and the auto-peak detector adds a column of minima.
    end = next((at for at, (name, _) in enumerate(headings) if at and name.lower().startswith("freq")), len(headings))
    transducers = (header.text(name) for name in ("Primary Transducer", "Secondary Transducer", "Transducer"))
    transducer = named_if_on(*transducers)
    return [
        Sweep(
            rows,
            frequencies_hz,
            export.column(rows, index),
            unit,
            instrument=f"R&S {header.text('Instrument').partition(' - ')[0]}".strip(),
            name=name,
            rbw_hz=header.hertz("RBW"),
            vbw_hz=header.hertz("VBW"),
            detector=header.text("Trace Detector"),
            mode=header.text("Trace Mode"),
            transducer=transducer,
            offset_db=export.number(header.text("Ref Offset")),
        )
        for index, (name, unit) in enumerate(headings[1:end], 1)
        if unit and not name.lower().startswith("min")
    ]


def read_bench(export: Export) -> list[Sweep] | None:
    if export.find("Type", 10) is None or export.find("Version|x-Axis|x-Unit|Values", 60) is None:
        return None
    if export.find("Frames?") is not None:
        raise not_a_spectrum("spectrogram")
    if not (counts := export.find_all("Values")[:50]):
        raise truncated()
    sweeps, other_axis, position = [], "", 0
    # A setting holds until the file gives it again, so each trace takes the latest above it.
    header = export.part(0, 0)
    for count in counts:
        header.rows.extend(export.rows[position:count])
        if (expected := export.number(export.rows[count].cell(1))) == 0:
            continue
        rows = export.data_from(count + 1, expected)
        position = count + 1 + len(rows)
        if (axis := header.text("x-Unit")).lower() != "hz":
            other_axis = f"X: {axis}"
            continue
        # A receiver's scan has an RBW for each range; the trace has one only if they agree.
        is_scan = header.find(r"Scan \d+:?") is not None
        bandwidths = {header.rows[at].cell(1) for at in header.find_all("RBW")}
        sweeps.append(
            Sweep(
                rows,
                export.column(rows, 0),
                export.column(rows, 1),
                header.text("y-Unit"),
                instrument=f"R&S {header.text('Type')}".strip(),
                name=next(
                    (" ".join(header.rows[at].cells).strip(":") for at in header.find_all(r"Trace ?\d*:?")[-1:]), ""
                ),
                rbw_hz=None if is_scan and len(bandwidths) > 1 else header.hertz("RBW"),
                vbw_hz=header.hertz("VBW"),
                detector=header.text("Detector"),
                mode=header.text("Trace Mode"),
                transducer=named_if_on(*header.setting("Transducer")),
                offset_db=export.number(header.text("Level Offset")),
            )
        )
    if other_axis and not sweeps:
        raise not_a_spectrum(other_axis)
    return sweeps
