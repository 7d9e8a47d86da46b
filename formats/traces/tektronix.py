"""Tektronix RSA (SignalVu): the Spectrum and EMC displays' exports."""

import numpy as np

from calc.trace import Floats
from formats.traces.export import Export, Row, axis_scale, looks_numeric, not_a_spectrum, truncated
from formats.traces.sweep import Sweep


def read_rsa(export: Export) -> list[Sweep] | None:
    if export.find(r"\[(Global )?Parameters\]", 10) is None:
        return None
    if not (starts := export.find_all(r"\[Trace\]")[:50]):
        raise (
            truncated() if export.find("Spectrum.*|EMC.*", 10) is not None else not_a_spectrum(export.rows[0].cells[0])
        )
    header = export.part(0, starts[0])
    rbw_hz = header.hertz("Resolution Bandwidth") or _rbw_of_ranges(header)
    has_vbw = header.text("Video Bandwidth Enable").lower() == "true"
    sweeps = []
    for start in starts:
        top = export.part(start + 1, start + 12)
        length = next((at for at, row in enumerate(top.rows) if looks_numeric(row.cells[0])), len(top.rows))
        about = top.part(0, min(length, top.find(r"\[Trace\]") or length))
        if (count := export.number(about.text("NumberPoints"))) == 0:
            continue
        if count is None:
            raise truncated()
        rows = export.data_from(start + 1 + length, count)
        name = about.rows[0].cells[0]
        settings = _settings_of(header, name)
        sweeps.append(
            Sweep(
                rows,
                *_frequencies_and_levels(export, about, rows),
                about.rows[0].cell(2),
                instrument="Tektronix RSA",
                name=name,
                rbw_hz=rbw_hz,
                vbw_hz=header.hertz("Video Bandwidth") if has_vbw else None,
                noise_bandwidth_hz=header.hertz("Marker Power ENBW"),
                detector=settings.text("Detection"),
                mode=settings.text("Function", "Trace Processing Function"),
            )
        )
    return sweeps


def _frequencies_and_levels(export: Export, about: Export, rows: list[Row]) -> tuple[Floats, Floats]:
    """The Spectrum display writes the level first, and perhaps no frequency; the EMC display writes it second."""
    scale = axis_scale(about.text("XUnits") or Row(0, about.setting("XStart")).cell(1))
    start, stop = (export.number(about.text(name)) for name in ("XStart", "XStop"))
    first = export.column(rows, 0)
    if len(rows[0].cells) == 1 and start is not None and stop is not None:
        return np.linspace(start, stop, len(rows)) * scale, first
    second = export.column(rows, 1)
    if stop is not None and abs(second[-1] - stop) < abs(first[-1] - stop):
        return second * scale, first
    return (first * scale, second) if first.max() > second.max() else (second * scale, first)


def _rbw_of_ranges(header: Export) -> float | None:
    """An EMC scan has an RBW for each range; the trace has one only if they agree."""
    cells = [cell for cell in header.setting("RBW") if cell]
    if len(set(cells)) != 2 or (number := header.number(cells[0])) is None:
        return None
    return number * axis_scale(cells[1])


def _settings_of(header: Export, name: str) -> Export:
    for start in header.find_all(r"\[Trace Parameters\]")[:50]:
        section = header.part(start + 1)
        if section.rows and section.rows[0].cells[0] == name:
            return section.part(0, section.find(r"\[.*\]"))
    return header.part(0, 0)
