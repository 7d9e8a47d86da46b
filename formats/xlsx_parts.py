"""The XML of a plain workbook (ECMA-376), piece by piece, so that it can be sent while it is written."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import cache
from html import escape

Value = str | bool | int | float | date

SHEET_END = b"</sheetData></worksheet>"

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATIONS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_LONGEST_TEXT = 32_767
_DAY_ZERO = date(1899, 12, 30)
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")

_HEADING, _TEXT, _DATE, _MOMENT = 1, 2, 3, 4  # places in cellXfs
_FONT = '<sz val="11"/><name val="Calibri"/><family val="2"/>'
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/>'
    '<numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm"/></numFmts>'
    f'<fonts count="2"><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="5"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>'
    + "".join(
        f'<xf numFmtId="{number_format}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>'
        for number_format in (49, 164, 165)
    )
    + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


@cache
def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _cell(place: str, value: Value, text_style: int) -> str:
    if isinstance(value, str):
        text = _LOOKS_ESCAPED.sub("_x005F_", escape(value[:_LONGEST_TEXT], quote=False))
        return text and f'<c r="{place}" s="{text_style}" t="inlineStr"><is><t>{text}</t></is></c>'
    if isinstance(value, bool):
        return f'<c r="{place}" t="b"><v>{value:d}</v></c>'
    if isinstance(value, datetime):
        days = (value - datetime.combine(_DAY_ZERO, datetime.min.time())) / timedelta(1)
        return f'<c r="{place}" s="{_MOMENT}"><v>{days}</v></c>'
    if isinstance(value, date):
        return f'<c r="{place}" s="{_DATE}"><v>{(value - _DAY_ZERO).days}</v></c>'
    return f'<c r="{place}"><v>{value}</v></c>'


def row(number: int, values: Iterable[Value], text_style: int = _TEXT) -> bytes:
    """Text is trimmed and holds nothing that XML forbids; a moment has no time zone."""
    cells = "".join(_cell(f"{_letters(column)}{number}", value, text_style) for column, value in enumerate(values))
    return f'<row r="{number}">{cells}</row>'.encode()


def sheet_path(number: int) -> str:
    return f"xl/worksheets/sheet{number}.xml"


def sheet_start(header: Sequence[str]) -> bytes:
    """Up to the header, which stays in view."""
    widths = "".join(
        f'<col min="{column}" max="{column}" width="{max(17, len(name.encode()))}" customWidth="1"/>'
        for column, name in enumerate(header, 1)
    )
    return (
        f'{_DECLARATION}<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/><selection pane="bottomLeft"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>"
    ).encode() + row(1, header, _HEADING)


def _relationships(targets: Iterable[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def book(titles: Sequence[str]) -> dict[str, str]:
    """Every part but the sheets, by its path."""
    parts = [*(("worksheet", sheet_path(n)) for n in range(1, len(titles) + 1)), ("styles", "xl/styles.xml")]
    types = "".join(
        f'<Override PartName="/{path}" ContentType="{_MEDIA_TYPE}.{kind}+xml"/>'
        for kind, path in [("sheet.main", "xl/workbook.xml"), *parts]
    )
    sheets = "".join(f'<sheet name="{escape(name)}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(titles, 1))
    contents = {
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
        "xl/styles.xml": _STYLES,
        "xl/_rels/workbook.xml.rels": _relationships((kind, path.removeprefix("xl/")) for kind, path in parts),
        "_rels/.rels": _relationships([("officeDocument", "xl/workbook.xml")]),
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
    }
    return {path: _DECLARATION + content for path, content in contents.items()}
