"""The ``emfdesk`` command."""

import importlib
import io
import pkgutil
import sys
from typing import Annotated

import typer

from emfdesk import commands
from language import InvalidInput


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"emfdesk {version('emfdesk')}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Runs Taiwan's radio-station EMF complaint procedure and NCC's station inspections.",
        epilog="Settings are EMFDESK_* environment variables, which docs/operations.md lists.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack a name's rare character
    try:
        build_app()(prog_name="emfdesk")
    except (InvalidInput, OSError) as refusal:
        sys.exit(f"emfdesk: {refusal}")
    except Exception as error:
        from storage.database import DATABASE_FAULTS, fault_words
        from workflow.refusals import Refusal

        if isinstance(error, DATABASE_FAULTS):
            sys.exit(f"emfdesk: cannot use the database: {fault_words(error)}")
        if isinstance(error, Refusal):
            sys.exit(f"emfdesk: {error}")
        raise
