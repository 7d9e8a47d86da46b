"""Makes typed text safe to set in a PDF or an SVG."""

import re

_LINE_BREAKS = re.compile("\r\n|[\r\x0b\x0c\x85\u2028\u2029]")
# Controls are not allowed in XML, and a direction override would reverse the form's own words after it.
_UNSEEN = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]")
_HALF_CHARACTERS = re.compile("[\ud800-\udfff]")


def printable(text: str) -> str:
    text = _LINE_BREAKS.sub("\n", text).replace("\t", " ")
    return _HALF_CHARACTERS.sub("\ufffd", _UNSEEN.sub("", text))
