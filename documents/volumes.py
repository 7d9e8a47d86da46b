"""Cuts a form whose lists have no set length into volumes, each of which typst can hold in memory."""

from collections.abc import Iterator

from documents.forms import Fields, find_form

# With what the typesetter takes to start, and room for a poor estimate, this keeps it under 250 MB.
VOLUME_MB = 110.0


def in_volumes(kind: str, fields: Fields) -> list[Fields]:
    """Empty lists make no volume. Each gains ``volume``, as [index, count], and the place of its ``first`` item."""
    form = find_form(kind)
    head = {name: value for name, value in fields.items() if name not in form.lists}
    items = [(name, item) for name in form.lists for item in fields[name]]
    starts = list(_starts([form.lists[name](item, head) for name, item in items]))
    return [
        head
        | {name: [item for listed_in, item in items[start:end] if listed_in == name] for name in form.lists}
        | {"volume": [index, len(starts)], "first": start + 1}
        for index, (start, end) in enumerate(zip(starts, [*starts[1:], len(items)], strict=False), 1)
    ]


def _starts(sizes_mb: list[float]) -> Iterator[int]:
    room_mb = 0.0
    for place, size_mb in enumerate(sizes_mb):
        if size_mb > room_mb:
            yield place
            room_mb = VOLUME_MB
        room_mb -= size_mb
