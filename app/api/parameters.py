"""Parameters that several routes share, and the refusal of those that a route does not take."""

import re
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import Depends, Header, Path, Query, Request, params
from fastapi.dependencies.utils import get_flat_params
from fastapi.routing import APIRoute

from app.jobs.store import UnknownJob
from app.model.faults import Fault, InvalidRequest, pointer_step

WAIT_MEANING = "Hold the answer until the job ends, for at most this many seconds."
_names_by_endpoint: dict[Callable[..., Any], list[str]] = {}


async def _job_id(job_id: Annotated[str, Path(alias="id", description="The job's `id`.")]) -> str:
    if not re.fullmatch("[0-9a-f]{32}", job_id):
        raise UnknownJob
    return job_id


JobId = Annotated[str, Depends(_job_id)]
Wait = Annotated[float, Query(ge=0, allow_inf_nan=False, description=WAIT_MEANING)]
Row = Annotated[int | None, Query(ge=0, description="For a comparison: the index of the row whose plan is meant.")]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Sent again with the same request, it gives the first job back; with another, a 422.",
    ),
]


async def require_known_query(request: Request) -> None:
    """Refuses a query parameter that the route would ignore, so that a misspelt one is noticed."""
    query, faults = request.query_params, []
    if not query:
        return
    known = _names_of(request.scope["route"])
    for name in query:
        pointer = f"/query/{pointer_step(name)}"
        if name not in known:
            accepted = ", ".join(f"`{one}`" for one in known) or "no parameters"
            faults.append(Fault(pointer=pointer, detail=f"This route has no parameter `{name}`.", accepted=accepted))
        elif len(set(query.getlist(name))) > 1:
            faults.append(Fault(pointer=pointer, detail=f"`{name}` is given more than once.", accepted="one value"))
    if faults:
        raise InvalidRequest(faults)


def _names_of(route: APIRoute) -> list[str]:
    if route.endpoint not in _names_by_endpoint:
        fields = get_flat_params(route.dependant)
        # The fields of a model that stands for the whole query carry no place of their own.
        elsewhere = (params.Path, params.Header)
        _names_by_endpoint[route.endpoint] = [one.alias for one in fields if not isinstance(one.field_info, elsewhere)]
    return _names_by_endpoint[route.endpoint]
