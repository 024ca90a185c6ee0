"""Every error is an RFC 9457 problem document."""

import json
import logging
from collections.abc import Mapping, Sequence
from concurrent.futures import BrokenExecutor
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match

from app.jobs.blocks.states import BlockConflict, UnknownBlock
from app.jobs.database import UNAVAILABLE, cause_of
from app.jobs.documents import NewerFormat
from app.jobs.store import KeyReused, QueueFull, UnknownJob
from app.model.base import Document
from app.model.faults import Fault, InvalidRequest

log = logging.getLogger(__name__)
PROBLEM_JSON = "application/problem+json"
RETRY_SOON = {"Retry-After": "2"}


class Problem(Document):
    """Why a call was refused (RFC 9457)."""

    type: str = "about:blank"
    title: str
    """The name of the HTTP status."""
    status: int
    detail: str
    """The cause, and what to do about it."""
    faults: list[Fault] = Field(default_factory=list)
    """For a 422: everything found wrong. A pointer such as `/query/wait` names a parameter, not the body."""


class Refusal(Exception):
    """Raised anywhere under a route to answer with a problem document."""

    def __init__(self, status: int, detail: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(detail)
        self.status, self.detail, self.headers = status, detail, headers


def problem_response(
    status: int, detail: str, headers: Mapping[str, str] | None = None, faults: Sequence[Fault] = ()
) -> Response:
    """The answer with this problem document."""
    problem = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, faults=list(faults))
    # json.dumps, since a fault may quote input that is no valid Unicode.
    return Response(json.dumps(problem.model_dump()), status, headers, PROBLEM_JSON)


def add_problem_handlers(app: FastAPI, max_faults: int) -> None:
    """Has every exception answered with a problem document."""

    async def handle(request: Request, error: Exception) -> Response:
        match error:
            case Refusal():
                return problem_response(error.status, error.detail, error.headers)
            case InvalidRequest():
                return _invalid(error.faults, max_faults)
            case RequestValidationError():
                return _invalid([_parameter_fault(entry) for entry in error.errors()], max_faults)
            case KeyReused():
                detail = "This Idempotency-Key has already made a job from a different request."
                accepted = "a new key, or the same request as before"
                return _invalid(
                    [Fault(pointer="/header/Idempotency-Key", detail=detail, accepted=accepted)], max_faults
                )
            case UnknownJob():
                return problem_response(404, "There is no job with this id. It may have been deleted or pruned.")
            case UnknownBlock():
                return problem_response(404, "No block of this name is open. PUT a request to its address to open it.")
            case BlockConflict():
                return problem_response(409, str(error))
            case QueueFull():
                return problem_response(429, f"{error} Try again later.", {"Retry-After": "10"})
            case HTTPException():
                return _routing_problem(request, error)
            case ClientDisconnect():
                return problem_response(400, "The connection closed before the body was complete.")
            case NewerFormat():
                return problem_response(503, f"{error} Try again when the upgrade is complete.", RETRY_SOON)
            case BrokenExecutor():
                return problem_response(503, "A helper process died, perhaps out of memory. Try again.", RETRY_SOON)
        if isinstance(error, UNAVAILABLE):
            log.warning("database unavailable", extra={"cause": cause_of(error)})
            return problem_response(503, "The database is down, frozen, locked or full. Try again shortly.", RETRY_SOON)
        return problem_response(500, "The service met an error of its own. Its log has the details.")

    expected = (Refusal, InvalidRequest, RequestValidationError, KeyReused, UnknownJob, QueueFull, HTTPException)
    for kind in (
        *expected,
        UnknownBlock,
        BlockConflict,
        ClientDisconnect,
        NewerFormat,
        BrokenExecutor,
        *UNAVAILABLE,
        Exception,
    ):
        app.add_exception_handler(kind, handle)


def _invalid(faults: Sequence[Fault], max_faults: int) -> Response:
    listed = faults[:max_faults]
    detail = listed[0].detail if len(listed) == 1 else f"The input has the {len(listed)} faults listed."
    if len(listed) == max_faults:
        detail += " There may be more: an answer lists only so many."
    return problem_response(422, detail, faults=listed)


def _parameter_fault(entry: Mapping[str, Any]) -> Fault:
    place, name = entry["loc"][0], str(entry["loc"][-1])
    pointer = f"/{place}/{name}"
    accepted = entry["msg"].removeprefix("Input should be ")
    return Fault(pointer=pointer, detail=f"The {place} parameter `{name}` is wrong. {entry['msg']}.", accepted=accepted)


def _routing_problem(request: Request, error: HTTPException) -> Response:
    if error.status_code == 404:
        return problem_response(404, "There is no such route. /docs lists them.")
    if error.status_code == 405:
        # The router names only the methods of the first route on this path.
        allowed = ", ".join(
            method for method in ("DELETE", "GET", "HEAD", "POST", "PUT") if _is_routed(request, method)
        )
        allow = {"Allow": allowed} if allowed else error.headers
        return problem_response(405, f"This route does not take {request.method}. /docs lists the routes.", allow)
    return problem_response(error.status_code, error.detail, error.headers)


def _is_routed(request: Request, method: str) -> bool:
    path = request.scope["path"].removeprefix(request.scope.get("root_path", ""))
    scope = {"type": "http", "method": method, "path": path, "headers": []}
    return any(route.matches(scope)[0] is Match.FULL for route in request.app.routes)
