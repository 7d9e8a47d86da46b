"""Bytes to text, in the encodings that Taiwanese offices and instruments save."""

import codecs
import re

from language import InvalidInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 65_536


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or CP950 (what Windows calls Big5), without its byte-order mark. Damaged text is refused."""
    encoding = _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InvalidInput.of(
            "含有無法辨識的字元，請將檔案另存為 UTF-8 後再試",
            "A character cannot be read; save the file as UTF-8 and try again",
            row=data[: error.start].decode(encoding, "replace").count("\n") + 1,
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InvalidInput.of(
            "含有 NUL 字元：這不是文字檔，或檔案已損毀",
            "There is a NUL character: this is not a text file, or it is damaged",
            row=text.count("\n", 0, text.index("\x00")) + 1,
        )
    return text


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE_BYTES].rstrip(b"\x00")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if (even + odd) * 50 > len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    first = re.search(rb"[\x80-\xff]", data)
    if first is None:
        return "utf-8"
    sample = data[first.start() : first.start() + _SAMPLE_BYTES]
    as_utf8 = sample.decode("utf-8", "replace")
    damaged = as_utf8.count("\ufffd")
    # UTF-8 with a little damage must be refused as UTF-8, not read as CP950 nonsense.
    if damaged * 4 < len(re.findall("[^\x00-\x7f]", as_utf8)):
        return "utf-8"
    # Western instruments write µ and ° as one byte, and "µV" happens to be a CP950 character too.
    if not re.search(rb"[\x80-\xff]", re.sub(rb"\xb5[VWAs]|\xb0(?![D-~])", b"", sample)):
        return "cp1252"
    return "cp950"
