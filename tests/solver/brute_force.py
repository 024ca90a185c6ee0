"""The true optimum of a tiny request, by trying everything.

It shares no code with the solver and rounds nothing: every way, stack, lane, rehandle and order of operations is tried,
each operation starting as early as the rules allow after those before it. A vehicle's moment at a rack is an event of
its own in that order. Closures, breaks, heights and segregation are not followed.
"""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import permutations
from typing import NamedTuple

from app.model.base import CRANE_NAMES
from app.model.places import at_vehicle
from app.validation.storage import requirements_of

EPSILON = 1e-7
WAITING, LIFTED, HANDED_OVER, TAKEN, DONE = range(5)  # the stages of a move
REHANDLE = -1


class Optimum(NamedTuple):
    lateness_s: float
    makespan_s: float


NO_PLAN = Optimum(math.inf, math.inf)


class Crane(NamedTuple):
    bay: float
    row: int
    operation: tuple | None  # its last: the move or REHANDLE, and "pick" or "drop" if it is that end of the move
    box: str | None  # on the crane
    leg: int | None  # the move for which it has picked that box, or REHANDLE; None if it has held it from the start
    first_moves: tuple[int, ...]  # those still to come
    lane: int | None = None  # of its last operation


class State(NamedTuple):
    cranes: tuple[Crane, ...]
    stages: tuple[int, ...]
    givers: tuple[int | None, ...]  # by move, the crane that has handed it over
    stacks: frozenset  # of ((bay, row), boxes)
    keepers: frozenset  # of (box, crane): that crane has brought the box forward, and must carry it next
    racks: tuple[int | None, ...]  # by lane, the move whose box is on it
    used_lanes: frozenset
    served_at_racks: frozenset  # the moves whose vehicle has been at its rack
    rehandles: int


def brute_force(data, *, with_due_times=True, below=NO_PLAN, most_rehandles=4, making_room=True):
    """The best plan that is better than `below`, or else `below`.

    With `making_room`, any box may count as in the way of one that needs its slot, and so be moved by either crane.
    """
    making_room |= data.request.hands_over_anywhere
    for chosen in _choices_of_boxes(data):
        below = _Enumeration(chosen, with_due_times, below, most_rehandles, making_room).run()
    return below


def _choices_of_boxes(data):
    """The problem with each choice for `any_of` among the boxes that no task names, or else as it is."""
    taking = [index for index, move in enumerate(data.moves) if move.task.any_of and not move.handed_over]
    named = {move.box for index, move in enumerate(data.moves) if index not in taking}
    spare = [box for boxes in (data.state.stacks or {}).values() for box in boxes if box not in named]
    yield data
    for boxes in permutations(spare, len(taking)):
        moves = list(data.moves)
        for index, box in zip(taking, boxes, strict=True):
            moves[index] = replace(moves[index], box=box)
        if moves != list(data.moves) and all(data.boxes[moves[i].box].group == moves[i].task.any_of for i in taking):
            yield replace(data, moves=tuple(moves))


class _Enumeration:
    def __init__(self, data, with_due_times, below, most_rehandles, making_room):
        self.data, self.motion, self.block, self.moves = data, data.motion, data.request.block, data.moves
        self.with_due_times, self.best, self.making_room = with_due_times, below, making_room
        self.stocked = data.state.stacks is not None
        self.most_rehandles = most_rehandles if self.stocked else 0
        self.cranes = [data.state.cranes[name] for name in CRANE_NAMES]
        self.handling_s, self.gantry_s = cache(self.motion.handling_s), cache(self.motion.gantry_s)
        self.travel_s = cache(self.motion.travel_s)
        self.is_long = {name: box.is_long for name, box in data.boxes.items()}
        self.seen, self.lanes = defaultdict(list), data.lanes
        self.rack_moves = {
            index
            for index, move in enumerate(self.moves)
            if any(self.lanes[lane].is_rack for lane in self.lanes_for(move, move.service))
        }
        self.storage = {
            name: [(bay, row) for bay, row in self.cells() if data.storage.for_storing(requirements_of(box))[bay, row]]
            for name, box in data.boxes.items()
        }

    def cells(self):
        return [(bay, row) for bay in range(1, self.block.bays + 1) for row in range(1, self.block.rows + 1)]

    def run(self):
        stacks = dict(self.data.state.stacks or {})
        waiting = [move for move in self.moves if move.handed_over and not self.stocked]
        for move in sorted(waiting, key=lambda move: move.origin.tier):
            stacks[move.origin[:2]] = (*stacks.get(move.origin[:2], ()), move.box)
        held = {move.held_by: move.box for move in self.moves}
        cranes = tuple(
            Crane(crane.bay, crane.row, None, held.get(name), None, crane.first_moves)
            for name, crane in zip(CRANE_NAMES, self.cranes, strict=True)
        )
        count = len(self.moves)
        none, racks = frozenset(), (None,) * len(self.lanes)
        state = State(
            cranes, (WAITING,) * count, (None,) * count, frozenset(stacks.items()), none, racks, none, none, 0
        )
        free = tuple(each.free_s for each in (*self.cranes, *self.lanes))
        self.extend(state, free, 0, 0, max(crane.finish_s for crane in self.cranes))
        return self.best

    def extend(self, state, free, now_s, lateness_s, makespan_s):
        """`now_s` is the latest start: every plan is reached with its operations in the order of their starts.

        `free` says when each crane is free, and then each lane.
        """
        least = self.least_outcome(state, free, now_s, lateness_s, makespan_s)
        tied = abs(least.lateness_s - self.best.lateness_s) < EPSILON
        if least.makespan_s + EPSILON > self.best.makespan_s if tied else least.lateness_s > self.best.lateness_s:
            return
        label, labels = (*free, now_s, lateness_s, state.rehandles), self.seen[state[:-1]]
        if any(all(old <= new + EPSILON for old, new in zip(other, label, strict=True)) for other in labels):
            return
        labels.append(label)
        if (
            all(stage == DONE for stage in state.stages)
            and not any(crane.box for crane in state.cranes)
            and set(state.racks) <= {None}
        ):
            self.best = Optimum(lateness_s, makespan_s)
            return
        for index, lane in self.vehicles_at_racks(state):
            self.try_vehicle(state, index, lane, free, now_s, lateness_s, makespan_s)
        for crane in (0, 1) if free[0] <= free[1] else (1, 0):
            options = self.drops if state.cranes[crane].box else self.picks
            for after, tier in options(state, crane) if self.cranes[crane].works else ():
                self.try_operation(state, after, crane, tier, free, now_s, lateness_s, makespan_s)

    def least_outcome(self, state, free, now_s, lateness_s, makespan_s):
        """To cut the search short: each box must still be dug out, lifted, carried and dropped."""
        places = {crane.box: (crane.bay, free[index], 0) for index, crane in enumerate(state.cranes)}
        for (bay, _), boxes in state.stacks:
            lifting_s = 0
            for tier in range(len(boxes), 0, -1):
                lifting_s += self.handling_s(tier, 1)
                places[boxes[tier - 1]] = self.gantry_bay(boxes[0], bay), max(now_s, min(free[:2])), lifting_s
        for index, (move, stage) in enumerate(zip(self.moves, state.stages, strict=True)):
            if stage == DONE:
                continue
            if stage == WAITING and move.origin:
                start_s = max(now_s, min(free[:2]), move.earliest_pick_s)
                place = move.origin.gantry_bay, start_s, self.handling_s(move.origin.tier, move.origin.bay)
            elif not (place := places.pop(move.box, None)):
                continue
            lifted_s, spot = place[1] + place[2], move.destination
            start_s = max(
                now_s,
                move.earliest_drop_s * (index not in self.rack_moves),
                lifted_s + ((spot and self.gantry_s(spot.gantry_bay - place[0])) or 0),
            )
            end_s = start_s + (self.handling_s(spot.tier, spot.bay) if spot else self.handling_s(self.block.tiers, 1))
            makespan_s = max(makespan_s, end_s)
            if move.service == "drop" or (stage == WAITING and index not in self.rack_moves):
                lateness_s += self.lateness_s(move, end_s if move.service == "drop" else lifted_s)
        return Optimum(lateness_s, makespan_s)

    def lateness_s(self, move, served_s):
        limits = ((move.due_s, 1), (move.latest_s, 9)) if self.with_due_times else ()
        return move.task.priority * sum(factor * max(0, served_s - at_s) for at_s, factor in limits if at_s is not None)

    def lanes_for(self, move, end):
        """Those that the task allows for its first pick or its final drop."""
        spot, place = (move.origin, move.task.origin) if end == "pick" else (move.destination, move.task.destination)
        at_its_vehicle = end == "pick" or not at_vehicle(self.block, move.task.origin)
        return [
            number
            for number, lane in enumerate(self.lanes)
            if spot and lane.end == self.block.end_at(spot.bay) and lane.row == getattr(place, "row", lane.row)
            if not at_its_vehicle or move.task.lane in (None, lane.name)
        ]

    def admits(self, state, lane, index):
        is_its_turn = lane in state.used_lanes or self.lanes[lane].first_move in (None, index)
        return is_its_turn and state.racks[lane] is None and self.lanes[lane].free_s < math.inf

    def in_lanes(self, state, crane, index, end):
        """Each state in which the crane does this end of the move, which is in no stack, in one row or lane."""
        move = self.moves[index]
        spot = move.origin if end == "pick" else move.destination
        if not self.block.lanes_at(self.block.end_at(spot.bay)):
            for row in [spot.row] if spot.row else range(1, self.block.rows + 1):
                yield self.moved(state, crane, bay=spot.gantry_bay, row=row, lane=None)
        for lane in self.lanes_for(move, end):
            is_rack = self.lanes[lane].is_rack
            if end == move.service == "pick" and (is_rack or index in state.racks):
                if state.racks[lane] != index:
                    continue
            elif not self.admits(state, lane, index):
                continue
            racks = _with(state.racks, lane, index if is_rack and end == "drop" else None)
            after = state._replace(racks=racks, used_lanes=state.used_lanes | {lane})
            yield self.moved(after, crane, bay=spot.gantry_bay, row=self.lanes[lane].row, lane=lane)

    def vehicles_at_racks(self, state):
        """Each move whose vehicle may now set its box on a rack or take it, with that lane."""
        for index in sorted(self.rack_moves - state.served_at_racks):
            if index in state.racks:
                yield index, state.racks.index(index)
            elif self.moves[index].service == "pick" and state.stages[index] == WAITING:
                lanes = self.lanes_for(self.moves[index], "pick")
                yield from (
                    (index, lane) for lane in lanes if self.lanes[lane].is_rack and self.admits(state, lane, index)
                )

    def try_vehicle(self, state, index, lane, free, now_s, lateness_s, makespan_s):
        move = self.moves[index]
        moment_s = max(now_s, free[2 + lane], self.earliest_s(state, free, index, move.service, is_vehicle=True))
        if moment_s < math.inf:
            after = state._replace(
                racks=_with(state.racks, lane, index if move.service == "pick" else None),
                used_lanes=state.used_lanes | {lane},
                served_at_racks=state.served_at_racks | {index},
            )
            self.extend(after, free, moment_s, lateness_s + self.lateness_s(move, moment_s), makespan_s)

    def earliest_s(self, state, free, index, end, *, is_vehicle=False, at_rack=False):
        """By the release and the precedences, for the vehicle at a rack or for the crane; infinite if not yet."""
        move = self.moves[index]
        start_s = 0 if at_rack else move.earliest_pick_s if end == "pick" else move.earliest_drop_s
        for link in self.data.precedences:
            if (link.then, link.then_end) != (index, end):
                continue
            first = self.moves[link.first]
            is_after = first.task.id in move.task.after and (link.first_end, end) == (first.service, move.service)
            if (at_rack if is_after else is_vehicle) or (is_after and link.first in state.served_at_racks):
                continue
            is_done = state.stages[link.first] >= (LIFTED if link.first_end == "pick" else DONE)
            if not is_done or (is_after and link.first in state.racks):
                return math.inf
            for crane, at_work in enumerate(state.cranes):
                if at_work.operation == (link.first, link.first_end):
                    start_s = max(start_s, free[crane])
        return start_s

    def try_operation(self, state, after, crane, tier, free, now_s, lateness_s, makespan_s):
        old, new, rival = state.cranes[crane], after.cranes[crane], state.cranes[1 - crane]
        start_s = max(now_s, free[crane] + self.travel_s(new.bay - old.bay, new.row - old.row))
        index, end = new.operation
        lane = self.lanes[new.lane] if end and new.lane is not None else None
        if end:
            move = self.moves[index]
            at_rack = bool(lane and lane.is_rack) and end == move.service
            start_s = max(start_s, self.earliest_s(state, free, index, end, at_rack=at_rack))
            if (start_s := max(start_s, free[2 + new.lane]) if lane else start_s) == math.inf:
                return
        if rival.operation and (clearance_s := self.clearance_s(crane, new.bay, rival.bay)):
            start_s = max(start_s, free[1 - crane] + clearance_s)
        elif (
            rival.operation and new.row == rival.row and abs(new.bay - rival.bay) <= 1 and self.share_a_cell(new, rival)
        ):
            start_s = max(start_s, free[1 - crane])
        handling_s = self.handling_s(tier, new.bay)
        for stand in self.cranes[1 - crane].stands:
            clearance_s = self.clearance_s(crane, new.bay, stand.bay)
            if clearance_s and start_s + handling_s + clearance_s > stand.start_s:
                start_s = max(start_s, stand.end_s + clearance_s)
        end_s = start_s + handling_s
        if end and end == move.service and not at_rack:
            lateness_s += self.lateness_s(move, end_s)
        free = _with(free, crane, end_s)
        if lane:
            free = _with(free, 2 + new.lane, end_s + (0 if lane.is_rack else self.block.lanes.change_s))
        self.extend(after, free, start_s, lateness_s, max(makespan_s, end_s))

    @staticmethod
    def share_a_cell(one, other):
        return bool({math.floor(one.bay), math.ceil(one.bay)} & {math.floor(other.bay), math.ceil(other.bay)})

    def clearance_s(self, crane, bay, other_bay):
        overlap = self.data.request.cranes.safety_distance_bays - (other_bay - bay if crane == 0 else bay - other_bay)
        return self.gantry_s(overlap) if overlap > 1e-9 else 0

    def picks(self, state, crane):
        """Each state after a pick, with the pick's tier."""
        stacks, keepers = dict(state.stacks), dict(state.keepers)
        for index, move in enumerate(self.moves):
            is_there = move.origin and not move.handed_over and state.stages[index] == WAITING
            if (
                is_there
                and self.reaches(crane, move.origin.gantry_bay)
                and (lifted := self.begin_leg(state, crane, index))
            ):
                yield from ((after, move.origin.tier) for after in self.in_lanes(lifted, crane, index, "pick"))
        for (bay, row), boxes in sorted(stacks.items()):
            box, index = boxes[-1], self.next_move(state, boxes[-1])
            in_the_way = self.making_room or self.is_in_the_way(state, (bay, row), boxes)
            if not self.reaches(crane, self.gantry_bay(box, bay)) or not self.data.storage.open[bay, row]:
                continue
            lifted = self.moved(state, crane, bay=self.gantry_bay(box, bay), row=row, lane=None)._replace(
                stacks=state.stacks - {((bay, row), boxes)} | ({((bay, row), boxes[:-1])} if boxes[:-1] else set()),
                keepers=state.keepers - {(box, 0), (box, 1)},
            )
            if keepers.get(box, crane) != crane:
                continue
            if index is not None and (begun := self.begin_leg(lifted, crane, index)):
                yield begun, len(boxes)
            if state.rehandles < self.most_rehandles:
                keeper = set() if in_the_way or index is None else {(box, crane)}
                lifted = lifted._replace(rehandles=state.rehandles + 1, keepers=lifted.keepers | keeper)
                yield self.moved(lifted, crane, operation=(REHANDLE, None), box=box, leg=REHANDLE), len(boxes)

    def begin_leg(self, state, crane, index):
        """None if this crane may not do the move's next leg now."""
        move, stage, firsts = self.moves[index], state.stages[index], state.cranes[crane].first_moves
        may_give = self.may_give(crane, move)
        allowed = (
            state.givers[index] != crane if stage == HANDED_OVER else CRANE_NAMES[crane] in move.cranes or may_give
        )
        if not allowed or firsts[:1] not in ((), (index,)):
            return None
        state = state._replace(stages=_with(state.stages, index, stage + 1))
        operation = index, "pick" if stage == WAITING else None
        return self.moved(state, crane, operation=operation, box=move.box, leg=index, first_moves=firsts[1:])

    def drops(self, state, crane):
        """Each state after a drop, with the drop's tier."""
        box, index = state.cranes[crane].box, state.cranes[crane].leg
        if index == REHANDLE or (index is None and self.stocked):
            yield from self.stack_drops(state, crane, self.storage[box], (REHANDLE, None))
        if index is None:
            index = self.next_move(state, box)
            state = self.begin_leg(state, crane, index)
        if index == REHANDLE or state is None:
            return
        move, spot = self.moves[index], self.moves[index].destination
        if state.stages[index] == TAKEN or CRANE_NAMES[crane] in move.cranes:
            done = state._replace(stages=_with(state.stages, index, DONE))
            if self.stocked and (spot is None or self.block.contains(spot.bay)):
                drops = self.stack_drops(done, crane, [spot[:2]] if spot else self.storage[box], (index, "drop"))
                yield from ((after, tier) for after, tier in drops if spot is None or tier == spot.tier)
            elif self.reaches(crane, spot.gantry_bay):
                for after in self.in_lanes(done, crane, index, "drop"):
                    yield self.moved(after, crane, operation=(index, "drop"), box=None, leg=None), spot.tier
        if state.stages[index] == LIFTED and self.may_give(crane, move):
            given = state._replace(
                stages=_with(state.stages, index, HANDED_OVER), givers=_with(state.givers, index, crane)
            )
            places = self.data.handover_places(requirements_of(self.data.boxes[box]))
            stacks = [at for at in self.cells() if places[at] and self.gantry_bay(box, at[0]) in move.handover_bays]
            yield from self.stack_drops(given, crane, stacks, (index, None))

    def stack_drops(self, state, crane, targets, operation):
        box, stacks = state.cranes[crane].box, dict(state.stacks)
        covered = {cell: stack for stack, boxes in stacks.items() for cell in self.covers(boxes[0], stack)}
        for stack in targets:
            boxes, bay = stacks.get(stack, ()), self.gantry_bay(box, stack[0])
            cells = self.covers(box, stack)
            fits = self.covers(boxes[0], stack) == cells if boxes else covered.keys().isdisjoint(cells)
            if fits and len(boxes) < self.block.tiers and self.reaches(crane, bay):
                after = state._replace(stacks=state.stacks - {(stack, boxes)} | {(stack, (*boxes, box))})
                place = {"bay": bay, "row": stack[1], "lane": None}
                yield self.moved(after, crane, **place, operation=operation, box=None, leg=None), len(boxes) + 1

    def is_in_the_way(self, state, stack, boxes):
        """Whether the top box lies on one that a task has yet to move, or where a task has yet to put one."""
        cells = self.covers(boxes[-1], stack)
        for move, stage in zip(self.moves, state.stages, strict=True):
            spot = move.destination if stage != DONE and move.box != boxes[-1] else None
            claimed = self.covers(move.box, spot[:2]) if spot and self.block.contains(spot.bay) else set()
            if claimed & cells and (claimed != cells or spot.tier <= len(boxes)):
                return True
        return any(self.next_move(state, box) is not None for box in boxes[:-1])

    def may_give(self, crane, move):
        if not move.handover_bays or self.stocked:
            return bool(move.handover_bays)
        landward = move.held_by == "sea" if move.held_by else move.origin.gantry_bay < move.destination.gantry_bay
        return crane == (0 if landward else 1)

    def next_move(self, state, box):
        return next((i for i, move in enumerate(self.moves) if move.box == box and state.stages[i] != DONE), None)

    def moved(self, state, crane, **changes):
        return state._replace(cranes=_with(state.cranes, crane, state.cranes[crane]._replace(**changes)))

    def covers(self, box, stack):
        return {stack, (stack[0] + self.is_long[box], stack[1])}

    def gantry_bay(self, box, bay):
        return bay + self.is_long[box] / 2

    def reaches(self, crane, bay):
        return self.cranes[crane].first_bay <= bay <= self.cranes[crane].last_bay


def _with(values, index, value):
    return (*values[:index], value, *values[index + 1 :])
