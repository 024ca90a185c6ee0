"""The plain rule that keeps a block moving without a planner. It looks one leg ahead for each crane."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from app.live.lanes import Lanes
from app.live.prospects import Prospects
from app.live.state import Cell, Leg, OpenTask, Stop
from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.container import Container

UNTIMED_S = 1e15  # a drop takes its turn only once its box is lifted

_SOON_S, _RACK_AHEAD_S = 240, 420  # so long before a vehicle comes, its box is dug out, or put on a rack
_AHEAD_S = 3_600  # nothing is prepared for a vehicle that comes later
_MOST_TRIES = 8  # of work that can wait, since each try looks at every stack
_PATIENCE = 25  # so many seconds of waiting, at priority 1, weigh as much as one second of travel
_NEAR_SHARE = 0.25  # of the block's length: a box that is farther from its exit is brought forward
_SOONEST_GUESS_S, _UNKNOWN_STAY_S = 3 * 3_600, 3 * 86_400  # for a box that no task asks for


class _Work(NamedTuple):
    """What a crane could do next for a task."""

    kind: Literal["dig", "carry", "bring"]
    task: OpenTask
    box: str
    bay: int
    row: int


class PlainRule:
    """Serves the vehicles that are here. With nobody waiting it digs, and brings boxes near their exit."""

    def __init__(self, prospects: Prospects, lanes: Lanes) -> None:
        self._prospects, self._lanes, self._books, self._rail = prospects, lanes, prospects.books, prospects.rail
        self._wanted = {task.box: task for task in reversed(prospects.tasks) if task.box and not task.is_outside}

    def next_leg(self, name: CraneName, tasks: Iterable[OpenTask], *, prepares: bool) -> Leg | None:
        """The best leg for one of these tasks. Without `prepares`, only for those that could be finished now."""
        books, busy = self._books, self._others_cells(name)
        found = [
            work
            for task in tasks
            if (prepares and books.has_come(task.release_s - _AHEAD_S)) or self._is_here(task)
            for work in self._work_for(name, task)
            if (work.bay, work.row) not in busy
        ]
        books.cranes[name].focus, focus = None, books.cranes[name].focus
        tries = 0
        for work in sorted(found, key=lambda work: self._rank(name, work, focus)):
            can_wait = not self._is_here(work.task)
            tries += can_wait
            if not (can_wait and tries > _MOST_TRIES) and (leg := self._leg(name, work)):
                books.cranes[name].focus = work.task.key
                return leg
        return None

    def put_down(self, name: CraneName) -> Leg | None:
        """The leg for the box that the crane holds: to its goal if it can go there now, and else to a stack."""
        books, crane = self._books, self._books.cranes[name]
        assert crane.holds
        task = self._wanted.get(crane.holds)
        is_own = task is not None and task.key not in self._prospects.obstacles
        if task and is_own and (drop := self._final_drop(name, task, crane.holds, crane.bay, crane.row)):
            return Leg(name, crane.holds, None, drop._replace(start_s=books.now_s), task.key, is_planned=False)
        for handover in False, True:
            places = self._prospects.places(crane.holds, books.yard.boxes[crane.holds], (name,), handover=handover)
            if cell := self._best(name, crane.holds, books.yard.boxes[crane.holds], crane.bay, crane.row, places):
                return Leg(name, crane.holds, None, self._stop(cell)._replace(start_s=books.now_s), is_planned=False)
        return None

    def _is_here(self, task: OpenTask) -> bool:
        return task.vehicle != "expected" if task.end else self._books.has_come(task.told.release_s or 0)

    def _others_cells(self, name: CraneName) -> set[Cell]:
        """The stacks that the other crane's next leg uses."""
        legs = self._books.cranes[other_crane(name)].legs[:1]
        return {stop.cell for leg in legs for stop in (leg.pick, leg.drop) if stop and not self._books.end_of(stop)}

    def _work_for(self, name: CraneName, task: OpenTask) -> Iterator[_Work]:
        books, yard = self._books, self._books.yard
        obstacle = self._prospects.obstacles.get(task.key)
        if (obstacle and not obstacle.is_known_to_planner) or books.holder(task.box):
            return
        if in_way := self._prospects.in_slots_way(task):
            if self._rail.works(name, yard.where[in_way][0], yard.boxes[in_way].is_long):
                yield _Work("dig", task, in_way, *yard.where[in_way])
        elif task.is_outside and task.box:
            lane = books.lane_of(task)
            is_coming = task.vehicle in ("called", "in_lane", "gone") and self._lanes.has_turn(task)
            if task.end == name and is_coming and not obstacle:
                row = lane.row if lane else books.fixed_row(task) or books.cranes[name].row
                yield _Work("carry", task, task.box, books.ends[name], row)
        elif box := self._box_for(name, task):
            bay, row = yard.where[box]
            if (top := yard.piles[bay, row][-1]) != box:
                if self._is_pressing(task) or self._is_own_side(name, task, bay):
                    yield _Work("dig", task, top, bay, row)
            elif not obstacle and task.told.crane in (None, name):
                yield from self._carrying(name, task, box, bay, row)

    def _box_for(self, name: CraneName, task: OpenTask) -> str | None:
        """Its own box, or the one of its group that is had soonest, if this crane can get at it."""
        books, yard = self._books, self._books.yard

        def effort_s(box: str) -> float:
            way = yard.where[box][0] - books.ends[task.end or name]
            return books.usual_leg_s * (len(yard.from_box_up(box)) - 1) + books.motion.gantry_s(way)

        if not task.box and not self._is_pressing(task):  # the best box may be another by then
            return None
        boxes = [box for box in self._prospects.candidates(task) if box in yard.where and not books.holder(box)]
        box = min(boxes, key=effort_s, default=None)
        return box if box and self._rail.works(name, yard.where[box][0], yard.boxes[box].is_long) else None

    def _carrying(self, name: CraneName, task: OpenTask, box: str, bay: int, row: int) -> Iterator[_Work]:
        is_long = self._books.yard.boxes[box].is_long
        if not task.takes:
            if self._is_here(task) and self._lanes.has_turn(task):
                yield _Work("carry", task, box, bay, row)
        elif task.end != name:
            if task.end and not self._rail.works(task.end, bay, is_long) and not self._rail.breaks[task.end]:
                yield _Work("bring", task, box, bay, row)
        elif self._can_deliver(task):
            yield _Work("carry", task, box, bay, row)
        elif task.box and not self._is_here(task) and not self._is_near_exit(name, bay):
            yield _Work("bring", task, box, bay, row)

    def _can_deliver(self, task: OpenTask) -> bool:
        books = self._books
        if task.lane or not (task.end and books.lanes[task.end]):
            return books.has_rack(task) or (self._is_here(task) and self._lanes.has_turn(task))
        return self._lanes.rack_for(task) is not None and books.has_come(task.release_s - _RACK_AHEAD_S)

    def _is_near_exit(self, end: CraneName, bay: int) -> bool:
        return abs(bay - self._books.ends[end]) <= max(3, _NEAR_SHARE * self._books.block.bays)

    def _is_own_side(self, name: CraneName, task: OpenTask, bay: int) -> bool:
        """Digging that can wait is left to the crane that is nearer, or that will deliver the box."""
        books = self._books
        if task.end in (None, name) or abs(bay - books.ends[name]) <= 0.55 * books.block.bays:
            return True
        return not self._rail.works(other_crane(name), bay, False)

    def _is_pressing(self, task: OpenTask) -> bool:
        return self._is_here(task) or (task.end is not None and self._books.has_come(task.release_s - _SOON_S))

    def _rank(self, name: CraneName, work: _Work, focus: str | None) -> tuple[bool, bool, float]:
        books, task = self._books, work.task
        is_extra = work.kind == "bring" and task.end == name
        is_urgent = not is_extra and (self._is_pressing(task) or work.kind == "carry")
        if books.state.rule == "nearest":
            waited_s = books.now_s - task.release_s
            cost = books.motion.gantry_s(work.bay - books.cranes[name].bay) - task.told.priority * waited_s / _PATIENCE
        else:
            due_s = task.told.due_s if books.state.rule == "earliest_due" else None
            cost = task.release_s if due_s is None else due_s
        # A dig for a vehicle that is here is finished, or two of them could bury each other's boxes for ever.
        return not is_urgent, not (task.key == focus and self._is_here(task) and work.kind != "bring"), cost

    def _leg(self, name: CraneName, work: _Work) -> Leg | None:
        books, (kind, task, box, bay, row) = self._books, work
        is_outside = not books.block.contains(bay)
        described = task.told if is_outside else books.yard.boxes[box]
        pick = Stop(bay, row, 1 if is_outside else books.yard.tier(box), books.now_s)
        drop = self._final_drop(name, task, box, bay, row) if kind == "carry" else None
        is_last = drop is not None or kind == "dig"
        if drop is None and not (kind == "carry" and (task.takes or task.told.crane)):
            cell = self._place_for(name, work, described)
            drop = self._stop(cell) if cell else None
        if drop is None or not self._rail.works(name, bay, described.is_long):
            return None
        travel_s = books.motion.gantry_s(bay - books.cranes[name].bay) + books.motion.gantry_s(drop.bay - bay)
        if not self._rail.has_time(name, travel_s + 2 * books.longest_handling_s, drop.bay):
            return None
        if kind == "dig" or (kind == "bring" and task.end == name):
            return Leg(name, box, pick, drop, frees=task.key, is_planned=False)
        return Leg(name, box, pick, drop, task.key, is_last=is_last, is_planned=False)

    def _final_drop(self, name: CraneName, task: OpenTask, box: str, bay: float, row: int) -> Stop | None:
        """Where the task ends, if this crane can take the box there now."""
        books, rail = self._books, self._rail
        described = task.told if task.is_outside else books.yard.boxes[box]
        if task.takes:
            if task.end != name or not rail.works(name, books.ends[name], False) or not self._can_deliver(task):
                return None
            lane = books.lane_of(task) or self._lanes.rack_for(task)
            row = lane.row if lane else books.fixed_row(task) or row
            return Stop(books.ends[name], row, 1, UNTIMED_S, lane.name if lane else None)
        if slot := task.slot:
            is_ready = self._prospects.is_slot_ready(task) and rail.works(name, slot.bay, described.is_long)
            return self._stop((slot.bay, slot.row)) if is_ready else None
        cell = self._best(name, box, described, bay, row, self._prospects.places(box, described, (name,)))
        return self._stop(cell) if cell else None

    def _place_for(self, name: CraneName, work: _Work, described: Container) -> Cell | None:
        """A stack for a box that is in the way, that goes to the other crane, or that is brought forward."""
        books, places, (kind, task, box, bay, row) = self._books, self._prospects.places, work
        if kind == "dig" or (kind == "bring" and task.end == name):
            cells = places(box, described, (name,))
            if kind == "bring":
                cells = (cell for cell in cells if self._is_near_exit(name, cell[0]))
            if kind == "bring" or not self._is_here(task):  # what can wait buries nothing that is wanted
                cells = (cell for cell in cells if self._wanted.keys().isdisjoint(books.yard.piles.get(cell, ())))
            return self._best(name, box, described, bay, row, cells, is_forward=kind == "bring")
        other = other_crane(name)
        if not task.is_outside and self._rail.works(other, bay, described.is_long):
            return None  # it is the other crane's to take on
        shared = list(places(box, described, CRANE_NAMES, handover=True))
        return self._best(name, box, described, bay, row, shared)

    def _stop(self, cell: Cell) -> Stop:
        return Stop(*cell, self._books.yard.height(cell) + 1, UNTIMED_S)

    def _stay_s(self, box: str, described: Container) -> float:
        """How much longer the box is likely to stay."""
        now_s = self._books.now_s
        if (task := self._wanted.get(box)) and (task.takes or task.slot):
            return max(60, task.release_s - now_s)
        return _UNKNOWN_STAY_S if described.leaves_s is None else max(_SOONEST_GUESS_S, described.leaves_s - now_s)

    def _best(
        self,
        name: CraneName,
        box: str,
        described: Container,
        bay: float,
        row: int,
        cells: Iterable[Cell],
        *,
        is_forward: bool = False,
    ) -> Cell | None:
        """The stack that costs the least crane time, now and when boxes are dug out again."""
        books, yard, motion, prospects = self._books, self._books.yard, self._books.motion, self._prospects
        task, stay_s = self._wanted.get(box), self._stay_s(box, described)
        exit_end = task.end if task and task.takes else described.leaves_by
        hurry = 1 + 0.3 * min(10, sum(each.vehicle in ("waiting", "called", "in_lane") for each in prospects.tasks))
        now_weight, later_weight = (0.3 * hurry, 2) if is_forward else (hurry, 0.7)
        gantry_s = [motion.gantry_s(each - bay) for each in range(books.block.bays + 1)]
        trolley_s = [motion.trolley_s(each - row) for each in range(books.block.rows + 1)]
        exit_s = [self._exit_s(exit_end, each, described, later_weight) for each in range(books.block.bays + 1)]
        barred = self._others_cells(name) | self._cells_to_keep_clear(name, task)

        def cost_s(cell: Cell) -> float:
            pile = yard.piles.get(cell, ())
            legs = 0.03 * (books.block.tiers - len(pile))
            others = [each for each in pile if not described.group or yard.boxes[each].group != described.group]
            if others:
                sooner = math.log(stay_s / min(self._stay_s(each, yard.boxes[each]) for each in others))
                is_wanted = sooner > 0 and any(each in self._wanted for each in others)
                legs += 1.2 / (1 + math.exp(-2.5 * sooner)) + 0.04 * max(0, -sooner) + 3 * is_wanted
            elif not pile:
                legs += 0.15 + 0.5 * self._spoils_long_place(cell, described)
            travel_s = max(gantry_s[cell[0]], trolley_s[cell[1]])
            return legs * books.usual_leg_s + now_weight * travel_s + exit_s[cell[0]]

        reach = (0, 1) if described.is_long else (0,)
        free = (cell for cell in cells if not any((cell[0] + step, cell[1]) in barred for step in reach))
        return min(free, key=cost_s, default=None)

    def _exit_s(self, end: CraneName | None, bay: int, described: Container, weight: float) -> float:
        books = self._books
        if end is None:
            return 0
        handover_s = 0.8 * books.usual_leg_s * (not self._rail.in_range(end, bay, described.is_long))
        return weight * books.motion.gantry_s(bay - books.ends[end]) + handover_s

    def _spoils_long_place(self, cell: Cell, described: Container) -> bool:
        """Whether a short box on this bare ground would leave no room for a long one."""
        starts, (bay, row) = self._books.block.long_box_bays, cell
        if described.is_long or starts is None:
            return False
        return self._books.yard.stands_square((bay if bay in starts else bay - 1, row), True)

    def _cells_to_keep_clear(self, name: CraneName, own: OpenTask | None) -> set[Cell]:
        """The slots that tasks name, and the stack in which the other crane digs."""
        books = self._books
        cells = {
            (task.slot.bay + step, task.slot.row)
            for task in self._prospects.tasks
            if task.slot and (task is not own or not self._prospects.is_slot_ready(task))
            for step in range(1 + books.described(task).is_long)
        }
        focus = books.tasks.get(books.cranes[other_crane(name)].focus or "")
        if focus and self._is_here(focus) and focus.box in books.yard.where:
            cells.add(books.yard.where[focus.box])
        return cells
