"""One crane's course through the plan: where its gantry is, and when it is loaded or delayed."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from app.model.base import CraneName
from app.model.motion import Motion
from app.model.places import gantry_bay
from app.model.request import Request
from app.model.schedule import CranePlan, Leg, Waypoint

_ROUNDING_S = 0.002


class Arc(NamedTuple):
    """A stretch of constant acceleration, in bays and seconds."""

    start_s: float
    end_s: float
    bay: float
    speed: float = 0
    acceleration: float = 0

    def bay_at(self, time_s: float) -> float:
        """Where the gantry is."""
        elapsed = time_s - self.start_s
        return self.bay + self.speed * elapsed + self.acceleration * elapsed**2 / 2

    def cut(self, start_s: float, end_s: float) -> "Arc":
        """The part between two times."""
        start_s, end_s = max(start_s, self.start_s), min(end_s, self.end_s)
        speed = self.speed + self.acceleration * (start_s - self.start_s)
        return Arc(start_s, end_s, self.bay_at(start_s), speed, self.acceleration)


class Delay(NamedTuple):
    """Time in which a crane could have been working."""

    start_s: float
    end_s: float
    leg: Leg
    is_for_vehicle: bool


class Course:
    """A crane's orders, read as motion."""

    def __init__(self, request: Request, plan: CranePlan, name: CraneName) -> None:
        self._block, self._legs, self._start = request.block, plan.sequence, request.start_of(name)
        self._motion = Motion(request.block, request.cranes)
        path = plan.path or [Waypoint(time_s=0, bay=self._start.bay)]
        self._arcs = [arc for here, there in pairwise(path) for arc in _arcs_between(request, here, there)]
        self._arcs.append(Arc(path[-1].time_s, math.inf, path[-1].bay))
        self._ends = [arc.end_s for arc in self._arcs]

    def arcs(self, start_s: float, end_s: float) -> Iterator[Arc]:
        """The gantry's motion between two times."""
        index = bisect_right(self._ends, start_s)
        while start_s < end_s and index < len(self._arcs) and self._arcs[index].start_s < end_s:
            yield self._arcs[index].cut(start_s, end_s)
            index += 1

    def loaded(self) -> list[tuple[float, float]]:
        """From each pick to its drop. A box that is held at the start has no pick."""
        return [(leg.pick.end_s if leg.pick else 0, leg.drop.start_s) for leg in self._legs]

    def empty(self) -> list[tuple[float, float]]:
        """From each drop to the next pick."""
        drops, picks = [leg.drop.end_s for leg in self._legs], [leg.start_s for leg in self._legs]
        return list(zip([0, *drops], [*picks, math.inf], strict=True))

    def delays(self) -> Iterator[Delay]:
        """The time lost in each trip, laid over the crane's wait and, if that is too short, over its detour too."""
        bay, row, free_s = self._start.bay, self._start.row, 0.0
        for leg in self._legs:
            trips = []
            for operation in leg.operations:
                next_bay = gantry_bay(self._block, operation.bay, leg.size_ft > 20)
                lost_s = operation.start_s - free_s - self._motion.travel_s(next_bay - bay, operation.row - row)
                if lost_s > _ROUNDING_S:
                    waits = (arc for arc in self.arcs(free_s, operation.start_s) if arc.speed == arc.acceleration == 0)
                    trips.append((operation, max([free_s, *(wait.end_s - lost_s for wait in waits)]), lost_s))
                bay, row, free_s = next_bay, operation.row, operation.end_s
            # A vehicle holds back the operation at its own end, or else a pick that is put off for it.
            vehicle_s = leg.delay_causes.release_s if leg.delay_causes else 0
            for _, start_s, lost_s in sorted(trips, key=lambda trip: self._block.contains(trip[0].bay)):
                split_s = start_s + min(lost_s, vehicle_s)
                vehicle_s -= split_s - start_s
                parts = Delay(start_s, split_s, leg, True), Delay(split_s, start_s + lost_s, leg, False)
                yield from (part for part in parts if part.end_s - part.start_s > _ROUNDING_S)


def _arcs_between(request: Request, here: Waypoint, there: Waypoint) -> list[Arc]:
    duration, bays = there.time_s - here.time_s, there.bay - here.bay
    rate = request.cranes.gantry_acceleration_mps2
    if duration <= 0:
        return []
    if rate is None or bays == 0:
        return [Arc(here.time_s, there.time_s, here.bay, bays / duration)]
    ramp_s = min(request.cranes.gantry_speed_mps / rate, duration / 2)
    peak = bays / (duration - ramp_s)
    cruise_s, brake_s, ramp_bays = here.time_s + ramp_s, there.time_s - ramp_s, peak * ramp_s / 2
    cruising = [Arc(cruise_s, brake_s, here.bay + ramp_bays, peak)] if brake_s > cruise_s else []
    return [
        Arc(here.time_s, cruise_s, here.bay, 0, peak / ramp_s),
        *cruising,
        Arc(max(brake_s, cruise_s), there.time_s, there.bay - ramp_bays, peak, -peak / ramp_s),
    ]
