"""Added or altered tasks that cannot be squared with the kept legs."""

from collections.abc import Iterable, Iterator

from app.model.faults import Fault, task_fault
from app.model.request import Request
from app.model.wording import seconds_text, shown, stack_text
from app.problem.places import released_end, slot_in_block, spot_of
from app.problem.precedence import Link
from app.problem.state import Kept

_ROUNDING_S = 0.001


def order_contradictions(request: Request, kept: Kept, links: Iterable[Link]) -> Iterator[Fault]:
    tasks = request.tasks
    for link in links:
        first, then = kept.operation(tasks[link.first], link.first_end), kept.operation(tasks[link.then], link.then_end)
        if then and (first is None or first.end_s > then.start_s + _ROUNDING_S):
            detail = (
                f"{link.text(tasks)}, but the {link.then_end} of {shown(tasks[link.then].id)} "
                f"at {seconds_text(then.start_s)} is kept from the old plan."
            )
            accepted = "Tasks that need not come before what is already done or under way."
            if link.cause == "stack" and (link.first_end, link.then_end) == ("pick", "drop"):
                accepted = (
                    "A new plan, or one with an inventory: without one, nothing leaves a stack after a drop on it."
                )
            if link.cause == "after":
                yield link.fault(tasks, detail, accepted)
            else:
                place = "origin" if link.first_end == "pick" else "destination"
                field = "container" if link.cause == "container" else place
                yield task_fault(link.first, tasks[link.first], field, detail, accepted)


def task_contradictions(request: Request, kept: Kept, indices: Iterable[int]) -> Iterator[Fault]:
    for index in indices:
        task = request.tasks[index]
        end = released_end(request.block, task)
        if (done := kept.operation(task, end)) and done.start_s < (request.release_of(task) or 0) - _ROUNDING_S:
            detail = f"The task's {end} at {seconds_text(done.start_s)} is kept, and would come before its release."
            yield task_fault(index, task, "", detail, "A release no later than that.")
        if request.inventory is None:
            yield from _used_stack_contradictions(request, kept, index)
        yield from _handover_contradictions(request, kept, index)


def _used_stack_contradictions(request: Request, kept: Kept, index: int) -> Iterator[Fault]:
    task = request.tasks[index]
    for field, place in ("origin", task.origin), ("destination", task.destination):
        if (slot := slot_in_block(request.block, place)) and (slot.bay, slot.row) in kept.handover_stacks:
            detail = f"The stack at {stack_text((slot.bay, slot.row))} has been used for a handover in this plan."
            yield task_fault(index, task, field, detail, "A slot in another stack.")


def _handover_contradictions(request: Request, kept: Kept, index: int) -> Iterator[Fault]:
    task = request.tasks[index]
    if (box := kept.waiting.get(task.id)) and (destination := spot_of(request.block, task.destination)):
        side = 1 if box.receiver == "land" else -1
        if (destination.bay - box.drop.bay) * side <= 0:
            detail = f"The box has been handed over to the {box.receiver} crane at bay {box.drop.bay}."
            yield task_fault(index, task, "destination", detail, f"A place {box.receiver}ward of that bay.")
