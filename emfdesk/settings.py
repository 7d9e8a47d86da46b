"""Settings, read from ``EMFDESK_*`` environment variables."""

from ipaddress import ip_network
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from language import InvalidInput, Problem, Text
from workflow.policy import Policy


def _networks(listed: str) -> str:
    return ",".join(str(ip_network(each.strip(), strict=False)) for each in listed.split(","))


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
    mail_per_minute: Annotated[int, Field(ge=1)] | None = None
    mail_attachment_mb: float = Field(7, ge=0, le=1000)
    imap_url: str | None = None
    imap_poll_seconds: float = Field(60, gt=0, le=86_400)
    font_dir: Path | None = None
    trusted_proxies: Annotated[str, AfterValidator(_networks)] | None = None
    metrics_token: Annotated[str, Field(min_length=16)] | None = None
    log_level: Literal["info", "warning", "error"] = "info"

    @property
    def sqlite_file(self) -> Path:
        return self.data_dir / "emfdesk.db"

    @property
    def proxies(self) -> list[str]:
        """Whose X-Forwarded-For is believed. An https address implies a proxy, most likely on this machine."""
        if self.trusted_proxies:
            return self.trusted_proxies.split(",")
        return ["127.0.0.1", "::1"] if (self.base_url or "").startswith("https:") else []


def load_settings(**overrides: Any) -> Settings:
    try:
        return Settings(**overrides)
    except ValidationError as error:
        # The value is left out, since it may hold a password.
        problems = [Problem(Text(e["msg"], e["msg"]), f"EMFDESK_{e['loc'][0]}".upper()) for e in error.errors()]
        raise InvalidInput(*problems) from None
