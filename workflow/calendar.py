"""Working days by the government office calendar (政府行政機關辦公日曆表)."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from language import Text

TAIPEI = ZoneInfo("Asia/Taipei")
LAST_BUILT_IN_YEAR = 2027
"""The last year in which the ``holidays`` library was checked against the published calendar."""

WEEKEND = Text("週末", "Weekend")
_MAKE_UP = Text("補行上班", "Make-up working day")


def taipei_date(moment: datetime) -> date:
    return moment.astimezone(TAIPEI).date()


def taipei_moment(day: date, at: time) -> datetime:
    return datetime.combine(day, at, TAIPEI)


def days_of(year: int) -> list[date]:
    return [date.fromordinal(n) for n in range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal())]


@dataclass(frozen=True, slots=True)
class Day:
    """``reason`` says why a day is off, or why a weekend day is worked."""

    date: date
    working: bool
    reason: Text | None = None


@dataclass(frozen=True, slots=True)
class Closure:
    """Offices shut at short notice (停止上班). No counties means the whole country."""

    date: date
    reason: str
    counties: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class Count:
    """A period counted out: ``days`` runs from the day after ``start`` to ``due``."""

    start: date
    days: tuple[Day, ...]
    provisional: bool

    @property
    def due(self) -> date:
        return self.days[-1].date

    @property
    def working_days(self) -> int:
        return sum(day.working for day in self.days)

    def numbered(self) -> list[tuple[Day, int | None]]:
        """Each day, with its place among the working days, or None if it is skipped."""
        places = itertools.count(1)
        return [(day, next(places) if day.working else None) for day in self.days]


def _day(day: date, working: bool, name: Text | None) -> Day:
    if working:
        return Day(day, True, _MAKE_UP if day.weekday() >= 5 else None)
    return Day(day, False, name or (WEEKEND if day.weekday() >= 5 else Text("放假", "Day off")))


def _holiday(chinese: str, english: str) -> Text:
    """In the official calendar's words. The library's own quote a date, which in English is month first."""
    if english.startswith("Day off (substituted"):
        return Text("調整放假", "Day off, made up on a Saturday")
    return Text(chinese.replace("; ", "、"), english)


@cache
def _built_in_year(year: int) -> dict[date, Day]:
    from holidays import country_holidays  # slow to import, and `--help` has no use for it

    # A make-up Saturday can belong to a holiday in the neighbouring year.
    years = [year - 1, year, year + 1]
    chinese, english = (country_holidays("TW", years=years, language=each) for each in ("zh_TW", "en_US"))
    return {
        day: _day(day, chinese.is_working_day(day), _holiday(chinese[day], english[day]) if day in chinese else None)
        for day in days_of(year)
    }


class OfficeCalendar:
    """``official`` maps an imported day to (working, its name), and overrides the built-in calendar."""

    def __init__(
        self, official: Mapping[date, tuple[bool, str]] | None = None, closures: Iterable[Closure] = ()
    ) -> None:
        self.official = dict(official or {})
        self.closures = tuple(closures)
        # A file that was cut short does not settle its year.
        self._official_years = {
            year
            for year in {day.year for day in self.official}
            if all(day in self.official for day in days_of(year) if day.weekday() < 5)
        }
        self._closures_on: dict[date, list[Closure]] = {}
        for closure in self.closures:
            self._closures_on.setdefault(closure.date, []).append(closure)

    def is_published(self, year: int) -> bool:
        return year <= LAST_BUILT_IN_YEAR or year in self._official_years

    def day(self, day: date, county: str | None = None) -> Day:
        found = _built_in_year(day.year)[day]
        if day in self.official and self.official[day][0] != found.working:
            working, name = self.official[day]
            found = _day(day, working, Text(name, name) if name else None)
        if found.working:
            for closure in self._closures_on.get(day, ()):
                if not closure.counties or county in closure.counties:
                    return Day(day, False, Text(f"停止上班：{closure.reason}", f"Offices closed: {closure.reason}"))
        return found

    def count(self, start: date, working_days: int, county: str | None = None) -> Count:
        """行政程序法 §48: the first day is not counted, whether or not it is a working day."""
        days, day, left = [], start, working_days
        while left:
            day += timedelta(1)
            days.append(self.day(day, county))
            left -= days[-1].working
        return self._counted(start, days)

    def count_until(self, start: date, due: date, county: str | None = None) -> Count:
        """The days of a period whose end is already on record."""
        return self._counted(start, [self.day(start + timedelta(n + 1), county) for n in range((due - start).days)])

    def _counted(self, start: date, days: list[Day]) -> Count:
        published = self.is_published(days[0].date.year) and self.is_published(days[-1].date.year)
        return Count(start, tuple(days), not published)

    def starts_reaching(self, day: date, working_days: int) -> list[date]:
        """Every start from which a count of ``working_days`` could, in some county, take in ``day``."""
        starts, left = [], working_days
        while left:
            day -= timedelta(1)
            starts.append(day)
            left -= self.day(day).working and day not in self._closures_on
        return starts

    def working_days_between(self, start: date, end: date, county: str | None = None) -> int:
        """Working days after ``start``, up to and including ``end``."""
        return sum(self.day(start + timedelta(n), county).working for n in range(1, (end - start).days + 1))
