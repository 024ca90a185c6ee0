"""The two cranes' controllers. They follow the rule of motion in docs/control-loop.md and ignore planned times."""

import math
import random
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import simpy

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.request import Request
from app.model.schedule import Schedule
from app.simulation.motion import Drive, interlock, least_distance

Process = Generator[simpy.Event, object, None]
Purpose = Literal["task", "handover", "rehandle", "housekeeping"]

_TOLERANCE_BAYS = 1e-4
_TOLERANCE_S = 1e-6


class UnsafeRun(RuntimeError):
    """The cranes came too close, took boxes out of order, or wait for each other for ever."""


@dataclass(eq=False, slots=True)
class Order:
    """A pick or a drop, as a controller gets it. Times are on the controller's clock."""

    operation: Literal["pick", "drop"]
    container: str | None
    task_id: str | None
    purpose: Purpose
    bay: int
    row: int
    tier: int
    gantry_bay: float
    handling_s: float  # as planned
    planned_start_s: float = 0
    not_before_s: float = 0
    waits_for: "Order | None" = None
    start_s: float = math.inf
    end_s: float = math.inf  # known only when it has ended

    def __str__(self) -> str:
        box = self.container or f"task {self.task_id}"
        return f"the {self.operation} of {box} at bay {self.bay}, row {self.row}, tier {self.tier}"

    @property
    def cells(self) -> list[tuple[int, int]]:
        """Bay and row of the ground that the box covers."""
        return [(self.bay + extra, self.row) for extra in range(1 + (self.gantry_bay > self.bay))]


def orders_of(schedule: Schedule, now_s: float = 0) -> dict[CraneName, list[Order]]:
    """Each crane's orders from a schedule that begins at `now_s`."""
    handed_over = {leg.task_id for name in CRANE_NAMES for leg in schedule.cranes[name].sequence if leg.leg == 2}
    orders: dict[tuple[CraneName, int, str], Order] = {}
    links = []
    for name in CRANE_NAMES:
        for index, leg in enumerate(schedule.cranes[name].sequence):
            purpose: Purpose = "housekeeping" if leg.housekeeping else "rehandle"
            if leg.task_id is not None:
                purpose = "handover" if leg.leg == 1 and leg.task_id in handed_over else "task"
            for planned in leg.operations:
                order = Order(
                    "pick" if planned is leg.pick else "drop",
                    leg.container,
                    leg.task_id,
                    purpose,
                    planned.bay,
                    planned.row,
                    planned.tier,
                    planned.bay if planned.gantry_bay is None else planned.gantry_bay,
                    handling_s=planned.end_s - planned.start_s,
                    planned_start_s=now_s + planned.start_s,
                    not_before_s=now_s + (planned.not_before_s or 0),
                )
                orders[name, index, order.operation] = order
                if link := planned.waits_for:
                    links.append((order, (other_crane(name), link.index, link.operation)))
    for order, key in links:
        order.waits_for = orders[key]
    return {name: [order for key, order in orders.items() if key[0] == name] for name in CRANE_NAMES}


@dataclass(eq=False)
class Crane:
    """One crane's present state."""

    name: CraneName
    gantry: Drive
    trolley: Drive
    stalled_until_s: float
    orders: list[Order] = field(default_factory=list)  # not yet begun
    current: Order | None = None
    current_ends_s: float = math.inf
    target_m: float = 0

    @property
    def unfinished(self) -> list[Order]:
        """The operation under way and those to come."""
        return [self.current, *self.orders] if self.current else self.orders


class Controller:
    """Moves both cranes on a SimPy clock, and raises `UnsafeRun` if they ever come too close.

    `begin(crane, order)` is called when an operation starts and returns how long it will really take.
    `end(crane, order)` is called when it has ended.
    """

    def __init__(
        self,
        clock: simpy.Environment,
        request: Request,
        begin: Callable[[Crane, Order], float],
        end: Callable[[Crane, Order], None] | None = None,
    ) -> None:
        self._clock, self._begin, self._end = clock, begin, end
        self._bay_m, self._row_m = request.block.bay_length_m, request.block.row_width_m
        limits = request.cranes
        self._safety_bays = limits.safety_distance_bays
        self.cranes = {
            name: Crane(
                name,
                Drive(limits.gantry_speed_mps, limits.gantry_acceleration_mps2, start.bay * self._bay_m),
                Drive(limits.trolley_speed_mps, limits.trolley_acceleration_mps2, start.row * self._row_m),
                math.inf if limits[name].out_of_service else limits[name].available_s,
            )
            for name, start in ((name, request.start_of(name)) for name in CRANE_NAMES)
        }
        self._drives = [drive for crane in self.cranes.values() for drive in (crane.gantry, crane.trolley)]
        self.closest_bays = math.inf
        self._moved_until_s = clock.now
        self._alarm: simpy.Event | None = None
        self.follow({name: [] for name in CRANE_NAMES})

    def follow(self, orders: Mapping[CraneName, list[Order]]) -> None:
        """Replace all orders that have not begun."""
        self._move()
        for name, crane in self.cranes.items():
            crane.orders = list(orders[name])
        self._set_targets()
        self._wake_in(0)

    def stall(self, name: CraneName, seconds: float) -> None:
        """The crane brakes and stands; a pick or drop under way takes that much longer."""
        crane, now_s = self.cranes[name], self._clock.now
        crane.current_ends_s += max(0, now_s + seconds - max(now_s, crane.stalled_until_s))
        crane.stalled_until_s = max(crane.stalled_until_s, now_s + seconds)
        self._wake_in(0)

    def stall_at_random(self, chance: random.Random, mean_gap_s: float, mean_s: float) -> Process:
        """A process that stalls one crane or the other, whatever it is doing."""
        while True:
            yield self._clock.timeout(chance.expovariate(1 / mean_gap_s))
            self.stall(chance.choice(CRANE_NAMES), chance.expovariate(1 / mean_s))

    def stopping_place(self, name: CraneName) -> tuple[float, int]:
        """The bay at which the gantry would stop if it braked now, and the nearest row for the trolley."""
        self._move()
        crane = self.cranes[name]
        return crane.gantry.stopping_point / self._bay_m, round(crane.trolley.stopping_point / self._row_m)

    def _wake_in(self, seconds: float) -> None:
        self._alarm = None  # SimPy cannot cancel an event, so an older alarm is ignored when it comes
        if seconds < math.inf:
            self._alarm = self._clock.timeout(seconds)
            self._alarm.callbacks.append(self._act)

    def _act(self, alarm: simpy.Event) -> None:
        if alarm is not self._alarm:
            return
        self._move()
        now_s, sea, land = self._clock.now, self.cranes["sea"], self.cranes["land"]
        for crane in (sea, land):
            if (order := crane.current) and crane.current_ends_s <= now_s + _TOLERANCE_S:
                order.end_s, crane.current, crane.current_ends_s = now_s, None, math.inf
                self._set_targets()
                if self._end:
                    self._end(crane, order)
                self._wake_in(0)  # after whoever wants to give new orders first
                return
        driving_s = min(self._drive(sea), self._drive(land))
        driving_s = min(driving_s, interlock(sea.gantry, land.gantry, self._safety_bays * self._bay_m))
        working_s = min(self._work(sea), self._work(land))
        if any(drive.speed or drive.acceleration for drive in self._drives):
            self._wake_in(min(driving_s, working_s))
        elif working_s == math.inf and (waiting := [crane.orders[0] for crane in (sea, land) if crane.orders]):
            raise UnsafeRun(f"Deadlock at {now_s:,.1f} s: {' and '.join(map(str, waiting))} can never start.")
        else:
            self._wake_in(working_s)

    def _move(self) -> None:
        seconds, self._moved_until_s = self._clock.now - self._moved_until_s, self._clock.now
        sea, land = self.cranes["sea"], self.cranes["land"]
        self.closest_bays = min(self.closest_bays, least_distance(sea.gantry, land.gantry, seconds) / self._bay_m)
        if self.closest_bays < self._safety_bays - _TOLERANCE_BAYS:
            raise UnsafeRun(f"The gantries came within {self.closest_bays:.3f} bays before {self._clock.now:,.1f} s.")
        for drive in self._drives:
            drive.advance(seconds)

    def _set_targets(self) -> None:
        for name, crane in self.cranes.items():
            ahead = self.cranes[other_crane(name)].unfinished
            if crane.orders:
                wanted_m, awaited = crane.orders[0].gantry_bay * self._bay_m, crane.orders[0].waits_for
                ahead = ahead[: ahead.index(awaited) + 1] if awaited and awaited.end_s == math.inf else []
            else:
                wanted_m = crane.gantry.stopping_point
            homeward, nearest_home = (-1, min) if name == "sea" else (1, max)
            limits_m = ((order.gantry_bay + homeward * self._safety_bays) * self._bay_m for order in ahead)
            crane.target_m = nearest_home([wanted_m, *limits_m])

    def _drive(self, crane: Crane) -> float:
        """Returns the seconds until an acceleration must change."""
        if crane.current or crane.stalled_until_s > self._clock.now + _TOLERANCE_S:
            return min(crane.gantry.brake(), crane.trolley.brake())
        across_s = crane.trolley.head_for(crane.orders[0].row * self._row_m) if crane.orders else crane.trolley.brake()
        return min(crane.gantry.head_for(crane.target_m), across_s)

    def _work(self, crane: Crane) -> float:
        """Start the next operation if it may start. Returns the seconds until a known wait or the operation ends."""
        now_s = self._clock.now
        if crane.current:
            return crane.current_ends_s - now_s
        if crane.stalled_until_s > now_s + _TOLERANCE_S:
            return crane.stalled_until_s - now_s
        if not crane.orders:
            return math.inf
        order = crane.orders[0]
        if not (
            crane.gantry.rests_at(order.gantry_bay * self._bay_m) and crane.trolley.rests_at(order.row * self._row_m)
        ):
            return math.inf
        if order.waits_for and order.waits_for.end_s == math.inf:
            return math.inf
        if order.not_before_s > now_s + _TOLERANCE_S:
            return order.not_before_s - now_s
        crane.current, order.start_s = crane.orders.pop(0), now_s
        crane.current_ends_s = now_s + self._begin(crane, order)
        return crane.current_ends_s - now_s
