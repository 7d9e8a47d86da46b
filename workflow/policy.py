"""Every number that is our decision and not the regulation's. Each is a setting."""

from datetime import time

from pydantic import BaseModel, Field


class Policy(BaseModel, frozen=True):
    """``*_working_days`` follow the office calendar; other periods are calendar time."""

    log_working_days: int = Field(1, ge=1)
    dispatch_working_days: int = Field(1, ge=1)
    commission_working_days: int = Field(5, ge=1)
    report_working_days: int = Field(5, ge=1)
    calculate_working_days: int = Field(1, ge=1)
    deliver_working_days: int = Field(3, ge=1)
    archive_working_days: int = Field(10, ge=1)
    escalate_working_days: int = Field(3, ge=1)
    reopen_days: int = Field(30, ge=0)
    lapse_warning_days: int = Field(30, ge=1)
    retention_years: int = Field(5, ge=1)
    office_opens: time = time(8, 30)
    office_closes: time = time(17, 30)
    session_idle_minutes: int = Field(60, ge=1)
