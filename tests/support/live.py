"""An office served on loopback with its workers running, and browser tabs on it."""

import threading

import uvicorn

from emfdesk.serving import listen
from emfdesk.wiring import make_workers
from tests.support.browser import DESKTOP, PATIENCE_MS
from tests.support.processes import wait_until
from web.visit import LANGUAGE_COOKIE, SESSION_COOKIE


class Live:
    """The office's clock stays driven. ``errors`` collects script errors and what the page's policy blocked."""

    def __init__(self, office, browser):
        self.office, self._browser, self._contexts, self.errors = office, browser, [], []
        self._listener = listen("127.0.0.1", 0)
        self.url = office.desk.composer.base_url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self._server = uvicorn.Server(uvicorn.Config(office.app, log_config=None, timeout_graceful_shutdown=2))
        self._thread = threading.Thread(target=self._server.run, args=([self._listener],), daemon=True)
        self._workers = make_workers(office.settings, office.desk)

    def __enter__(self):
        self._workers.__enter__()
        self._thread.start()
        wait_until(lambda: self._server.started, "the web server")
        return self

    def __exit__(self, *_):
        for context in self._contexts:
            context.close()
        self._server.should_exit = True
        self._thread.join()
        self._workers.__exit__()

    def tab(self, who=None, path="/", *, viewport=DESKTOP, language="zh", **options):
        """A Playwright page in a browser profile of its own, signed in as ``who``."""
        context = self._browser.new_context(base_url=self.url, viewport=viewport, **options)
        context.set_default_timeout(PATIENCE_MS)
        self._contexts.append(context)
        cookies = {LANGUAGE_COOKIE: language} | ({SESSION_COOKIE: self.office.session(who)} if who else {})
        context.add_cookies([{"name": name, "value": value, "url": self.url} for name, value in cookies.items()])
        page = context.new_page()
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda said: "Content Security Policy" in said.text and self.errors.append(said.text))
        page.goto(path)
        return page
