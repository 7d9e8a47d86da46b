"""Anritsu Spectrum Master: the .spa file and its CSV twin, which writes a comma where the other has "="."""

import re

from formats.traces.export import Export, Row, axis_scale, not_a_spectrum, truncated
from formats.traces.sweep import Sweep


def read_spectrum_master(export: Export) -> list[Sweep] | None:
    if export.find("<ANRITSU>", 10) is None:
        return None
    export = Export([_as_csv(row) for row in export.rows], export.decimal_comma)
    starts = export.find_all(r"# Begin TRACE \w Data")[:10]
    if not starts:
        application = export.text("APP_NAME")
        raise truncated() if application in ("", "SPA") else not_a_spectrum(application)
    sweeps = []
    for start in starts:
        letter = export.rows[start].cells[0].split()[3]
        if (length := export.part(start + 1).find("# Data Done", None)) is None:
            raise truncated(export.rows[-1].number)
        if not length:
            continue
        # A trace with no settings of its own was taken with trace A's.
        setup = _setup(export, letter) or _setup(export, "A") or export.part(0, start)
        rows = export.checked(export.rows[start + 1 : start + 1 + length], export.number(setup.text("UI_DATA_POINTS")))
        rbw_mhz, vbw_mhz = (export.number(setup.text(name)) for name in ("RBW", "VBW"))
        antenna = export.number(setup.text("ANTENNA"))
        sweeps.append(
            Sweep(
                rows,
                (export.column(rows, 2) * axis_scale(rows[0].cell(3))).round(3),
                export.column(rows, 1),
                # The unit is only a code, and 0 is the one code whose meaning is known.
                "dBm" if export.number(setup.text("UNITS")) == 0 else "",
                instrument=f"Anritsu {export.part(0, start).text('MODEL')}".strip(),
                name=f"Trace {letter}",
                rbw_hz=round(rbw_mhz * 1e6, 3) if rbw_mhz else None,
                vbw_hz=round(vbw_mhz * 1e6, 3) if vbw_mhz else None,
                transducer=f"ANTENNA={antenna:g}" if antenna else "",
                offset_db=export.number(setup.text("REF_LEVEL_OFFSET")),
            )
        )
    return sweeps


def _as_csv(row: Row) -> Row:
    cells = [*row.cells[0].split("=", 1), *row.cells[1:]]
    if re.fullmatch(r"P_\d+", cells[0]):
        cells = [word for cell in cells for word in re.split(r"\s+,\s*|\s+", cell.strip())]
    return Row(row.number, [cell.strip() for cell in cells])


def _setup(export: Export, letter: str) -> Export | None:
    if (start := export.find(f"# Begin TRACE {letter} Setup")) is None:
        return None
    rest = export.part(start + 1)
    setup = rest.part(0, rest.find("# Setup Done"))
    return setup if setup.rows else None
