"""Precedences between tasks, each with its cause."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from app.model.faults import Fault, task_fault
from app.model.places import service_end, slot_in_block
from app.model.request import Request
from app.model.task import Task
from app.model.wording import shown, stack_text
from app.model.work import End, Stack

Cause = Literal["after", "stack", "container", "slot", "support", "handover"]

_REASONS: dict[Cause, str] = {
    "after": "by `after`",
    "stack": "by stack order at {stack}",
    "container": "as they move the same container",
    "slot": "to clear a slot at {stack} that is claimed twice",
    "support": "by the order in which the stack at {stack} is built",
    "handover": "as its box waits on top at {stack}",
}


class Link(NamedTuple):
    """A `Precedence` between indices into the request's tasks."""

    first: int
    first_end: End
    then: int
    then_end: End
    cause: Cause
    stack: Stack | None = None

    @property
    def reason(self) -> str:
        return _REASONS[self.cause].format(stack=self.stack and stack_text(self.stack))

    def text(self, tasks: Sequence[Task]) -> str:
        return f"{shown(tasks[self.first].id)} comes before {shown(tasks[self.then].id)} {self.reason}"

    def fault(self, tasks: Sequence[Task], detail: str, accepted: str) -> Fault:
        """A fault in the field that makes the later task wait."""
        place = "origin" if self.then_end == "pick" else "destination"
        field = self.cause if self.cause in ("after", "container") else place
        return task_fault(self.then, tasks[self.then], field, detail, accepted)


def after_links(request: Request) -> Iterator[Link]:
    index_of = {task.id: index for index, task in reversed(list(enumerate(request.tasks)))}
    ends = [service_end(request.block, task) for task in request.tasks]
    for then, task in enumerate(request.tasks):
        for other in dict.fromkeys(task.after):
            if other != task.id and (first := index_of.get(other)) is not None:
                yield Link(first, ends[first], then, ends[then], "after")


def stack_links(request: Request, indices: Iterable[int]) -> Iterator[Link]:
    """Without an inventory: a stack's picks run top down, then its drops bottom up."""
    visits: dict[Stack, list[tuple[int, int, End]]] = defaultdict(list)
    for index in indices:
        task = request.tasks[index]
        if slot := slot_in_block(request.block, task.origin):
            visits[slot.bay, slot.row].append((-(slot.tier or 1), index, "pick"))
        if slot := slot_in_block(request.block, task.destination):
            visits[slot.bay, slot.row].append((slot.tier or 1, index, "drop"))
    for stack, turns in visits.items():
        for (turn, first, first_end), (next_turn, then, then_end) in pairwise(sorted(turns)):
            if first != then and turn != next_turn:  # the same turn twice is a fault of its own
                yield Link(first, first_end, then, then_end, "stack", stack)


def links_from(links: Iterable[Link]) -> dict[int, list[Link]]:
    """Each task's outgoing links; an empty list for any other."""
    outgoing: dict[int, list[Link]] = defaultdict(list)
    for link in links:
        outgoing[link.first].append(link)
    return outgoing
