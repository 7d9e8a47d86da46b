"""Text separated by commas, tabs or semicolons, saved or pasted."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice

from formats.cells.sheet import MAX_CELL_LENGTH, Cell, NumberedRow, Sheet, check_position
from language import InvalidInput

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*\r?\n', re.I)
_GUARDED = re.compile(r"""="([^"]*)"|'([-=+@＝＋－＠].*|\d+)""", re.S)


def delimited_sheet(text: str) -> Sheet:
    lines = text.rstrip().count("\n") + 1
    check_position(lines, 0)
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = max("\t;,", key=partial(_agreement, text[:200_000]))
    return Sheet("", partial(_rows, text, delimiter), lambda: lines, delimiter, _uses_decimal_comma(text, delimiter))


def _lines(text: str) -> Iterator[str]:
    for found in _LINE.finditer(text):
        if found.end() - found.start() > MAX_CELL_LENGTH:
            raise csv.Error
        yield found[0]


def _agreement(sample: str, delimiter: str) -> int:
    """How many of the first lines it cuts into one same number of cells.

    Lines and not rows, because a wrong delimiter takes each line of a quoted cell for a row.
    """
    reader, widths, counted = csv.reader(_lines(sample), delimiter=delimiter), Counter[int](), 0
    try:
        for row in islice(reader, 200):
            if len(row) > 1:
                widths[len(row)] += reader.line_num - counted
            counted = reader.line_num
    except csv.Error:
        return 0
    # A tab is never part of a value, while a comma may stand once on every row of a ragged tab-separated file.
    return widths.total() * 2 if delimiter == "\t" else max(widths.values(), default=0) + widths.total()


def _uses_decimal_comma(text: str, delimiter: str) -> bool:
    """Judged by whole cells that can only be read one way; 1,234 alone is a decimal in a semicolon file only."""
    if delimiter == ",":
        return False

    def has_cell(number: str) -> bool:
        return (
            re.search(rf'(?:^|[;\t|])[" ]*[-+−]?{number}(?:[eE][-+]?\d+)?[" ]*(?:[;\t|\r]|$)', text, re.M) is not None
        )

    if has_cell(r"(?:[\d.]+,(?:\d\d?|\d{4,})|(?:0|\d{4,}),\d{3})"):
        return True
    return delimiter == ";" and has_cell(r"\d+,\d{3}") and not has_cell(r"[\d,]+\.(?:\d\d?|\d{4,})")


def _rows(text: str, delimiter: str) -> Iterator[NumberedRow]:
    lines = _lines(text)
    number = 0
    try:
        for number, row in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1):
            cells = [_unguard(cell.strip()) for cell in row]
            if any(cells):
                check_position(number, len(cells))
                yield number, cells
    except csv.Error:
        raise InvalidInput.of(
            "引號沒有成對，或這一列太長", "A quotation mark is unmatched, or the row is too long", row=number + 1
        ) from None


def _unguard(cell: str) -> Cell:
    """Undo the two ways of keeping text from Excel: ="007" and '=text."""
    if cell.startswith(("=", "'")) and (found := _GUARDED.fullmatch(cell)):
        return found[1] or found[2] or ""
    return cell
