"""``emfdesk create-admin``."""

import sys
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    @app.command()
    def create_admin(
        email: Annotated[str, typer.Argument(help="The address to sign in with.")],
        name: Annotated[str, typer.Option(help="The name that pages show.")] = "系統管理員",
        password_stdin: Annotated[bool, typer.Option("--password-stdin", help="Read the password, not ask.")] = False,
    ) -> None:
        """Create an administrator, who sets up everything else from the pages."""
        from actions.accounts.people import create_user
        from actions.commands import missing
        from emfdesk.settings import load_settings
        from emfdesk.wiring import open_desk
        from language import InvalidInput
        from workflow.roles import SYSTEM

        if password_stdin:
            password = sys.stdin.readline().rstrip("\r\n")
        else:
            password = typer.prompt("Password", hide_input=True, confirmation_prompt=True)
        if not password.strip():
            raise InvalidInput(missing("password"))
        create_user(
            open_desk(load_settings()), SYSTEM, {"email": email, "name": name, "role": "admin", "password": password}
        )
        print(f"Created {email}. Run `emfdesk serve` and sign in.")
