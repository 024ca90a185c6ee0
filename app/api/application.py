"""Puts the FastAPI application together."""

from functools import cache, partial

from fastapi import Depends, FastAPI

from app.api.access import require_access
from app.api.middleware import BodyLimit, BrowserHeaders, DiscardUnreadBody, PathPrefix
from app.api.openapi import build_openapi, problems
from app.api.parameters import require_known_query
from app.api.problems import add_problem_handlers
from app.api.routes import blocks, check, jobs, operations, preview, results, studies, submit
from app.api.service import Service
from app.version import VERSION
from app.web import routes as web

_DESCRIPTION = """Schedules the two automated stacking cranes of a container-yard block.

Post a task list to `/schedule`, follow the job at its `Location`, then fetch its `/schedule`.
Or open a live block under `/blocks`, tell it what happens, and pass on its orders.
Times are seconds from the start of the plan, and lengths are metres. Errors are RFC 9457 problem documents.
"""


def create_app(service: Service) -> FastAPI:
    """The API and the page."""
    app = FastAPI(
        title="twincrane",
        version=VERSION,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.openapi = cache(partial(build_openapi, app))  # type: ignore[method-assign]
    app.add_middleware(BodyLimit, max_bytes=service.settings.limits.max_body_bytes)
    if prefix := service.settings.root_path:
        app.add_middleware(PathPrefix, prefix=prefix, routes=app.routes)
    app.add_middleware(DiscardUnreadBody)
    app.add_middleware(BrowserHeaders)
    add_problem_handlers(app, service.settings.limits.max_faults)

    guards = [Depends(require_access), Depends(require_known_query)]
    for guarded in (submit, jobs, results, studies, check, preview, blocks):
        app.include_router(guarded.router, dependencies=guards, responses=problems(401, 403, 422, 503))
    app.include_router(blocks.list_router, dependencies=guards[1:], responses=problems(401, 403, 422, 503))
    app.include_router(operations.router)
    app.include_router(web.router)
    return app
