"""Short ways to import a table and to search."""

from actions.registry.imports.kinds import import_file
from actions.registry.search import find_stations
from emfdesk.demo.cast import OPERATORS
from workflow.roles import SYSTEM

ALPHA, BETA, GAMMA = OPERATORS
STATIONS = "電臺編號,電臺名稱,業者,電臺地址"


def table(*lines):
    return "\n".join(lines).encode()


def run_import(office, kind, *lines, who=SYSTEM, **options):
    return import_file(office.desk, office.actor(who), kind, table(*lines), **options)


def counts(report):
    """Those that are not zero."""
    names = ("added", "changed", "removed", "unchanged", "rejected")
    return {name: getattr(report, name) for name in names if getattr(report, name)}


def add_stations(office, addresses, operator=ALPHA):
    """``addresses`` is by code."""
    rows = [f'{code},範例站,{operator},"{address}"' for code, address in addresses.items()]
    assert not run_import(office, "stations", STATIONS, *rows).problems


def search(office, text, who="window", **options):
    return find_stations(office.desk, office.actor(who), {"q": text, **options})


def operator_id(office, name):
    with office.desk.reading(SYSTEM) as work:
        return work.directory.find(name).id
