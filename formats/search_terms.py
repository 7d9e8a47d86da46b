"""The words by which a case is found, and the terms under which an index files them.

A search looks up a few terms to find candidates, then checks that each holds the words that were typed.
"""

import hashlib
import re
from collections.abc import Iterable

from formats.addresses.spelling import MAX_ADDRESS_LENGTH, respell
from formats.values import fold, phone_digits

_NAME, _PHONE, _PLACE, _CODE = "npac"
_RUN, _ENDING = 4, 7  # digits
_UNITS = frozenset("縣市區鄉鎮村里路街段巷弄號樓")
_ATOM = re.compile(r"[0-9]+|[A-Z]+|[^\W_]")
_LOOKS_LIKE_PHONE = re.compile(r"\(?\+?[0-9][0-9 ().-]{2,}[0-9](?: ?(?:#|分機|轉) ?[0-9]+)?")
# Spaces part the words, but not a house number from its road.
_GAP = re.compile(r"\s+(?![0-9]{1,3}(?![0-9])|[\s段巷弄號樓])")
# The case's address may have a village between the district and the road.
_AREA = re.compile(r"([^ -~]+?[縣市區鄉鎮村里])(?![區鄉鎮])(?=[^ -~]{2})")
_POSTCODE = re.compile(r"^[0-9]{3,6}(?=\w\w[縣市])")


def term(text: str) -> int:
    """A 64-bit hash: small, and alike on every database whatever its collation."""
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), signed=True)


def _spelt(text: str) -> str:
    """Letters and digits only, with a space where two Latin words or two numbers would run together."""
    parts = (respell(word) for word in _pieces(fold(text)))
    return re.sub(
        r"(?<=[0-9]) (?![0-9])|(?<=[A-Z]) (?![A-Z])|(?<![0-9A-Z]) ", "", " ".join(_ATOM.findall(" ".join(parts)))
    )


def _pieces(text: str) -> list[str]:
    """``respell`` drops spaces and reads only so much."""
    words = re.split(r"(?<=[A-Za-z])\s+(?=[A-Za-z])", text)
    return [word[at : at + MAX_ADDRESS_LENGTH] for word in words for at in range(0, len(word), MAX_ADDRESS_LENGTH)]


def words_of(*, name: str = "", phone: str = "", places: Iterable[str | None] = (), station_code: str = "") -> str:
    """A line for each, which begins with its kind."""
    given = [(_NAME, name), (_PHONE, phone), (_CODE, station_code), *((_PLACE, place) for place in places)]
    lines = [(kind, phone_digits(text) if kind == _PHONE else _spelt(text)) for kind, text in given if text]
    return "\n".join(dict.fromkeys(kind + text for kind, text in lines if text))


def _is_word(atom: str) -> bool:
    return atom.isascii()


def _pairs(atoms: list[str]) -> list[tuple[int, str]]:
    return [
        (at, atoms[at] + atoms[at + 1]) for at in range(len(atoms) - 1) if not any(map(_is_word, atoms[at : at + 2]))
    ]


def _words_and_numbers(atoms: list[str]) -> list[str]:
    """A number counts with what stands before it: 山路100 and A100 are rare, and 100 is not."""
    found = [atom for atom in atoms if _is_word(atom) and not atom.isdigit()]
    for at, atom in enumerate(atoms):
        before = 1 if at and atoms[at - 1] in found else 2
        if atom.isdigit() and at >= before:
            found.append("".join(atoms[at - before : at + 1]))
    return found


def _runs(digits: str) -> list[str]:
    return [digits[at : at + _RUN] for at in range(len(digits) - _RUN + 1)]


def _terms_of_line(kind: str, text: str) -> list[str]:
    atoms = _ATOM.findall(text)
    pairs, found = _pairs(atoms), _words_and_numbers(atoms)
    if kind == _PLACE:
        # A pair that straddles two parts of an address (市大 in 臺北市大安區) is left out; 市民 in 區市民大道 stays.
        return found + [pair for at, pair in pairs if atoms[at] not in _UNITS or not at or atoms[at - 1] in _UNITS]
    found += [pair for _, pair in pairs]
    if kind == _NAME:
        return [*found, atoms[0]]
    return found + [each for atom in atoms if atom.isdigit() for each in (*_runs(atom), atom[-_ENDING:])]


def terms_of(words: str) -> set[int]:
    return {term(each) for line in words.splitlines() for each in _terms_of_line(line[0], line[1:])}


def _terms_to_look_up(text: str) -> list[str]:
    if text.isascii() and text.isdigit():
        # With or without its area code, a whole number has a rare ending.
        is_whole = len(text) >= (9 if text.startswith("0") else 8)
        return [text[-_ENDING:]] if is_whole else _runs(text)
    atoms = _ATOM.findall(text)
    if len(atoms) == 1:
        return atoms
    pairs = _pairs(atoms)
    sure = [pair for at, pair in pairs if atoms[at] not in _UNITS] + _words_and_numbers(atoms)
    return sure or [pair for _, pair in pairs[:1]]


def read_query(query: str) -> tuple[list[str], set[int]]:
    """What a case's words must all contain, and terms that such a case is filed under; there may be no terms."""
    query = fold(query)
    typed = []
    for word in [query] if _LOOKS_LIKE_PHONE.fullmatch(query) else _GAP.split(_POSTCODE.sub("", query)):
        if _LOOKS_LIKE_PHONE.fullmatch(word):
            typed.append(phone_digits(word) if len(word) > 9 else re.sub("[^0-9]", "", word))
        else:
            typed += _AREA.sub("\\1\n", _spelt(word)).split("\n")
    typed = [word for word in dict.fromkeys(typed) if word]
    return typed, {term(each) for word in typed for each in _terms_to_look_up(word)}
