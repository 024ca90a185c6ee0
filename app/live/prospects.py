"""Which tasks can be done as things stand, and where a box could go."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from app.live.books import Books
from app.live.rail import Rail
from app.live.state import Cell, OpenTask
from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.container import Container
from app.model.wording import shown, slot_text, stack_text


class Obstacle(NamedTuple):
    """Why a task cannot be done now."""

    detail: str
    is_known_to_planner: bool = False
    """A plan can work around it, or wait for its end."""
    is_alert: bool = True


_PAUSED = Obstacle("A closure, a break or a crane that has stopped is in the way.", True, False)


class Prospects:
    """The judgement of one moment."""

    def __init__(self, books: Books) -> None:
        self.books, self.rail = books, Rail(books)
        self.tasks = [task for task in books.in_order() if not task.is_carried]
        self._earlier = books.box_leaders()
        self._named = {task.box for task in self.tasks if task.box}
        self._groups: dict[str, list[str]] = {}
        self._promised = Counter(task.told.any_of for task in self.tasks if not task.box and task.lane)
        self._asked: Counter[str | None] = Counter()
        self._last_places: dict[tuple[bool, tuple[CraneName, ...]], Cell] = {}
        self.obstacles: dict[str, Obstacle] = {}
        for task in self.tasks:
            if obstacle := self._own_obstacle(task) or self._inherited_obstacle(task):
                self.obstacles[task.key] = obstacle

    def places(
        self, box: str | None, described: Container, cranes: tuple[CraneName, ...], *, handover: bool = False
    ) -> Iterator[Cell]:
        """The stacks on which the box may be put now, and which all these cranes work."""
        yard, is_long = self.books.yard, described.is_long
        bays = {
            bay
            for bay in range(1, self.books.block.bays + 1)
            if all(self.rail.works(name, bay, is_long) for name in cranes)
        }
        for cell in yard.allowed(described, handover=handover):
            if cell[0] in bays and self.takes(box, described, cell):
                yield cell

    def takes(self, box: str | None, described: Container, cell: Cell) -> bool:
        """Whether the stack has room for the box, and is another than its own."""
        yard = self.books.yard
        return yard.has_room(box, described, cell) and yard.where.get(box or "") != cell and not self._is_banned(cell)

    def is_slot_ready(self, task: OpenTask) -> bool:
        """Whether the slot that the task names is the next free one of its stack."""
        slot, yard = task.slot, self.books.yard
        if not slot or yard.height(cell := (slot.bay, slot.row)) + 1 != slot.tier:
            return False
        return yard.stands_square(cell, self.books.described(task).is_long) and yard.where.get(task.box or "") != cell

    def in_slots_way(self, task: OpenTask) -> str | None:
        """A box that must be lifted before the slot that the task names is free."""
        slot, yard = task.slot, self.books.yard
        if not slot:
            return None
        is_long, (bay, row) = self.books.described(task).is_long, (slot.bay, slot.row)
        if yard.stands_square((bay, row), is_long):
            return yard.piles[bay, row][-1] if yard.height((bay, row)) >= (slot.tier or 1) else None
        for cell in (bay, row), (bay - 1, row), (bay + 1, row):
            pile = yard.piles.get(cell)
            if pile and (cell[0] == bay or (is_long if cell[0] > bay else yard.boxes[pile[0]].is_long)):
                return pile[-1]
        return None

    def candidates(self, task: OpenTask) -> list[str]:
        """The boxes that could serve the task: its own, or the free ones of its group that can be had."""
        if task.box:
            return [task.box]
        return [box for box in self._group(task.told.any_of or "") if not self._obstacle_in_stack(box)]

    def obstacle_to_lifting(self, box: str) -> Obstacle | None:
        """What bars a pick of this box even when it is on top."""
        books = self.books
        cell, described = books.yard.where[box], books.yard.boxes[box]
        if described.fixed:
            return Obstacle(f"Container {shown(box)} is fixed.")
        if books.ban("box", box):
            return Obstacle(f"Container {shown(box)} could not be lifted.")
        if books.yard.is_closed(cell, described.is_long):
            return Obstacle(f"The stack at {stack_text(cell)} is closed.")
        return None

    def _is_banned(self, cell: Cell) -> bool:
        return bool(self.books.state.bans and self.books.ban("stack", cell))

    def _group(self, group: str) -> list[str]:
        if group not in self._groups:
            yard = self.books.yard
            members = (box for box, described in yard.boxes.items() if described.group == group)
            self._groups[group] = [box for box in members if box in yard.where and box not in self._named]
        return self._groups[group]

    def _inherited_obstacle(self, task: OpenTask) -> Obstacle | None:
        found = [(self.obstacles[each.key], each) for each in self.books.leaders(task) if each.key in self.obstacles]
        if not found:
            return None
        obstacle, leader = min(found, key=lambda entry: entry[0].is_known_to_planner)
        return obstacle._replace(detail=f"It comes after task {shown(leader.told.id)}, which cannot be done now.")

    def _own_obstacle(self, task: OpenTask) -> Obstacle | None:
        books, yard = self.books, self.books.yard
        if books.ban("task", task.key):
            return Obstacle("An order at its lane has failed. It will be tried again.")
        if earlier := self._earlier.get(task.key):
            return Obstacle(f"Task {shown(earlier.told.id)} needs its box first.", is_alert=False)
        if task.end and not task.is_handled and books.lanes[task.end] and not (task.lane or books.lanes_for(task)):
            return Obstacle(f"The {task.end} end has no such lane as it names.")
        if task.box is None:
            return self._obstacle_in_group(task)
        holder = books.holder(task.box)
        if task.is_outside and not holder and task.box in yard.boxes:
            return Obstacle(f"It brings container {shown(task.box)}, which is in the block already.")
        if not (task.is_outside or holder or task.box in yard.where):
            state = "is missing" if task.box in yard.boxes else "is not in the block"
            return Obstacle(f"Container {shown(task.box)} {state}.")
        if task.is_outside and task.told.fixed:
            return Obstacle(f"Container {shown(task.box)} is fixed.")
        found = None if holder or task.is_outside else self._obstacle_in_stack(task.box)
        return found or self._obstacle_at_slot(task) or self._obstacle_on_way(task, task.box)

    def _obstacle_in_group(self, task: OpenTask) -> Obstacle | None:
        group = task.told.any_of
        needed, found = 1 if task.lane else self._promised[group] + self._asked[group] + 1, None
        for box in self._group(group or ""):
            obstacle = self._obstacle_in_stack(box) or self._obstacle_on_way(task, box)
            found, needed = found or obstacle, needed - (obstacle is None)
            if not needed:
                self._asked[group] += not task.lane and task.vehicle == "waiting"
                return None
        return found or Obstacle(f"No box of the group {shown(group)} is left for it.")

    def _obstacle_in_stack(self, box: str) -> Obstacle | None:
        """What keeps the box from being dug out."""
        yard, rail = self.books.yard, self.rail
        boxes, (bay, _), is_long = yard.from_box_up(box), yard.where[box], yard.boxes[box].is_long
        if found := next(filter(None, map(self.obstacle_to_lifting, boxes)), None):
            return found
        if not any(rail.in_range(name, bay, is_long) for name in CRANE_NAMES):
            return Obstacle(f"No crane reaches bay {bay}.")
        cranes = [name for name in CRANE_NAMES if rail.works(name, bay, is_long)]
        if not cranes:
            return _PAUSED
        for other in boxes[1:]:
            if not any(self._has_place(other, yard.boxes[other], (name,)) for name in cranes):
                return Obstacle(f"No stack has room for container {shown(other)}, which is in the way.", True)
        return None

    def _obstacle_at_slot(self, task: OpenTask) -> Obstacle | None:
        slot, yard = task.slot, self.books.yard
        if not slot:
            return None
        cell, is_long = (slot.bay, slot.row), self.books.described(task).is_long
        if yard.is_closed(cell, is_long) or self._is_banned(cell):
            return Obstacle(f"The stack at {stack_text(cell)} is closed.")
        beneath = [box for box in yard.piles.get(cell, ()) if box != task.box] * yard.stands_square(cell, is_long)
        if len(beneath) + 1 < (slot.tier or 1):
            is_coming = any(
                other.slot and (other.slot.bay, other.slot.row, other.slot.tier) == (*cell, (slot.tier or 1) - 1)
                for other in self.tasks
            )
            return Obstacle(f"There is no box beneath {slot_text(slot)}.", is_alert=not is_coming)
        if (box := self.in_slots_way(task)) and box != task.box:
            pile = yard.piles[yard.where[box]]
            return self._obstacle_in_stack(pile[(slot.tier or 1) - 1 if beneath else 0])
        return None

    def _obstacle_on_way(self, task: OpenTask, box: str) -> Obstacle | None:
        """Whether one crane, or both with a handover, can take the box from where it is to where it must go."""
        books, rail = self.books, self.rail
        described = books.described(task) if task.box else books.yard.boxes[box]
        is_long, holder, pinned = described.is_long, books.holder(box), task.told.crane
        bay = books.ends[task.end] if task.is_outside and task.end else books.yard.where.get(box, (0, 0))[0]
        goal = books.ends[task.end] if task.takes and task.end else task.slot.bay if task.slot else None
        could = False
        for name in (holder,) if holder else (pinned,) if pinned else CRANE_NAMES:
            if not (holder or rail.in_range(name, bay, is_long)):
                continue
            works = not rail.stopped[name] if holder else rail.works(name, bay, is_long)
            for last in (name,) if pinned and not holder else (name, other_crane(name)):
                if goal is not None and not rail.in_range(last, goal, is_long):
                    continue
                could = True
                if not (works and (last == name or self._has_place(box, described, CRANE_NAMES, handover=True))):
                    continue
                if self._has_place(box, described, (last,)) if goal is None else rail.works(last, goal, is_long):
                    return None
        if not could:
            return Obstacle("No crane that may carry its box reaches both ends.")
        if rail.closures or any(rail.stopped.values()) or any(rail.breaks.values()):
            return _PAUSED
        return Obstacle(f"No stack within reach has room for container {shown(box)}.", True)

    def _has_place(
        self, box: str, described: Container, cranes: tuple[CraneName, ...], *, handover: bool = False
    ) -> bool:
        is_long, cells = described.is_long, self.books.yard.allowed(described, handover=handover)
        key = is_long, cranes
        known = self._last_places.get(key)  # what took the last box will most often take this one
        for cell in chain([known] if known and known in cells else (), reversed(cells) if "land" in cranes else cells):
            if all(self.rail.works(name, cell[0], is_long) for name in cranes) and self.takes(box, described, cell):
                self._last_places[key] = cell
                return True
        return False
