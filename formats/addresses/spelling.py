"""One spelling for the characters and numbers of an address."""

import re

from formats.numerals import NUMERAL, read_numeral
from formats.values import fold

MAX_ADDRESS_LENGTH = 200

_VARIANTS = str.maketrans(
    "台巿号区县県镇鎮乡郷楼邻邨庒峯舘双脚温湾东兴义华园龙〜[]【】〔〕{},;。",
    "臺市號區縣縣鎮鎮鄉鄉樓鄰村庄峰館雙腳溫灣東興義華園龍~()()()()、、、",
)
# Characters that Big5 lacks are written as their two halves.
_HALVES = {"(土反)": "坂", "(石曹)": "𥕢", "(木康)": "槺", "(火庚)": "焿", "(魚桀)": "𩻸"}
_CHINESE_NUMBER = re.compile(f"{NUMERAL}(?:{NUMERAL}|[0O](?![1-9])){{0,7}}")
_COUNTED = re.compile(
    rf"{_CHINESE_NUMBER.pattern}(?=[段巷弄衖號樓鄰]|地號|[-之、~至](?:\d|{NUMERAL}+(?:[號樓巷、]|$)))"
    rf"|(?<=[-之附]){_CHINESE_NUMBER.pattern}(?![\u4e00-\u9fff]?[路街])"
)


def respell(text: str) -> str:
    """臺 for 台, ASCII digits, figures for counted numbers (二段, 五十五號), and a dash for 之."""
    text = fold(text[:MAX_ADDRESS_LENGTH])[:MAX_ADDRESS_LENGTH].upper().translate(_VARIANTS)
    text = re.sub(r"\s+", "", re.sub(r"(?<=\d)\s+(?=\d)", "、", text))
    for halves, character in _HALVES.items():
        text = text.replace(halves, character)
    text = _COUNTED.sub(_figures, re.sub(r"(?<=\d)[一ㄧー_](?=\d)", "-", text).replace("ㄧ", "一"))
    return re.sub(r"(?<=\d)F(?![A-Z])", "樓", re.sub(r"(?<=[\d號樓F])[之附](?=\d)", "-", text))


def name_key(name: str) -> str:
    """A road's name with its numbers as figures, so that 西五路 is 西5路."""
    return _CHINESE_NUMBER.sub(_figures, name)


def _figures(found: re.Match[str]) -> str:
    return str(read_numeral(re.sub("[0O]", "零", found[0])))
