"""Ours: an exceeded limit stays on NCC's board until NCC records one of these."""

from enum import StrEnum

from language import Text


class Outcome(StrEnum):
    CORRECTED = "corrected"
    SWITCHED_OFF = "switched_off"
    NOT_EXCEEDED = "not_exceeded"
    REFERRED = "referred"
    OTHER = "other"


OUTCOME_LABELS: dict[str, Text] = {
    Outcome.CORRECTED: Text("業者已改善，複測符合", "Corrected, and measured again within the limits"),
    Outcome.SWITCHED_OFF: Text("電臺已停止發射或拆除", "The station was switched off or removed"),
    Outcome.NOT_EXCEEDED: Text("查明為量測或填報錯誤", "The measurement or its report was mistaken"),
    Outcome.REFERRED: Text("另案審驗或裁處", "Referred for inspection or a penalty"),
    Outcome.OTHER: Text("其他", "Other"),
}
