"""Everyone's way into the world. Each request is undone, so that the next finds things as they were."""

from actions.accounts.credentials import digest
from actions.accounts.sessions import actor_by_email, open_session
from actions.accounts.tokens import create_token
from storage.columns import metadata
from storage.tables.accounts import tokens as tokens_table
from tests.support.sandbox import Sandbox
from tests.web.sweeps.permissions import STAFF
from web.visit import LANGUAGE_COOKIE, SESSION_COOKIE, VISITOR_COOKIE

_TRACES = ("throttles", "accesses", "documents")
"""Counting an attempt, noting who looked and rendering a form when it is first opened are no changes."""


def _remembering(render):
    """Many ask for the same PDF, and the stored copy is undone with each request."""
    made = {}

    def remembered(*given, **options):
        if (key := repr((given, options))) not in made:
            made[key] = render(*given, **options)
        return made[key]

    return remembered


class Visitors(Sandbox):
    """An applicant offers their link's token wherever staff would give a token or a session."""

    def __init__(self, world):
        office, links = world.office, {"applicant": world.things["link"], "other_applicant": world.things["other_link"]}
        colleague = actor_by_email(office.desk, "second@alpha.example.test")
        actors = {who: colleague if who == "colleague" else office.actor(who) for who in STAFF}
        self.sessions = {who: open_session(office.desk, actor.user_id) for who, actor in actors.items()} | links
        tokens = {who: create_token(office.desk, actor, {"name": "sweep"}) for who, actor in actors.items()}
        world.change(tokens_table.update().values(used_at=office.clock.now))
        super().__init__(office.settings, tokens | links)
        self.desk.clock, self._client.follow_redirects = office.clock, False
        self.desk.renderer.render = _remembering(self.desk.renderer.render)
        self._driver = self._connection.connection.driver_connection
        self._before = self._contents()

    def _contents(self):
        kept = [name for name in metadata.tables if name not in _TRACES]
        return {name: self._driver.execute(f"SELECT * FROM {name}").fetchall() for name in kept}

    def csrf(self, who):
        return digest("csrf" + self.sessions.get(who, "visitor"))

    def ask(self, who, method, path, *, is_page, fields=(), language="zh"):
        """A form is sent with its CSRF token, unless ``fields`` gives another."""
        self._connection.rollback()
        self._connection.exec_driver_sql("BEGIN")
        self._written, self.sent = self._driver.total_changes, self.sent + 1
        self._client.cookies.clear()
        if is_page:
            cookies = {VISITOR_COOKIE: "visitor", LANGUAGE_COOKIE: language, SESSION_COOKIE: self.sessions.get(who)}
            headers = {"Cookie": "; ".join(f"{name}={value}" for name, value in cookies.items() if value)}
            form = {"csrf": self.csrf(who), "key": "key", **dict(fields)} if method == "POST" else None
            return self._client.request(method, path, headers=headers, data=form)
        headers = {"Authorization": f"Bearer {self.tokens[who]}"} if who in self.tokens else {}
        return self._client.request(method, path, headers=headers, json=None if method in ("GET", "HEAD") else {})

    def changed(self):
        """The tables that the last request changed."""
        if self._driver.total_changes == self._written:
            return []
        return [name for name, rows in self._contents().items() if rows != self._before[name]]
