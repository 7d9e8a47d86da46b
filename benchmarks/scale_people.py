"""Invented applicants and stations, about as varied as Taiwan's: a few surnames and road names are very common."""

import random
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from formats.addresses.districts import POSTCODES
from formats.search_terms import terms_of, words_of

_SURNAMES = "陳林黃張李王吳劉蔡楊許鄭謝洪郭邱曾廖賴徐周葉蘇莊呂江何蕭羅高潘簡朱鍾游彭詹胡施沈余盧梁趙顏柯翁魏孫戴"
_GIVEN = "志明俊傑建宏家豪宗翰冠宇承恩柏廷彥文雄淑芬美玲雅婷怡君惠如佳蓉秀英麗華詩涵欣儀郁萱國榮正德信義仁智勇慧珍香"
_COMMON_ROADS = ("中山", "中正", "民生", "民權", "中華", "復興", "成功", "和平")
_ROAD_CHARACTERS = "東西南北光興新永長福大文自由忠孝愛博學府公園景金山海港河青春太祥"
_SURNAME_WEIGHTS = [1 / rank for rank in range(2, len(_SURNAMES) + 2)]


@dataclass(frozen=True, slots=True)
class Site:
    code: str
    county: str
    address: str


def _invent_sites(count: int) -> list[Site]:
    chance, areas, sites = random.Random(0), list(POSTCODES), []
    for serial in range(count):
        area = chance.choice(areas)
        road = chance.choice(_COMMON_ROADS) if chance.random() < 0.3 else "".join(chance.sample(_ROAD_CHARACTERS, 2))
        address = f"{area.county}{area.district}{road}{chance.choice('路路街')}{chance.randint(1, 400)}號"
        sites.append(Site(f"S{serial:06}", area.county, address))
    return sites


class Population:
    """Stations, and applicants with the terms that find them. It is slow to make, so every database draws on one."""

    def __init__(self, stations: int, applicants: int) -> None:
        self.sites = _invent_sites(stations)
        self.applicants: list[tuple[str, str, int, str]] = []
        """Each is a name, a mobile number, a place in ``sites`` and the catalogue's words."""
        self.terms, self.term_counts = array("q"), array("q")
        """Each applicant's terms in turn, and how many each has."""

        @cache
        def by_name(name: str) -> tuple[str, Sequence[int]]:
            return _filed(words_of(name=name))

        @cache
        def by_site(site: int) -> tuple[str, Sequence[int]]:
            return _filed(words_of(places=[self.sites[site].address], station_code=self.sites[site].code))

        chance = random.Random(1)
        for surname in chance.choices(_SURNAMES, _SURNAME_WEIGHTS, k=applicants):
            name = surname + "".join(chance.choices(_GIVEN, k=2))
            phone, site = f"09{chance.randrange(10**8):08}", chance.randrange(stations)
            lines, terms = zip(by_name(name), _filed(words_of(phone=phone)), by_site(site), strict=True)
            distinct = set().union(*terms)
            self.applicants.append((name, phone, site, "\n".join(lines)))
            self.terms.extend(distinct)
            self.term_counts.append(len(distinct))


def _filed(words: str) -> tuple[str, Sequence[int]]:
    return words, array("q", terms_of(words))
