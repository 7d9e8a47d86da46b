"""Rigol DSA: each row is frequency, unit, level, unit. The file holds no settings and no count of points."""

from formats.traces.export import Export, axis_scale, truncated
from formats.traces.sweep import Sweep
from language import InvalidInput, Text

_USUAL_POINTS = 601


def read_dsa(export: Export) -> list[Sweep] | None:
    titles = [at for at in export.find_all("Freq")[:10] if export.rows[at].cell(2).lower() == "amp"]
    sweeps = []
    for title in titles:
        rows = export.data_from(title + 1)
        if len(rows[-1].cells) < len(rows[0].cells) or rows[-1].cells[-1] != rows[0].cells[-1]:
            raise truncated(rows[-1].number)
        # Most models always sweep 601 points, and the others are set to figures such as 101 or 3001.
        if len(rows) < _USUAL_POINTS and len(rows) % 100 != 1:
            raise truncated(rows[-1].number)
        unusual = Text(
            f"檔案有 {len(rows)} 點而非一般的 601 點，請確認檔案完整",
            f"The file holds {len(rows)} points, not the usual 601. Check that it is whole",
        )
        names = [cell for cell in export.rows[title - 1].cells if cell] if title else []
        headings = export.rows[title].cells
        for order, index in enumerate(at for at, heading in enumerate(headings) if heading.lower() == "amp"):
            axis = max(at for at in range(index) if headings[at].lower() == "freq")
            units = (rows[0].cell(axis + 1), rows[0].cell(index + 1))
            if odd := next((row for row in rows if (row.cell(axis + 1), row.cell(index + 1)) != units), None):
                raise InvalidInput.of("單位與第一筆資料不同", "The units differ from the first point's", row=odd.number)
            sweeps.append(
                Sweep(
                    rows,
                    export.column(rows, axis) * axis_scale(units[0]),
                    export.column(rows, index),
                    units[1],
                    instrument="Rigol DSA",
                    name=names[order] if order < len(names) else "",
                    warnings=() if len(rows) == _USUAL_POINTS else (unusual,),
                )
            )
    return sweeps if titles else None
