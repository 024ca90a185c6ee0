"""What the kept legs of a re-plan have done for each task."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.history import History
from app.model.planning.links import Link
from app.model.schedule import Operation
from app.model.task import Task
from app.model.work import End, Stack


class Waiting(NamedTuple):
    """A box that has been handed over and not picked up yet."""

    receiver: CraneName
    drop: Operation


class Kept:
    def __init__(self, history: History | None) -> None:
        self.waiting: dict[str, Waiting] = {}
        self.handover_stacks: set[Stack] = set()
        self.rehandled: set[str] = set()
        self._operations: dict[tuple[str, End], Operation] = {}
        if history is not None:
            self._read(history)

    def operation(self, task: Task, end: End) -> Operation | None:
        """The task's first pick or final drop, if it is kept."""
        return self._operations.get((task.id, end))

    def waiting_links(self, tasks: Sequence[Task]) -> Iterator[Link]:
        """Without an inventory, waiting boxes are picked up top down."""
        piles: dict[Stack, list[tuple[int, int]]] = defaultdict(list)
        for index, task in enumerate(tasks):
            if box := self.waiting.get(task.id):
                piles[box.drop.bay, box.drop.row].append((box.drop.tier, index))
        for stack, pile in piles.items():
            for (_, upper), (_, lower) in pairwise(sorted(pile, reverse=True)):
                yield Link(upper, "pick", lower, "pick", "handover", stack)

    def _read(self, history: History) -> None:
        handed_over = {leg.task_id for name in CRANE_NAMES for leg in history[name].planned if leg.leg == 2}
        handed_over.update(history.handed_over)
        legs = [(name, leg) for name in CRANE_NAMES for leg in history[name].kept]
        for name, leg in sorted(legs, key=lambda entry: entry[1].leg):
            if leg.task_id is None:
                self.rehandled.add(leg.container or "")
                continue
            if leg.leg == 1:
                self._operations[leg.task_id, "pick"] = leg.pick
            else:
                self.handover_stacks.add((leg.pick.bay, leg.pick.row))
            if leg.leg == 1 and leg.task_id in handed_over:
                self.waiting[leg.task_id] = Waiting(other_crane(name), leg.drop)
                self.handover_stacks.add((leg.drop.bay, leg.drop.row))
            else:
                self.waiting.pop(leg.task_id, None)
                self._operations[leg.task_id, "drop"] = leg.drop
