"""Housekeeping: rehandles that save work after the plan, fitted into the time in which a crane is idle and empty.

The plan's own operations keep their times, and only stacks that the plan has finished with are used.
"""

from bisect import bisect_right, insort
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES
from app.model.motion import to_ms
from app.solver.arrays import ENDS, GENE, LAND, NEVER, NONE, SEA, TIME
from app.solver.encode import Encoded
from app.solver.legs.decode import carry_out, take_back
from app.solver.legs.opening_yard import cell_of, encode_yard
from app.solver.legs.plans import leg_list
from app.solver.legs.stacking import set_top
from app.solver.legs.yard import MAKE_ROOM, Yard
from app.solver.putting_off import put_off
from app.solver.search import Result
from app.solver.solution import Solution
from app.solver.timetable import Visit, timetable
from app.solver.timing import (
    arrival,
    end_of_break_within,
    fit_in,
    gantry_time,
    handling_time,
    quickest_handling,
    travel_time,
    trolley_time,
)

MOST_LEGS = 2_000
LEAST_GAIN = 0.6  # in rehandles
LEAST_BLOCKING = 0.3  # a box that is less likely to be in the way is moved only to bring it within its exit's reach
CANDIDATES = 16  # boxes weighed for a leg, if one of them will do


class _Option(NamedTuple):
    gain_per_time: float
    box: int
    target: int
    pick: Visit
    drop: Visit


def with_housekeeping(encoded: Encoded, result: Result, give_up: Callable[[], bool]) -> Result:
    """The same plan with as many rehandles as pay and end in time. No task is served later."""
    until_s = encoded.data.request.housekeeping_until_s
    if not (until_s and encoded.data.has_estimates):
        return result
    keeper = _Housekeeper(encoded, result.solution, to_ms(until_s))
    for _ in range(MOST_LEGS):
        if not keeper.add_leg(give_up):
            break
    return result._replace(solution=keeper.solution(), housekeeping_from=len(result.solution.genes))


class _Housekeeper:
    """Greedy: the crane that is idle first does the rehandle with the most gain for its time."""

    def __init__(self, encoded: Encoded, plan: Solution, until: int) -> None:
        self._encoded, self._problem, self._plan, self._until = encoded, encoded.problem, plan, until
        self._names, self._visits, self._next_op = list(encoded.data.boxes), timetable(encoded, plan), len(plan.genes)
        put_off(encoded, self._visits)
        places, ends = encoded.genes[["position", "row"]][:2].tolist(), encoded.times["end"][:2].tolist()
        self._starts = [
            Visit(crane, None, "", position, row, 0, 0, ends[crane]) for crane, (position, row) in enumerate(places)
        ]
        self._yard = encode_yard(encoded)
        self._busy_until = np.zeros(len(self._yard.cells), np.int64)
        self._carry_out_plan()
        # By crane, the visit before which it may next be idle; NONE when it is finished.
        self._places = [self._after_first_tasks(crane) for crane in (SEA, LAND)]
        self._in_vain: tuple[set[int], set[int]] = set(), set()  # by crane, the boxes that gain too little
        self._weighed_at = [self._next_op] * 2  # when those were last forgotten

    def add_leg(self, give_up: Callable[[], bool]) -> bool:
        """False if no rehandle is worth doing in the time that is left."""
        while (cranes := [crane for crane in (SEA, LAND) if self._places[crane] != NONE]) and not give_up():
            crane = min(cranes, key=self._free_at)
            visits, place = self._visits[crane], self._places[crane]
            is_empty = place == len(visits) or visits[place].op % 2 == 0
            options = self._options(crane) if is_empty else ()
            if best := max(options, key=lambda option: option.gain_per_time, default=None):
                self._add(crane, best)
                return True
            if place == len(visits) and self._weighed_at[crane] < self._next_op:
                self._in_vain[crane].clear()  # the legs since may have made room for them
                self._weighed_at[crane] = self._next_op
            else:
                self._places[crane] = place + 1 if place < len(visits) else NONE
        return False

    def solution(self) -> Solution:
        """The plan with the legs added, and with every lane fixed."""
        numbers, added = (
            {name: number for number, name in enumerate(self._names)},
            self._next_op - len(self._plan.genes),
        )
        genes = np.concatenate([self._plan.genes, np.zeros(added, GENE)], dtype=GENE)
        times = np.concatenate([self._plan.times, np.zeros(added, TIME)], dtype=TIME)
        genes["follows"][len(self._plan.genes) :] = NONE
        for crane, visits in enumerate(self._visits):
            ops = [visit.op for visit in visits]
            genes["next"][[crane, *ops]], genes["previous"][[*ops, ENDS + crane]] = [*ops, ENDS + crane], [crane, *ops]
            genes["crane"][ops], genes["box"][ops] = crane, [numbers[visit.box] for visit in visits]
            for records, fields in (
                (genes, ("position", "row", "tier", "lane", "not_before")),
                (times, ("start", "end", "served")),
            ):
                for field in fields:
                    records[field][ops] = [getattr(visit, field) for visit in visits]
        return Solution(genes, times, self._plan.score)

    def _after_first_tasks(self, crane: int) -> int:
        ordered = self._encoded.data.request.cranes[CRANE_NAMES[crane]].first_tasks
        visits = enumerate(self._visits[crane], 1)
        return max((place for place, visit in visits if visit.move and visit.move.task.id in ordered), default=0)

    def _carry_out_plan(self) -> None:
        data, yard = self._encoded.data, self._yard
        for visit in sorted([*self._visits[SEA], *self._visits[LAND]], key=lambda visit: visit.start):
            if data.request.block.contains(visit.bay):
                cell = cell_of(data, visit.bay, visit.row)
                set_top(yard, int(self._plan.genes["box"][visit.op]), cell, visit.op % 2)
                self._use(visit)
        yard.boxes["move"], yard.cells["claims"], yard.prices["handshake_now"] = NONE, 0, 0
        yard.prices["later_share"] = 1  # the crane is idle, so its time is no dearer now than later
        # Its legs come between the plan's, when a dangerous box may not yet stand where the yard has it.
        yard.boxes["is_immovable"] |= yard.boxes["hazard"] > 0
        yard.cranes["holds"], yard.cranes["first_moves"] = NONE, 0

    def _use(self, visit: Visit) -> None:
        cell = cell_of(self._encoded.data, visit.bay, visit.row)
        self._busy_until[cell : cell + 1 + visit.position % 2] = visit.end

    def _free_at(self, crane: int) -> int:
        place = self._places[crane]
        return (self._visits[crane][place - 1] if place else self._starts[crane]).end

    def _add(self, crane: int, option: _Option) -> None:
        set_top(self._yard, option.box, NONE, 0)
        set_top(self._yard, option.box, option.target, 1)
        for visit in option.pick, option.drop:
            insort(self._visits[crane], visit, key=lambda other: other.start)
            self._use(visit)
        self._places[crane] += 2
        self._next_op += 2

    def _options(self, crane: int) -> Iterator[_Option]:
        """Rehandles that fit in before the crane's next visit."""
        problem, free_at, visits, place = self._problem, self._free_at(crane), self._visits[crane], self._places[crane]
        following = visits[place] if place < len(visits) else None
        deadline = min(self._until, following.start if following else NEVER)
        if free_at + 2 * quickest_handling(problem) > deadline:
            return
        is_busy = self._busy_until > free_at
        yard = self._yard._replace(allowed=self._yard.allowed * ~(is_busy | np.roll(is_busy, -1)))
        last, found = visits[place - 1] if place else None, 0
        for weighed, box in enumerate(self._candidates(crane, is_busy, last, following, deadline - free_at)):
            if weighed >= CANDIDATES and (found or following):
                return
            source, gain, target = self._best_move(yard, crane, box)
            if gain < LEAST_GAIN * yard.prices["rehandle"][0]:
                self._in_vain[crane].add(box)
                continue
            pick = self._visit(crane, self._next_op, box, source, last)
            drop = self._visit(crane, self._next_op + 1, box, target, pick)
            if (resumes := end_of_break_within(problem, crane, pick.start, drop.end)) != NONE:
                pick = self._visit(crane, self._next_op, box, source, last, resumes)
                drop = self._visit(crane, self._next_op + 1, box, target, pick)
            is_empty_in_breaks = end_of_break_within(problem, crane, pick.start, drop.end) == NONE
            if (
                is_empty_in_breaks
                and drop.end <= deadline
                and (not following or drop.end + self._trip(drop, following) <= following.start)
            ):
                found += 1
                yield _Option(gain / (drop.end - free_at), box, target, pick, drop)

    def _candidates(
        self, crane: int, is_busy: NDArray[np.bool_], last: Visit | None, following: Visit | None, time: int
    ) -> list[int]:
        """The top boxes that the crane has time to get to, those that cost most where they are first."""
        yard, gantry = self._yard, self._problem.gantry
        tops = np.setdiff1d(yard.cells["top"], [NONE, *self._in_vain[crane], *yard.cells["top"][is_busy]])
        boxes = yard.boxes[tops]
        positions = yard.cells["position"][boxes["cell"]] + boxes["length"] - 1
        reached = (yard.cranes["first"][:, None] <= positions) & (positions <= yard.cranes["last"][:, None])
        is_far = (boxes["exit"] != NONE) & ~reached[boxes["exit"], np.arange(len(tops))]
        buried = boxes["stack_stake"] - boxes["rate"] * boxes["stake"]
        cost = buried / boxes["stack_rate"].clip(min=np.finfo(float).tiny) + 0.5 * is_far * boxes["stake"]
        here = (last or self._starts[crane]).position
        needed = gantry[abs(positions - here)] + (gantry[abs(positions - following.position)] if following else 0)
        is_in_time = needed + 2 * quickest_handling(self._problem) <= time
        worthwhile = np.flatnonzero(
            reached[crane] & is_in_time & (cost >= LEAST_BLOCKING) & ~boxes["is_immovable"].astype(bool)
        )
        return list(tops[worthwhile[np.argsort(-cost[worthwhile], kind="stable")]].tolist())

    def _best_move(self, yard: Yard, crane: int, box: int) -> tuple[int, float, int]:
        """The box's cell, what its best rehandle saves later, and that rehandle's target."""
        source = int(yard.boxes["cell"][box])
        carry_out(self._problem, yard, leg_list([(MAKE_ROOM, crane, box, NONE, source, NONE)]), 0, 1, NEVER)
        gain, target = -float(yard.totals["later"][yard.facts["legs"][0]]), int(yard.legs["target"][0])
        take_back(yard, 0)
        return source, gain, target

    def _visit(self, crane: int, op: int, box: int, cell: int, last: Visit | None, not_before: int = 0) -> Visit:
        """A pick or a drop at its earliest start, clear of all the other crane's visits."""
        problem, here = self._problem, self._yard.cells[cell]
        position, tier = int(here["position"] + self._yard.boxes["length"][box] - 1), int(here["height"]) + op % 2
        visit = Visit(op, None, self._names[box], position, int(here["row"]), tier, 0, 0)
        source = last or self._starts[crane]
        gantry = gantry_time(problem, source.position, position) if last else 0
        start = arrival(problem, crane, position, source.end, gantry, trolley_time(problem, source.row, visit.row))
        start, duration, rivals = max(start, not_before), handling_time(problem, tier), self._visits[1 - crane]
        first = max(0, bisect_right(rivals, start, key=lambda other: other.start) - 1)
        visit.start = fit_in(problem, crane, position, start, duration, rivals, first, len(rivals))
        visit.end = visit.served = visit.start + duration
        return visit

    def _trip(self, source: Visit, target: Visit) -> int:
        return travel_time(self._problem, source.position, source.row, target.position, target.row)
