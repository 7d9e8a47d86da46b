"""Renders a form's stored fields as a PDF."""

import json
import re
import threading
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING

import noto_cjk_sans_otc

import templates
from documents.characters import printable
from documents.forms import Fields, find_form
from documents.glyphs import code_points
from language import Text

if TYPE_CHECKING:
    import typst

TEMPLATES = templates.ROOT / "forms"
FONT_FAMILY = "Noto Sans CJK TC"

_BUNDLED_FONT = Path(str(noto_cjk_sans_otc.FONT_PATH))
_SIBLING_FACES = ("Noto Sans CJK ", "Noto Sans Mono CJK ")
_NO_FILES: Mapping[str, bytes] = MappingProxyType({})
_VARIATION_SELECTOR = re.compile("[\ufe00-\ufe0f\U000e0100-\U000e01ef]")


def form_title(kind: str) -> Text:
    return find_form(kind).title


def file_name(kind: str, number: str | None, revision: int = 1) -> str:
    """Such as ``115-000123 第一聯.pdf``, or ``115-000123 第二聯 第2版.pdf``."""
    parts = (number, form_title(kind).zh, f"第{revision}版" if revision > 1 else None)
    return re.sub(r'[\x00-\x1f\\/:*?"<>|]', "_", " ".join(filter(None, parts))) + ".pdf"


def file_references(kind: str, fields: Fields) -> list[str]:
    """The SHA-256 of each file that ``render`` needs: every value under a key ending in ``_file``, at any depth."""
    find_form(kind)
    return list(dict.fromkeys(text for key, text in _strings(fields) if key.endswith("_file")))


class FormRenderer:
    """Make one and share it between threads. The machine's own fonts are ignored, so every machine prints alike."""

    def __init__(self, extra_font_dir: Path | None = None) -> None:
        """Fonts in ``extra_font_dir`` print the characters that the bundled font lacks."""
        if extra_font_dir is not None and not extra_font_dir.is_dir():
            raise NotADirectoryError(f"The font folder {extra_font_dir} does not exist")
        self._font_dirs = [_BUNDLED_FONT.parent, *([extra_font_dir] if extra_font_dir else [])]
        self._lock = threading.Lock()
        self._loaded: tuple[typst.Fonts, list[frozenset[int]]] | None = None

    def render(self, kind: str, fields: Fields, files: Mapping[str, bytes] = _NO_FILES) -> bytes:
        """``files`` holds the content of each of ``file_references``, by SHA-256. Equal input gives equal bytes."""
        form = find_form(kind)
        pictures = dict(form.drawings(fields)) if form.drawings else {}
        for key, digest in _strings(fields):
            if key.endswith("_file"):
                if digest not in files:
                    raise LookupError(f"The form {kind!r} needs the file {digest}")
                pictures[digest] = _picture(files[digest], key)
        if form.derived:
            fields = {**fields, **form.derived(fields)}
        missing = self.missing_glyphs("".join(text for _, text in _strings(fields)))
        inputs = {
            # The database may reorder keys, and typst keeps their order.
            "fields": json.dumps(_printable(fields), allow_nan=False, sort_keys=True),
            "missing": " ".join(f"U+{ord(character):04X}" for character in sorted(missing)),
        }
        return self._compile(f"{kind}.typ", inputs | {f"picture:{name}": svg for name, svg in pictures.items()})

    def missing_glyphs(self, text: str) -> str:
        """The characters of ``text`` that would print as empty boxes, each once."""
        _, covered = self._fonts()
        return "".join(
            character
            for character in dict.fromkeys(printable(text))
            if not any(ord(character) in font for font in covered) and not _needs_no_glyph(character)
        )

    def check_picture(self, content: bytes, *, field: str | None = None) -> None:
        """Raises ``InvalidInput`` unless a form can show this file. Call it on upload, while it can be replaced."""
        import typst

        from documents.pictures import unreadable_picture

        try:
            self._compile("parts/picture-check.typ", {"picture": _picture(content, field)})
        except typst.TypstError as error:
            raise unreadable_picture(field) from error

    def _compile(self, template: str, inputs: dict[str, str]) -> bytes:
        import typst

        fonts, _ = self._fonts()
        return typst.compile(TEMPLATES / template, root=TEMPLATES, font_paths=fonts, sys_inputs=inputs)

    def _fonts(self) -> "tuple[typst.Fonts, list[frozenset[int]]]":
        with self._lock:
            if self._loaded is None:
                import typst

                fonts = typst.Fonts(False, False, self._font_dirs)
                # The bundled collection's other faces cover the same characters.
                faces = [f for f in fonts.fonts() if f.family == FONT_FAMILY or not f.family.startswith(_SIBLING_FACES)]
                self._loaded = fonts, [code_points(Path(face.path), face.index) for face in faces if face.path]
            return self._loaded


def _picture(content: bytes, field: str | None) -> str:
    # Pillow is slow to import, and most forms have no picture.
    from documents.pictures import as_svg

    return as_svg(content, field=field)


def _needs_no_glyph(character: str) -> bool:
    return character == "\n" or unicodedata.category(character) == "Cf" or bool(_VARIATION_SELECTOR.match(character))


def _strings(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    """Every string in the fields, with the key that it stands under."""
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield from _strings(item, name)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _strings(item, key)


def _printable(value: object) -> object:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, Mapping):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(item) for item in value]
    return value
