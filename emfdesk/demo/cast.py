"""The demo's organisations, staff and stations. All are invented, and no address can receive mail."""

from dataclasses import dataclass
from typing import Any

WINDOW, NCC = "示範服務窗口", "示範監理機關"
OPERATORS = ("示範甲電信", "示範乙電信", "示範丙電信")
AGENCIES = ("示範量測中心", "範例檢測實驗室")
OFFICES = ("示範北區監理處", "示範中區監理處", "示範南區監理處")
BROADCASTERS = ("示範數位廣播", "範例之聲廣播")

_ORGANISATIONS = (
    ("window", WINDOW, "window", "臺北市中正區示範路1號"),
    ("ncc", NCC, "ncc", "臺北市中正區示範路2號"),
    ("operator", OPERATORS[0], "alpha", "臺北市大安區範例路10號"),
    ("operator", OPERATORS[1], "beta", "新北市板橋區範例路20號"),
    ("operator", OPERATORS[2], "gamma", "高雄市苓雅區範例路30號"),
    ("agency", AGENCIES[0], "lab-one", "桃園市桃園區虛構路5號"),
    ("agency", AGENCIES[1], "lab-two", "臺中市西屯區虛構路6號"),
    ("office", OFFICES[0], "north", "臺北市中正區示範路3號"),
    ("office", OFFICES[1], "central", "臺中市南屯區示範路4號"),
    ("office", OFFICES[2], "south", "高雄市新興區示範路5號"),
    ("broadcaster", BROADCASTERS[0], "radio-one", "臺北市松山區範例路40號"),
    ("broadcaster", BROADCASTERS[1], "radio-two", "臺南市東區範例路50號"),
)
ORGANISATIONS = [
    {
        "kind": kind,
        "name": name,
        "email": f"office@{domain}.example.test",
        "address": address,
        "phone": f"02-0000-01{n:02}",
    }
    for n, (kind, name, domain, address) in enumerate(_ORGANISATIONS)
]


@dataclass(frozen=True)
class Person:
    email: str
    name: str
    organisation: str | None
    role: str


STAFF = {
    "window": Person("clerk@window.example.test", "示範窗口人員", WINDOW, "window"),
    "operator": Person("engineer@alpha.example.test", "示範甲工程師", OPERATORS[0], "operator"),
    "other_operator": Person("engineer@beta.example.test", "示範乙工程師", OPERATORS[1], "operator"),
    "third_operator": Person("engineer@gamma.example.test", "示範丙工程師", OPERATORS[2], "operator"),
    "agency": Person("engineer@lab-one.example.test", "示範量測員", AGENCIES[0], "agency"),
    "other_agency": Person("engineer@lab-two.example.test", "範例量測員", AGENCIES[1], "agency"),
    "ncc": Person("officer@ncc.example.test", "示範監理人員", NCC, "ncc"),
    "admin": Person("admin@example.test", "示範管理員", None, "admin"),
    "inspector": Person("inspector@north.example.test", "示範北區審驗員", OFFICES[0], "inspector"),
    "office_head": Person("head@north.example.test", "示範北區主管", OFFICES[0], "office_head"),
    "other_inspector": Person("inspector@central.example.test", "示範中區審驗員", OFFICES[1], "inspector"),
    "other_office_head": Person("head@central.example.test", "示範中區主管", OFFICES[1], "office_head"),
    "third_inspector": Person("inspector@south.example.test", "示範南區審驗員", OFFICES[2], "inspector"),
    "third_office_head": Person("head@south.example.test", "示範南區主管", OFFICES[2], "office_head"),
    "broadcaster": Person("engineer@radio-one.example.test", "示範廣播工程師", BROADCASTERS[0], "broadcaster"),
    "other_broadcaster": Person("engineer@radio-two.example.test", "範例廣播工程師", BROADCASTERS[1], "broadcaster"),
}
OPERATOR_STAFF = ("operator", "other_operator", "third_operator")


def contacts_of(engineer: Person) -> list[dict[str, Any]]:
    supervisor = {"name": "示範主管", "email": "supervisor@" + engineer.email.partition("@")[2], "supervisor": True}
    return [
        {"name": engineer.name, "email": engineer.email, "phone": "02-0000-0200", "mobile": "0900-000-200"},
        supervisor,
    ]


_DISTRICTS = (
    ("臺北市大安區", 25.026, 121.543),
    ("新北市板橋區", 25.011, 121.446),
    ("桃園市中壢區", 24.965, 121.225),
    ("臺中市西屯區", 24.181, 120.640),
    ("臺南市東區", 22.980, 120.224),
    ("高雄市苓雅區", 22.622, 120.312),
    ("花蓮縣花蓮市", 23.991, 121.611),
)
_ROADS = ("示範路", "範例街", "虛構路二段")
SITES = 63


def station(site: int, operator: int) -> dict[str, Any]:
    """Every site has one mast of each operator. No demo case uses site 0: it is left for ``examples/api``."""
    district, latitude, longitude = _DISTRICTS[site % len(_DISTRICTS)]
    road, number = _ROADS[site // len(_DISTRICTS) % len(_ROADS)], 50 + 2 * (site // (len(_DISTRICTS) * len(_ROADS)))
    return {
        "code": f"DEMO-{'ABC'[operator]}{site + 1:03}",
        "name": f"{district[3:]}{road}{number}號站",
        "operator": OPERATORS[operator],
        "address": f"{district}{road}{number}號",
        "carriers": [{"frequency_mhz": 950, "bandwidth_mhz": 10}, {"frequency_mhz": 1840, "bandwidth_mhz": 20}],
        "latitude": round(latitude + site * 0.0001, 5),
        "longitude": longitude,
    }
