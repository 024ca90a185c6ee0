"""Each task taken by itself: its id, its places and its times."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from app.model.base import HORIZON_S
from app.model.block import Block, Slot
from app.model.faults import Fault, task_fault
from app.model.request import Request
from app.model.task import Task
from app.model.wording import shown, slot_text, stack_text
from app.problem.data import Stack
from app.problem.places import slot_in_block, spot_of
from app.validation.layout import outside_faults
from app.validation.unread import Unread

# Leaves room for the longest plan, in any offset, within the years that a timestamp can hold.
_FIRST_YEAR, _LAST_YEAR = 2, 9900


def name_faults(tasks: Sequence[Task]) -> Iterator[Fault]:
    ids: set[str] = set()
    for index, task in enumerate(tasks):
        if task.id in ids:
            yield task_fault(index, task, "id", f"An earlier task has the id {shown(task.id)} too.", "A unique id.")
        ids.add(task.id)
    for index, task in enumerate(tasks):
        for position, other in enumerate(task.after):
            if other == task.id:
                detail = "A task cannot come after itself."
            elif other not in ids:
                detail = f"No task has the id {shown(other)}."
            else:
                continue
            yield task_fault(index, task, f"after/{position}", detail, "The id of another task.")


def place_faults(request: Request, index: int, closed: frozenset[Stack]) -> list[Fault]:
    task, block = request.tasks[index], request.block
    faults = list(_unstated_place_faults(index, task, stocked=request.inventory is not None))
    for field, place in ("origin", task.origin), ("destination", task.destination):
        if isinstance(place, Slot):
            faults += _slot_faults(block, closed, index, task, field, place)
    if not faults and (origin := spot_of(block, task.origin)) and origin == spot_of(block, task.destination):
        faults.append(task_fault(index, task, "destination", "The destination is the origin.", "Another place."))
    return faults


def double_claim_faults(request: Request, indices: Iterable[int]) -> Iterator[Fault]:
    """Without an inventory a slot is emptied at most once, then filled at most once."""
    claimants: dict[tuple[str, int, int, int | None], Task] = {}
    for index in indices:
        task = request.tasks[index]
        for field, place in ("origin", task.origin), ("destination", task.destination):
            if slot := slot_in_block(request.block, place):
                key = field, slot.bay, slot.row, slot.tier
                if first := claimants.get(key):
                    detail = f"The slot at {slot_text(slot)} is claimed twice: it is the {field} of {shown(first.id)}."
                    yield task_fault(index, task, field, detail, f"A slot that is no other task's {field}.")
                claimants.setdefault(key, task)


def _unstated_place_faults(index: int, task: Task, stocked: bool) -> Iterator[Fault]:
    if task.origin is None and not (stocked and task.container):
        accepted = 'An origin ("sea", "land" or a slot), or a container that the inventory lists.'
        detail = "The task has no origin" + (" and no container." if stocked else ", and there is no inventory.")
        yield task_fault(index, task, "origin", detail, accepted)
    if task.destination == "yard" and not stocked:
        detail = 'A slot for "yard" can be chosen only with an inventory.'
        yield task_fault(index, task, "destination", detail, "A slot, or an inventory ([] for an empty block).")


def _slot_faults(
    block: Block, closed: frozenset[Stack], index: int, task: Task, field: str, slot: Slot
) -> Iterator[Fault]:
    if slot.bay > block.bays + 1:
        accepted = f"A bay from 1 to {block.bays}, or a transfer point: 0 (sea) or {block.bays + 1} (land)."
        yield task_fault(index, task, f"{field}/bay", f"Bay {slot.bay} is outside the block.", accepted)
    yield from outside_faults(block, f"/tasks/{index}/{field}", task.id, row=slot.row, tier=slot.tier)
    if block.contains(slot.bay) and slot.tier is None:
        detail = "A slot in the block needs a tier."
        yield task_fault(index, task, f"{field}/tier", detail, f"A tier from 1 to {block.tiers}.")
    if (slot.bay, slot.row) in closed:
        detail = f"The stack at {stack_text((slot.bay, slot.row))} is closed."
        yield task_fault(index, task, field, detail, "A slot in an open stack.")


def clock_faults(request: Request, unread: Unread) -> Iterator[Fault]:
    start = request.start_time
    if start and not _FIRST_YEAR <= start.year <= _LAST_YEAR:
        yield Fault(
            pointer="/start_time",
            detail=f"Timestamps counted from the year {start.year} could overflow.",
            accepted=f"A time in the years {_FIRST_YEAR} to {_LAST_YEAR}.",
        )
    for index, task in enumerate(request.tasks):
        for name, seconds, moment in ("release", task.release_s, task.release_at), ("due", task.due_s, task.due_at):
            if moment and not unread.start_time and (problem := moment_problem(name, seconds, moment, start)):
                yield task_fault(index, task, f"{name}_at", *problem)


def moment_problem(
    name: str, seconds: float | None, moment: datetime, start: datetime | None
) -> tuple[str, str] | None:
    """What is wrong with the field `<name>_at`, and what would be accepted."""
    if seconds is not None:
        return f"Both {name}_s and {name}_at are given.", "One of the two."
    if start is None:
        return f"{name}_at needs the request's start_time.", f"A start_time in the request, or {name}_s."
    if abs((moment - start).total_seconds()) > HORIZON_S:
        days = abs(moment - start).days
        return f"{name}_at is {days:,} days from start_time.", f"A time within {HORIZON_S // 86_400} days of it."
    return None
