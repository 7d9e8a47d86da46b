"""Numbers written in Chinese, by place (五十五) or digit by digit (一一五)."""

_DIGITS = {character: value for value, character in enumerate("零一二三四五六七八九")} | {"〇": 0, "○": 0}
_PLACES = {"十": 10, "百": 100, "千": 1000}

NUMERAL = "[零〇○一二三四五六七八九十百千廿卅]"
"""A regular expression for one character of such a number."""


def read_numeral(text: str) -> int:
    """The value of a run of ``NUMERAL`` characters."""
    text = text.replace("廿", "二十").replace("卅", "三十")
    total = pending = 0
    for character in text:
        if character in _PLACES:
            total += (pending or 1) * _PLACES[character]
            pending = 0
        else:
            pending = pending * 10 + _DIGITS[character]
    return total + pending
