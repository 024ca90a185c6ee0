"""Added or altered tasks that cannot be squared with the kept legs."""

from collections.abc import Iterable, Iterator

from app.model.faults import Fault, task_fault
from app.model.places import released_ends, slot_in_block, spot_of
from app.model.request import Request
from app.model.wording import seconds_text, shown, stack_text
from app.problem.draft import Draft
from app.problem.precedence import Link
from app.problem.state import Kept
from app.validation.storage import cells_of

_ROUNDING_S = 0.001


def order_contradictions(request: Request, kept: Kept, links: Iterable[Link]) -> Iterator[Fault]:
    """Links that the kept legs have broken already."""
    tasks = request.tasks
    for link in links:
        first = kept.times(request.block, tasks[link.first], link.first_end, link.cause == "after")
        then = kept.times(request.block, tasks[link.then], link.then_end, link.cause == "after")
        if then and (first is None or first[1] > then[0] + _ROUNDING_S):
            detail = (
                f"{link.text(tasks)}, but the {link.then_end} of {shown(tasks[link.then].id)} "
                f"at {seconds_text(then[0])} is kept from the old plan."
            )
            accepted = "Tasks that need not come before what is already done or under way."
            if link.cause == "stack" and (link.first_end, link.then_end) == ("pick", "drop"):
                accepted = (
                    "A task that names the container that was delivered there, a new plan, or one with an inventory."
                )
            if link.cause == "after" and request.on_bad_task == "bypass" and first is None:  # it has been passed
                yield task_fault(link.first, tasks[link.first], "", detail, accepted)
            elif link.cause == "after":
                yield link.fault(tasks, detail, accepted)
            else:
                place = "origin" if link.first_end == "pick" else "destination"
                field = "container" if link.cause == "container" else place
                yield task_fault(link.first, tasks[link.first], field, detail, accepted)


def task_contradictions(draft: Draft, indices: Iterable[int]) -> Iterator[Fault]:
    """Releases and places that the kept legs rule out."""
    request, kept = draft.request, draft.kept
    for index in indices:
        task = request.tasks[index]
        end = released_ends(request.block, task)[-1]
        done = kept.times(request.block, task, end, is_service=True)
        if done and done[0] < (request.release_of(task) or 0) - _ROUNDING_S:
            detail = f"The task's {end} at {seconds_text(done[0])} is kept, and would come before its release."
            yield task_fault(index, task, "", detail, "A release no later than that.")
        if request.inventory is None:
            yield from _used_stack_contradictions(draft, index)
        yield from _handover_contradictions(draft, index)


def _used_stack_contradictions(draft: Draft, index: int) -> Iterator[Fault]:
    request, kept, task, is_long = draft.request, draft.kept, draft.request.tasks[index], draft.described[index].is_long
    for field, place in ("origin", task.origin), ("destination", task.destination):
        if (slot := slot_in_block(request.block, place)) and kept.handover_cells.intersection(
            cells_of(slot.bay, slot.row, is_long)
        ):
            detail = f"The stack at {stack_text((slot.bay, slot.row))} has been used for a handover in this plan."
            yield task_fault(index, task, field, detail, "A slot in another stack.")


def _handover_contradictions(draft: Draft, index: int) -> Iterator[Fault]:
    request, kept, task, is_long = draft.request, draft.kept, draft.request.tasks[index], draft.described[index].is_long
    if (box := kept.waiting.get(task.id)) and (destination := spot_of(request.block, task.destination, is_long)):
        side = 1 if box.receiver == "land" else -1
        if (destination.gantry_bay - box.drop.bay - is_long / 2) * side <= 0:
            detail = f"The box has been handed over to the {box.receiver} crane at bay {box.drop.bay}."
            yield task_fault(index, task, "destination", detail, f"A place {box.receiver}ward of that bay.")
