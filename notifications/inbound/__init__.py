"""Reading what comes back: bounces, delay reports, automatic replies and people's replies."""

from notifications.inbound.incoming import MAX_TEXT_CHARACTERS, Incoming, Kind, classify
from notifications.inbound.mime import MAX_MAIL_BYTES

__all__ = ["MAX_MAIL_BYTES", "MAX_TEXT_CHARACTERS", "Incoming", "Kind", "classify"]
