"""The tasks with due times as demands on the time of each crane.

A task that only one crane can serve is a *demand*: an unbroken *span* of that crane's time around the service and, with
an inventory, *preparation* (digging, and bringing the box closer) at any earlier time.

A crane's *cycle* runs from one service at its own transfer point to the next. It has at most one box that comes in and
one that goes out, and its travel is at least twice the longer of their two trips. So the boxes of one direction may be
charged a whole round trip each, if those of the other direction are charged no trip at all.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.model.task import OVERDUE_FACTOR
from app.problem.data import ProblemData
from app.solver.arrays import LAND, NEVER, NONE, SEA, Integers
from app.solver.bounds.journeys import FirstLeg, Journeys
from app.solver.bounds.linear import Floats
from app.solver.bounds.operations import Chains, Flags, Operations, unrounded_heads
from app.solver.bounds.rail import lateness_rounding

CHARGES = (1, 1), (0, 2), (2, 0)  # the trips charged to a box that comes in, and to one that goes out
OWN, OTHER, EITHER = range(3)  # the crane that does some of a demand's preparation


class Services(NamedTuple):
    """The services that can be late. `earliest`, `due` and `lateness` hold for plans whose times are not rounded."""

    move: Integers
    end: Integers  # 0: the pick, 1: the drop
    earliest: Integers  # its end
    due: Integers  # not before `earliest`
    weight: Floats  # what each millisecond beyond `due` adds at least
    lateness: float  # what each task forces alone, weighted and summed
    rounded_lateness: float  # the same for plans in whole milliseconds


def services_of(data: ProblemData, operations: Operations, chains: Chains) -> Services:
    """Each is as early as releases, travel, digging, precedences and the cranes' present state allow."""
    timed = {index: each for index, each in enumerate(data.moves) if (each.due_s, each.latest_s) != (None, None)}
    move, end = np.array([(index, each.service == "drop") for index, each in timed.items()], np.int64).reshape(-1, 2).T
    limits_s = [(each.due_s, each.latest_s) for each in timed.values()]
    limits = np.array([[NEVER if s is None else round(1000 * s) for s in pair] for pair in limits_s], np.int64).reshape(
        -1, 2
    )
    weights = np.outer([each.task.priority for each in timed.values()], [1.0, OVERDUE_FACTOR])  # [service, limit]
    handling = operations.handling[move, end]
    earliest = unrounded_heads(data, operations, chains)[move, end] + handling
    unrounded = limits + lateness_rounding(data, operations.rail, 0)
    due = np.maximum(earliest, unrounded.min(axis=1))
    return Services(
        move=move,
        end=end,
        earliest=earliest,
        due=due,
        weight=(weights * (unrounded <= due[:, None])).sum(axis=1),
        lateness=float((weights * (earliest[:, None] - unrounded).clip(min=0)).sum()),
        rounded_lateness=float((weights * ((chains.heads[move, end] + handling)[:, None] - limits).clip(min=0)).sum()),
    )


@dataclass(frozen=True)
class Demands:
    """A demand has two *modes*: its box comes straight from its slot (0), or it has been brought closer before (1)."""

    crane: Integers
    weight: Floats
    earliest: Integers  # the end of the service
    due: Integers  # not before `earliest`: what the task forces alone is counted apart
    before: Floats  # [mode, demand]: from the start of the span to the end of the service
    after: Floats  # from there to the end of the span
    straight: Flags  # whether mode 0 is possible
    preparation: Floats  # [option, OWN or OTHER or EITHER, demand]; option 0 is for mode 0, the rest for mode 1
    lifts: Flags  # [OWN or OTHER, demand]: whether that crane reaches the box's stack
    opening: Floats  # [crane]: none of its work begins sooner
    helps: Flags  # [crane]: whether what it prepares for the other's demands is counted

    def own_work(self, *, helped: bool) -> Floats:
        """By demand, the least that its crane does up to the end of the service, with all the help possible or none."""
        alone = ~(self.lifts[OTHER] & helped) & self.lifts[OWN]
        works = self.preparation[:, OWN] + alone * self.preparation[:, EITHER]
        prepared = self.before[1] + np.where(alone, works[1], works[1:].min(axis=0))
        return np.asarray(np.where(self.straight, np.minimum(self.before[0] + works[0], prepared), prepared))


def demands_of(data: ProblemData, operations: Operations, services: Services, journeys: Journeys | None) -> Demands:
    """Each crane's trips are charged in the way that counts the most work."""
    builder = _DemandBuilder(data, operations, services, journeys)
    return builder.demands(np.array(CHARGES)[np.argmax([builder.travel(charges) for charges in CHARGES], axis=0)])


class _DemandBuilder:
    """Arrays are by service. Distances are in stops, and `home` is the transfer point at a crane's own end."""

    def __init__(self, data: ProblemData, operations: Operations, services: Services, journeys: Journeys | None):
        rail, move, end = operations.rail, services.move, services.end
        self._operations, self._services, self._rail = operations, services, rail
        able = operations.able[:, move, end]
        self._sole, self._crane = able[SEA] != able[LAND], able[LAND].astype(np.int64)
        self._home = self._crane * (len(rail.gantry) - 1)
        self._at_home = operations.stop[move, end] == self._home
        # What one more stop adds to a cycle at least, beyond cruising.
        self._stopover = max(0, min(operations.hop, 2 * rail.losses[1] - rail.losses[2]) - rail.rounding(0))
        first, last = map(rail.stop_of, data.request.block.handshake)
        self._handshake = np.array([first, len(rail.gantry) - 1 - last])  # from each crane's home
        self._read_legs(has_inventory=journeys is not None)

        self._stop, self._lifting, self._digging = np.full(len(move), NONE), np.zeros(len(move)), np.zeros(len(move))
        self._rehandled, self._with_its_crane = np.zeros((2, len(move)), bool)
        if journeys:
            self._read_stacks(data, journeys)
        self._stored = self._stop != NONE
        self._depth = np.where(self._stored, abs(self._stop - self._home), self._distance)

    def _read_legs(self, *, has_inventory: bool) -> None:
        """The least trip of the leg that serves, and the least handling at its other end."""
        operations, rail, (move, end, *_) = self._operations, self._rail, self._services
        here, there = operations.stop[move, end], operations.stop[move, 1 - end]
        if has_inventory:
            to_a_stack = self._at_home * rail.stop_of(1)
        else:
            stacks, options = np.append(rail.stacks[:, 0], 0), operations.problem.moves[move]
            to_a_stack = abs(here - here.clip(stacks[options["first_stack"]], stacks[options["end_stack"] - 1]))
        may_be_whole = operations.able[self._crane, move, 1 - end] & (there != NONE)
        whole, handling = may_be_whole & operations.one_leg[move], operations.handling[move, 1 - end]
        direct = whole | (may_be_whole & (abs(here - there) < to_a_stack))
        quicker = whole | (may_be_whole & (handling < operations.handover))
        picks = ~(operations.held[move] & operations.able[self._crane, move, 0])
        self._distance = picks * np.where(direct, abs(here - there), to_a_stack)
        self._handling = picks * np.where(quicker, handling, operations.handover)
        self._trip = picks * np.where(whole, operations.travel[move], rail.gantry[self._distance])
        self._simple = operations.simple[move] & (self._distance > 0)

    def _read_stacks(self, data: ProblemData, journeys: Journeys) -> None:
        """For the boxes that go from the inventory to their crane's home, and nowhere else."""
        operations, moves, stacks = self._operations, self._services.move.tolist(), data.state.stacks or {}
        handling, with_due_times = operations.problem.handling.tolist(), {data.moves[move].box for move in moves}
        with_due_times |= operations.in_groups
        beyond_the_pick = operations.quickest + 2 * self._stopover - self._rail.rounding(0)
        for demand in np.flatnonzero(self._simple & self._at_home).tolist():
            if box := operations.stored.get(moves[demand]):
                self._stop[demand], self._lifting[demand] = box.stop, handling[box.tier] - handling[-1]
                self._rehandled[demand] = journeys.first_legs[moves[demand]] == FirstLeg.ON_THE_WAY
                self._with_its_crane[demand] = journeys.first_legs[moves[demand]] == FirstLeg.WITH_ITS_CRANE
                for tier, above in enumerate(stacks[box.stack][box.tier :], box.tier + 1):
                    if above in with_due_times:  # the rest is counted for that one
                        break
                    self._digging[demand] += handling[tier] + beyond_the_pick

    def travel(self, charges: tuple[int, int]) -> Floats:
        """By crane, the time that these charges count. Only a box's own trip can be charged away from home."""
        trips = np.array(charges)[self._services.end]
        work = trips * self._rail.gantry[self._depth] + np.where(trips == 1, ~self._at_home * self._handling, 0)
        return np.bincount(self._crane, work * self._sole * (self._at_home | (trips == 1)), 2).astype(float)

    def demands(self, charges: Integers) -> Demands:
        """`charges` has a row of `CHARGES` for each crane."""
        rail, services, crane = self._rail, self._services, self._crane
        is_drop, trips = services.end == 1, charges[crane, services.end]
        unmoving = self._handling + (trips == 0) * self._simple * self._stopover
        nearest = unmoving + np.where(trips == 1, self._trip, trips * rail.gantry[self._distance])
        from_slot = np.where(self._stored, unmoving + self._lifting + trips * rail.gantry[self._depth], nearest)
        before = self._operations.handling[services.move, services.end] + np.array([from_slot, nearest]) * is_drop

        reaches = np.array([(reach.start <= self._stop) & (self._stop < reach.stop) for reach in rail.reach])
        lifts = np.array([reaches[which, np.arange(len(crane))] for which in (crane, 1 - crane)])
        lifts[OWN] |= ~self._stored
        # A round trip may begin before the plan does, if the crane starts away from home.
        away = rail.gantry[[math.ceil(rail.starts[SEA]), len(rail.gantry) - 1 - math.floor(rail.starts[LAND])]]
        kept, slack = self._sole & (self._at_home | (trips == 1)), rail.rounding(3)
        return Demands(
            crane=crane[kept],
            weight=services.weight[kept],
            earliest=services.earliest[kept],
            due=services.due[kept],
            before=(before - slack).clip(min=0)[:, kept],
            after=(nearest * ~is_drop - slack).clip(min=0)[kept],
            straight=(lifts[OWN] & ~self._rehandled)[kept],
            preparation=(self._preparation(charges, lifts) - slack).clip(min=0)[:, :, kept],
            lifts=lifts[:, kept],
            opening=rail.free - away * (charges[:, 1] == 2) - self._stopover - slack,
            # A round trip for a box that comes in is charged before the rest of the cycle, and would delay the help.
            helps=charges[:, 0] < 2,
        )

    def _preparation(self, charges: Integers, lifts: Flags) -> Floats:
        """The work is linear in the stop at which the box changes crane, so the extremes are all the options."""
        rail, crane, depth, end = self._rail, self._crane, self._depth, len(self._rail.gantry) - 1
        leg, nothing = 2 * (self._operations.handover + self._stopover), np.zeros(len(crane))
        homeward, outward = charges[crane, 1] * rail.cruising, charges[1 - crane, 0] * rail.cruising
        either = self._digging + self._lifting
        farthest = np.minimum(depth, np.array([rail.reach[SEA].stop - 1, end - rail.reach[LAND].start])[crane])
        closest = np.array([rail.reach[LAND].start, end + 1 - rail.reach[SEA].stop])[crane].clip(min=self._distance)

        def changing_at(stop: Integers, more: Floats) -> Floats:
            return np.array([homeward * (stop - self._distance), leg + outward * (depth - stop), either + more])

        alone = np.array([leg + homeward * (depth - self._distance), nothing, either])
        helped = [
            changing_at(farthest, nothing),
            changing_at(np.minimum(farthest, self._handshake[crane]), nothing),
            changing_at(closest, leg * self._with_its_crane),
        ]
        options = [np.where(lifts[OWN], alone, helped[0]), *(np.where(lifts[OTHER], one, alone) for one in helped)]
        return np.where(self._stored, np.array([[nothing, nothing, self._digging], *options]), 0)
