"""The part of a gantry's old path that a re-plan keeps."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from app.model.base import CraneName
from app.model.motion import Motion, to_ms
from app.model.planning.crane_states import stands_of
from app.model.rules.layout import BAY_TOLERANCE
from app.model.schedule import Waypoint


def rest_from(path: Sequence[Waypoint], time_s: float) -> Waypoint:
    """The first point, at or after `time_s`, at which the gantry is at rest."""
    following = bisect_right(path, time_s, key=_time_of)
    last = path[following - 1]
    moving = following < len(path) and path[following].bay != last.bay and last.time_s < time_s
    return path[following] if moving else Waypoint(time_s=time_s, bay=last.bay)


def stretch(path: Sequence[Waypoint], from_s: float, end: Waypoint) -> list[Waypoint]:
    """The path from its last waypoint at or before `from_s` to `end`, a point of rest on it."""
    first = max(0, bisect_right(path, from_s, key=_time_of) - 1)
    return [*path[first : bisect_left(path, end.time_s, key=_time_of)], end]


def up_to(path: Sequence[Waypoint], end: Waypoint) -> list[Waypoint]:
    return [*path[: bisect_left(path, end.time_s, key=_time_of)], end]


def intrusion(name: CraneName, bay: float, other_bay: float, safety: float) -> float:
    """By how many bays a crane in `bay` is too close to the other; 0 if it is not."""
    depth = safety + (bay - other_bay if name == "sea" else other_bay - bay)
    return depth if depth > BAY_TOLERANCE else 0


def stopped(
    motion: Motion, name: CraneName, path: list[Waypoint], other_path: Sequence[Waypoint], until_s: float
) -> list[Waypoint]:
    """The path of a crane that makes way for the other's later stands, and then stands until `until_s`."""
    end, safety = path[-1], motion.cranes.safety_distance_bays
    later = (stand for stand in stands_of(other_path, end.time_s) if stand.end_s > end.time_s)
    if depth := max((intrusion(name, end.bay, stand.bay, safety) for stand in later), default=0):
        arrival_s = (to_ms(end.time_s) + to_ms(motion.gantry_s(depth))) / 1000
        end = Waypoint(time_s=arrival_s, bay=round(end.bay + (-depth if name == "sea" else depth), 9))
        path = [*path, end]
    return [*path, Waypoint(time_s=until_s, bay=end.bay)] if until_s > end.time_s else path


def _time_of(point: Waypoint) -> float:
    return point.time_s
