"""The slot names in a request or in a re-plan's changes, turned into numbers before the document is validated."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from app.model.base import entries_of, field_of
from app.model.block import Block, Box
from app.model.container import container_key
from app.model.faults import Fault, InvalidRequest
from app.model.schedule import Schedule
from app.model.slot_names import BadName, NamedSlot, Naming
from app.model.task import Task

_ENDS = ("origin", "destination")
_WORDS = ("sea", "land", "yard", "sea_crane", "land_crane")
_PARTS = ("bay", "row", "tier")
_DIMENSIONS = ("bays", "rows", "tiers")
_SIZES = (20, 40, 45)
_ANY_SLOT = NamedSlot(1, 1, 1, None)

_Read = Callable[[str], NamedSlot]
_Named = dict[str, tuple[str, NamedSlot]]  # for each end of a task that was a name: that name, and its slot


def request_with_numbers(data: Any) -> Any:
    """A copy of a request's JSON with numbers for names, and with the sizes that the names tell.

    A name that cannot be read is replaced by a `BadName`, which the field's validator reports.
    """
    if not isinstance(data, dict) or field_of(data.get("block"), "slot_names") is None:
        return data
    data = dict(data)
    if naming := _naming(data["block"]):
        read, read_stack = naming.read, naming.read_stack
    else:
        read = read_stack = lambda name: _ANY_SLOT  # only the block's own faults are worth telling
    if isinstance(data["block"], dict) and (stacks := entries_of(data["block"], "closed_stacks")):
        data["block"] = data["block"] | {"closed_stacks": _closed_stacks(stacks, read_stack)}
    if boxes := entries_of(data, "inventory"):
        data["inventory"] = boxes = [_box(box, read) for box in boxes]
    tasks = entries_of(data, "tasks")
    if any(_is_name(field_of(task, end)) for task in tasks for end in _ENDS):
        data["tasks"] = _Sizes(boxes).tasks_with_numbers(tasks, read)
    return data


def changes_with_numbers(
    data: Any, block: Block, tasks: list[Task], inventory: list[Box] | None, schedule: Schedule
) -> Any:
    """The same for the changes to the tasks that were planned as `schedule`."""
    if not isinstance(data, dict) or block.slot_names is None:
        return data
    data, read = dict(data), Naming(block).read
    legs = () if inventory is None else (*schedule.cranes.sea.sequence, *schedule.cranes.land.sequence)
    moved = [vars(leg.drop) | {"size_ft": leg.size_ft} for leg in legs]
    sizes, old = _Sizes([*(inventory or ()), *tasks, *moved]), {task.id: task for task in tasks}
    if added := entries_of(data, "add"):
        data["add"] = sizes.tasks_with_numbers(added, read)
    if altered := entries_of(data, "alter"):
        data["alter"] = [sizes.change_with_numbers(change, old, read) for change in altered]
    return data


def refusal_at_names(faults: Iterable[Fault], data: object, block: Block | None = None) -> InvalidRequest:
    """The faults as an error. One in a bay, row or tier points at the name in `data` from which that was read."""
    given = block or field_of(data, "block")
    naming = None if field_of(given, "slot_names") is None else _naming(given)
    return InvalidRequest(_at_name(fault, data, naming) if naming else fault for fault in faults)


def size_conflict(name: str, slot: NamedSlot, size_ft: object) -> BadName | None:
    """What is wrong if a box of this size cannot stand in the slot of this name."""
    if slot.is_long is None or size_ft not in _SIZES or slot.is_long == (size_ft != 20):
        return None
    bay, fits = ("even", "a 40 or 45 ft box") if slot.is_long else ("odd", "a 20 ft box")
    detail = f"{name[:60]!r} has an {bay} bay, which is for {fits}, but this box is {size_ft} ft long."
    return BadName(detail, "An odd bay for a 20 ft box, and an even bay for a 40 or 45 ft box.")


class _Sizes:
    """The size of each box that has been described so far."""

    def __init__(self, boxes: Sequence[object]) -> None:
        self._by_number: dict[str | None, object] = {}
        self._by_slot: dict[str, list[object]] = {}  # in a re-plan, several boxes stand in a slot in turn
        for box in boxes:
            size_ft = field_of(box, "size_ft") or 20
            self._by_number.setdefault(_number(box), size_ft)
            if field_of(box, "bay") is not None:
                self._by_slot.setdefault(_slot_key(box), []).append(size_ft)
        self._by_number.pop(None, None)

    def tasks_with_numbers(self, tasks: Sequence[Any], read: _Read) -> list[Any]:
        """The first task of a box with no inventory entry gets the size that any of the box's names tells."""
        result, names = [], []
        told: dict[object, object] = {}
        for index, task in enumerate(tasks):
            task, named = _with_slots(task, read)
            result.append(task)
            names.append(named)
            for size_ft in (field_of(task, "size_ft"), *(_size_of(slot) for _, slot in named.values())):
                if size_ft:
                    told.setdefault(_number(task) or index, size_ft)
        for index, (task, named) in enumerate(zip(result, names, strict=True)):
            size_ft = self._known(task, named)
            if size_ft is None:
                size_ft = told.get(_number(task) or index, 20)
                if isinstance(task, dict) and size_ft != 20:
                    result[index] = task = task | {"size_ft": size_ft}
                if number := _number(task):
                    self._by_number[number] = size_ft
            _mark_conflicts(task, named, size_ft)
        return result

    def change_with_numbers(self, change: Any, old: dict[str, Task], read: _Read) -> Any:
        change, named = _with_slots(change, read)
        task_id = field_of(change, "id")
        if named and isinstance(task_id, str) and task_id in old:
            _mark_conflicts(change, named, self._known(change, named) or old[task_id].size_ft)
        return change

    def _known(self, task: object, named: _Named) -> object:
        if number := _number(task):
            return self._by_number.get(number)
        sizes = self._by_slot.get(_slot_key(field_of(task, "origin")), [None])
        return min(sizes, key=lambda size_ft: any(size_conflict(*name, size_ft) for name in named.values()))


def _with_slots(task: Any, read: _Read) -> tuple[Any, _Named]:
    named: _Named = {}
    if not isinstance(task, dict):
        return task, named
    task = dict(task)
    for end in _ENDS:
        if _is_name(name := task.get(end, {})):
            try:
                named[end] = name, read(name)
                task[end] = named[end][1].place()
            except BadName as bad:
                task[end] = BadName(bad.detail, f'{bad.accepted} Or a place as without names, such as "sea".')
    return task, named


def _is_name(place: object) -> bool:
    return isinstance(place, str) and place not in _WORDS


def _mark_conflicts(task: Any, named: _Named, size_ft: object) -> None:
    for end, (name, slot) in named.items():
        if conflict := size_conflict(name, slot, size_ft):
            task[end] = conflict


def _box(box: Any, read: _Read) -> Any:
    if not isinstance(box, dict) or box.get("slot") is None:
        return box
    name = box["slot"]
    try:
        if not isinstance(name, str):
            raise BadName("The slot's name is not text.", "A name, or the fields bay, row and tier.")
        slot = read(name)
        if slot is not _ANY_SLOT and any(box.get(part) not in (None, value) for part, value in slot.place().items()):
            detail = f"{_meaning(name, slot)} The entry's own bay, row and tier differ."
            raise BadName(detail, "Either `slot`, or bay, row and tier.")
        if conflict := size_conflict(name, slot, box.get("size_ft")):
            raise conflict
    except BadName as bad:
        return box | {"slot": bad.with_traceback(None)}
    size = {"size_ft": 40} if slot.is_long and box.get("size_ft") is None else {}
    return box | slot.place() | size | {"slot": None}


def _closed_stacks(entries: Sequence[object], read: _Read) -> list[object]:
    """A long box's name closes both stacks. The second ones go last, so that each entry keeps its index."""
    stacks: list[object] = []
    second: list[object] = []
    for entry in entries:
        try:
            if isinstance(entry, str):
                slot = read(entry)
                entry = {"bay": slot.bay, "row": slot.row}
                second += [{"bay": slot.bay + 1, "row": slot.row}] if slot.is_long else []
        except BadName as bad:
            entry = bad.with_traceback(None)
        stacks.append(entry)
    return stacks + second


def _at_name(fault: Fault, data: object, naming: Naming) -> Fault:
    value, steps = data, fault.pointer.split("/")[1:]
    for length, step in enumerate(steps, 1):
        if step in (*_PARTS, "size_ft") and field_of(value, step) is None and field_of(value, "slot") is not None:
            steps[length - 1] = step = "slot"
        is_index = isinstance(value, list) and step.isdecimal() and int(step) < len(value)
        value = value[int(step)] if isinstance(value, list) and is_index else field_of(value, step)
        if isinstance(value, str) and (step in (*_ENDS, "slot") or "closed_stacks" in steps):
            with suppress(BadName):
                meaning = _meaning(value, naming.read_stack(value) if is_index else naming.read(value))
                detail = fault.detail if value[:60] in fault.detail else f"{fault.detail} {meaning}"
                return fault.model_copy(update={"pointer": "/" + "/".join(steps[:length]), "detail": detail})
    return fault


def _meaning(name: str, slot: NamedSlot) -> str:
    return f"{name[:60]!r} is bay {slot.bay}, row {slot.row}, tier {slot.tier}."


def _naming(block: object) -> Naming | None:
    """None if the block is at fault."""
    if isinstance(block, dict):
        try:
            block = Block.model_validate({name: block.get(name) for name in ("name", *_DIMENSIONS, "slot_names")})
        except ValidationError:
            return None
    return Naming(block) if isinstance(block, Block) else None


def _size_of(slot: NamedSlot) -> int | None:
    return None if slot.is_long is None else 40 if slot.is_long else 20


def _number(box: object) -> str | None:
    number = field_of(box, "container")
    return container_key(number) if isinstance(number, str) and number else None


def _slot_key(place: object) -> str:
    """As text, because JSON that is not validated yet may hold anything."""
    return " ".join(
        f"{value:g}" if isinstance(value := field_of(place, part), float) else str(value) for part in _PARTS
    )
