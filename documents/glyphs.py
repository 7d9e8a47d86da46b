"""Which characters a font can print, read from its OpenType ``cmap`` table."""

import mmap
import struct
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_UNICODE_PLATFORM = 0
_WINDOWS_UNICODE = ((3, 1), (3, 10))


@cache
def code_points(path: Path, face: int) -> frozenset[int]:
    """``face`` is the font's place in a collection (``.ttc``), and 0 in a plain font file."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as font:
        cmap = _cmap_table(font, face)
    found: set[int] = set()
    (count,) = struct.unpack_from(">H", cmap, 2) if cmap else (0,)
    records = struct.iter_unpack(">HHI", cmap[4 : 4 + 8 * count])
    for start in {
        at for platform, code, at in records if platform == _UNICODE_PLATFORM or (platform, code) in _WINDOWS_UNICODE
    }:
        (layout,) = struct.unpack_from(">H", cmap, start)
        if layout == 4:
            found.update(_basic_plane(cmap, start))
        elif layout in (12, 13):
            found.update(_all_planes(cmap, start))
    return frozenset(found)


def _cmap_table(font: mmap.mmap, face: int) -> bytes:
    (start,) = struct.unpack_from(">I", font, 12 + 4 * face) if font[:4] == b"ttcf" else (0,)
    (count,) = struct.unpack_from(">H", font, start + 4)
    for tag, _, offset, length in struct.iter_unpack(">4sIII", font[start + 12 : start + 12 + 16 * count]):
        if tag == b"cmap":
            return font[offset : offset + length]
    return b""


def _basic_plane(cmap: bytes, start: int) -> Iterator[int]:
    (size,) = struct.unpack_from(">H", cmap, start + 6)
    for index in range(0, size, 2):
        places = (start + 14 + index, *(start + 16 + size * column + index for column in (1, 2, 3)))
        last, first, delta, offset = (int.from_bytes(cmap[at : at + 2]) for at in places)
        for code in range(first, last + 1):
            at = places[3] + offset + 2 * (code - first)
            # Glyph 0 is the empty box.
            if int.from_bytes(cmap[at : at + 2]) if offset else (code + delta) & 0xFFFF:
                yield code


def _all_planes(cmap: bytes, start: int) -> Iterator[int]:
    (count,) = struct.unpack_from(">I", cmap, start + 12)
    for first, last, glyph in struct.iter_unpack(">III", cmap[start + 16 : start + 16 + 12 * count]):
        yield from range(first if glyph else first + 1, min(last, 0x10FFFF) + 1)
