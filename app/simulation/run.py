"""One run: the live engine gives a simulated terminal its orders, until the measured vehicles have been served."""

import time
from bisect import bisect_right
from typing import Literal

import numpy as np
from pydantic import Field

from app.model.base import Document
from app.model.faults import InvalidRequest
from app.simulation.planners import Planner
from app.simulation.pool import CarryOn
from app.simulation.rail import UnsafeRun
from app.simulation.settings import HOUR_S, Conditions, PlannerName
from app.simulation.terminal import Terminal
from app.simulation.traffic import Period, slots_of
from app.simulation.vehicles import Json, Vehicle

Outcome = Literal["completed", "overflow", "queue_grows", "stopped", "failed"]

_LOOK_EVERY_S = 60
_NO_ROOM_FOR_S = 2 * HOUR_S  # a vehicle that has waited this long for room means that the block has overflowed
_TREND_S = 6 * HOUR_S  # a queue may grow for this long in a peak and still end
_LEAST_GROWTH = 5  # vehicles in each third of the measured time


class RunResult(Document):
    """What one run measured."""

    seed: int
    outcome: Outcome
    note: str | None = None
    """Why it did not complete, or else what went wrong on the way."""
    measured_hours: float = 0
    vehicles: int = 0
    plans: int = 0
    cpu_s: float = 0
    closest_bays: float | None = None
    """The least distance between the gantries at any instant."""
    figures: dict[str, float] = Field(default_factory=dict)
    """A figure with nothing to count is absent, and so is every wait of a run that did not complete."""


class Run:
    """Traffic goes on after the measured time, until every vehicle that came in that time has been served."""

    def __init__(self, terminal: Terminal, planner: PlannerName, conditions: Conditions, period: Period, seed: int):
        self.terminal, self.period, self._seed, self._max_queue = terminal, period, seed, conditions.max_queue
        self.fills: list[float] = []
        """The share of the slots that was taken, at each hour of the measured time."""
        self._planner = Planner(planner, conditions, seed)
        self._coming = sorted(terminal.vehicles, key=lambda vehicle: vehicle.arrives_s)
        self._come = 0
        self._here: list[Vehicle] = []  # in the order of their arrival, until all their work is done
        self._queues: list[int] = []

    def finish(self, carry_on: CarryOn = lambda _: True) -> RunResult:
        """A result without figures. `carry_on` is asked before every answer."""
        cpu_s = time.process_time()
        try:
            outcome, note = self._work(carry_on)
        except (UnsafeRun, InvalidRequest) as error:  # the other runs' hours of work are kept
            outcome, note = "failed", f"{self._when().capitalize()}: {error}"
        if takeovers := self._planner.takeovers:
            often = "Once" if len(takeovers) == 1 else f"{len(takeovers):,} times"
            note = note or f"{often} there was no plan to follow. {takeovers[0]}"
        return RunResult(
            seed=self._seed,
            outcome=outcome,
            note=note,
            measured_hours=round(self.measured_s / HOUR_S, 3),
            vehicles=sum(self.period.holds(v.arrives_s) and v.served_s is not None for v in self._coming),
            plans=self._planner.plans,
            cpu_s=round(time.process_time() - cpu_s, 2),
            closest_bays=round(min(self.terminal.rail.closest_bays, self.terminal.layout.block.bays + 1), 3),
        )

    @property
    def measured_s(self) -> float:
        """The part of the measured time that has been run."""
        return max(0, min(self.terminal.now_s, self.period.end_s) - self.period.warm_up_s)

    def _work(self, carry_on: CarryOn) -> tuple[Outcome, str | None]:
        terminal, look_s = self.terminal, 0.0
        answer = self._planner.open(terminal.request)
        while carry_on(min(1, terminal.now_s / self.period.end_s)):
            if events := terminal.advance(answer, look_s):
                answer = self._planner.tell(events)
            if terminal.now_s >= look_s:
                look_s += _LOOK_EVERY_S
                if ending := self._look(answer):
                    return ending
        return "stopped", f"Stopped {self._when()}."

    def _look(self, answer: Json) -> tuple[Outcome, str | None] | None:
        terminal, now_s = self.terminal, self.terminal.now_s
        come = bisect_right(self._coming, now_s, key=lambda vehicle: vehicle.arrives_s)
        here = (*self._here, *self._coming[self._come : come])
        self._here, self._come = [v for v in here if v.served_s is None or not v.is_done], come
        if self.period.holds(now_s):
            self._queues.append(len(self._here))
            if len(self._queues) * _LOOK_EVERY_S % HOUR_S == _LOOK_EVERY_S:
                self.fills.append(terminal.stacks.teu / slots_of(terminal.layout.block))
        too_many = len(self._here) > self._max_queue
        blocked = {alert["task_id"]: alert["detail"] for alert in answer["alerts"] if alert["kind"] == "task_blocked"}
        # While the cranes work, a box that cannot leave may only be waiting behind a backlog in the handshake bays.
        stuck = next((v for v in self._here if v.id in blocked and (v.brings or not terminal.is_working)), None)
        if stuck and (too_many or now_s - stuck.arrives_s > _NO_ROOM_FOR_S):
            return "overflow", f'The block has no room for "{stuck.id}" {self._when()}. {blocked[stuck.id]}'
        if too_many:
            return "queue_grows", f"More than {self._max_queue} vehicles are waiting {self._when()}."
        if self._here and not stuck and now_s - self._idle_since_s() > _NO_ROOM_FOR_S:
            raise UnsafeRun(f'No vehicle has been served for two hours, but "{self._here[0].id}" is waiting.')
        if now_s < self.period.end_s or (self._here and self._here[0].arrives_s < self.period.end_s):
            return None
        if self._queue_grows():
            return "queue_grows", f"The queue kept growing, to {self._queues[-1]} vehicles."
        return "completed", None

    def _idle_since_s(self) -> float:
        """Closures and breaks excuse the cranes."""
        layout, now_s = self.terminal.layout, self.terminal.now_s
        pauses = map(layout.times_of, (*layout.block.closures, *layout.cranes.sea.breaks, *layout.cranes.land.breaks))
        served_s = next((move.put_s for move in reversed(self.terminal.moves) if move.side), 0)
        return max([served_s, self._here[0].arrives_s, *(until_s for from_s, until_s in pauses if from_s <= now_s)])

    def _queue_grows(self) -> bool:
        """Whether even the shortest queue of each third of the time is clearly longer than that of the one before."""
        if len(self._queues) * _LOOK_EVERY_S < 3 * _TREND_S:
            return False
        first, second, third = (int(part.min()) for part in np.array_split(np.array(self._queues), 3))
        return min(second - first, third - second) >= _LEAST_GROWTH

    def _when(self) -> str:
        return f"after {self.terminal.now_s / HOUR_S:,.1f} h"
