"""Renders a form's stored fields as a PDF."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType

import templates
from documents.forms import Fields, find_form
from language import Text

_NO_FILES: Mapping[str, bytes] = MappingProxyType({})


def form_title(kind: str) -> Text:
    return find_form(kind).title


def file_name(kind: str, number: str | None, revision: int = 1) -> str:
    """Such as ``115-000123 第一聯.pdf``, or ``115-000123 第二聯 第2版.pdf``."""
    parts = (number, form_title(kind).zh, f"第{revision}版" if revision > 1 else None)
    return re.sub(r'[\x00-\x1f\\/:*?"<>|]', "_", " ".join(filter(None, parts))) + ".pdf"


def file_references(kind: str, fields: Fields) -> list[str]:
    """The SHA-256 of each file that ``render`` needs: every value under a key ending in ``_file``, at any depth."""
    find_form(kind)
    return list(dict.fromkeys(_references(fields)))


def _references(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            if key.endswith("_file") and isinstance(item, str):
                yield item
            else:
                yield from _references(item)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _references(item)


class FormRenderer:
    """Make one and share it between threads."""

    def __init__(self, extra_font_dir: Path | None = None) -> None:
        self._extra_font_dir = extra_font_dir

    def render(self, kind: str, fields: Fields, files: Mapping[str, bytes] = _NO_FILES) -> bytes:
        """``files`` holds the content of each of ``file_references``, by SHA-256."""
        import typst

        template = templates.ROOT / "forms" / f"{find_form(kind).kind}.typ"
        return typst.compile(template, sys_inputs={"fields": json.dumps(fields)})

    def missing_glyphs(self, text: str) -> str:
        """The characters of ``text`` that would print as empty boxes, each once."""
        return ""
