"""When each task is served, what its vehicle waited for, and which task each rehandle frees."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName
from app.model.places import end_at_vehicle, service_end
from app.model.request import Request
from app.model.schedule import Leg, Operation, TaskReport, WaitCauses
from app.model.task import OVERDUE_FACTOR, Task
from app.validation.lanes import usable_lanes
from app.validation.storage import Cell, cells_of

Sequences = Mapping[CraneName, list[Leg]]
_Lane = tuple[int, str]  # bay, name


class Service(NamedTuple):
    """An operation at which a task is served. At a rack, its start and end are both the vehicle's moment."""

    crane: CraneName
    operation: Operation
    start_s: float
    end_s: float
    is_at_rack: bool


def weighted_lateness_s(request: Request, task: Task, served_s: float) -> float:
    """What a service that ends then adds to the objective."""
    due_s, latest_s = request.due_of(task), request.latest_of(task)
    return task.priority * (_beyond(served_s, due_s) + OVERDUE_FACTOR * _beyond(served_s, latest_s))


def _beyond(time_s: float, limit_s: float | None) -> float:
    return 0 if limit_s is None else max(0, round(time_s - limit_s, 3))


def _pauses_s(legs: list[Leg]) -> Iterator[float]:
    """What each leg loses to closures, breaks and a crane that is not available."""
    free_s = 0.0
    for leg in legs:
        lost = leg.delay_causes if leg.delay_s else None
        yield min(lost.pause_s + lost.unavailable_s, leg.drop.start_s - free_s) if lost else 0
        free_s = leg.drop.end_s


def name_freed_tasks(sequences: Sequences, kept: list[Leg]) -> None:
    """A rehandle frees the soonest task beneath it; else its own box's, or the next one that needs its place."""
    steps = [(operation, leg) for name in CRANE_NAMES for leg in sequences[name] for operation in leg.operations]
    untouched = set(map(id, kept))
    wanted: dict[str | None, tuple[float, str]] = {}  # by container, when and for which task it is next picked
    beneath: dict[Cell, dict[int, tuple[float, str]]] = defaultdict(dict)  # the same by cell and tier
    next_user: dict[Cell | None, str | None] = {}
    has_rehandles = any(leg.task_id is None for _, leg in steps)
    for operation, leg in sorted(steps, key=lambda step: -step[0].start_s) if has_rehandles else ():
        cell = operation.bay, operation.row
        cells = list(cells_of(*cell, leg.size_ft > 20))
        if leg.task_id is None and operation is leg.operations[0] and not (leg.housekeeping or id(leg) in untouched):
            buried = min((use for tier, use in beneath[cell].items() if tier < operation.tier), default=None)
            own = wanted.get(leg.container)
            soonest = min(filter(None, (buried if leg.pick else None, own)), default=None)
            users = (next_user.get(key) for key in (*cells, None))
            leg.frees_task_id = soonest[1] if soonest else next(filter(None, users), None)
        if operation is leg.pick:
            if leg.task_id and leg.container:
                wanted[leg.container] = operation.start_s, leg.task_id
            if task_id := leg.task_id or leg.frees_task_id:
                use = wanted.get(leg.container, (operation.start_s, task_id))
                beneath[cell][operation.tier] = use if use[1] == task_id else (operation.start_s, task_id)
        else:
            beneath[cell].pop(operation.tier, None)
        if task_id := leg.task_id or leg.frees_task_id:
            next_user.update(dict.fromkeys((*cells, None), task_id))


class Services:
    """The services of the tasks that a schedule does. `moments_s` has the vehicle's moment of those at a rack."""

    def __init__(
        self, request: Request, sequences: Sequences, left_out: set[str], moments_s: Mapping[str, float]
    ) -> None:
        self._request, self._sequences = request, sequences
        self._ends = {name: [leg.drop.end_s for leg in sequences[name]] for name in CRANE_NAMES}
        self._legs: dict[str | None, list[tuple[CraneName, Leg]]] = defaultdict(list)
        for name, leg in sorted(((n, leg) for n in CRANE_NAMES for leg in sequences[n]), key=lambda one: one[1].leg):
            self._legs[leg.task_id].append((name, leg))
        self._paused_s = {name: list(accumulate(_pauses_s(sequences[name]), initial=0.0)) for name in CRANE_NAMES}
        self._places: dict[tuple[CraneName, str | None], list[int]] = defaultdict(list)  # of the legs for each task
        for name in CRANE_NAMES:
            for place, leg in enumerate(sequences[name]):
                self._places[name, leg.task_id or leg.frees_task_id].append(place)
        self._dug_by = {(name, leg.frees_task_id) for name, leg in self._legs[None]}
        self._tasks = [task for task in request.tasks if task.id not in left_out]
        self.of: dict[str, Service] = {}
        for task in request.tasks:
            is_pick, legs = service_end(request.block, task) == "pick", self._legs[task.id]
            if legs and (is_pick or task.id not in left_out):  # a task that is left out may be half done
                name, leg = legs[0 if is_pick else -1]
                operation, moment_s = leg.operations[0 if is_pick else -1], moments_s.get(task.id)
                times = (operation.start_s, operation.end_s) if moment_s is None else (moment_s, moment_s)
                self.of[task.id] = Service(name, operation, *times, moment_s is not None)
        self._uses = self._lane_uses()

    def reports(self) -> Iterator[TaskReport]:
        """When each task was served, how late, and why its vehicle waited."""
        for task in self._tasks:
            service, release_s, met = self.of[task.id], self._request.release_of(task), self._meeting(task)
            waits = met is not None and release_s is not None
            wait_s = max(0, round(met.start_s - release_s, 3)) if met and release_s is not None else None
            yield TaskReport(
                task_id=task.id,
                service_start_s=service.start_s,
                service_end_s=service.end_s,
                vehicle_wait_s=wait_s,
                lateness_s=_beyond(service.end_s, self._request.due_of(task)),
                lane=met.operation.lane if met else None,
                wait_causes=self._wait_causes(task, met, wait_s or 0) if met and waits else None,
            )

    def _meeting(self, task: Task) -> Service | None:
        """Where the task's vehicle is served. For a box that goes straight through, that is its first pick."""
        end = end_at_vehicle(self._request.block, task)
        if end is None or end == service_end(self._request.block, task):
            return end and self.of[task.id]
        name, leg = self._legs[task.id][0]
        return Service(name, leg.operations[0], leg.operations[0].start_s, leg.operations[0].end_s, False)

    def _lane_uses(self) -> dict[_Lane, list[tuple[float, float]]]:
        """By lane, in order: from when each use needs the lane, and when it leaves it free."""
        request, block, uses = self._request, self._request.block, defaultdict(list)
        lanes = {
            (0 if end == "sea" else block.bays + 1, lane.name): lane
            for end in CRANE_NAMES
            for lane in block.lanes_at(end)
        }
        for key, lane in lanes.items():
            uses[key].append((-float("inf"), request.taken_until_of(lane) or -float("inf")))
        for task in self._tasks if block.lanes else ():
            service, release_s = self.of[task.id], request.release_of(task) or 0
            for operation in (op for _, leg in self._legs[task.id] for op in leg.operations if op.lane):
                if known := lanes.get(key := (operation.bay, operation.lane or "")):
                    free_s = max(operation.end_s, service.end_s if service.operation is operation else 0)
                    change_s = block.lanes.change_s if block.lanes and not known.rack else 0
                    uses[key].append((min(release_s, operation.start_s), free_s + change_s))
        return {key: sorted(own, key=lambda use: use[1]) for key, own in uses.items()}

    def _vacant_s(self, task: Task, met: Service, since_s: float) -> float:
        """The first moment at which a lane that the task may use holds no other vehicle or box."""
        block, end, soonest_s = self._request.block, end_at_vehicle(self._request.block, task), met.start_s
        if not (met.operation.lane and end) or task.vehicle == "in_lane":
            return since_s
        for lane in usable_lanes(block, task, end):
            uses, time_s = self._uses[met.operation.bay, lane.name], since_s
            for from_s, free_s in uses[bisect_right(uses, since_s, key=lambda use: use[1]) :]:
                is_own = lane.name == met.operation.lane and free_s >= met.operation.end_s
                if is_own or from_s > time_s or time_s >= soonest_s:
                    break
                time_s = free_s
            soonest_s = min(soonest_s, time_s)
        return soonest_s

    def _wait_causes(self, task: Task, met: Service, wait_s: float) -> WaitCauses:
        """First `after`, then the lane; the rest goes by what the vehicle's crane was doing."""
        if not wait_s:
            return WaitCauses()
        parts, now_s = Counter[str](), met.start_s - wait_s
        firsts = (self.of[id_].end_s for id_ in task.after if id_ in self.of and met is self.of[task.id])
        sets_down = met.is_at_rack and service_end(self._request.block, task) == "pick"
        lane_s = met.start_s if sets_down else self._vacant_s(task, met, now_s)

        def spend(cause: str, until_s: float) -> None:
            nonlocal now_s
            until_s = min(max(until_s, now_s), met.start_s)
            parts[cause] += round(1000 * (until_s - now_s))
            now_s = until_s

        spend("other_work_s", 0)  # what the crane did before the plan began
        spend("after_s", max(firsts, default=now_s))
        spend("no_lane_s", lane_s)
        legs, ends, paused_s = self._sequences[met.crane], self._ends[met.crane], self._paused_s[met.crane]
        first, last = bisect_right(ends, now_s), min(bisect_left(ends, met.start_s), len(legs) - 1)
        places = {first, last, *self._places.get((met.crane, task.id), ())}
        for before, place in pairwise([first, *sorted(place for place in places if first <= place <= last)]):
            if place > before + 1:  # the legs between are for others, and may be thousands
                spend("pause_s", now_s + paused_s[place] - paused_s[before + 1])
                spend("other_work_s", ends[place - 1])
            leg = legs[place]
            for cause, delay_s in self._delays(task, met.crane, leg):
                spend(cause, min(now_s + delay_s, leg.drop.start_s))
            is_own, digs = leg.task_id == task.id, leg.frees_task_id == task.id
            spend("own_move_s" if is_own else "digging_s" if digs else "other_work_s", leg.drop.end_s)
        spend("after_s", met.start_s)
        parts[parts.most_common(1)[0][0]] += round(1000 * wait_s) - parts.total()  # what rounding has lost
        return WaitCauses(**{cause: time / 1000 for cause, time in parts.items()})

    def _delays(self, task: Task, name: CraneName, leg: Leg) -> Iterator[tuple[str, float]]:
        """The leg's delays, as the task's vehicle sees them."""
        if not (leg.delay_s and (lost := leg.delay_causes)):
            return
        yield "pause_s", lost.pause_s + lost.unavailable_s
        if task.id in (leg.task_id, leg.frees_task_id):
            other_digs = any((other, task.id) in self._dug_by for other in CRANE_NAMES if other != name)
            yield "handover_s", lost.handover_s
            yield "digging_s" if other_digs else "other_crane_s", 0 if task.after else lost.precedence_s
            yield "other_crane_s", lost.other_crane_s
