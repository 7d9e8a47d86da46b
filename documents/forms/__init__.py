"""The kinds of form. Each module here is a family and lists its own in ``FORMS``; nothing else lists them."""

import importlib
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from language import Text

Fields = Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Form:
    """A kind of form, laid out by ``templates/forms/<kind>.typ``.

    ``title`` is short, and its Chinese names the file. ``drawings`` makes SVG from the fields at render time,
    by name; the template places one with ``picture(name)``. ``derived`` adds fields that are easier made in Python.
    ``lists`` names the fields that may run over several volumes. Each has an estimate of the megabytes that typst
    needs for one item, given the item and the other fields.
    """

    kind: str
    title: Text
    drawings: Callable[[Fields], Mapping[str, str]] | None = None
    derived: Callable[[Fields], Fields] | None = None
    lists: Mapping[str, Callable[[Fields, Fields], float]] = field(default_factory=dict)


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


def strings_in(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    """Every string in the fields, with the key that it stands under."""
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield from strings_in(item, name)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from strings_in(item, key)
