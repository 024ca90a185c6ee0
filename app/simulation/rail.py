"""Two gantries on one rail. Each drives to where it is sent, under an interlock, and stands while it works."""

import math
import random
from collections.abc import Callable, Generator
from dataclasses import dataclass

import simpy

from app.model.base import CRANE_NAMES, CraneName
from app.model.request import Request
from app.simulation.motion import Drive, interlock, least_distance

Process = Generator[simpy.Event, object, None]

TOLERANCE_BAYS = 1e-4
TOLERANCE_S = 1e-6


class UnsafeRun(RuntimeError):
    """The cranes came too close, were told to do what cannot be done, or wait for each other for ever."""


@dataclass(eq=False, slots=True)
class _Crane:
    name: CraneName
    gantry: Drive
    trolley: Drive
    stalled_until_s: float
    bay_m: float  # where it is sent
    row_m: float | None = None
    works_until_s: float | None = None


class Rail:
    """Moves both cranes on a SimPy clock, and raises `UnsafeRun` if they ever come too close.

    `arrived(crane)` is called whenever a free crane rests where it was sent, and may call `work`. `finished(crane)` is
    called when that work has ended, and `at_rest()` when nothing moves, works or is stalled.
    """

    def __init__(
        self,
        clock: simpy.Environment,
        request: Request,
        arrived: Callable[[CraneName], None],
        finished: Callable[[CraneName], None],
        at_rest: Callable[[], None] = lambda: None,
    ) -> None:
        self._clock, self._arrived, self._finished, self._at_rest = clock, arrived, finished, at_rest
        self._bay_m, self._row_m = request.block.bay_length_m, request.block.row_width_m
        limits = request.cranes
        self._safety_bays = limits.safety_distance_bays
        self._cranes = {
            name: _Crane(
                name,
                Drive(limits.gantry_speed_mps, limits.gantry_acceleration_mps2, start.bay * self._bay_m),
                Drive(limits.trolley_speed_mps, limits.trolley_acceleration_mps2, start.row * self._row_m),
                math.inf if limits[name].out_of_service else limits[name].available_s,
                start.bay * self._bay_m,
            )
            for name, start in ((name, request.start_of(name)) for name in CRANE_NAMES)
        }
        self._drives = [drive for crane in self._cranes.values() for drive in (crane.gantry, crane.trolley)]
        self.closest_bays = math.inf
        # Gantries may be found a little too close at the start.
        self._least_bays = min(self._safety_bays, request.start_of("land").bay - request.start_of("sea").bay)
        self._moved_until_s = clock.now
        self._alarm: simpy.Event | None = None

    def send(self, name: CraneName, bay: float, row: int | None) -> None:
        """Without a row, the trolley brakes."""
        crane = self._cranes[name]
        crane.bay_m, crane.row_m = bay * self._bay_m, None if row is None else row * self._row_m
        self.look_again()

    def work(self, name: CraneName, seconds: float) -> None:
        """The crane begins a pick or a drop."""
        self._cranes[name].works_until_s = self._clock.now + seconds

    def stall(self, name: CraneName, seconds: float) -> None:
        """The crane brakes and stands; a pick or drop under way takes that much longer."""
        crane, now_s = self._cranes[name], self._clock.now
        if crane.works_until_s is not None:
            crane.works_until_s += max(0, now_s + seconds - max(now_s, crane.stalled_until_s))
        crane.stalled_until_s = max(crane.stalled_until_s, now_s + seconds)
        self.look_again()

    def stall_at_random(self, chance: random.Random, mean_gap_s: float, mean_s: float) -> Process:
        """A process that stalls one crane or the other, whatever it is doing."""
        while True:
            yield self._clock.timeout(chance.expovariate(1 / mean_gap_s))
            self.stall(chance.choice(CRANE_NAMES), chance.expovariate(1 / mean_s))

    def bay(self, name: CraneName) -> float:
        """Where the gantry is."""
        self._move()
        return self._cranes[name].gantry.position / self._bay_m

    def stopping_bay(self, name: CraneName) -> float:
        """Where the gantry would stop if it braked now."""
        self._move()
        return self._cranes[name].gantry.stopping_point / self._bay_m

    def look_again(self, after_s: float = 0) -> None:
        """Something has changed for which a crane may be waiting."""
        self._alarm = None  # SimPy cannot cancel an event, so an older alarm is ignored when it comes
        if after_s < math.inf:
            self._alarm = self._clock.timeout(after_s)
            self._alarm.callbacks.append(self._act)

    def _act(self, alarm: simpy.Event) -> None:
        if alarm is not self._alarm:
            return
        self._move()
        sea, land = self._cranes.values()
        for crane in (sea, land):
            if crane.works_until_s is not None and crane.works_until_s <= self._clock.now + TOLERANCE_S:
                crane.works_until_s = None
                self._finished(crane.name)
                self.look_again()
                return
        driving_s = min(self._drive(sea), self._drive(land))
        driving_s = min(driving_s, interlock(sea.gantry, land.gantry, self._safety_bays * self._bay_m))
        standing_s = min(self._stand(sea), self._stand(land))
        if alarm is not self._alarm:  # `arrived` has sent a crane on
            return
        if any(drive.speed or drive.acceleration for drive in self._drives):
            self.look_again(min(driving_s, standing_s))
        elif standing_s < math.inf:
            self.look_again(standing_s)
        else:
            self._at_rest()

    def _move(self) -> None:
        seconds, self._moved_until_s = self._clock.now - self._moved_until_s, self._clock.now
        sea, land = self._cranes.values()
        self.closest_bays = min(self.closest_bays, least_distance(sea.gantry, land.gantry, seconds) / self._bay_m)
        if self.closest_bays < self._least_bays - TOLERANCE_BAYS:
            raise UnsafeRun(f"The gantries came within {self.closest_bays:.3f} bays before {self._clock.now:,.1f} s.")
        for drive in self._drives:
            drive.advance(seconds)

    def _is_stalled(self, crane: _Crane) -> bool:
        return crane.stalled_until_s > self._clock.now + TOLERANCE_S

    def _drive(self, crane: _Crane) -> float:
        """Returns the seconds until an acceleration must change."""
        if crane.works_until_s is not None or self._is_stalled(crane):
            return min(crane.gantry.brake(), crane.trolley.brake())
        across_s = crane.trolley.brake() if crane.row_m is None else crane.trolley.head_for(crane.row_m)
        return min(crane.gantry.head_for(crane.bay_m), across_s)

    def _stand(self, crane: _Crane) -> float:
        """Report an arrival. Returns the seconds until the crane's work or its stall ends."""
        if crane.works_until_s is None:
            if self._is_stalled(crane):
                return crane.stalled_until_s - self._clock.now
            if crane.gantry.rests_at(crane.bay_m) and (crane.row_m is None or crane.trolley.rests_at(crane.row_m)):
                self._arrived(crane.name)
        return math.inf if crane.works_until_s is None else crane.works_until_s - self._clock.now
