"""Reads back the SVG that we draw."""

from xml.etree import ElementTree

SHAPES = {"svg", "title", "desc", "text", "line", "rect", "circle", "path", "polygon"}
TYPED = '</text><script>alert("x")</script>&\x00'


def parsed(drawing):
    """Also checks that a strict Content-Security-Policy would allow all of it, and that it has an accessible name."""
    root = ElementTree.fromstring(drawing)
    for element in root.iter():
        element.tag = element.tag.removeprefix("{http://www.w3.org/2000/svg}")
        assert element.tag in SHAPES
        assert not [name for name in element.attrib if name in ("style", "id", "href") or name.startswith("on")]
    assert root.get("role") == "img"
    assert root.get("aria-label") == root.find("title").text
    return root


def texts(root):
    return [element.text for element in root.iter("text")]


def numbers(element, *names):
    return tuple(float(element.get(name)) for name in names)
