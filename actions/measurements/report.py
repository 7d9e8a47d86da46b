"""What a report holds: the readings and EIRP of 附表二, and the views of 附表三."""

from typing import Annotated

from pydantic import Field

from actions.commands import Command, Day, Image, Line, Name, Number, Paragraphs
from calc.exposure import MAX_READINGS


class ReadingRow(Command):
    point: Name
    direction_deg: Number | None = None
    distance_m: Number | None = None
    frequency_mhz: Number
    power_dbm: Number
    antenna_factor_db_m: Number
    cable_loss_db: Number


class EirpRow(Command):
    """One carrier. Losses are positive; ``other_db`` is negative for a loss."""

    frequency_mhz: Number
    test_point_dbm: Number
    correction_db: Number = 0
    connectors_db: Number = 0
    feeder_db: Number = 0
    gain_dbi: Number
    other_item: Name | None = None
    other_db: Number = 0


class Report(Command):
    measured_on: Day | None = None
    engineer: Name
    instruments: Annotated[list[Line], Field(max_length=20)] = []
    readings: Annotated[list[ReadingRow], Field(min_length=1, max_length=MAX_READINGS)]
    eirp: Annotated[list[EirpRow], Field(min_length=1, max_length=100)]
    eirp_limit_dbm: Number | None = None
    """From the station's licence; used only where the registry knows no limit."""
    remark: Paragraphs | None = None
    top_view: Image | None = None
    side_view: Image | None = None


class OwnReport(Report):
    station: Name | None = None


class AgencyReport(Report):
    top_view: Image
    side_view: Image
    names_nobody: bool
    """The agency confirms that the drawings, point names and remark name no person, since cases share them."""


class Revision(AgencyReport):
    reason: Paragraphs
