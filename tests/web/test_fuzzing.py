"""schemathesis against our OpenAPI. Set FUZZ_EXAMPLES for a deeper run than the default.

Left alone, it would meet little but 404 and 422. So each operation is first aimed at a role and ids that get past the
access and state checks, and each generated body is also mended until it is accepted, then spoiled in one place.
"""

import base64
import copy
import json
import os
import random
import re
from contextlib import closing, suppress
from functools import cache
from itertools import islice
from urllib.parse import quote

import pytest
import schemathesis
import sqlalchemy as sa
from hypothesis import Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from emfdesk.demo import cast
from emfdesk.demo.seeding import seed_unless_present
from emfdesk.settings import Settings
from storage.columns import metadata
from tests.support.office import example
from tests.support.postgres import find_postgres
from tests.support.sandbox import Sandbox
from tests.support.shared import PROJECT

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "1"))
ROLES = ("window", "operator", "agency", "ncc", "admin", "broadcaster", "inspector", "office_head")
MOST_PROBES = 15
PARAMETER = re.compile(r"\{(\w+)\}")
TEXTS = ("\0", "a\0b", "\ud800", "%_\\'\"", "{0}{{ 7 }}", "²", "٣", "9" * 40, "𡘙" * 100, "0001-01-01", "9999-12-31")
SPOILERS = (*TEXTS, 0, -1, 2**31, 2**63, 10**400, 1e308, -1e308, 5e-324, float("nan"), float("inf"), True, None, [], {})
STATIONS = f"電臺編號,電臺名稱,業者,電臺地址\nX1,甲,{cast.OPERATORS[0]},臺北市大安區示範路1號\n"


def real_values(today):
    """By the last word of a field's name: what no schema can tell a generator."""
    return {
        "operator": cast.OPERATORS[1],
        "organisation": cast.OPERATORS[0],
        "successor": cast.OPERATORS[2],
        "agency": cast.AGENCIES[0],
        "station": "DEMO-A001",
        "email": "someone@example.test",
        "phone": "02-2345-6789",
        "address": "臺北市大安區示範路50號",
        "password": "a long test password",
        "file": base64.b64encode(STATIONS.encode()).decode(),
        **dict.fromkeys(("on", "day", "date", "from", "until", "dispatched"), today.isoformat()),
    }


@pytest.fixture
def sandboxes(request, tmp_path):
    demo = Settings(data_dir=tmp_path)
    seed_unless_present(demo)
    tokens = json.loads((tmp_path / "demo.json").read_text(encoding="utf-8"))["tokens"]
    with closing(Sandbox(demo, tokens)) as lite:
        if not find_postgres():
            yield [lite]
            return
        with closing(
            Sandbox(Settings(database_url=request.getfixturevalue("postgres").new_database()), tokens)
        ) as full:
            full.copy_from(lite)
            yield [lite, full]


def leaves(value, path=()):
    if isinstance(value, dict | list) and value:
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(each, (*path, key))
    elif path:
        yield path, value


def changed(body, path, value):
    body = place = copy.deepcopy(body)
    with suppress(LookupError, TypeError, ValueError):
        for key in path[:-1]:
            place = place[int(key) if isinstance(place, list) else key]
        place[int(path[-1]) if isinstance(place, list) else path[-1]] = value
    return body


def choices_in(parameter):
    listed = re.search(r'"enum": (\[.*?\])', json.dumps(parameter.optimized_schema))
    return json.loads(listed[1])[:1] if listed else None


class Aim:
    """Finds, by asking the API, a role and a path for which an operation does its work."""

    def __init__(self, sandbox):
        self._send, self._read = sandbox.send, cache(lambda who, path: sandbox.send(who, "GET", path))
        self._dockets = {
            f"/api/v1/{table.name}/": sandbox.rows(sa.select(table.c["state", "number"]).order_by(table.c.id))
            for table in metadata.sorted_tables
            if "chain" in table.c
        }
        self._numbers, self._last = cache(self._one_of_each_state), None

    def forget_listings(self):
        self._read.cache_clear()

    def _one_of_each_state(self, who, prefix):
        """And of each kind, which a number's letters tell."""
        found = {}
        if (listing := self._read(who, prefix.rstrip("/"))) and listing.is_success:
            for state, number in self._dockets.get(prefix, ()):
                sort = (state, number.strip("0123456789-"))
                if sort not in found and (answer := self._read(who, prefix + number)) and answer.is_success:
                    found[sort] = number
        return list(found.values())

    def _listed(self, who, prefix, name):
        """The ids that the nearest readable ancestor mentions."""
        while prefix := prefix.rpartition("/")[0]:
            if (answer := self._read(who, prefix)) and answer.headers.get("content-type") == "application/json":
                found = [value for path, value in leaves(answer.json()) if path[-1] in (name, "id") and value]
                return list(dict.fromkeys(found))[:4]
        return []

    def _paths(self, who, template, choices):
        if not (found := PARAMETER.search(template)):
            yield template
            return
        prefix, name = template[: found.start()], found[1]
        values = self._numbers(who, prefix) if name == "number" else []
        for value in values or choices.get(name) or self._listed(who, prefix, name) or [1]:
            yield from self._paths(who, prefix + quote(str(value), safe="") + template[found.end() :], choices)

    def at(self, operation):
        """(who, path, whether it got through)."""
        tried, choices = {}, {each.name: choices_in(each) for each in operation.path_parameters}
        budget = MOST_PROBES if operation.path.count("{") < 2 else MOST_PROBES // 5
        # Neighbouring operations are mostly for the same role.
        for who in sorted(ROLES, key=lambda role: role != self._last):
            for path in islice(self._paths(who, operation.path, choices), budget):
                answer = self._send(who, operation.method, path, body={"probe": 1} if operation.body else None)
                if answer is None or answer.is_success or answer.status_code == 422:
                    self._last = who
                    return who, path, True
                tried.setdefault(answer.status_code, (who, path, False))
                if answer.status_code in (401, 403):
                    break
        return tried.get(409) or tried.get(404) or tried.popitem()[1]


def generate(operation, mode, count):
    cases = []

    @seed(7)
    @settings(max_examples=count, phases=[Phase.generate], database=None)
    @given(operation.as_strategy(generation_mode=mode))
    def collect(case):
        cases.append(case)

    with suppress(Unsatisfiable, pytest.skip.Exception):  # some have nothing to get wrong
        collect()
    return cases


def mended(send, body, real):
    """Replaces what the API names as wrong, or else leaves it out. Also says whether it was then accepted."""
    for _ in range(4):
        if (answer := send(body=body)) is None or answer.status_code != 422:
            return body, bool(answer and answer.is_success)
        for path in (error["field"].split(".") for error in answer.json()["errors"] if error["field"]):
            better = changed(body, path, real.get(path[-1].rpartition("_")[2], "示範"))
            body = changed(body, path, None) if better == body else better
    return body, False


def sendable(values):
    """What HTTP can carry in a query or a header."""
    return {name: str(value).encode(errors="replace").decode() for name, value in (values or {}).items()}


def fuzz(operation, sandboxes, aim, real, *, makes_ids):
    """Says whether it was reached, and whether it accepted a request. With ``makes_ids``, one result is kept."""
    chance = random.Random(operation.label)
    valid = generate(operation, GenerationMode.POSITIVE, EXAMPLES)
    who, path, reached = aim.at(operation)

    def send(path=path, *, strictest=False, **request):
        return (sandboxes[-1] if strictest else chance.choice(sandboxes)).send(who, operation.method, path, **request)

    bodies, accepted, made, fields = [], False, None, {}
    for case in valid + generate(operation, GenerationMode.NEGATIVE, EXAMPLES):
        body = case.body if isinstance(case.body, dict | list | str | int | float) else None
        headers = {name: ascii(value) for name, value in (case.headers or {}).items() if name == "Idempotency-Key"}
        answer = send(query=sendable(case.query), headers=headers, body=body)
        accepted |= bool(answer and answer.is_success)
        bodies += [body] * (case in valid and isinstance(body, dict))
    name = "log" if operation.label == "POST /api/v1/cases" else operation.path.rpartition("/")[2]
    bodies += [example(name)] if bodies and (PROJECT / "examples" / "api" / f"{name}.json").exists() else []
    for body, taken in (mended(send, body, real) for body in bodies):
        if taken and makes_ids and not made:
            made = [each.send(who, "POST", path, body=body, keep=True) for each in sandboxes]
            aim.forget_listings()
        accepted |= taken
        fields |= {place[-1]: (body, place, value) for place, value in leaves(body) if taken and value is not None}
        for _ in range(EXAMPLES if (places := list(leaves(body))) else 0):
            send(body=changed(body, chance.choice(places)[0], chance.choice(SPOILERS)))
    # Chance alone seldom puts the two commonest culprits in a body that is otherwise right.
    for body, place, value in list(fields.values())[: 5 * EXAMPLES]:
        send(body=changed(body, place, f"{value}\0." if isinstance(value, str) else 2**63), strictest=True)
    required = {each.name: real.get(each.name, "1") for each in operation.query if each.is_required}
    for parameter in operation.query:
        for spoiler in ("a\0b", 2**63, *chance.choices(SPOILERS, k=EXAMPLES // 2)):
            send(query=sendable(required | {parameter.name: spoiler}), strictest=True)
    segments = path.split("/")
    for index in (n for n, segment in enumerate(operation.path.split("/")) if PARAMETER.search(segment)):
        for spoiler in ("a\0b", 2**63, *chance.choices(TEXTS, k=EXAMPLES // 3)):
            send("/".join(changed(segments, [index], quote(str(spoiler), safe="", errors="replace"))), strictest=True)
    return reached, accepted


def test_no_request_to_the_api_gets_a_5xx(sandboxes):
    first = sandboxes[0]
    schema, aim, real = (
        schemathesis.openapi.from_dict(first.app.openapi()),
        Aim(first),
        real_values(first.desk.clock().date()),
    )
    operations = [each.ok() for each in schema.get_all_operations() if each.ok().path.startswith("/api/")]
    makers = {f"POST {each.path.rpartition('/{')[0]}" for each in operations}
    outcomes = {each.label: fuzz(each, sandboxes, aim, real, makes_ids=each.label in makers) for each in operations}
    missed = [label for label, (reached, _) in outcomes.items() if not reached]
    refused = [label for label, (reached, accepted) in outcomes.items() if reached and not accepted]
    sent, reached = sum(each.sent for each in sandboxes), len(outcomes) - len(missed)
    print(f"{sent} requests to {len(outcomes)} operations: {reached} reached, {reached - len(refused)} accepted one")
    faults = [f"{fault}\n    {request}" for each in sandboxes for fault, request in each.faults.items()]
    assert not faults, "\n".join(faults)
    # Were most requests turned away at the door, finding no fault would mean nothing.
    assert len(missed) < len(outcomes) / 3, missed
    assert len(missed) + len(refused) < len(outcomes) * 0.6, refused
