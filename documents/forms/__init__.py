"""The kinds of form. Each module here is a family and lists its own in ``FORMS``; nothing else lists them."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from language import Text

Fields = Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Form:
    """A kind of form, laid out by ``templates/forms/<kind>.typ``.

    ``title`` is short, and its Chinese names the file. ``drawings`` makes SVG from the fields at render time,
    by name; the template places one with ``picture(name)``. ``derived`` adds fields that are easier made in Python.
    """

    kind: str
    title: Text
    drawings: Callable[[Fields], Mapping[str, str]] | None = None
    derived: Callable[[Fields], Fields] | None = None


@cache
def all_forms() -> Mapping[str, Form]:
    found: dict[str, Form] = {}
    for module in pkgutil.iter_modules(__path__):
        for form in importlib.import_module(f"{__name__}.{module.name}").FORMS:
            if found.setdefault(form.kind, form) is not form:
                raise ValueError(f"Two forms are called {form.kind!r}")
    return found


def find_form(kind: str) -> Form:
    try:
        return all_forms()[kind]
    except KeyError:
        raise LookupError(f"No form is called {kind!r}") from None
