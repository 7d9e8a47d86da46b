"""The application: every module under ``web.pages`` and ``web.api`` adds its ``router``."""

import importlib
import pkgutil
from importlib.metadata import version
from types import ModuleType

from fastapi import FastAPI
from starlette.staticfiles import StaticFiles

from actions.desk import Desk
from web import api, pages
from web.errors import handle_errors
from web.headers import SecurityHeaders
from web.openapi import PROBLEMS, describe_bodies
from web.site import Site
from web.templating import STATIC


def _modules(package: ModuleType) -> list[ModuleType]:
    """A module with catch-all routes sets ``LAST``."""
    found = [
        importlib.import_module(f"{package.__name__}.{each.name}") for each in pkgutil.iter_modules(package.__path__)
    ]
    return sorted(found, key=lambda module: getattr(module, "LAST", False))


def create_app(desk: Desk, site: Site) -> FastAPI:
    # The interactive docs are off, because they load their code from a CDN.
    app = FastAPI(title="emfdesk", version=version("emfdesk"), docs_url=None, redoc_url=None, redirect_slashes=False)
    app.state.desk, app.state.site = desk, site

    @app.get("/healthz", tags=["operations"])
    def healthz() -> dict[str, str]:
        """The process answers. It says nothing of the database."""
        return {"status": "ok"}

    page_modules = _modules(pages)
    for module in page_modules:
        app.include_router(module.router, include_in_schema=False)
    for module in _modules(api):
        app.include_router(module.router, prefix="/api/v1", responses=PROBLEMS)
    for attribute in ("NAV", "CASE_PANELS"):
        listed = [each for module in page_modules for each in getattr(module, attribute, ())]
        setattr(app.state, attribute.lower(), sorted(listed, key=lambda each: each.order))
    app.mount("/static", StaticFiles(directory=STATIC))
    app.add_middleware(SecurityHeaders, https=desk.composer.base_url.startswith("https:"))
    handle_errors(app)
    describe_bodies(app)
    return app
