"""The true optimum of a tiny request without an inventory, by trying everything.

It shares no code with the solver and rounds nothing: every way, stack, lane and order of operations is tried, each
operation starting as early as the rules allow after those before it.
"""

import math
import random
from typing import NamedTuple

from app.model.base import CRANE_NAMES, other_crane
from app.model.parse import parse_request
from tests.random_requests import ALL_FEATURES, random_request

EPSILON = 1e-7


class Optimum(NamedTuple):
    lateness_s: float
    makespan_s: float


class Done(NamedTuple):
    crane: str
    move: int
    kind: str  # pick, give, take or drop
    bay: float
    row: int
    start_s: float
    end_s: float


def tiny_request(seed, max_tasks=4):
    """A random request that is small enough for `brute_force`."""
    rng = random.Random(seed)
    while True:
        features = ALL_FEATURES - {"inventory", "right_of_way"}
        data = random_request(rng.randrange(10**9), features=features, max_tasks=max_tasks)
        rows, (first, last) = data["block"]["rows"], data["block"]["handshake_bays"]
        if len(data["tasks"]) > 1 and rows <= 3 and rows * (last + 1 - first) <= 4:
            return parse_request(data)


def brute_force(work, *, with_due_times=True):
    return _Enumeration(work, with_due_times).run()


class _Enumeration:
    def __init__(self, work, with_due_times):
        self.work, self.motion, self.with_due_times = work, work.motion, with_due_times
        self.best = Optimum(math.inf, math.inf)
        self.done = []
        self.piles = {stack: [] for stack in work.handshake_stacks.get(20, ())}
        waiting = [(move.origin.tier, index) for index, move in enumerate(work.moves) if move.handed_over]
        for _, index in sorted(waiting):
            self.piles[work.moves[index].origin[:2]].append(index)

    def run(self):
        self.extend(0, max(crane.finish_s for crane in self.work.state.cranes.values()))
        return self.best

    def extend(self, lateness_s, makespan_s):
        tied = abs(lateness_s - self.best.lateness_s) < EPSILON
        if makespan_s + EPSILON > self.best.makespan_s if tied else lateness_s > self.best.lateness_s:
            return
        if sum(step.kind == "drop" for step in self.done) == len(self.work.moves):
            self.best = Optimum(lateness_s, makespan_s)
            return
        for crane in CRANE_NAMES:
            for index, kind, bay, row, tier in list(self.next_operations(crane)):
                step = self.timed(crane, index, kind, bay, row, tier)
                # Every plan is reached with its operations in the order of their starts.
                if step and (not self.done or step.start_s >= self.done[-1].start_s - EPSILON):
                    self.try_step(step, lateness_s, makespan_s)

    def try_step(self, step, lateness_s, makespan_s):
        move, stack = self.work.moves[step.move], (step.bay, step.row)
        if self.with_due_times and move.due_s is not None and step.kind == move.service:
            lateness_s += move.task.priority * max(0, step.end_s - move.due_s)
        before = self.piles
        if step.kind == "give":
            self.piles = before | {stack: [*before[stack], step.move]}
        elif step.kind == "take" or (step.kind == "pick" and move.handed_over):
            self.piles = before | {stack: before[stack][:-1]}
        self.done.append(step)
        self.extend(lateness_s, max(makespan_s, step.end_s))
        self.done.pop()
        self.piles = before

    def last_of(self, crane):
        return next((step for step in reversed(self.done) if step.crane == crane), None)

    def find(self, index, kind):
        return next((step for step in self.done if step.move == index and step.kind == kind), None)

    def next_operations(self, crane):
        last = self.last_of(crane)
        if last and last.kind in ("pick", "take"):
            yield from self.drops(crane, last)
            return
        for index, move in enumerate(self.work.moves):
            if not self.find(index, "pick"):
                on_top = not move.handed_over or self.piles[move.origin[:2]][-1] == index
                if on_top and (crane in move.cranes or self.may_give(crane, move)):
                    yield from self.at(index, "pick", move.origin)
            elif (given := self.find(index, "give")) and given.crane != crane:
                pile = self.piles[given.bay, given.row]
                if pile[-1:] == [index]:
                    yield index, "take", given.bay, given.row, len(pile)

    def drops(self, crane, last):
        move = self.work.moves[last.move]
        if last.kind == "take" or crane in move.cranes:
            yield from self.at(last.move, "drop", move.destination)
        if last.kind == "pick" and self.may_give(crane, move):
            for (bay, row), pile in self.piles.items():
                if bay in move.handover_bays and len(pile) < self.work.request.block.tiers:
                    yield last.move, "give", bay, row, len(pile) + 1

    @staticmethod
    def may_give(crane, move):
        return move.handover_bays and (crane == "sea") == (move.origin.bay < move.destination.bay)

    def at(self, index, kind, spot):
        rows = [spot.row] if spot.row else range(1, self.work.request.block.rows + 1)
        return [(index, kind, spot.bay, row, spot.tier) for row in rows]

    def timed(self, crane, index, kind, bay, row, tier):
        """None while an operation that must come first has not been done."""
        move, state, last = self.work.moves[index], self.work.state.cranes[crane], self.last_of(crane)
        free_s, from_bay, from_row = (last.end_s, last.bay, last.row) if last else (state.free_s, state.bay, state.row)
        release_s = {"pick": move.earliest_pick_s, "drop": move.earliest_drop_s}.get(kind, 0)
        start_s = max(release_s, free_s + self.motion.travel_s(bay - from_bay, row - from_row))
        for link in self.work.precedences:
            if (link.then, link.then_end) == (index, kind):
                if not (first := self.find(link.first, link.first_end)):
                    return None
                start_s = max(start_s, first.end_s)
        for step in self.done:
            if step.crane != crane and (clearance_s := self.clearance_s(crane, bay, step.bay)):
                start_s = max(start_s, step.end_s + clearance_s)
        handling_s = self.motion.handling_s(tier, bay)
        for stand in self.work.state.cranes[other_crane(crane)].stands:
            clearance_s = self.clearance_s(crane, bay, stand.bay)
            if clearance_s and start_s + handling_s + clearance_s > stand.start_s:
                start_s = max(start_s, stand.end_s + clearance_s)
        return Done(crane, index, kind, bay, row, start_s, start_s + handling_s)

    def clearance_s(self, crane, bay, other_bay):
        room = other_bay - bay if crane == "sea" else bay - other_bay
        overlap = self.work.request.cranes.safety_distance_bays - room
        return self.motion.gantry_s(overlap) if overlap > 1e-9 else 0
