"""Settings, read from ``EMFDESK_*`` environment variables."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from language import InvalidInput, Problem, Text
from workflow.policy import Policy


class Settings(BaseSettings, Policy):
    """Each field of ``Policy`` is a setting too, such as ``EMFDESK_REOPEN_DAYS``."""

    model_config = SettingsConfigDict(env_prefix="EMFDESK_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Path("emfdesk-data")
    database_url: str | None = None
    redis_url: Annotated[str, Field(pattern=r"^(rediss?|unix)://")] | None = None
    base_url: Annotated[str, Field(pattern=r"^https?://[^/\s]+/?$")] | None = None
    smtp_url: str | None = None
    mail_ca_file: Path | None = None
    mail_from: Annotated[str, Field(pattern=r"@[\w.-]+>?$")] = "電磁波量測服務 <emfdesk@localhost>"
    mail_reply_to: str | None = None
    font_dir: Path | None = None

    @property
    def sqlite_file(self) -> Path:
        return self.data_dir / "emfdesk.db"


def load_settings(**overrides: Any) -> Settings:
    try:
        return Settings(**overrides)
    except ValidationError as error:
        # The value is left out, since it may hold a password.
        problems = [Problem(Text(e["msg"], e["msg"]), f"EMFDESK_{e['loc'][0]}".upper()) for e in error.errors()]
        raise InvalidInput(*problems) from None
