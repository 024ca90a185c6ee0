"""The checker's own physics: what a request's cranes can do, and where a gantry is at any instant."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from app.check import tolerance
from app.model.request import Request
from app.model.schedule import Location, Waypoint


@dataclass(slots=True)
class Phase:
    """A stretch of motion at constant acceleration. It lasts until the next one starts."""

    start_s: float
    position: float
    speed: float
    acceleration: float

    def position_at(self, time_s: float) -> float:
        """In bays or rows."""
        elapsed = time_s - self.start_s
        return self.position + (self.speed + self.acceleration * elapsed / 2) * elapsed

    def speed_at(self, time_s: float) -> float:
        """In bays or rows a second; negative towards the sea."""
        return self.speed + self.acceleration * (time_s - self.start_s)


@dataclass(frozen=True)
class Drive:
    """The gantry or the trolley, with lengths in bays or in rows."""

    top_speed: float
    acceleration: float | None

    def duration_s(self, distance: float) -> float:
        """The time of a rest-to-rest move in either direction."""
        distance = abs(distance)
        if self.acceleration is None:
            return distance / self.top_speed
        ramp_s = self.top_speed / self.acceleration
        if distance < self.top_speed * ramp_s:  # too short to reach top speed
            return 2 * math.sqrt(distance / self.acceleration)
        return distance / self.top_speed + ramp_s

    def phases(self, start_s: float, origin: float, target: float) -> list[Phase]:
        """A rest-to-rest move, and the rest after it."""
        sign, duration_s = math.copysign(1, target - origin), self.duration_s(target - origin)
        at_rest = Phase(start_s + duration_s, target, 0, 0)
        if self.acceleration is None:
            return [Phase(start_s, origin, sign * self.top_speed, 0), at_rest]
        ramp_s, push = min(self.top_speed / self.acceleration, duration_s / 2), sign * self.acceleration
        peak_speed, ramp_length = push * ramp_s, push * ramp_s**2 / 2
        return [
            Phase(start_s, origin, 0, push),
            Phase(start_s + ramp_s, origin + ramp_length, peak_speed, 0),
            Phase(start_s + (duration_s - ramp_s), target - ramp_length, peak_speed, -push),
            at_rest,
        ]


class Kinematics:
    """The travel and handling times of a request's cranes."""

    def __init__(self, request: Request) -> None:
        block, cranes = request.block, request.cranes
        self.gantry = _drive(cranes.gantry_speed_mps, cranes.gantry_acceleration_mps2, block.bay_length_m)
        self.trolley = _drive(cranes.trolley_speed_mps, cranes.trolley_acceleration_mps2, block.row_width_m)
        self._in_block_s = cranes.handling_s
        self._at_transfer_point_s = {0: cranes.sea_handling_s, block.bays + 1: cranes.land_handling_s}
        self._travel_tier, self._hoist_s_per_tier = block.tiers + 1, 0.0
        if loaded_mps := cranes.hoist_speed_mps:
            empty_mps = cranes.hoist_empty_speed_mps or loaded_mps
            self._hoist_s_per_tier = block.tier_height_m / loaded_mps + block.tier_height_m / empty_mps

    def travel_s(self, bays: float, rows: float) -> float:
        """Gantry and trolley move together, so the slower one sets the time."""
        return max(self.gantry.duration_s(bays), self.trolley.duration_s(rows))

    def handling_s(self, place: Location) -> float:
        """The time of a pick or a drop, hoisting included."""
        fixed_s = self._at_transfer_point_s.get(place.bay) or self._in_block_s
        return fixed_s + (self._travel_tier - place.tier) * self._hoist_s_per_tier


def _drive(speed_mps: float, acceleration_mps2: float | None, unit_m: float) -> Drive:
    return Drive(speed_mps / unit_m, acceleration_mps2 and acceleration_mps2 / unit_m)


class Trajectory:
    """A path as a function of time. The path must have a point, and its times must not run backwards."""

    def __init__(self, path: list[Waypoint], gantry: Drive) -> None:
        self.times = [point.time_s for point in path]
        self.bays = [point.bay for point in path]
        self._gantry = gantry
        self._segments = list(pairwise([self.bays[0], *self.bays, self.bays[-1]]))  # with a stand at either end
        self._arrivals, self._departures, self._stops = [-math.inf], [], [self.bays[0]]
        for (left_s, origin), (arrived_s, target) in pairwise(zip(self.times, self.bays, strict=True)):
            if origin != target:
                self._departures.append(left_s)
                self._arrivals.append(arrived_s)
                self._stops.append(target)
        self._departures.append(math.inf)

    def bays_around(self, time_s: float) -> tuple[float, float]:
        """The lowest and the highest bay of the stand or move in progress."""
        origin, target = self._segments[bisect_right(self.times, time_s)]
        return (origin, target) if origin <= target else (target, origin)

    def phases_at(self, time_s: float) -> list[Phase]:
        """The phases of the stand or move in progress."""
        index = bisect_right(self.times, time_s)
        origin, target = self._segments[index]
        if origin == target:
            return [Phase(time_s, origin, 0, 0)]
        return self._gantry.phases(self.times[index - 1], origin, target)

    def bay_at(self, time_s: float) -> float:
        """Where the gantry is, also in the middle of a move."""
        return current_phase(self.phases_at(time_s), time_s).position_at(time_s)

    def bays_between(self, start_s: float, end_s: float) -> tuple[float, float]:
        """The lowest and the highest bay in which the gantry is during this time."""
        turns = self.bays[bisect_right(self.times, start_s) : bisect_right(self.times, end_s)]
        bays = [self.bay_at(start_s), *turns, self.bay_at(end_s)]
        return min(bays), max(bays)

    def end_of_run_s(self, start_s: float) -> float:
        """When a gantry that sets out at this time first waits or turns back; `start_s` if it does not set out."""
        first = bisect_right(self._arrivals, start_s + tolerance.FLOAT_NOISE) - 1
        end_s, landward = start_s, None
        for stop in range(first, len(self._stops) - 1):
            goes_landward = self._stops[stop + 1] > self._stops[stop]
            if self._departures[stop] > end_s + tolerance.TIME_S or landward not in (None, goes_landward):
                break
            end_s, landward = self._arrivals[stop + 1], goes_landward
        return end_s

    def stands(self, bay: float, start_s: float, end_s: float) -> bool:
        """Whether the gantry is at rest in `bay` for all of this time."""
        stop = bisect_right(self._arrivals, start_s + tolerance.TIME_S) - 1
        if abs(self._stops[stop] - bay) > tolerance.BAYS or self._departures[stop] < end_s - tolerance.TIME_S:
            return False
        if self._arrivals[stop] <= start_s and end_s <= self._departures[stop]:
            return True
        # A fast gantry covers more than the tolerance in bays within the tolerance in time.
        return all(abs(self.bay_at(time_s) - bay) <= tolerance.BAYS for time_s in (start_s, end_s))


def current_phase(phases: list[Phase], time_s: float) -> Phase:
    """The last phase that has started by this time, or else the first."""
    for phase in reversed(phases):
        if phase.start_s <= time_s:
            return phase
    return phases[0]
