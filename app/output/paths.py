"""The gantries' paths, drawn from the timed operations.

Between two operations a crane leaves at once for the farthest point to which it must back away, and arrives at the
next one as late as it can. A rest-to-rest move outruns every shorter one that starts or ends with it, so this keeps the
distance at every instant, with or without acceleration, whenever conflicting operations are a clearance apart.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from app.model.base import CraneName, other_crane
from app.model.motion import to_ms
from app.model.schedule import Waypoint
from app.problem.data import ProblemData
from app.solver.arrays import NEVER
from app.solver.timetable import Visit


class _Rest(NamedTuple):
    bay: float
    start: int
    end: int


def draw_path(
    data: ProblemData, name: CraneName, visits: Sequence[Visit], rival_visits: Sequence[Visit], past: Sequence[Waypoint]
) -> list[Waypoint]:
    """The crane's orders: those of the `past`, if it has any, and those that its visits need."""
    state, motion = data.state.cranes[name], data.motion
    homeward = -1 if name == "sea" else 1
    rival = [_Rest(s.bay, to_ms(s.start_s), to_ms(s.end_s)) for s in data.state.cranes[other_crane(name)].stands]
    rival += [_Rest(visit.gantry_bay, visit.start, visit.end) for visit in rival_visits]
    rival_starts = [rest.start for rest in rival]
    path = list(past) or [Waypoint(time_s=0, bay=state.bay)]

    def move(departure: int, arrival: int, bay: float) -> None:
        if departure / 1000 > path[-1].time_s:
            path.append(Waypoint(time_s=departure / 1000, bay=path[-1].bay))
        path.append(Waypoint(time_s=arrival / 1000, bay=bay))

    here, free = state.bay, to_ms(state.free_s)
    for visit in [*visits, None]:
        meanwhile = rival[bisect_left(rival_starts, free) : bisect_left(rival_starts, visit.start if visit else NEVER)]
        needed = [round(rest.bay + homeward * data.request.cranes.safety_distance_bays, 9) for rest in meanwhile]
        refuge = max([here, visit.gantry_bay if visit else here, *needed], key=lambda bay: homeward * bay)
        if refuge != here:
            move(free, free + to_ms(motion.gantry_s(refuge - here)), refuge)
        if visit:
            if refuge != visit.gantry_bay:
                move(visit.start - to_ms(motion.gantry_s(refuge - visit.gantry_bay)), visit.start, visit.gantry_bay)
            here, free = visit.gantry_bay, visit.end
    return path
