"""Where and when each crane's new orders begin."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from app.model.base import CraneName
from app.model.history import History
from app.model.request import Request
from app.model.rules.layout import BAY_TOLERANCE
from app.model.schedule import Waypoint
from app.model.work import CraneState, Stand


def crane_states(request: Request, history: History | None) -> dict[CraneName, CraneState]:
    sea, land = _own_state(request, history, "sea"), _own_state(request, history, "land")
    safety = request.cranes.safety_distance_bays - BAY_TOLERANCE
    if not land.in_service:
        sea = replace(sea, last_bay=min(sea.last_bay, math.floor(land.bay - safety)))
    if not sea.in_service:
        land = replace(land, first_bay=max(land.first_bay, math.ceil(sea.bay + safety)))
    return {"sea": sea, "land": land}


def stands_of(path: Sequence[Waypoint], from_s: float) -> tuple[Stand, ...]:
    """The path's rests, some of no length, from the last waypoint at or before `from_s`."""
    stands: list[Stand] = []
    for point in path[max(0, bisect_right(path, from_s, key=lambda point: point.time_s) - 1) :]:
        arrival_s = stands.pop().start_s if stands and stands[-1].bay == point.bay else point.time_s
        stands.append(Stand(point.bay, arrival_s, point.time_s))
    return tuple(stands)


def _own_state(request: Request, history: History | None, name: CraneName) -> CraneState:
    crane, start, (first, last) = request.cranes[name], request.start_of(name), request.range_of(name)
    if history is None:
        return CraneState(
            (Stand(start.bay, 0, crane.available_s),), start.row, first, last, not crane.out_of_service, 0
        )
    past = history[name]
    row, finish_s = (past.kept[-1].drop.row, past.kept[-1].drop.end_s) if past.kept else (start.row, 0)
    in_service = not (past.out_of_service or crane.out_of_service)
    return CraneState(stands_of(past.path, history.now_s), row, first, last, in_service, finish_s)
