"""One run: one layout, one planner and one seed's traffic, in a closed loop."""

import math
import random
import time
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
import simpy
from pydantic import Field

from app.model.base import CRANE_NAMES, CraneName, Document
from app.model.motion import Motion
from app.model.request import Request
from app.simulation.controller import Controller, Crane, Order, Process, UnsafeRun
from app.simulation.dispatching import Dispatcher
from app.simulation.replanning import NoRoom, Replanner
from app.simulation.settings import DAY_S, HOUR_S, PlannerName, SimulationSettings
from app.simulation.terminal import Move, Planner, Terminal
from app.simulation.traffic import Period, Visit
from app.simulation.yard import Place, Yard

Outcome = Literal["completed", "overflow", "queue_grows", "stopped", "failed"]

_LOOK_EVERY_S = 60
_NO_ROOM_FOR_S = 2 * HOUR_S  # a vehicle that has waited this long for room means that the block has overflowed
_TREND_S = 6 * HOUR_S  # a queue may grow for this long in a peak and still end
_LEAST_GROWTH = 5  # vehicles in each third of the measured time
_HANDLING_FACTORS = 0.5, 3


class RunResult(Document):
    """What one run measured."""

    seed: int
    outcome: Outcome
    note: str | None = None
    """Why it did not complete."""
    measured_hours: float = 0
    vehicles: int = 0
    plans: int = 0
    cpu_s: float = 0
    closest_bays: float | None = None
    """The least distance between the gantries at any instant."""
    figures: dict[str, float] = Field(default_factory=dict)
    """A figure with nothing to count, such as a wait on a side without vehicles, is absent."""


class Run:
    """`finish()` carries it out. Raises `UnsafeRun` if the cranes do anything unsafe."""

    def __init__(
        self,
        layout: Request,
        settings: SimulationSettings,
        planner: PlannerName,
        visits: Sequence[Visit],
        period: Period,
        seed: int,
    ) -> None:
        self._settings, self._visits, self._period, self._seed = settings, visits, period, seed
        self._clock, self._yard = simpy.Environment(), Yard(layout)
        self._motion = Motion(layout.block, layout.cranes)
        self._controller = Controller(self._clock, layout, self._begin, self._end)
        self._terminal = Terminal(layout, settings, self._yard, self._controller)
        self._planner: Planner
        if planner == "ga" or planner == "ga_housekeeping":
            self._planner = Replanner(self._terminal, seed, housekeeping=planner == "ga_housekeeping")
        else:
            self._planner = Dispatcher(self._terminal, planner)
        self._boxes = {visit.container: visit for visit in visits}
        self._chance = {name: random.Random(f"{seed} {name}") for name in CRANE_NAMES}
        self._news, self._ended = self._clock.event(), self._clock.event()
        self._waits_s: dict[CraneName, list[float]] = {name: [] for name in CRANE_NAMES}
        self._counts: Counter[str] = Counter()
        self._busy_s = dict.fromkeys(CRANE_NAMES, 0.0)
        self._last_order: dict[CraneName, Order] = {}
        self._queues: list[int] = []
        self._fills: list[float] = []
        self._cpu_s = time.process_time()

    def finish(self, carry_on: Callable[[float], bool] = lambda _: True) -> RunResult:
        """`carry_on(share done)` is asked every simulated minute."""
        clock, settings = self._clock, self._settings
        if homeless := self._stock_the_block():
            return self._result("overflow", f"At the start there is no room for {homeless.container}.")
        clock.process(self._announce())
        clock.process(self._plan())
        clock.process(self._watch(carry_on))
        if settings.stalls_per_day:
            gap_s, chance = DAY_S / settings.stalls_per_day, random.Random(f"{self._seed} stalls")
            clock.process(self._controller.stall_at_random(chance, gap_s, settings.mean_stall_s))
        clock.run(self._ended)
        result: RunResult = self._ended.value  # type: ignore[assignment]
        return result

    def _stock_the_block(self) -> Visit | None:
        """Every planner starts from the same stacks. Returns a box for which there is no room."""
        chance = np.random.default_rng(self._seed)
        stock = [box for box in self._visits if box.comes_s < 0]
        for box in sorted(stock, key=lambda box: (not box.needs and box.size_ft < 45, box.comes_s)):  # zones first
            costs = self._yard.stacking_costs(box, max(box.comes_s, -30 * DAY_S))
            if not (place := self._yard.cheapest(costs + 0.1 * chance.random(costs.shape))):
                return box
            self._yard.drop(box, place)
        return None

    def _announce(self) -> Process:
        announcements = []
        for box in self._visits:
            known_s = 0.0
            if box.comes_s >= 0:
                known_s = box.comes_s - self._settings.vehicles(box.comes_by).notice_s
                announcements.append((known_s, Move(box, True, box.comes_by, box.comes_s)))
            if box.leaves_by and box.leaves_s < math.inf:
                known_s = max(known_s, box.leaves_s - self._settings.vehicles(box.leaves_by).notice_s)
                announcements.append((known_s, Move(box, False, box.leaves_by, box.leaves_s)))
        for known_s, move in sorted(announcements, key=lambda entry: entry[0]):
            if known_s > self._clock.now:
                yield self._clock.timeout(known_s - self._clock.now)
            self._terminal.moves[move.id] = move
            if not move.inbound:
                self._yard.announce(move.box)
                if move.box.container in self._yard.places:
                    self._close(f"in {move.box.container}")  # it need not be stored any more
            self._tell_planner()

    def _plan(self) -> Process:
        while True:
            try:
                again_s = self._planner.decide(self._clock.now)
            except NoRoom as cause:
                self._end_run("overflow", f"The block has no room after {self._clock.now / HOUR_S:,.1f} h. {cause}")
                return
            self._news = self._clock.event()
            yield self._news if again_s == math.inf else self._news | self._clock.timeout(again_s - self._clock.now)

    def _tell_planner(self) -> None:
        if not self._news.triggered:
            self._news.succeed()

    def _begin(self, crane: Crane, order: Order) -> float:
        terminal, now_s = self._terminal, self._clock.now
        box, in_block = self._boxes[order.container or ""], terminal.layout.block.contains(order.bay)
        if order.operation == "pick":
            if crane.name in terminal.held:
                raise UnsafeRun(f"The {crane.name} crane already holds a box at {order}.")
            terminal.held[crane.name] = box, order
            if in_block:
                self._yard.pick(order)
        else:
            carried, pick = terminal.held.pop(crane.name, (None, order))
            if carried is not box:
                raise UnsafeRun(f"The {crane.name} crane does not hold the box for {order}.")
            if in_block:
                self._yard.drop(box, Place(order.bay, order.row, order.tier))
                if order.task_id not in terminal.moves:  # a rehandle stays one, also if it was planned anew
                    order.purpose = "housekeeping" if "housekeeping" in (pick.purpose, order.purpose) else "rehandle"
                if order.purpose == "task" or f"out {box.container}" in terminal.moves:
                    self._close(f"in {box.container}")
        if not in_block:
            self._serve(terminal.moves[f"{'in' if order.operation == 'pick' else 'out'} {box.container}"], order)
        spread, (least, most) = self._settings.handling_spread, _HANDLING_FACTORS
        factor = self._chance[crane.name].lognormvariate(-(spread**2) / 2, spread)
        if self._is_measured(now_s):
            self._counts[order.purpose] += order.operation == "drop"
        return order.handling_s * min(most, max(least, factor))

    def _serve(self, move: Move, order: Order) -> None:
        now_s = self._clock.now
        if now_s < move.arrives_s - 0.002 or move.side != ("sea" if order.bay == 0 else "land"):
            raise UnsafeRun(f"There is no vehicle for {order}.")
        move.served = True
        if self._is_measured(move.arrives_s):
            self._waits_s[move.side].append(max(0, now_s - move.arrives_s))
        if self._is_measured(now_s):
            self._counts["in" if move.inbound else "out"] += 1
        if not move.inbound:
            self._close(move.id)

    def _close(self, move_id: str) -> None:
        self._terminal.moves.pop(move_id, None)
        self._terminal.refused.pop(move_id, None)

    def _end(self, crane: Crane, order: Order) -> None:
        last = self._last_order.get(crane.name, order)
        self._last_order[crane.name] = order
        if self._is_measured(order.start_s):
            travel_s = self._motion.travel_s(order.gantry_bay - last.gantry_bay, order.row - last.row)
            self._busy_s[crane.name] += travel_s + order.end_s - order.start_s
        if order.operation == "drop":
            self._tell_planner()

    def _is_measured(self, time_s: float) -> bool:
        return self._period.warm_up_s <= time_s < self._period.end_s

    def _watch(self, carry_on: Callable[[float], bool]) -> Process:
        """Traffic goes on after the measured time, until every vehicle that came in that time has been served."""
        terminal, block = self._terminal, self._terminal.layout.block
        slots = (block.bays * block.rows - len(block.closed())) * block.tiers
        while True:
            now_s = self._clock.now
            waiting = [move for move in terminal.moves.values() if not move.served and move.arrives_s <= now_s]
            refused = [move for move in waiting if move.id in terminal.refused]
            if self._is_measured(now_s):
                self._queues.append(len(waiting))
                if len(self._queues) % 60 == 1:
                    self._fills.append(sum(self._boxes[name].teu for name in self._yard.places) / slots)
            when, too_many = f"after {now_s / HOUR_S:,.1f} h", len(waiting) > self._settings.max_queue
            # While the cranes work, a box that cannot leave may only be waiting behind a backlog in the handshake bays.
            no_room = next((move for move in refused if move.inbound or not self._has_orders()), None)
            if no_room and (too_many or now_s - no_room.arrives_s > _NO_ROOM_FOR_S):
                reason = terminal.refused[no_room.id]
                self._end_run("overflow", f'The block has no room for "{no_room.id}" {when}. {reason}')
            elif waiting and not refused and self._stands_idle(waiting[0].arrives_s):
                raise UnsafeRun(f'Deadlock {when}: no crane has orders, but "{waiting[0].id}" is waiting.')
            elif too_many:
                self._end_run("queue_grows", f"More than {self._settings.max_queue} vehicles are waiting {when}.")
            elif now_s >= self._period.end_s and all(move.arrives_s >= self._period.end_s for move in waiting):
                if self._queue_grows():
                    self._end_run("queue_grows", f"The queue kept growing, to {self._queues[-1]} vehicles.")
                self._end_run("completed", None)
            elif not carry_on(min(1, now_s / self._period.end_s)):
                self._end_run("stopped", f"Stopped {when}.")
            yield self._clock.timeout(_LOOK_EVERY_S)

    def _stands_idle(self, waiting_since_s: float) -> bool:
        since_s = max([waiting_since_s, *(order.end_s for order in self._last_order.values())])
        return not self._has_orders() and self._clock.now > since_s + HOUR_S

    def _has_orders(self) -> bool:
        return any(crane.unfinished for crane in self._controller.cranes.values())

    def _queue_grows(self) -> bool:
        """Whether even the shortest queue of each third of the time is clearly longer than that of the one before."""
        if len(self._queues) * _LOOK_EVERY_S < 3 * _TREND_S:
            return False
        first, second, third = (int(part.min()) for part in np.array_split(np.array(self._queues), 3))
        return min(second - first, third - second) >= _LEAST_GROWTH

    def _end_run(self, outcome: Outcome, note: str | None) -> None:
        if not self._ended.triggered:
            self._ended.succeed(self._result(outcome, note))

    def _result(self, outcome: Outcome, note: str | None) -> RunResult:
        seconds = max(0, min(self._clock.now, self._period.end_s) - self._period.warm_up_s)
        counts, figures = self._counts, {}
        sides = {side: waits for side, waits in self._waits_s.items() if waits}
        if sides:
            weights = [self._settings.vehicles(side).weight * len(waits) for side, waits in sides.items()]
            figures["weighted_wait_s"] = np.average([np.mean(waits) for waits in sides.values()], weights=weights)
        for side, waits in sides.items():
            figures |= {f"{side}_wait_s": np.mean(waits), f"{side}_wait_p95_s": np.percentile(waits, 95)}
        if seconds:
            figures["boxes_per_hour"] = (counts["in"] + counts["out"]) / seconds * HOUR_S
            figures |= {f"{name}_crane_use": busy_s / seconds for name, busy_s in self._busy_s.items()}
        if counts["out"]:
            figures["rehandles_per_box"] = counts["rehandle"] / counts["out"]
            figures["housekeeping_per_box"] = counts["housekeeping"] / counts["out"]
            figures["handovers_per_box"] = counts["handover"] / counts["out"]
        if self._fills:
            figures["fill"] = np.mean(self._fills)
        return RunResult(
            seed=self._seed,
            outcome=outcome,
            note=note,
            measured_hours=round(seconds / HOUR_S, 3),
            vehicles=sum(map(len, sides.values())),
            plans=self._planner.plans,
            cpu_s=round(time.process_time() - self._cpu_s, 2),
            closest_bays=round(self._controller.closest_bays, 3),
            figures={name: round(float(value), 4) for name, value in figures.items()},
        )
