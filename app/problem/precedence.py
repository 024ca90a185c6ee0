"""Precedences between tasks: their causes, the cycles among them, and the orders that they allow."""

import heapq
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from operator import or_
from typing import Literal, NamedTuple, TypeVar

from app.model.faults import Fault, task_fault
from app.model.places import End, service_end
from app.model.request import Request
from app.model.task import Task
from app.model.wording import listed, shown, stack_text
from app.problem.data import Stack

Cause = Literal["after", "stack", "container", "slot", "support", "handover", "order"]

_REASONS: dict[Cause, str] = {
    "after": "by `after`",
    "stack": "by stack order at {stack}",
    "container": "as they move the same container",
    "slot": "to clear a slot at {stack} that is claimed twice",
    "support": "by the order in which the stack at {stack} is built",
    "handover": "as its box waits on top at {stack}",
    "order": "in the given order",
}
_MOST_LINKS_TOLD = 12
_Key = TypeVar("_Key", int, str)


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
        """Why the one task waits for the other, as part of a sentence."""
        return _REASONS[self.cause].format(stack=self.stack and stack_text(self.stack))

    def text(self, tasks: Sequence[Task]) -> str:
        """The link as a sentence."""
        return f"{shown(tasks[self.first].id)} comes before {shown(tasks[self.then].id)} {self.reason}"

    def fault(self, tasks: Sequence[Task], detail: str, accepted: str) -> Fault:
        """A fault in the field that makes the later task wait."""
        place = "origin" if self.then_end == "pick" else "destination"
        field = self.cause if self.cause in ("after", "container") else place
        return task_fault(self.then, tasks[self.then], field, detail, accepted)


def after_links(request: Request, left_out: Collection[int] = ()) -> list[Link]:
    """The links of `after`, less those that others imply: a long list often names every earlier task.

    Under `bypass`, a task that is left out gives way to those that it comes after.
    """
    index_of = {task.id: index for index, task in reversed(list(enumerate(request.tasks)))}
    ends = [service_end(request.block, task) for task in request.tasks]
    firsts = {
        then: [index_of[other] for other in dict.fromkeys(task.after) if other in index_of and other != task.id]
        for then, task in enumerate(request.tasks)
        if task.after
    }
    if request.on_bad_task == "bypass" and left_out:
        given = defaultdict(list, firsts)
        firsts = {
            then: [first for first in bypassing(direct, left_out, given.__getitem__) if first != then]
            for then, direct in firsts.items()
            if then not in left_out
        }
    if any(len(direct) > 1 for direct in firsts.values()):
        with suppress(CycleError):  # a cycle is told with the links that the sender gave
            firsts = _without_implied(firsts)
    return [Link(first, ends[first], then, ends[then], "after") for then in sorted(firsts) for first in firsts[then]]


def bypassing(firsts: list[_Key], gone: Container[_Key], firsts_of: Callable[[_Key], Iterable[_Key]]) -> list[_Key]:
    """The tasks that one comes after, where each that is gone gives way to those that it came after itself."""
    if not any(first in gone for first in firsts):
        return firsts
    found, seen = list(dict.fromkeys(firsts)), set(firsts)
    for first in found:  # the list grows meanwhile
        if first in gone:
            found += (inherited := [other for other in dict.fromkeys(firsts_of(first)) if other not in seen])
            seen.update(inherited)
    return [first for first in found if first not in gone]


def _without_implied(firsts: dict[int, list[int]]) -> dict[int, list[int]]:
    ancestors: dict[int, int] = {}  # a bit for each task
    reduced = {}
    for then in TopologicalSorter(firsts).static_order():
        direct = firsts.get(then, [])
        implied = reduce(or_, map(ancestors.__getitem__, direct), 0)
        reduced[then] = [first for first in direct if not implied & 1 << first]
        ancestors[then] = reduce(or_, (1 << first for first in reduced[then]), implied)
    return reduced


def links_from(links: Iterable[Link]) -> dict[int, list[Link]]:
    """Each task's outgoing links; an empty list for any other."""
    outgoing: dict[int, list[Link]] = defaultdict(list)
    for link in links:
        outgoing[link.first].append(link)
    return outgoing


def cycle_faults(tasks: Sequence[Task], links: Iterable[Link]) -> Iterator[Fault]:
    """A fault for each group of tasks that wait for one another."""
    for cycle in _disjoint_cycles(links):
        names = listed([tasks[link.first].id for link in cycle])
        reasons = "; ".join(link.text(tasks) for link in cycle[:_MOST_LINKS_TOLD])
        ending = "; and so on." if len(cycle) > _MOST_LINKS_TOLD else "."
        easiest_to_cut = next((link for link in reversed(cycle) if link.cause == "after"), cycle[-1])
        yield easiest_to_cut.fault(
            tasks,
            f"Tasks {names} wait for one another in a circle: {reasons}{ending}",
            "Tasks that can be done one after another: remove an `after` or change a slot.",
        )


def _disjoint_cycles(links: Iterable[Link]) -> Iterator[list[Link]]:
    """A depth-first search that sets a circle's tasks aside once found, which keeps it linear."""
    untried = {task: iter(outgoing) for task, outgoing in sorted(links_from(links).items())}
    for root in list(untried):
        depth_of = {root: 0} if root in untried else {}  # the current trail's tasks, in order
        trail: list[Link] = []
        while depth_of:
            link = next(untried[next(reversed(depth_of))], None)
            if link is None:
                back_to = len(depth_of) - 1
            elif link.then in depth_of:
                back_to = depth_of[link.then]
                yield [*trail[back_to:], link]
            else:
                if link.then in untried:
                    depth_of[link.then] = len(depth_of)
                    trail.append(link)
                continue
            while len(depth_of) > back_to:
                del untried[depth_of.popitem()[0]]
            del trail[max(0, back_to - 1) :]


class ReadyTasks:
    """The tasks whose predecessors are all finished: lowest rank first, then in list order."""

    def __init__(self, tasks: Collection[int], links: Iterable[Link], ranks: Mapping[int, int] | None = None) -> None:
        self.finished: list[int] = []
        self._ranks = ranks or {}
        self._waits = dict.fromkeys(tasks, 0)
        relevant = [link for link in links if link.first in self._waits and link.then in self._waits]
        self._outgoing = links_from(relevant)
        for link in relevant:
            self._waits[link.then] += 1
        self._ready = sorted((self._ranks.get(task, 0), task) for task in tasks if not self._waits[task])

    def __bool__(self) -> bool:
        return bool(self._ready)

    def pop(self) -> int:
        """Take the task that is next."""
        return heapq.heappop(self._ready)[1]

    def push(self, task: int) -> None:
        """Make a task ready, or ready again."""
        heapq.heappush(self._ready, (self._ranks.get(task, 0), task))

    def finish(self, task: int) -> None:
        """Note that a task is done, which may make others ready."""
        self.finished.append(task)
        for link in self._outgoing[task]:
            self._waits[link.then] -= 1
            if not self._waits[link.then]:
                self.push(link.then)


class Ordering(NamedTuple):
    """The outcome of `work_through`."""

    order: list[int]
    stuck: dict[int, str]  # tasks that were ready and could not be done, and why; their successors are in neither


def work_through(ready: ReadyTasks, attempt: Callable[[int], str | None] = lambda _: None) -> Ordering:
    """`attempt` does a task, or says why it cannot yet; such a task is tried again when nothing else is ready."""
    put_off: deque[int] = deque()
    obstacles: dict[int, str] = {}
    failures_in_a_row = 0
    while ready or failures_in_a_row < len(put_off):
        task = ready.pop() if ready else put_off.popleft()
        if obstacle := attempt(task):
            obstacles[task] = obstacle
            put_off.append(task)
            failures_in_a_row += 1
        else:
            ready.finish(task)
            failures_in_a_row = 0
    return Ordering(ready.finished, {task: obstacles[task] for task in sorted(put_off)})
