"""Housekeeping: rehandles, by cranes that have nothing else to do, that save work after the plan."""

import heapq
from collections.abc import Callable

import numpy as np

from app.model.motion import to_ms
from app.solver.arrays import LAND, NEVER, NONE, SEA, Records
from app.solver.encode import Encoded
from app.solver.search import Result
from app.solver.solution import Solution
from app.solver.yard.arrays import MAKE_ROOM, Yard
from app.solver.yard.decode import carry_out, take_back
from app.solver.yard.plans import leg_list, replayed, solution_from

LEAST_GAIN = 0.6  # in rehandles
LEAST_BLOCKING = 0.3  # a box that is less likely to be in the way is moved only to bring it within its exit's reach
CANDIDATES = 24  # boxes weighed for each leg, at least


def with_housekeeping(encoded: Encoded, result: Result, give_up: Callable[[], bool]) -> Result:
    """The same plan, followed by as many rehandles as pay and end in time. No task is served later."""
    until_s, plan = encoded.data.request.housekeeping_until_s, result.solution
    if not (until_s and encoded.data.has_estimates):
        return result
    yard = replayed(encoded, plan)
    tasks_legs, keeper = int(yard.facts["legs"][0]), _Housekeeper(encoded, yard, to_ms(until_s))
    while keeper.add_leg() and not give_up():
        pass
    # With right of way for the sea crane, the timing pass may decide a conflict the other way.
    while (count := int(yard.facts["legs"][0])) > tasks_legs:
        if (extended := solution_from(encoded, yard)) and _is_harmless(plan, extended, to_ms(until_s)):
            return result._replace(solution=extended, housekeeping_from=len(plan.genes))
        take_back(yard, tasks_legs + (count - tasks_legs) // 2)
    return result


def _is_harmless(plan: Solution, extended: Solution, until: int) -> bool:
    used, ends = np.flatnonzero(plan.genes["crane"] != NONE), extended.times["end"]
    return bool((ends[used] <= plan.times["end"][used]).all() and ends[len(plan.genes) :].max() <= until)


class _Housekeeper:
    """Greedy: the crane that is free sooner does the rehandle with the most gain for its time."""

    def __init__(self, encoded: Encoded, yard: Yard, until: int) -> None:
        self._problem, self._yard, self._until = encoded.problem, yard, until
        self._least_gain = LEAST_GAIN * float(yard.prices["rehandle"][0])
        self._hopeless: tuple[set[int], set[int]] = set(), set()  # by crane, the boxes that it has weighed in vain

    def add_leg(self) -> bool:
        """False if no rehandle is worth doing in the time that is left."""
        cranes = sorted((SEA, LAND), key=self._free_at)
        if any(self._add_leg_by(crane) for crane in cranes):
            return True
        has_new_chances = any(self._hopeless)  # the legs since may have made room for them
        self._hopeless = set(), set()
        return has_new_chances and any(self._add_leg_by(crane) for crane in cranes)

    def _free_at(self, crane: int) -> int:
        return int(self._yard.visits["end"][crane, self._yard.cranes["visits"][crane] - 1])

    def _add_leg_by(self, crane: int) -> bool:
        yard, free_at, options = self._yard, self._free_at(crane), list[tuple[float, int]]()
        if free_at + 2 * self._problem.handling[-1] > self._until:
            return False
        count = int(yard.facts["legs"][0])
        for weighed, box in enumerate(box for box in self._candidates(crane) if box not in self._hopeless[crane]):
            if options and weighed >= CANDIDATES:
                break
            self._move(crane, box)
            gain = float(yard.totals["later"][count] - yard.totals["later"][yard.facts["legs"][0]])
            if gain >= self._least_gain and self._free_at(crane) <= self._until:
                heapq.heappush(options, (-gain / (self._free_at(crane) - free_at), box))
            else:
                self._hopeless[crane].add(box)
            take_back(yard, count)
        if options:
            self._move(crane, options[0][1])
        return bool(options)

    def _move(self, crane: int, box: int) -> None:
        leg = leg_list([(MAKE_ROOM, crane, box, NONE, int(self._yard.boxes["cell"][box]), NONE)])
        carry_out(self._problem, self._yard, leg, 0, 1, NEVER)

    def _candidates(self, crane: int) -> list[int]:
        """The top boxes within reach, those that cost most where they are first."""
        yard = self._yard
        tops = np.unique(yard.cells["top"][yard.cells["top"] != NONE])
        boxes: Records = yard.boxes[tops]
        positions = yard.cells["position"][boxes["cell"]] + boxes["length"] - 1
        reached = (yard.cranes["first"][:, None] <= positions) & (positions <= yard.cranes["last"][:, None])
        is_far = (boxes["exit"] != NONE) & ~reached[boxes["exit"], np.arange(len(tops))]
        cost = 1 - boxes["rate"] / np.maximum(boxes["stack_rate"], 1e-30) + 0.5 * is_far
        worthwhile = np.flatnonzero(reached[crane] & (cost >= LEAST_BLOCKING))
        return list(tops[worthwhile[np.argsort(-cost[worthwhile], kind="stable")]].tolist())
