"""Refuses a query parameter that the route would ignore, so that a misspelt one does not pass for granted."""

from collections.abc import Callable
from typing import Any

from fastapi import Request, params
from fastapi.dependencies.utils import get_flat_params
from fastapi.routing import APIRoute

from app.model.faults import Fault, InvalidRequest

_names_by_endpoint: dict[Callable[..., Any], list[str]] = {}


async def require_known_query(request: Request) -> None:
    query, faults = request.query_params, []
    if not query:
        return
    known = _names_of(request.scope["route"])
    for name in query:
        pointer = f"/query/{name.replace('~', '~0').replace('/', '~1')}"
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
