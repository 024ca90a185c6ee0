"""Two cranes that follow a whole schedule by the rule of motion in docs/control-loop.md, and ignore its times."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import simpy

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.motion import Motion
from app.model.request import Request
from app.model.schedule import Schedule
from app.simulation.pauses import Timetable
from app.simulation.rail import TOLERANCE_BAYS, TOLERANCE_S, Rail, UnsafeRun

__all__ = ["Controller", "Order", "UnsafeRun", "orders_of"]

Purpose = Literal["task", "handover", "rehandle", "housekeeping"]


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


def orders_of(schedule: Schedule) -> dict[CraneName, list[Order]]:
    """Each crane's orders from a schedule."""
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
                    planned_start_s=planned.start_s,
                    not_before_s=planned.not_before_s or 0,
                )
                orders[name, index, order.operation] = order
                if link := planned.waits_for:
                    links.append((order, (other_crane(name), link.index, link.operation)))
    for order, key in links:
        order.waits_for = orders[key]
    return {name: [order for key, order in orders.items() if key[0] == name] for name in CRANE_NAMES}


class Controller:
    """Sets each order's `start_s` and `end_s`.

    `lasts(order)` says how long an operation really takes. That is at most `longest` times its planned time.
    """

    def __init__(
        self,
        clock: simpy.Environment,
        request: Request,
        orders: Mapping[CraneName, list[Order]],
        lasts: Callable[[Order], float],
        longest: float = 1,
    ) -> None:
        self._clock, self._lasts, self._safety_bays = clock, lasts, request.cranes.safety_distance_bays
        self._left = {name: deque(orders[name]) for name in CRANE_NAMES}  # with the operation under way
        self._longest, self._motion, self._timetable = (
            longest,
            Motion(request.block, request.cranes),
            Timetable(request),
        )
        self._may_begin: dict[CraneName, bool] = {}
        self._alarms_s: set[float] = set()
        self.rail = Rail(clock, request, self._begin, self._end, self._wait)
        self.finished = clock.event()
        self._send()

    def _send(self, alarm_s: float = 0) -> None:
        timetable = self._timetable
        timetable.now_s, timetable.wake_s = max(alarm_s, self._clock.now), math.inf  # the clock's sums are rounded
        for name in CRANE_NAMES:
            self._send_one(name)
        if (wake_s := timetable.wake_s) < math.inf and wake_s not in self._alarms_s:
            self._alarms_s.add(wake_s)
            self._clock.timeout(wake_s - self._clock.now).callbacks.append(lambda _: self._send(wake_s))

    def _send_one(self, name: CraneName) -> None:
        coming = (order for order in self._left[name] if order.start_s == math.inf)
        order, ahead = next(coming, None), list(self._left[other_crane(name)])
        if order:
            awaited = order.waits_for
            ahead = ahead[: ahead.index(awaited) + 1] if awaited and awaited.end_s == math.inf else []
        homeward, nearest_home = (-1, min) if name == "sea" else (1, max)
        limits = (other.gantry_bay + homeward * self._safety_bays for other in ahead)
        wanted = nearest_home([order.gantry_bay if order else self.rail.stopping_bay(name), *limits])
        work_s = self._longest * order.handling_s if order else 0
        is_closed = order is not None and self._timetable.is_closed(order.gantry_bay, work_s)
        break_bay = None
        if not order:
            break_bay = self._timetable.break_bay(name, wanted, 0)
        elif order.operation == "pick":
            drop = next(coming, order)
            carry_s = self._motion.travel_s(drop.gantry_bay - order.gantry_bay, drop.row - order.row)
            leg_s = work_s + carry_s + self._longest * drop.handling_s
            break_bay = self._timetable.break_bay(name, drop.gantry_bay, leg_s)
        self._may_begin[name] = not is_closed and break_bay is None
        if break_bay is not None:
            wanted = break_bay
        target = self._timetable.target(name, wanted, work_s if order and wanted == order.gantry_bay else 0)
        self.rail.send(name, target, order.row if order else None)

    def _begin(self, name: CraneName) -> None:
        if not (self._left[name] and self._may_begin[name]):
            return
        order, now_s = self._left[name][0], self._clock.now
        is_there = abs(self.rail.stopping_bay(name) - order.gantry_bay) < TOLERANCE_BAYS
        if not is_there or (order.waits_for and order.waits_for.end_s == math.inf):
            return
        if order.not_before_s > now_s + TOLERANCE_S:
            self._clock.timeout(order.not_before_s - now_s).callbacks.append(lambda _: self.rail.look_again())
            return
        order.start_s = now_s
        self.rail.work(name, self._lasts(order))

    def _end(self, name: CraneName) -> None:
        self._left[name].popleft().end_s = self._clock.now
        self._send()

    def _wait(self) -> None:
        waiting = [own[0] for own in self._left.values() if own]
        if not waiting and not self.finished.triggered:
            self.finished.succeed()
        elif (
            waiting
            and self._timetable.wake_s == math.inf
            and all(order.not_before_s <= self._clock.now + TOLERANCE_S for order in waiting)
        ):
            raise UnsafeRun(f"Deadlock at {self._clock.now:,.1f} s: {' and '.join(map(str, waiting))} can never start.")
