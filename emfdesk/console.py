"""What the commands share: their common options, and how they read a file and print JSON."""

import json
from pathlib import Path
from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Host = Annotated[
    str | None, typer.Option(help="The address to listen on. Default: EMFDESK_LISTEN_HOST, or else 127.0.0.1.")
]
Port = Annotated[
    int | None,
    typer.Option(min=1, max=65535, help="The port to listen on. Default: EMFDESK_LISTEN_PORT, or else 8000."),
]


def add_group(app: typer.Typer, name: str, purpose: str) -> typer.Typer:
    group = typer.Typer(help=purpose, no_args_is_help=True, rich_markup_mode=None)
    app.add_typer(group, name=name)
    return group


def read_up_to(file: Path, limit_bytes: int) -> bytes:
    """One byte past the limit is enough for the reader to refuse, however large the file is."""
    with file.open("rb") as stream:
        return stream.read(limit_bytes + 1)


def print_json(value: object) -> None:
    """In UTF-8, whatever the terminal's encoding."""
    typer.echo(json.dumps(value, ensure_ascii=False, default=str).encode(errors="backslashreplace"))
