"""``emfdesk mail``."""

import json
import os
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from emfdesk.commands.serve import Host, Port
from language import InvalidInput

group = typer.Typer(help="Read bounces and replies, or catch mail.", no_args_is_help=True, rich_markup_mode=None)


def register(app: typer.Typer) -> None:
    app.add_typer(group, name="mail")


@group.command("classify")
def classify_file(
    file: Annotated[Path, typer.Argument(help="One mail as an .eml file, or - for standard input.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Say whether a mail is a failure, a delay, a delivery report, an automatic reply or a person's message."""
    from notifications.inbound import classify

    mail = classify(read_mail_file(file))
    facts = {
        "kind": mail.kind,
        "failed": mail.failed,
        "words": mail.words,
        "references": mail.references,
        "sender": mail.sender,
        "subject": mail.subject,
    }
    if as_json:
        typer.echo(json.dumps(facts))
        return
    for name, value in facts.items():
        if value:
            typer.echo(f"{name}: {value if isinstance(value, str) else ', '.join(value)}")


@group.command("receive")
def receive_file(
    file: Annotated[Path, typer.Argument(help="One mail as an .eml file, or - for standard input.")] = Path("-"),
) -> None:
    """Act on a bounce or file a reply. Exits 75 if the database is unavailable, so that a mail server tries again."""
    from actions.mailroom.receiving import receive
    from emfdesk.settings import load_settings
    from emfdesk.wiring import open_desk
    from storage.database import UNAVAILABLE
    from workflow.refusals import Stale

    raw = read_mail_file(file)
    try:
        typer.echo(receive(open_desk(load_settings()), raw))
    except (*UNAVAILABLE, Stale):
        typer.echo("emfdesk: the database is unavailable", err=True)
        raise typer.Exit(os.EX_TEMPFAIL) from None


@group.command("catch")
def catch(port: Port = 2525, host: Host = "127.0.0.1") -> None:
    """Be a mail server for trials: keep each mail as a file under the data folder's mail/, and pass none on."""
    from emfdesk.settings import load_settings
    from notifications.catcher import Catcher

    with Catcher(load_settings().data_dir / "mail", port, host) as catcher:
        print(f"Catching mail on {catcher.url} in {catcher.folder}", flush=True)
        threading.Event().wait()


def read_mail_file(file: Path) -> bytes:
    """Refuses what is no mail at all, which would otherwise pass for a person's message."""
    from notifications.inbound.mime import MAX_MAIL_BYTES, Parsed

    if str(file) == "-":
        raw = sys.stdin.buffer.read(MAX_MAIL_BYTES + 1)
    else:
        with file.open("rb") as stream:
            raw = stream.read(MAX_MAIL_BYTES + 1)
    if len(raw) > MAX_MAIL_BYTES:
        limit_mb = MAX_MAIL_BYTES >> 20
        raise InvalidInput.of(f"郵件超過 {limit_mb} MB 的上限", f"The mail is over the limit of {limit_mb} MB")
    is_outlook_file = raw.startswith(b"\xd0\xcf\x11\xe0")
    if is_outlook_file or not Parsed(raw).root.fields.keys() & {"from", "to", "subject", "message-id", "received"}:
        raise InvalidInput.of(
            f"{file} 不是電子郵件，請將郵件連同標頭另存為 .eml 檔（無法讀取 Outlook 的 .msg 檔）",
            f"{file} is not a mail; save the mail with its headers as .eml (Outlook's .msg cannot be read)",
        )
    return raw
