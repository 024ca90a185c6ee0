"""The checker's own yard: the boxes, the stacks that they form, and where the block lets them stand."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from app.check.violation import box_text, slot_text
from app.model.block import Block, Slot, Zone
from app.model.block import Box as InventoryEntry
from app.model.container import NEED_OF_45_FT, Container, container_key
from app.model.schedule import Location
from app.model.task import Task

Cell = tuple[int, int]  # bay and row: the ground under one 20 ft box
STANDARD_M, HIGH_CUBE_M = 2.591, 2.896


def key_of(container: str | None) -> str | None:
    """Equal for all spellings of one container number."""
    return container and container_key(container)


def classes_of(box: Container) -> set[str]:
    """The box's hazards, each also under the class of which it is a division."""
    return {name for hazard in box.hazards for name in (hazard, hazard.split(".")[0])}


def slot_of(place: Location | Slot | InventoryEntry) -> tuple[int, int, int]:
    """Bay, row and tier."""
    return place.bay, place.row, place.tier or 1


@dataclass(slots=True, eq=False)
class Box:
    """One physical box. Two are the same box only if they are the same object."""

    container: str | None
    described_by: Container  # its inventory entry or its first task
    is_long: bool

    def __str__(self) -> str:
        if self.container is None and isinstance(self.described_by, Task):
            return f"the box of task {self.described_by.id}"
        return box_text(self.container)

    @property
    def kind(self) -> tuple[bool, frozenset[str]]:
        """Boxes of one kind may stand in the same places."""
        return self.is_long, self.described_by.all_needs

    @property
    def height_m(self) -> float:
        """What it adds to its stack."""
        return HIGH_CUBE_M if self.described_by.high_cube or self.described_by.size_ft == 45 else STANDARD_M

    def cells_at(self, bay: int, row: int) -> tuple[Cell, ...]:
        """The cells that it covers when it stands in the block at this bay and row."""
        return ((bay, row), (bay + 1, row)) if self.is_long else ((bay, row),)


class Boxes:
    """Finds the box that a task or a number means. Each is made on demand, since a plan touches few of them."""

    def __init__(self, inventory: list[InventoryEntry] | None, tasks: list[Task], taken: Mapping[str, str]) -> None:
        """Of several tasks on one container, the first describes it. `taken` has the container of each `any_of`."""
        self._inventory = inventory
        self._entries = {container_key(entry.container): entry for entry in inventory or ()}
        self._by_key: dict[str, Box] = {}
        self.of_task = {task.id: self._box_of(task) for task in tasks}
        self.of_task |= {task.id: self.named(taken[task.id], Container()) for task in tasks if task.id in taken}

    def named(self, container: str, otherwise: Container) -> Box:
        """The box with this number. `otherwise` describes it if nothing has so far."""
        key = container_key(container)
        if (box := self._by_key.get(key)) is None:
            entry = self._entries.get(key, otherwise)
            box = self._by_key[key] = Box(container, entry, entry.is_long)
        return box

    @cached_property
    def at_start(self) -> dict[Cell, list[InventoryEntry]]:
        """The inventory's entries, by the first cell of their stack."""
        stacks = defaultdict(list)
        for entry in self._inventory or ():
            stacks[entry.bay, entry.row].append(entry)
        return dict(stacks)

    def entry_at(self, slot: Slot) -> InventoryEntry | None:
        """The inventory's entry for this slot."""
        return next((entry for entry in self.at_start.get((slot.bay, slot.row), ()) if entry.tier == slot.tier), None)

    def untrue_cells(self) -> set[Cell]:
        """Under the inventory's stacks that cannot be: a box floats, shares a slot, or is listed elsewhere too."""
        inventory = self._inventory or []
        slots = {(entry.bay, entry.row, entry.tier) for entry in inventory}
        long_boxes = Counter([(entry.bay, entry.row) for entry in inventory if entry.is_long])
        stacks = {(bay, row) for bay, row, tier in slots if tier != 1 and (bay, row, tier - 1) not in slots}
        if len(slots) < len(inventory):
            stacks.update(slot[:2] for slot, count in Counter(map(slot_of, inventory)).items() if count > 1)
        if len(self._entries) < len(inventory):
            numbers = Counter(container_key(entry.container) for entry in inventory)
            stacks.update((entry.bay, entry.row) for entry in inventory if numbers[container_key(entry.container)] > 1)
        for (bay, row), count in long_boxes.items():
            if count < len(self.at_start[bay, row]):
                stacks.add((bay, row))
            if (bay + 1, row) in self.at_start:
                stacks.update([(bay, row), (bay + 1, row)])
        return stacks | {(bay + 1, row) for bay, row in stacks if (bay, row) in long_boxes}

    def _box_of(self, task: Task) -> Box:
        if task.container is None:
            entry = self.entry_at(task.origin) if self._inventory and isinstance(task.origin, Slot) else None
            return self.named(entry.container, entry) if entry else Box(None, task, task.is_long)
        box = self.named(task.container, task)
        # Without an inventory no box is followed from one task to the next.
        return box if self._inventory is not None else Box(box.container, box.described_by, box.is_long)


class Yard:
    """The stacks at one moment, beginning with the inventory. A stack of long boxes is known by its first cell."""

    def __init__(self, boxes: Boxes) -> None:
        self._boxes = boxes
        self._stacks: dict[Cell, list[Box]] = {}
        self._moved: dict[Box, Cell | None] = {}

    def stack(self, cell: Cell) -> list[Box]:
        """The boxes that begin in this cell, bottom up."""
        if (stack := self._stacks.get(cell)) is None:
            entries = sorted(self._boxes.at_start.get(cell, ()), key=lambda entry: entry.tier)
            stack = self._stacks[cell] = [self._boxes.named(entry.container, entry) for entry in entries]
        return stack

    def covering(self, cell: Cell) -> list[Box]:
        """The stack that covers this cell, whether it begins there or in the bay before."""
        if stack := self.stack(cell):
            return stack
        before = self.stack((cell[0] - 1, cell[1]))
        return before if before and before[0].is_long else stack

    def cell_of(self, box: Box) -> Cell | None:
        """The first cell of the box's stack; None if it is not in the block."""
        entry = box.described_by
        return self._moved.get(box, (entry.bay, entry.row) if isinstance(entry, InventoryEntry) else None)

    def misfit(self, box: Box, cell: Cell) -> Box | None:
        """The top box of a stack that covers some of the bays which `box` would cover here, but not the same ones."""
        if stack := self.stack(cell):
            return None if stack[0].is_long == box.is_long else stack[-1]
        return next((stack[-1] for covered in box.cells_at(*cell) if (stack := self.covering(covered))), None)

    def pick(self, box: Box, place: Location) -> str | None:
        """Takes the box away, or says why that cannot be done."""
        stack = self.stack((place.bay, place.row))
        if not 1 <= place.tier <= len(stack):
            if not stack and (covering := self.covering((place.bay, place.row))):
                return f"There is no box to pick at {slot_text(place)}: {covering[-1]} begins in the bay before."
            return f"There is no box to pick at {slot_text(place)}: the stack is {len(stack)} high."
        if place.tier < len(stack):
            return f"The box at {slot_text(place)} is buried: {stack[-1]} is on top, at tier {len(stack)}."
        if stack[-1] is not box:
            return f"The box at {slot_text(place)} is {stack[-1]}, not {box}."
        self._moved[stack.pop()] = None
        return None

    def drop(self, box: Box, place: Location) -> str | None:
        """Puts the box down, or says why that cannot be done."""
        cell = place.bay, place.row
        if other := self.misfit(box, cell):
            return f"The drop at {slot_text(place)} meets {other}, which does not cover the same bays as {box}."
        if place.tier != len(stack := self.stack(cell)) + 1:
            return f"The drop at {slot_text(place)} does not land on top: the stack is {len(stack)} high."
        if twin := self.cell_of(box):
            return f"The drop brings {box}, which is in the block already, in bay {twin[0]}, row {twin[1]}."
        stack.append(box)
        self._moved[box] = cell
        return None


class Layout:
    """What the block itself says about where a box may stand."""

    def __init__(self, block: Block, also_closed: Iterable[Cell]) -> None:
        self._block = block
        self._closed = {*((stack.bay, stack.row) for stack in block.closed_stacks), *also_closed}
        self._strict_needs = {NEED_OF_45_FT, *(offer for zone in block.zones if zone.strict for offer in zone.offers)}
        self._segregated = {name for rule in block.segregation for name in rule.classes}
        self._long_box_bays = None if block.long_box_bays is None else set(block.long_box_bays)
        self._zones: dict[Cell, list[Zone]] = {}

    def is_closed(self, cell: Cell) -> bool:
        """Whether the cell, or its whole bay, is closed."""
        return cell in self._closed or (cell[0], None) in self._closed

    def is_open(self, cell: Cell) -> bool:
        """Whether the cell is in the block and not closed."""
        return self._block.contains(cell[0]) and 1 <= cell[1] <= self._block.rows and not self.is_closed(cell)

    def may_begin_at(self, box: Box, bay: int) -> bool:
        """Whether `long_box_bays` lets the scheduler put the box at this bay."""
        return not box.is_long or self._long_box_bays is None or bay in self._long_box_bays

    def zone_objection(self, box: Box, cells: Iterable[Cell], *, is_handover: bool = False) -> str | None:
        """Why the zones do not let the scheduler put the box on these cells, if they do not."""
        needs = box.described_by.all_needs
        if is_handover:
            needs &= self._strict_needs
        for bay, row in cells if needs or self._block.zones else ():
            zones = self._zones_at(bay, row)
            if lacking := needs.difference(*(zone.offers for zone in zones)):
                return f"no zone offers {', '.join(sorted(lacking))} in bay {bay}, row {row}"
            for zone in () if is_handover else zones:
                if zone.reserved and needs.isdisjoint(zone.offers):
                    return f"bay {bay}, row {row} is reserved for boxes that need {' or '.join(zone.offers)}"
        return None

    def top_tier(self, cells: Iterable[Cell]) -> int:
        """The highest tier to which the block and its zones let the scheduler build on these cells."""
        limits = (zone.max_tiers for cell in cells for zone in self._zones_at(*cell))
        return min([self._block.tiers, *filter(None, limits)])

    def is_segregated(self, box: Container) -> bool:
        """Whether the segregation table names one of the box's classes."""
        return bool(box.hazards) and not self._segregated.isdisjoint(classes_of(box))

    def free_stacks(self, yard: Yard, box: Box, bays: range) -> Iterator[tuple[tuple[Cell, ...], int]]:
        """Places within `bays` where the scheduler may put the box, none overlapping: their cells and free tiers.

        The tiers are those that high cubes could fill. Segregation is not looked at.
        """
        first, last = max(1, bays.start), min(self._block.bays, bays.stop - 1) - box.is_long
        taken: set[Cell] = set()
        for bay in range(first, last + 1):
            for row in range(1, self._block.rows + 1) if self.may_begin_at(box, bay) else ():
                cells, stack = box.cells_at(bay, row), yard.stack((bay, row))
                free = self.top_tier(cells) - len(stack)
                if limit_m := self._block.max_stack_height_m:
                    free = min(free, int((limit_m - sum(other.height_m for other in stack)) // HIGH_CUBE_M))
                fits = free > 0 and cells[0] not in taken and not yard.misfit(box, cells[0])
                if fits and not any(map(self.is_closed, cells)) and not self.zone_objection(box, cells):
                    taken.update(cells)
                    yield cells, free

    def _zones_at(self, bay: int, row: int) -> list[Zone]:
        if (bay, row) not in self._zones:
            self._zones[bay, row] = [
                zone
                for zone in self._block.zones
                if zone.bays[0] <= bay <= zone.bays[1] and (zone.rows is None or zone.rows[0] <= row <= zone.rows[1])
            ]
        return self._zones[bay, row]
