"""Where a gantry is at any instant."""

import math
from bisect import bisect_right
from itertools import pairwise

from app.check import tolerance
from app.check.kinematics import Drive, Phase
from app.model.schedule import Waypoint


class Track:
    """A path as a function of time. The path must have a point, and its times must not run backwards."""

    def __init__(self, path: list[Waypoint], gantry: Drive) -> None:
        self.times = [point.time_s for point in path]
        self.bays = [point.bay for point in path]
        self._gantry = gantry
        self._arrivals, self._departures, self._stops = [-math.inf], [], [self.bays[0]]
        for (left_s, origin), (arrived_s, target) in pairwise(zip(self.times, self.bays, strict=True)):
            if origin != target:
                self._departures.append(left_s)
                self._arrivals.append(arrived_s)
                self._stops.append(target)
        self._departures.append(math.inf)

    def segment_at(self, time_s: float) -> tuple[float, float, float]:
        """When the stand or move in progress began, and the bays at its two ends."""
        index = bisect_right(self.times, time_s) - 1
        if index < 0:
            return time_s, self.bays[0], self.bays[0]
        return self.times[index], self.bays[index], self.bays[min(index + 1, len(self.bays) - 1)]

    def phases_at(self, time_s: float) -> list[Phase]:
        """The phases of the stand or move in progress."""
        start_s, origin, target = self.segment_at(time_s)
        return [Phase(start_s, origin, 0, 0)] if origin == target else self._gantry.phases(start_s, origin, target)

    def bay_at(self, time_s: float) -> float:
        return current_phase(self.phases_at(time_s), time_s).position_at(time_s)

    def stands(self, bay: float, start_s: float, end_s: float) -> bool:
        stop = bisect_right(self._arrivals, start_s + tolerance.TIME_S) - 1
        if abs(self._stops[stop] - bay) > tolerance.BAYS or self._departures[stop] < end_s - tolerance.TIME_S:
            return False
        if self._arrivals[stop] <= start_s and end_s <= self._departures[stop]:
            return True
        # A fast gantry covers more than the tolerance in bays within the tolerance in time.
        return all(abs(self.bay_at(time_s) - bay) <= tolerance.BAYS for time_s in (start_s, end_s))


def current_phase(phases: list[Phase], time_s: float) -> Phase:
    for phase in reversed(phases):
        if phase.start_s <= time_s:
            return phase
    return phases[0]
