"""A case with the rows around it, each read at most once, and the facts that the flow asks about."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from actions.desk import Work
from actions.journal import Entry
from storage.cases import Applicant, Case, applicant_of, cases_sharing
from storage.directory import Organisation
from storage.measurements import Measurement, measurement_by_id
from storage.notices import TOLD
from storage.prepared import Prepared
from storage.stations import Station, station_by_id
from storage.tables.outbox import notices
from workflow.complaint.flow import FLOW, MUST_BE_TOLD, Facts
from workflow.complaint.states import State
from workflow.roles import Role

_DUTIES = Prepared(
    sa.select(notices.c.party, notices.c.state).where(
        notices.c.subject == sa.bindparam("number"), notices.c.seq == sa.bindparam("seq"), notices.c.duty
    )
)


class CaseFile:
    def __init__(self, work: Work, case: Case, *, lock: bool = False) -> None:
        """With ``lock``, reading the station or the measurement first takes the station's lock."""
        self.work, self.case, self._lock = work, case, lock

    @cached_property
    def applicant(self) -> Applicant:
        return applicant_of(self.work.connection, self.case.id)

    @cached_property
    def station(self) -> Station | None:
        station_id = self.case.station_id
        return station_by_id(self.work.connection, station_id, lock=self._lock) if station_id else None

    @cached_property
    def measurement(self) -> Measurement | None:
        if self.case.measurement_id and self.station:
            return measurement_by_id(self.work.connection, self.case.measurement_id)
        return None

    @property
    def operator(self) -> Organisation | None:
        return self.work.directory.organisations.get(self.case.operator_id or 0)

    @property
    def agency(self) -> Organisation | None:
        return self.work.directory.organisations.get(self.case.agency_id or 0)

    @property
    def station_address(self) -> str:
        return self.station.address if self.station else self.applicant.station_address

    def measured(self) -> tuple[Station, Measurement]:
        """For actions that the flow allows only on a case with a measurement."""
        assert self.station and self.measurement
        return self.station, self.measurement

    def follow(self, measurement: Measurement | None) -> None:
        self.measurement = measurement
        self.case.measurement_id = measurement.id if measurement else None
        self.case.agency_id = measurement.agency_id if measurement else None

    def others_sharing(self) -> list["CaseFile"]:
        station, measurement = self.measured()
        sharing = cases_sharing(self.work.connection, measurement.id, but=self.case.id)
        others = [CaseFile(self.work, case) for case in sharing]
        for other in others:
            other.station, other.measurement = station, measurement
        return others

    def untold(self) -> tuple[Role, ...]:
        rows = _DUTIES.all(self.work.connection, {"number": self.case.number, "seq": self.case.duty_seq})
        told = {row.party for row in rows} - {row.party for row in rows if row.state not in TOLD}
        return tuple(party for party in MUST_BE_TOLD if party not in told)

    def facts(self) -> Facts:
        case, measurement, work = self.case, self.measurement, self.work
        return Facts(
            insisted=case.insisted,
            may_reopen=bool(
                case.ended_on and not case.erased_on and (work.today - case.ended_on).days <= work.policy.reopen_days
            ),
            measurement_state=measurement.state if measurement else None,
            measurement_delivered=bool(measurement and measurement.delivered),
            untold=self.untold() if case.state in (State.ANSWERED, State.DELIVERED) else MUST_BE_TOLD,
        )

    def begin(self, action: str, **facts: Any) -> Entry:
        """Ask the workflow, and open the event. Finish with ``conclude``."""
        known = replace(self.facts(), **facts) if facts else self.facts()
        return Entry(self.work, self.case, action, FLOW.advance(action, self.work.actor.role, self.case.state, known))

    def begin_together(self, action: str) -> list[tuple["CaseFile", Entry]]:
        """The same for this case, which comes first, and for every case that shares its measurement."""
        first = self.begin(action)
        others = [other for other in self.others_sharing() if FLOW.fits(action, other.case.state, other.facts())]
        return [(self, first), *((other, other.begin(action)) for other in others)]
