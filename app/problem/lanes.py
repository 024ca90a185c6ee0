"""Which lanes each task may use, and which vehicles must leave before another can get in."""

import math
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from app.model.base import CRANE_NAMES
from app.model.faults import Fault, task_fault
from app.model.places import ENDS, End, end_at_vehicle, transfer_point
from app.model.request import Request
from app.model.wording import listed, shown
from app.problem.data import LaneState
from app.problem.precedence import Link, Ordering, ReadyTasks, work_through
from app.problem.state import Kept
from app.validation.lanes import usable_lanes


class LaneNeed(NamedTuple):
    """An operation that is still to be done in a lane."""

    end: End
    lanes: tuple[int, ...]  # those that it may use
    is_given: bool  # the task names the lane or its row


class LaneUse:
    """Tasks are known by their index in the request, and lanes by their place in `ProblemData.lanes`."""

    def __init__(self, request: Request, kept: Kept) -> None:
        self._request, self._kept, block = request, kept, request.block
        self._lanes = [(end, lane) for end in CRANE_NAMES for lane in block.lanes_at(end)]
        self._index_of = {(end, lane.name): index for index, (end, lane) in enumerate(self._lanes)}
        self.needs: dict[int, list[LaneNeed]] = {}
        self.standing: dict[int, int] = {}  # by lane, the task whose vehicle is in it and is not served yet
        claimed: set[int] = set()
        for index, task in enumerate(request.tasks if self._lanes else ()):
            for end in ENDS:
                point = transfer_point(block, task.place_of(end))
                if not (point and (usable := usable_lanes(block, task, end))):
                    continue
                lanes, is_own = tuple(self._index_of[point, lane.name] for lane in usable), end_at_vehicle(block, task)
                stands = task.vehicle == "in_lane" and bool(task.lane) and is_own == end and lanes[0] not in claimed
                claimed.update(lanes if stands else ())
                if not kept.operation(task, end):
                    is_given = bool(task.lane and is_own == end) or not isinstance(task.place_of(end), str)
                    self.needs.setdefault(index, []).append(LaneNeed(end, lanes, is_given))
                    self.standing.update({lanes[0]: index} if stands else {})

    def blockers(self, index: int) -> Iterator[tuple[End, list[tuple[int, End]]]]:
        """The task's operations for which every lane is taken, each with those of which one must come first."""
        for need in self.needs.get(index, ()):
            if all(self.standing.get(lane, index) != index for lane in need.lanes):
                yield need.end, [(self.standing[lane], self._end_in(lane)) for lane in need.lanes]

    def shut_out(self, left_out: Container[int]) -> dict[int, str]:
        """The tasks for which the vehicles of tasks that are left out take every lane, each with its reason."""
        is_any = any(index in left_out for index in self.standing.values())
        return {
            index: f"No lane can serve it: {self._taken_text(need)}, and an unscheduled task's vehicle does not leave."
            for index in (self.needs if is_any else ())
            for need in self.needs[index]
            if index not in left_out and all(self.standing.get(lane, index) in left_out for lane in need.lanes)
        }

    def order(self, tasks: Sequence[int], links: Iterable[Link]) -> Ordering:
        """The tasks, changed in their order as little as is needed for each to find a lane."""
        unserved = set(tasks)

        def attempt(index: int) -> str | None:
            for need in self.needs.get(index, ()):
                occupants = [self.standing.get(lane) for lane in need.lanes]
                if not any(other in (None, index) or other in served for other in occupants):
                    return self._taken_text(need)
            served.add(index)
            return None

        served: set[int | None] = set()
        return work_through(ReadyTasks(unserved, links, {index: turn for turn, index in enumerate(tasks)}), attempt)

    def deadlocks(self, tasks: Collection[int], links: Sequence[Link]) -> Iterator[Fault]:
        """The tasks that can never get a lane, because the vehicles in the lanes must follow them."""
        if not any(index in tasks for index in self.standing.values()):
            return
        order, stuck = self.order(sorted(tasks), links)
        follower = {index: index for index in self.standing.values() if index in tasks and index not in order}
        incoming: dict[int, list[int]] = {}
        for link in links if stuck else ():
            incoming.setdefault(link.then, []).append(link.first)
        unvisited = list(follower)
        while unvisited:
            then = unvisited.pop()
            fresh = {first: follower[then] for first in incoming.get(then, ()) if first not in follower}
            follower |= fresh
            unvisited += fresh
        named = self._request.tasks
        for index in (index for index in stuck if index in follower):
            knot = f"the vehicle of task {shown(named[follower[index]].id)}, which is in a lane, must follow this task"
            if follower[index] == index:
                knot = "no order was found in which one of them leaves while this task's own vehicle waits"
            detail = f"The vehicle can never get in: {stuck[index]}, and {knot}."
            accepted = "A free lane for it, or no `after` that makes a vehicle in a lane wait for it."
            yield task_fault(index, named[index], "", detail, accepted)

    def fixed(self, order: Iterable[int]) -> dict[tuple[int, End], int]:
        """The lane of each operation that has one. The lanes of a row that tasks give are used in turn."""
        uses, taken = Counter[int](), set(self.standing)
        chosen = {}
        for index in order:
            taken.difference_update(lane for lane, other in self.standing.items() if other == index)
            for need in self.needs.get(index, ()):
                if need.is_given:
                    chosen[index, need.end] = lane = min(need.lanes, key=lambda lane: (lane in taken, uses[lane]))
                    uses[lane] += 1
        return chosen

    def states(self, move_of: Mapping[int, int]) -> tuple[LaneState, ...]:
        """Every lane as the plan finds it. `move_of` has the move of each task that is planned."""
        request, block = self._request, self._request.block
        free_s = [request.taken_until_of(lane) for _, lane in self._lanes]
        for task, end in ((task, end) for task in request.tasks for end in ENDS if self._lanes):
            done = self._kept.operation(task, end)
            if done and (lane := self._index_of.get((block.end_at(done.bay) or "sea", done.lane or ""))) is not None:
                change_s = 0 if self._lanes[lane][1].rack or not block.lanes else block.lanes.change_s
                free_s[lane] = max(
                    free_s[lane], done.end_s + change_s, self._kept.rack_service_s(block, task, end) or 0
                )
        for lane, index in self.standing.items():
            free_s[lane] = free_s[lane] if index in move_of else math.inf
        return tuple(
            LaneState(lane.name, end, lane.row, lane.rack, free_s[index], move_of.get(self.standing.get(index, -1)))
            for index, (end, lane) in enumerate(self._lanes)
        )

    def _end_in(self, lane: int) -> End:
        return self.needs[self.standing[lane]][0].end

    def _taken_text(self, need: LaneNeed) -> str:
        names = listed([self._lanes[lane][1].name for lane in need.lanes])
        owners = listed([self._request.tasks[self.standing[lane]].id for lane in need.lanes])
        if len(need.lanes) == 1:
            return f"lane {names} is taken by the vehicle of task {owners}"
        return f"lanes {names} are taken by the vehicles of tasks {owners}"
