"""The site that 附表三 draws, in metres: x runs east and y north; bearings run clockwise from north."""

import math
from dataclasses import dataclass
from typing import Literal, Protocol

from calc.exposure import name_key

MEASURING_HEIGHT_M = 1.6
SECTOR_HALF_ANGLE_DEG = 45.0

StructureKind = Literal["water_tank", "stairhouse", "other"]


class Located(Protocol):
    @property
    def x(self) -> float: ...

    @property
    def y(self) -> float: ...


@dataclass(frozen=True, slots=True)
class Corner:
    x: float
    y: float


@dataclass(frozen=True, slots=True)
class Rectangle:
    """Centred on (x, y); ``width_m`` runs east to west and ``depth_m`` north to south."""

    x: float
    y: float
    width_m: float
    depth_m: float


@dataclass(frozen=True, slots=True)
class Circle:
    """Centred on (x, y)."""

    x: float
    y: float
    radius_m: float


@dataclass(frozen=True, slots=True)
class Structure:
    """A water tank (水塔), stairhouse (屋凸) or the like; its height is above the measured floor."""

    label: str
    kind: StructureKind
    shape: Rectangle | Circle
    height_m: float


@dataclass(frozen=True, slots=True)
class Antenna:
    """``height_m`` is above the measured floor. ``direction_deg`` is None for an omnidirectional antenna.

    ``obstructed`` says that nobody could measure in front of it. ``frequencies_mhz`` may list what it transmits.
    """

    label: str
    x: float
    y: float
    height_m: float
    direction_deg: float | None
    obstructed: bool = False
    frequencies_mhz: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class MeasuringPoint:
    """``label`` is the readings' point. ``antenna`` is an antenna's label, or None for a point added on request."""

    label: str
    x: float
    y: float
    antenna: str | None = None


@dataclass(frozen=True, slots=True)
class Site:
    """``outline`` is the building's edge, not closed. A mast on open ground has none, and a roof height of 0."""

    outline: tuple[Corner, ...]
    roof_height_m: float
    structures: tuple[Structure, ...] = ()
    antennas: tuple[Antenna, ...] = ()
    points: tuple[MeasuringPoint, ...] = ()

    def antenna_of(self, point: MeasuringPoint) -> Antenna | None:
        if not point.antenna:
            return None
        key = name_key(point.antenna)
        return next((antenna for antenna in self.antennas if name_key(antenna.label) == key), None)


def horizontal_distance_m(origin: Located, target: Located) -> float:
    return math.hypot(target.x - origin.x, target.y - origin.y)


def bearing_deg(origin: Located, target: Located) -> float:
    """From 0 (north) up to 360."""
    return (math.degrees(math.atan2(target.x - origin.x, target.y - origin.y)) + 360) % 360


def angle_between_deg(first_deg: float, second_deg: float) -> float:
    """The short way round, from 0 to 180."""
    return abs((first_deg - second_deg + 180) % 360 - 180)


def off_axis_deg(antenna: Antenna, point: Located) -> float:
    """How far the point lies from the antenna's front. A point right below it, or around an omni, is at 0."""
    if antenna.direction_deg is None or horizontal_distance_m(antenna, point) == 0:
        return 0.0
    return angle_between_deg(antenna.direction_deg, bearing_deg(antenna, point))
