"""Orders in which tasks can be done one at a time."""

import heapq
from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from app.model.planning.links import Link, links_from


class Frontier:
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
        return heapq.heappop(self._ready)[1]

    def push(self, task: int) -> None:
        heapq.heappush(self._ready, (self._ranks.get(task, 0), task))

    def finish(self, task: int) -> None:
        self.finished.append(task)
        for link in self._outgoing[task]:
            self._waits[link.then] -= 1
            if not self._waits[link.then]:
                self.push(link.then)


class Ordering(NamedTuple):
    order: list[int]
    stuck: dict[int, str]  # tasks that were ready and could not be done, and why; their successors are in neither


def work_through(frontier: Frontier, attempt: Callable[[int], str | None] = lambda _: None) -> Ordering:
    """`attempt` does a task, or says why it cannot yet; such a task is tried again when nothing else is ready."""
    put_off: deque[int] = deque()
    obstacles: dict[int, str] = {}
    failures_in_a_row = 0
    while frontier or failures_in_a_row < len(put_off):
        task = frontier.pop() if frontier else put_off.popleft()
        if obstacle := attempt(task):
            obstacles[task] = obstacle
            put_off.append(task)
            failures_in_a_row += 1
        else:
            frontier.finish(task)
            failures_in_a_row = 0
    return Ordering(frontier.finished, {task: obstacles[task] for task in sorted(put_off)})
