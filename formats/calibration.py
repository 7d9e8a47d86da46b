"""Calibration tables of antennas and cables: plain columns, workbooks, Touchstone, and Keysight's two formats.

A refusal whose ``field`` is ``kind``, ``frequency_unit``, ``gain_unit`` or ``column`` asks for that option.
"""

import re
from dataclasses import dataclass

import numpy as np

from calc.bounds import Bounds
from calc.calibration import KIND_NAMES, CalibrationTable, Kind
from calc.eirp import GAIN
from calc.exposure import ANTENNA_FACTOR
from calc.trace import Floats
from calc.units import DIPOLE_GAIN_DBI
from formats.columns import name_key
from formats.traces.export import MAX_HEADER_ROWS, Export, Row, hertz_per, truncated
from formats.traces.keysight import open_fieldfox
from formats.traces.plain import Heading, Listing, find_listing
from formats.traces.sweep import rising_order
from language import InvalidInput, Problem, Text

GAIN_UNITS = ("dBi", "dBd")

# A network analyser's ripple can show a short cable with a little gain.
_LOSS = Bounds(Text("電纜損耗", "Cable loss"), -1, 100, "dB", Text("請檢查正負號", "Check its sign"))
_BOUNDS: dict[Kind, Bounds] = {"antenna_factor": ANTENNA_FACTOR, "gain": GAIN, "cable_loss": _LOSS}
_TOUCHSTONE_OPTIONS = r"#(\s+([kMG]?Hz|[SYZHG]|DB|MA|RI|R\s+[\d.e+]+)\b)+\s*(!.*)?"


@dataclass(frozen=True, slots=True)
class CalibrationFile:
    """``notes`` say what was done to the file's numbers; show them beside the plot for confirmation."""

    table: CalibrationTable
    notes: tuple[Text, ...]


@dataclass(frozen=True, slots=True, eq=False)
class _Curve:
    """``kind`` is None where the file does not say. ``is_transmission``: a loss is negative, as in S21."""

    rows: list[Row]
    frequencies_hz: Floats
    values: Floats
    kind: Kind | None
    unit: str = ""
    is_transmission: bool = False
    notes: tuple[Text, ...] = ()


def read_calibration(
    data: bytes,
    kind: Kind | None = None,
    frequency_unit: str | None = None,
    *,
    gain_unit: str | None = None,
    column: str | None = None,
) -> CalibrationFile:
    """Gain comes back in dBi and loss as positive dB. ``column`` is a heading, where the file has several."""
    export = Export.read(data)
    curve = (
        _touchstone(export)
        or _fieldfox(export)
        or _keysight_correction(export, frequency_unit)
        or _plain(export, kind, frequency_unit, column)
    )
    kind = _settle_kind(curve.kind, kind)
    values, notes = curve.values, list(curve.notes)
    if kind == "gain":
        unit = curve.unit if curve.unit in GAIN_UNITS else gain_unit
        if unit not in GAIN_UNITS:
            raise InvalidInput.of(
                "檔案未記載增益的單位，請指定 dBi 或 dBd",
                "The file does not say whether gain is in dBi or dBd",
                field="gain_unit",
            )
        if unit == "dBd":
            values = values + DIPOLE_GAIN_DBI
            notes.append(Text("增益已由 dBd 加 2.15 換算為 dBi", "Gain in dBd was raised by 2.15 to give dBi"))
    elif kind == "cable_loss" and (curve.is_transmission or np.median(values) < 0):
        values = 0.0 - values
        notes.append(Text("檔案以負值表示損耗，已轉為正值", "The file writes loss as negative; its sign was turned"))
    bounds = _BOUNDS[kind]
    if (wrong := np.flatnonzero(~((values >= bounds.low) & (values <= bounds.high)))).size:
        (problem,) = bounds.problems(float(values[wrong[0]]), "")
        raise InvalidInput(Problem(problem.text, row=curve.rows[wrong[0]].number))
    order = rising_order(curve.frequencies_hz, curve.rows)
    table = CalibrationTable(kind, tuple(curve.frequencies_hz[order].tolist()), tuple(values[order].tolist()))
    return CalibrationFile(table, tuple(notes))


def _settle_kind(found: Kind | None, given: Kind | None) -> Kind:
    if found and given and found != given:
        name = KIND_NAMES[found]
        raise InvalidInput.of(
            f"檔案的內容是{name.zh}，與所選的種類不同", f"The file holds {name.en}, not the kind chosen", field="kind"
        )
    if (kind := found or given) is None or kind not in KIND_NAMES:
        raise InvalidInput.of(
            "看不出這是天線因子、天線增益還是電纜損耗，請指定",
            "The file does not say whether it holds antenna factor, gain or cable loss. Choose one",
            field="kind",
        )
    return kind


def _not_a_table() -> InvalidInput:
    return InvalidInput.of(
        "這不是天線因子、天線增益或電纜損耗（S21）對頻率的校正表",
        "This is no table of antenna factor, gain or cable loss (S21) against frequency",
    )


def _touchstone(export: Export) -> _Curve | None:
    """A two-port file of version 1 or 2. A record is a frequency and four pairs, on one line or several."""
    top = Export([Row(row.number, [" ".join(row.cells)]) for row in export.rows[:MAX_HEADER_ROWS]])
    if (start := top.find(_TOUCHSTONE_OPTIONS)) is None:
        return None
    options = top.rows[start].cells[0].partition("!")[0].upper().split()
    if not {"S", "DB", "MA", "RI", "R"} & set(options):
        return None
    lines = [Row(row.number, " ".join(row.cells).partition("!")[0].split()) for row in export.rows[start + 1 :]]
    keywords = " ".join(" ".join(row.cells) for row in lines if row.cells and row.cells[0].startswith("[")).lower()
    records: list[Row] = []
    for row in lines:
        if not row.cells or row.cells[0].startswith("[") or (keywords and not records and len(row.cells) < 3):
            continue
        if records and len(records[-1].cells) < 9 and len(row.cells) % 2 == 0:
            records[-1].cells.extend(row.cells)
        else:
            records.append(row)
    if {"Y", "Z", "H", "G"} & set(options) or not records or len(records[0].cells) != 9:
        raise _not_a_table()
    if short := next((row for row in records if len(row.cells) != 9), None):
        raise truncated(short.number)
    declared = re.search(r"\[number of frequencies\] (\d{1,9})", keywords)
    numbers = Export(records)
    numbers.checked(records, int(declared[1]) if declared else None)
    at = 5 if "12_21" in keywords else 3
    values = numbers.column(records, at)
    if "DB" not in options:
        magnitudes = np.hypot(values, numbers.column(records, at + 1)) if "RI" in options else np.abs(values)
        values = 20 * np.log10(magnitudes.clip(1e-30))
    # The format's own defaults are GHz and magnitude with angle.
    scale = next((scale for option in options if (scale := hertz_per(option))), 1e9)
    return _Curve(records, (numbers.column(records, 0) * scale).round(3), values, "cable_loss", is_transmission=True)


def _fieldfox(export: Export) -> _Curve | None:
    if (file := open_fieldfox(export)) is None:
        return None
    index = next((at for at, name in enumerate(file.names) if re.match("S21|S12", name)), None)
    if index is None or file.note("DATA UNIT").lower() != "db":
        raise _not_a_table()
    frequencies_hz = export.column(file.rows, 0) * file.hertz_per_unit
    return _Curve(file.rows, frequencies_hz, export.column(file.rows, index), "cable_loss", is_transmission=True)


def _keysight_correction(export: Export, frequency_unit: str | None) -> _Curve | None:
    if export.find("Amplitude Correction", 10) is None:
        return None
    if (start := export.find("DATA")) is None:
        raise truncated()
    header = export.part(0, start)
    antenna_unit = name_key(header.text("Antenna Unit", "Transducer Unit"))
    if antenna_unit not in ("", "none", "dbuvm", "dbμvm"):
        raise _not_a_table()
    axis = Heading(0, unit=header.text("Frequency Unit"))
    listing = Listing(export, header, export.data_from(start + 1), axis, [Heading(1)])
    note = Text(
        "這是分析儀的振幅修正檔，可能已併入電纜或距離的修正，請與校正證明核對",
        "An analyser's correction file may fold in a cable or a distance. Check it against the certificate",
    )
    kind: Kind | None = "antenna_factor" if antenna_unit.startswith("db") else None
    return _Curve(listing.rows, listing.frequencies_hz(frequency_unit), listing.values(Heading(1)), kind, notes=(note,))


def _plain(export: Export, kind: Kind | None, frequency_unit: str | None, column: str | None) -> _Curve:
    if (listing := find_listing(export)) is None:
        raise _not_a_table()
    choices = [heading for heading in listing.others if column is None or name_key(heading.text) == name_key(column)]
    # A certificate often gives both gain and antenna factor, and the regulation's sum takes the factor.
    for wanted in (kind,) if kind else KIND_NAMES:
        if matching := [heading for heading in choices if heading.kind == wanted]:
            choices = matching
            break
    if len(choices) != 1:
        names = [heading.text for heading in choices or listing.others][:10]
        raise InvalidInput.of(
            f"請指定要使用的欄位：{'、'.join(names)}", f"Choose the column to use: {', '.join(names)}", field="column"
        )
    (heading,) = choices
    found = heading.kind
    # Antenna factors are often labelled with the unit of the field that they lead to.
    if heading.unit not in ("", "dB", "dB/m", *GAIN_UNITS) and (found, heading.unit) != ("antenna_factor", "dBuV/m"):
        raise InvalidInput.of(
            f"校正值須以 dB、dB/m、dBi 或 dBd 表示，而非 {heading.unit}",
            f"A calibration must be in dB, dB/m, dBi or dBd, not {heading.unit}",
            column=heading.text,
        )
    if found == "cable_loss" and heading.unit == "dB/m":
        raise InvalidInput.of(
            "這是每公尺的損耗，請改用整條電纜的損耗",
            "This is loss per metre. Give the whole cable's loss",
            column=heading.text,
        )
    return _Curve(listing.rows, listing.frequencies_hz(frequency_unit), listing.values(heading), found, heading.unit)
