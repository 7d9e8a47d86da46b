"""``emfdesk doctor``."""

import json
from dataclasses import asdict
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    @app.command()
    def doctor(as_json: Annotated[bool, typer.Option("--json", help="Print one JSON list.")] = False) -> None:
        """Check the database, Redis, mail, fonts and the calendar, and say how to mend each. Sends no mail."""
        from actions.desk import system_clock
        from emfdesk.checkup import examine
        from emfdesk.settings import load_settings

        findings = examine(load_settings(), system_clock)
        if as_json:
            typer.echo(json.dumps([asdict(finding) for finding in findings]))
        else:
            for finding in findings:
                typer.echo(f"{finding.status:8}{finding.part:10}{finding.detail}")
                if finding.remedy:
                    typer.echo(f"{'':18}Remedy: {finding.remedy}")
        if failed := [finding.part for finding in findings if finding.status == "failed"]:
            typer.echo(f"emfdesk: mend {', '.join(failed)}", err=True)
            raise typer.Exit(1)
