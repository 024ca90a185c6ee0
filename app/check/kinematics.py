"""The checker's own physics: what a request's cranes can do."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from app.model.cranes import Position
from app.model.request import Request
from app.model.schedule import Location


class Phase(NamedTuple):
    """A stretch of motion at constant acceleration. It lasts until the next one starts."""

    start_s: float
    position: float
    speed: float
    acceleration: float

    def position_at(self, time_s: float) -> float:
        elapsed = time_s - self.start_s
        return self.position + (self.speed + self.acceleration * elapsed / 2) * elapsed

    def speed_at(self, time_s: float) -> float:
        return self.speed + self.acceleration * (time_s - self.start_s)


@dataclass(frozen=True)
class Drive:
    """The gantry or the trolley, with lengths in bays or in rows."""

    top_speed: float
    acceleration: float | None

    def duration_s(self, distance: float) -> float:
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
    def __init__(self, request: Request) -> None:
        block, cranes = request.block, request.cranes
        self.gantry = _drive(cranes.gantry_speed_mps, cranes.gantry_acceleration_mps2, block.bay_length_m)
        self.trolley = _drive(cranes.trolley_speed_mps, cranes.trolley_acceleration_mps2, block.row_width_m)
        self._fixed_s = cranes.handling_s
        self._hoist_s_per_tier = 2 * block.tier_height_m / cranes.hoist_speed_mps if cranes.hoist_speed_mps else 0
        self._travel_tier = block.tiers + 1

    def travel_s(self, origin: Location | Position, target: Location) -> float:
        gantry_s = self.gantry.duration_s(target.bay - origin.bay)
        return max(gantry_s, self.trolley.duration_s(target.row - origin.row))

    def handling_s(self, tier: int) -> float:
        return self._fixed_s + (self._travel_tier - tier) * self._hoist_s_per_tier


def _drive(speed_mps: float, acceleration_mps2: float | None, unit_m: float) -> Drive:
    return Drive(speed_mps / unit_m, acceleration_mps2 and acceleration_mps2 / unit_m)
