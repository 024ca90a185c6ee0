"""How gantries and trolleys move, and the interlock that keeps the gantries apart.

Between two events every acceleration is constant, so positions and distances are exact and need no time steps.
"""

import math
from dataclasses import dataclass

INTERLOCK_CYCLE_S = 0.1  # how soon a gantry that brakes behind a moving one may accelerate again
_NEGLIGIBLE = 1e-6  # metres, or metres a second


@dataclass(slots=True)
class Drive:
    """A gantry or a trolley. Positions are metres; a `max_acceleration` of None is instant."""

    max_speed: float
    max_acceleration: float | None
    position: float
    speed: float = 0
    acceleration: float = 0

    @property
    def stopping_point(self) -> float:
        """Where it would come to rest if it braked now."""
        if self.max_acceleration is None:
            return self.position
        return self.position + self.speed * abs(self.speed) / (2 * self.max_acceleration)

    def rests_at(self, position: float) -> bool:
        """Whether it stands still there."""
        return self.speed == self.acceleration == 0 and abs(self.position - position) <= _NEGLIGIBLE

    def advance(self, seconds: float) -> None:
        """Let time pass at the present acceleration."""
        self.position += (self.speed + self.acceleration * seconds / 2) * seconds
        self.speed += self.acceleration * seconds
        if abs(self.speed) < _NEGLIGIBLE:
            self.speed = 0

    def head_for(self, target: float) -> float:
        """Take the quickest way to rest at `target`. Returns the seconds until the acceleration must change."""
        rate, left = self.max_acceleration, target - self.stopping_point
        if abs(left) <= _NEGLIGIBLE or (rate is not None and self.speed * left < 0):
            return self.brake()
        if rate is None or abs(self.speed) > self.max_speed - _NEGLIGIBLE:
            self.speed, self.acceleration = math.copysign(self.max_speed, left), 0
            return abs(left) / self.max_speed
        self.acceleration = math.copysign(rate, left)
        peak = min(self.max_speed, math.sqrt(self.speed**2 + rate * abs(left)))
        return (peak - abs(self.speed)) / rate

    def brake(self) -> float:
        """Returns the seconds until it stands, or infinity if it stands already."""
        if self.max_acceleration is None or self.speed == 0:
            self.speed = self.acceleration = 0
            return math.inf
        self.acceleration = -math.copysign(self.max_acceleration, self.speed)
        return abs(self.speed) / self.max_acceleration

    def stopping_point_drift(self) -> tuple[float, float]:
        """`(b, c)` such that the stopping point moves by `b * t + c * t * t`."""
        if self.acceleration == 0:
            return self.speed, 0
        return (0, 0) if self.speed * self.acceleration < 0 else (2 * self.speed, self.acceleration)


def interlock(sea: Drive, land: Drive, safety_m: float) -> float:
    """Brake a gantry that would bring the stopping points too close. Returns the seconds until it must look again."""
    # With a few micrometres to spare, so that rounding cannot hold a gantry just short of a legal target.
    room = land.stopping_point - sea.stopping_point - safety_m + 5 * _NEGLIGIBLE
    (sea_b, sea_c), (land_b, land_c) = sea.stopping_point_drift(), land.stopping_point_drift()
    b, c = sea_b - land_b, sea_c - land_c
    if room <= _NEGLIGIBLE:
        room, b = 0, b if abs(b) > _NEGLIGIBLE else 0
        if b > 0 or (b == 0 and c > 0):
            braking_s = [
                gantry.brake() if advance > 0 else INTERLOCK_CYCLE_S
                for gantry, advance in ((sea, sea_b + sea_c), (land, -land_b - land_c))
                if advance != 0
            ]
            return min(braking_s)
    discriminant = b * b + 4 * c * room  # of b t + c t t = room
    if discriminant < 0 or (b <= 0 and c <= 0):
        return math.inf
    root = math.sqrt(discriminant)
    return 2 * room / (b + root) if b > 0 else (root - b) / (2 * c)


def least_distance(sea: Drive, land: Drive, seconds: float) -> float:
    """The closest that the gantries come, in metres, at any instant of the next `seconds`."""
    distance, speed, acceleration = (
        land.position - sea.position,
        land.speed - sea.speed,
        land.acceleration - sea.acceleration,
    )
    turn_s = min(seconds, max(0, -speed / acceleration)) if acceleration > 0 else 0
    return min(distance + (speed + acceleration * t / 2) * t for t in (turn_s, seconds))
