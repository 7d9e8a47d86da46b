"""The ``emfdesk`` command."""

import importlib
import io
import pkgutil
import sys

import typer

from emfdesk import commands
from language import InvalidInput


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Runs Taiwan's radio-station EMF complaint procedure and NCC's station inspections.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)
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
