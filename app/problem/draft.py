"""A request's open tasks as moves, before they are put in order."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.block import Slot
from app.model.container import NEED_OF_45_FT, Container, Size
from app.model.history import History
from app.model.order import CraneOrder
from app.model.places import (
    ENDS,
    End,
    Spot,
    at_vehicle,
    end_at_vehicle,
    released_ends,
    service_end,
    slot_in_block,
    spot_of,
)
from app.model.request import Request
from app.problem.data import Move, Stack, Stacks, private_name
from app.problem.lanes import LaneUse
from app.problem.precedence import Link, ReadyTasks, work_through
from app.problem.reach import Options, Reach
from app.problem.state import Kept
from app.problem.stock import Stock
from app.validation.storage import Cell, Grid, Requirements, Storage, cells_of, is_too_high, requirements_of


class Choice(NamedTuple):
    """The box that a task with `any_of` takes, and those that would do as well."""

    box: str
    alternatives: tuple[str, ...]


@dataclass
class Draft:
    """Tasks are known by their index in the request. The moves' options are still empty."""

    given: Request
    history: History | None
    stock: Stock
    skipped: Mapping[int, str] = field(default_factory=dict)  # tasks that are left out for a fault, and why
    left_out: Mapping[int, str] = field(default_factory=dict)  # those, and sound ones that cannot be done now
    choices: Mapping[int, Choice] | None = None  # None: no boxes have been chosen for `any_of`
    given_order: CraneOrder | None = None  # a dispatcher's, which is to be timed
    stacks: Stacks | None = None
    moves: dict[int, Move] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    box_bays: dict[int, float] = field(default_factory=dict)  # where a move will find its box, if not rehandled
    _storage_bays: dict[Requirements, list[float]] = field(default_factory=dict)

    @cached_property
    def request(self) -> Request:
        """The request in which a task with `any_of` names its box, and `"in_lane"` speaks of a re-plan's present."""
        tasks, block = list(self.given.tasks), self.given.block
        named = {task.container: task for task in reversed(tasks)} if self.choices else {}
        for index, choice in (self.choices or {}).items():
            box = self.stock.by_name.get(choice.box) or named.get(choice.box, tasks[index])
            tasks[index] = tasks[index].model_copy(update={"container": choice.box, "size_ft": box.size_ft})
        come_in = set(self.history.in_lane if self.history else ())
        for index, task in enumerate(tasks if self.history else ()):
            if task.vehicle == "in_lane" or task.id in come_in:
                is_served = self.kept.operation(task, end_at_vehicle(block, task) or "pick")
                tasks[index] = task.model_copy(update={"vehicle": None if is_served else "in_lane"})
        return self.given.model_copy(update={"tasks": tasks}) if self.choices or self.history else self.given

    @cached_property
    def group_counts(self) -> tuple[Counter[str | None], Counter[str | None]]:
        """By group, how many boxes it has, and how many tasks take any of them."""
        boxes = {id(box): box for box in self.boxes.values()}  # one that a task brings has two names
        return Counter(box.group for box in boxes.values()), Counter(task.any_of for task in self.given.tasks)

    @cached_property
    def lanes(self) -> LaneUse:
        """Which lanes the tasks may use."""
        return LaneUse(self.request, self.kept)

    @cached_property
    def kept(self) -> Kept:
        """What a re-plan's kept legs have done."""
        return Kept(self.history)

    @cached_property
    def described(self) -> list[Container]:
        """By task, what describes its box."""
        return self.request.boxes_of(self.request.tasks)

    @cached_property
    def storage(self) -> Storage:
        """Where boxes may be put."""
        return Storage(self.request.block, self.stock.untrue, self._handover_area(), self._dangerous())

    @cached_property
    def required(self) -> list[Requirements]:
        """By task, what decides where its box may stand."""
        return [requirements_of(box) for box in self.described]

    @cached_property
    def boxes(self) -> dict[str, Container]:
        """By name, every box that is in the block at some time. Ask once the moves are known."""
        tasks = self.request.tasks
        boxes = {private_name(task.id): box for task, box in zip(tasks, self.described, strict=True)}
        if self.request.inventory is not None:
            boxes.update((task.container, task) for task in reversed(tasks) if task.container)
            boxes.update(self.stock.by_name)
        return boxes

    @cached_property
    def filled_cells(self) -> set[Cell]:
        """Those in which a task names a slot for its box."""
        slots = ((slot, self.described[index]) for index, end, slot in self._named_slots() if end == "drop")
        return {cell for slot, box in slots for cell in cells_of(slot.bay, slot.row, box.is_long)}

    @cached_property
    def handshake_stacks(self) -> dict[Size, tuple[Stack, ...]]:
        """By size, the stacks in which a box without needs or hazards may be handed over."""
        sizes = sorted({box.size_ft for box in self.described})
        plain = {size: Requirements(size, frozenset([NEED_OF_45_FT] * (size == 45))) for size in sizes}
        return {
            size: tuple((bay, row) for bay, row in np.argwhere(self.storage.for_handover(needed)).tolist())
            for size, needed in plain.items()
        }

    @cached_property
    def full_reach(self) -> Reach:
        """Of both cranes, as if both could work."""
        return Reach({name: self.request.range_of(name) for name in CRANE_NAMES}, self.storage)

    def first_tasks(self, name: CraneName) -> list[str]:
        """Those of the crane's `first_tasks` that it has not begun."""
        return [id_ for id_ in self.request.cranes[name].first_tasks if (name, id_) not in self.kept.worked_on]

    def given_order_links(self) -> list[Link]:
        """Links that put the moves in the given order, as far as the other links allow. They only guide choices."""
        if (order := self.given_order) is None:
            return []
        index_of = {move.task.id: index for index, move in self.moves.items()}
        for ignored in (), set(order.sea) & set(order.land):  # the cranes may take handed-over boxes in other orders
            chains = (
                [index_of[id_] for id_ in order[name] if id_ in index_of and id_ not in ignored] for name in CRANE_NAMES
            )
            links = [Link(first, "drop", then, "pick", "order") for chain in chains for first, then in pairwise(chain)]
            if len(work_through(ReadyTasks(self.moves, self.links + links)).order) == len(self.moves):
                return links
        return []

    def sole_crane(self, index: int) -> CraneName | None:
        """The crane that must do all that remains of the task, if there is one."""
        task = self.request.tasks[index]
        return box.receiver if (box := self.kept.waiting.get(task.id)) else task.crane

    def destination_bay(self, index: int) -> float | None:
        """None for a slot yet to be chosen."""
        destination = self.moves[index].destination
        return destination.gantry_bay if destination else None

    def permitted(self, reach: Reach, index: int) -> Options:
        """Judged by the move's fixed ends alone."""
        origin = self.moves[index].origin
        return self._options(reach, index, origin.gantry_bay if origin else None, self.destination_bay(index))

    def possible(self, reach: Reach, index: int) -> Options:
        """Judged also by where the box stands, if no rehandle moves it."""
        return self._options(reach, index, self.box_bays.get(index), self.destination_bay(index))

    def can_reach(self, reach: Reach, index: int) -> bool:
        """Whether the cranes can take the box from where it is to its destination, or to some bay of the yard."""
        return self.possible(reach, index).possible

    def can_store(self, reach: Reach, index: int) -> bool:
        """Whether the cranes can take a box that is bound for the yard to a place where it may stand."""
        if self.moves[index].destination:
            return True
        box, origin = self.described[index], self.box_bays.get(index)
        if is_too_high(self.request.block, box.height_mm):
            return False
        if (needed := self.required[index]) not in self._storage_bays:
            bays = np.flatnonzero(self.storage.for_storing(needed).any(axis=1)) + box.is_long / 2
            self._storage_bays[needed] = bays.tolist()
        return any(self._options(reach, index, origin, bay).possible for bay in self._storage_bays[needed])

    def route_text(self, index: int) -> str:
        """The move's ends, for a message."""
        ends = self.box_bays.get(index), self.destination_bay(index)
        origin, destination = (
            "the yard" if bay is None else f"bay {bay:g}" if bay % 1 == 0 else f"bays {bay - 0.5:g} and {bay + 0.5:g}"
            for bay in ends
        )
        holder = self.moves[index].held_by
        return f"from {f'the {holder} crane' if holder else origin} to {destination}"

    def set_moves(self, indices: Iterable[int], boxes: Mapping[int, str]) -> None:
        """Make the moves of these tasks, and drop the links that the kept legs have settled."""
        tasks, kept = self.request.tasks, self.kept
        not_before: dict[tuple[int, End], float] = {}
        if self.history:
            block, unsettled = self.request.block, []
            for link in self.links:
                if done := kept.times(block, tasks[link.first], link.first_end, link.cause == "after"):
                    key = link.then, link.then_end
                    not_before[key] = max(done[1], not_before.get(key, 0))
                elif not kept.operation(tasks[link.then], link.then_end):
                    unsettled.append(link)
            self.links = unsettled
        self.moves = {
            index: self._move(index, boxes.get(index) or private_name(tasks[index].id), not_before)
            for index in indices
            if not kept.operation(tasks[index], "drop")
        }
        stored = {box: bay for (bay, _), boxes in (self.stacks or {}).items() for box in boxes}
        left_at: dict[str, float | None] = {}
        for index, move in self.moves.items():
            at_first = stored[move.box] + self.described[index].is_long / 2 if move.box in stored else None
            if (bay := move.origin.gantry_bay if move.origin else left_at.get(move.box, at_first)) is not None:
                self.box_bays[index] = bay
            left_at[move.box] = self.destination_bay(index)

    def _named_slots(self) -> Iterator[tuple[int, End, Slot]]:
        block = self.request.block
        for index, task in enumerate(self.request.tasks):
            for end in ENDS:
                if (slot := slot_in_block(block, task.place_of(end))) and slot.row <= block.rows:
                    yield index, end, slot

    def _handover_area(self) -> Grid:
        """Without an inventory, no task may name a cell of it."""
        request, block = self.request, self.request.block
        first, last = block.handshake
        if request.hands_over_anywhere:
            first, last = request.range_of("land")[0], request.range_of("sea")[1]
        area = np.zeros((block.bays + 2, block.rows + 1), bool)
        area[first : last + 1] = True
        for index, _, slot in self._named_slots() if request.inventory is None else ():
            for cell in cells_of(slot.bay, slot.row, self.described[index].is_long):
                area[cell] = False
        return area

    def _dangerous(self) -> Iterator[tuple[Container, Cell]]:
        """The boxes with hazards whose places are not the scheduler's to change."""
        if not self.request.block.segregation:
            return
        yield from ((box, (box.bay, box.row)) for box in self.stock.staying if box.hazards)
        for index, end, slot in self._named_slots():
            counts = self.request.inventory is None if end == "pick" else index not in self.left_out
            if counts and self.described[index].hazards:
                yield self.described[index], (slot.bay, slot.row)

    def _options(self, reach: Reach, index: int, origin: float | None, destination: float | None) -> Options:
        needed, sole, holder = self.required[index], self.sole_crane(index), self.moves[index].held_by
        if holder is None:
            cranes, bays = reach.options(needed, origin, destination, sole)
        elif holder not in reach.ranges:
            cranes, bays = (), ()
        else:
            # With an inventory, the box may also be put on a stack from which the other crane takes it.
            takers = (holder, other_crane(holder)) if self.stacks is not None else (holder,)
            able = (name for name in CRANE_NAMES if name in takers and sole in (None, name))
            cranes = tuple(name for name in able if reach.reaches(name, destination))
            bays = () if sole else reach.handover_bays(needed, holder, None, destination)
        return Options(cranes, () if is_too_high(self.request.block, self.described[index].height_mm) else bays)

    def _move(self, index: int, box: str, not_before: Mapping[tuple[int, End], float]) -> Move:
        request, block, task = self.request, self.request.block, self.request.tasks[index]
        is_long, service = self.described[index].is_long, service_end(block, task)
        earliest: dict[End, float] = {end: not_before.get((index, end), 0) for end in ("pick", "drop")}
        for end in released_ends(block, task):
            earliest[end] = max(earliest[end], request.release_of(task) or 0)
        origin = spot_of(block, task.origin, is_long)
        if waiting := self.kept.waiting.get(task.id):
            down = waiting.drop
            origin, earliest["pick"] = Spot(down.bay, down.row, down.tier, down.bay + is_long / 2), down.end_s
        on_vehicle = at_vehicle(block, task.origin) and not waiting
        return Move(
            task=task,
            box=box,
            origin=origin if on_vehicle or request.inventory is None else None,
            destination=spot_of(block, task.destination, is_long),
            cranes=(),
            handover_bays=(),
            handed_over=waiting is not None,
            held_by=None if task.held_by in self.kept.emptied else task.held_by,
            earliest_pick_s=earliest["pick"],
            earliest_drop_s=earliest["drop"],
            service=service,
            due_s=None if self.kept.operation(task, service) else request.due_of(task),
            latest_s=None if self.kept.operation(task, service) else request.latest_of(task),
            alternatives=self.choices[index].alternatives if self.choices and index in self.choices else (),
        )
