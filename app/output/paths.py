"""The gantries' paths, drawn from the timed operations.

Between two operations a crane leaves at once for the farthest point to which it must back away, and arrives at the
next one as late as it can. A rest-to-rest move outruns every shorter one that starts or ends with it, so this keeps the
distance at every instant, with or without acceleration, whenever conflicting operations are a clearance apart.
A break counts as an operation, and bays that are closed to travel count as the other crane at work.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.model.base import CraneName, other_crane
from app.model.motion import to_ms
from app.model.schedule import Waypoint
from app.problem.data import Stand
from app.problem.pauses import OUTWARD
from app.solver.arrays import NEVER
from app.solver.encode import Encoded
from app.solver.timetable import Visit
from app.validation.layout import lacking_distance


class _Rest(NamedTuple):
    bay: float
    start: int
    end: int


def draw_path(
    encoded: Encoded, name: CraneName, visits: Sequence[Visit], rival_visits: Sequence[Visit], past: Sequence[Waypoint]
) -> list[Waypoint]:
    """The crane's orders: those of the `past`, if it has any, and those that its visits and the pauses need."""
    data, other, pauses = encoded.data, other_crane(name), encoded.pauses.of[name]
    state, motion, homeward = data.state.cranes[name], data.motion, -OUTWARD[name]
    rival_stands = data.state.cranes[other].stands
    if lacking_distance(data.request):  # only one gantry backs off from where they began
        rival_stands = tuple(stand for stand in rival_stands if stand.start_s > 0)
    rival = _rests([*rival_stands, *encoded.pauses.of[other].breaks], rival_visits)
    rival_starts, limits, barriers = [rest.start for rest in rival], _rests(pauses.limits), _rests(pauses.cut_off)
    path = list(past) or [Waypoint(time_s=0, bay=state.stands[0].bay)]

    def move(departure: int, bay: float) -> int:
        arrival = departure + to_ms(motion.gantry_s(bay - path[-1].bay))
        if bay != path[-1].bay:
            if departure / 1000 > path[-1].time_s:
                path.append(Waypoint(time_s=departure / 1000, bay=path[-1].bay))
            path.append(Waypoint(time_s=max(arrival, departure + 1) / 1000, bay=bay))
        return arrival

    if path[-1].bay != state.bay:  # the gantries began too close
        move(to_ms(state.stands[-2].end_s), state.bay)
    free = to_ms(state.free_s)
    for own in [*_rests(pauses.breaks, visits), None]:
        until = own.start if own else NEVER
        meanwhile = rival[bisect_left(rival_starts, free) : bisect_left(rival_starts, until)]
        needed = [round(rest.bay + homeward * data.request.cranes.safety_distance_bays, 9) for rest in meanwhile]
        needed += [limit.bay for limit in limits if free < limit.end and limit.start < until]
        needed += [path[-1].bay, own.bay if own else path[-1].bay]
        refuge = max(needed, key=lambda bay: homeward * bay)
        for barrier in sorted(barriers, key=lambda rest: homeward * rest.bay):
            if free < barrier.end and homeward * (refuge - barrier.bay) > 1e-9:
                on_this_side = (bay for bay in needed if homeward * (bay - barrier.bay) <= 1e-9)
                free = max(barrier.end, move(free, max(on_this_side, key=lambda bay: homeward * bay)))
        move(free, refuge)
        if own:
            move(own.start - to_ms(motion.gantry_s(refuge - own.bay)), own.bay)
            free = max(free, own.end)
    return path


def _rests(stands: Iterable[Stand], visits: Iterable[Visit] = ()) -> list[_Rest]:
    rests = [_Rest(stand.bay, -to_ms(-stand.start_s), to_ms(stand.end_s)) for stand in stands]  # rounded outwards
    rests += [_Rest(visit.gantry_bay, visit.start, visit.end) for visit in visits]
    return sorted(rests, key=lambda rest: rest.start)
