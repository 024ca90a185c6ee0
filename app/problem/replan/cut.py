"""Where the old plan is cut in two."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.faults import Fault
from app.model.history import CraneHistory, History
from app.model.motion import Motion, to_ms
from app.model.places import gantry_bay, service_end
from app.model.request import Request
from app.model.schedule import Leg, Operation, Schedule, Waypoint
from app.model.wording import seconds_text, shown
from app.problem.replan.dependencies import Counts, Dependencies
from app.problem.replan.edits import Edits
from app.problem.replan.news import CraneNews
from app.problem.state import stands_of
from app.validation.layout import BAY_TOLERANCE

_TICK_S = 0.001


class Cut:
    """Finds how many of each crane's old legs a re-plan keeps."""

    def __init__(
        self,
        request: Request,
        schedule: Schedule,
        edits: Edits,
        news: Mapping[CraneName, CraneNews],
        now_s: float,
        in_lane: list[str],
    ) -> None:
        self._in_lane = in_lane
        self._request, self._schedule, self._edits, self._news, self._now_s = request, schedule, edits, news, now_s
        self._motion = Motion(request.block, request.cranes)
        self._legs = {name: schedule.cranes[name].sequence for name in CRANE_NAMES}
        self._dependencies = Dependencies(request, schedule, edits)
        self.begun = self._begun_before(now_s)
        self.unavoidable = self._dependencies.closure(self.begun)
        self._most = {name: self._most_kept(name) for name in CRANE_NAMES}

    def faults(self) -> Iterator[Fault]:
        """Legs under way may wait for a leg that the changes call off."""
        needed = self.unavoidable
        for name in CRANE_NAMES:
            for leg in self._legs[name][self._most[name] : needed[name]]:
                if self._news[name].stopped:
                    yield self._crane_fault(name, self._legs[name][needed[name] - 1])
                    break
                if self._is_called_off(leg):
                    yield self._task_fault(name, leg)

    def settle(self, wanted: Mapping[CraneName, int]) -> Counts:
        """The legs that must be kept, those `wanted`, and those without which the old plan would no longer work."""
        counts = self.unavoidable
        for name in CRANE_NAMES:
            counts = self._extended(counts, name, wanted[name])
        while True:
            before = counts
            for name in CRANE_NAMES:
                before_break = self._begun_before(max(self._ends_of_breaks_ahead(counts, name), default=0))[name]
                needed = max(self._set_off_for(counts, name), self._ahead(counts, name), before_break)
                counts = self._extended(counts, name, needed)
            if counts == before:
                return counts

    def with_waiting_boxes_delivered(self, counts: Counts) -> Counts:
        """As `counts`, and up to the second leg of each box that they leave in the handshake area."""
        waiting, wanted = set(self._handed_over(counts)), dict(counts)
        for name in CRANE_NAMES:
            for count, leg in enumerate(self._legs[name], start=1):
                if leg.leg == 2 and leg.task_id in waiting:
                    wanted[name] = count
        return self.settle(wanted)

    def history(self, counts: Counts) -> History:
        """The old plan, cut after so many legs."""
        paths = {name: up_to(self._schedule.cranes[name].path, self._anchor(counts, name)) for name in CRANE_NAMES}

        def crane_history(name: CraneName) -> CraneHistory:
            news, path = self._news[name], paths[name]
            if news.stopped:
                path = stopped(self._motion, name, path, paths[other_crane(name)], news.available_s)
            return CraneHistory(
                kept=self._legs[name][: counts[name]],
                planned=self._legs[name][counts[name] :],
                path=path,
                out_of_service=news.out_of_service,
                available_s=news.available_s,
            )

        sea, land = map(crane_history, CRANE_NAMES)
        return History(
            now_s=self._now_s,
            sea=sea,
            land=land,
            handed_over=self._handed_over(counts),
            in_lane=self._in_lane,
            rack_services_s=self._rack_services_s(counts),
        )

    def _begun_before(self, time_s: float) -> Counts:
        return {name: bisect_left(self._legs[name], time_s, key=lambda leg: leg.start_s) for name in CRANE_NAMES}

    def _is_called_off(self, leg: Leg) -> bool:
        task_id = leg.task_id
        return task_id is not None and (task_id in self._edits.removed or bool(self._edits.changed_fields(task_id)))

    def _most_kept(self, name: CraneName) -> int:
        legs, begun = self._legs[name], self.begun[name]
        if self._news[name].stopped:
            return begun
        return next((count for count in range(begun, len(legs)) if self._is_called_off(legs[count])), len(legs))

    def _extended(self, counts: Counts, name: CraneName, wanted: int) -> Counts:
        """As many of the crane's first `wanted` legs as can be kept together with what they need."""
        while counts[name] < wanted:
            grown = self._dependencies.closure({**counts, name: counts[name] + 1})
            if any(grown[crane] > self._most[crane] for crane in CRANE_NAMES):
                break
            counts = grown
        return counts

    def _anchor(self, counts: Counts, name: CraneName) -> Waypoint:
        """Where and when the crane comes free of its old orders."""
        legs, count = self._legs[name], counts[name]
        later_s = legs[count].operations[0].start_s if count < len(legs) else math.inf
        breaks_s = [until_s for until_s in self._ends_of_breaks_ahead(counts, name) if until_s <= later_s]
        return rest_from(self._schedule.cranes[name].path, max([self._after_legs(counts, name).time_s, *breaks_s]))

    def _ends_of_breaks_ahead(self, counts: Counts, name: CraneName) -> Iterator[float]:
        """Of those breaks in a bay that the other crane's kept orders need afterwards."""
        request, other = self._request, other_crane(name)
        for pause in () if self._news[name].stopped or self._news[name].out_of_service else request.cranes[name].breaks:
            until_s, anchor = to_ms(request.times_of(pause)[1]) / 1000, self._after_legs(counts, other)
            if self._now_s < until_s < anchor.time_s:
                stands = stands_of(stretch(self._schedule.cranes[other].path, until_s, anchor), until_s)
                bay, safety = request.bay_of_break(name, pause), request.cranes.safety_distance_bays
                if any(intrusion(name, bay, stand.bay, safety) for stand in stands):
                    yield until_s

    def _after_legs(self, counts: Counts, name: CraneName) -> Waypoint:
        finish_s = self._legs[name][counts[name] - 1].drop.end_s if counts[name] else 0
        return rest_from(self._schedule.cranes[name].path, max(self._now_s, finish_s, self._news[name].bound_until_s))

    def _set_off_for(self, counts: Counts, name: CraneName) -> int:
        """One leg more, if the crane could not start it on time were it to set off only when it comes free."""
        legs, count = self._legs[name], counts[name]
        if count == len(legs):
            return count
        anchor, first = self._anchor(counts, name), legs[count].operations[0]
        row = legs[count - 1].drop.row if count else self._request.start_of(name).row
        arrival_s = anchor.time_s + self._motion.travel_s(
            self._gantry_bay(legs[count], first) - anchor.bay, first.row - row
        )
        return count + (arrival_s > first.start_s + _TICK_S / 2)

    def _ahead(self, counts: Counts, name: CraneName) -> int:
        """Up to the last leg that goes ahead of a kept stand of the other crane; new legs could only follow it."""
        legs, other, wanted = self._legs[name], other_crane(name), counts[name]
        other_anchor, safety = self._anchor(counts, other), self._request.cranes.safety_distance_bays
        if wanted == len(legs) or legs[wanted].start_s >= other_anchor.time_s:
            return wanted
        from_s = legs[wanted].start_s
        stands = stands_of(stretch(self._schedule.cranes[other].path, from_s, other_anchor), from_s)
        for position in range(counts[name], self._begun_before(other_anchor.time_s)[name]):
            if any(
                operation.start_s < stand.end_s
                and intrusion(name, self._gantry_bay(legs[position], operation), stand.bay, safety)
                for operation in legs[position].operations
                for stand in stands
            ):
                wanted = position + 1
        return wanted

    def _gantry_bay(self, leg: Leg, operation: Operation) -> float:
        return gantry_bay(self._request.block, operation.bay, leg.size_ft > 20)

    def _handed_over(self, counts: Counts) -> list[str]:
        unfinished = {entry.task_id for entry in self._schedule.unscheduled}
        unfinished.update(
            leg.task_id for name in CRANE_NAMES for leg in self._legs[name][counts[name] :] if leg.task_id is not None
        )
        kept = (leg for name in CRANE_NAMES for leg in self._legs[name][: counts[name]])
        return [leg.task_id for leg in kept if leg.leg == 1 and leg.task_id in unfinished]

    def _rack_services_s(self, counts: Counts) -> dict[str, float]:
        block, moments_s = (
            self._request.block,
            {report.task_id: report.service_end_s for report in self._schedule.tasks},
        )
        racks = {lane.name for end in CRANE_NAMES for lane in block.lanes_at(end) if lane.rack}
        tasks = {task.id: task for task in self._request.tasks if task.id in moments_s}
        return {
            task.id: moments_s[task.id]
            for name in CRANE_NAMES
            for leg in self._legs[name][: counts[name]]
            if (task := tasks.get(leg.task_id or ""))
            and (service := leg.pick if service_end(block, task) == "pick" else leg.drop)
            and service.lane in racks
        }

    def _crane_fault(self, name: CraneName, leg: Leg) -> Fault:
        possible_s = leg.start_s + _TICK_S
        while late := self._unbegun_needs_s(possible_s):
            possible_s = max(late) + _TICK_S
        return Fault(
            pointer=f"/cranes/{name}",
            detail=f"The {name} crane cannot stop yet: a leg under way waits for {_leg_text(name, leg)}.",
            accepted=f"The same report with a present time of {seconds_text(possible_s)}, when that leg has begun.",
            task_id=leg.task_id,
        )

    def _unbegun_needs_s(self, time_s: float) -> list[float]:
        """When the last leg begins that each stopped crane would still owe at `time_s`."""
        begun = self._begun_before(time_s)
        needed = self._dependencies.closure(begun)
        owing = (name for name in CRANE_NAMES if self._news[name].stopped and needed[name] > begun[name])
        return [self._legs[name][needed[name] - 1].start_s for name in owing]

    def _task_fault(self, name: CraneName, leg: Leg) -> Fault:
        task_id, edits = leg.task_id or "", self._edits
        is_removed = task_id in edits.removed
        mover = "a new plan" if self._request.inventory is None else "a further task"
        return Fault(
            pointer=f"/remove/{edits.removed[task_id]}" if is_removed else f"/alter/{edits.altered[task_id]}",
            detail=f"The task cannot be {'removed' if is_removed else 'altered'} any more: "
            f"a leg under way can end only after {_leg_text(name, leg)}.",
            accepted=f"The task as it is; {mover} can move its box on from {seconds_text(leg.drop.end_s)}.",
            task_id=task_id,
        )


def _leg_text(name: CraneName, leg: Leg) -> str:
    subject = "rehandle" if leg.task_id is None else f"leg of {shown(leg.task_id)}"
    return f"the {name} crane's {subject}, which begins at {seconds_text(leg.start_s)}"


def rest_from(path: Sequence[Waypoint], time_s: float) -> Waypoint:
    """The first point, at or after `time_s`, at which the gantry is at rest."""
    following = bisect_right(path, time_s, key=_time_of)
    last = path[following - 1]
    moving = following < len(path) and path[following].bay != last.bay and last.time_s < time_s
    return path[following] if moving else Waypoint(time_s=time_s, bay=last.bay)


def stretch(path: Sequence[Waypoint], from_s: float, end: Waypoint) -> list[Waypoint]:
    """The path from its last waypoint at or before `from_s` to `end`, a point of rest on it."""
    first = max(0, bisect_right(path, from_s, key=_time_of) - 1)
    return [*path[first : bisect_left(path, end.time_s, key=_time_of)], end]


def up_to(path: Sequence[Waypoint], end: Waypoint) -> list[Waypoint]:
    """The path from its start to `end`, a point of rest on it."""
    return [*path[: bisect_left(path, end.time_s, key=_time_of)], end]


def intrusion(name: CraneName, bay: float, other_bay: float, safety: float) -> float:
    """By how many bays a crane in `bay` is too close to the other; 0 if it is not."""
    depth = safety + (bay - other_bay if name == "sea" else other_bay - bay)
    return depth if depth > BAY_TOLERANCE else 0


def stopped(
    motion: Motion, name: CraneName, path: list[Waypoint], other_path: Sequence[Waypoint], until_s: float
) -> list[Waypoint]:
    """The path of a crane that makes way for the other's later stands, and then stands until `until_s`."""
    end, safety = path[-1], motion.cranes.safety_distance_bays
    later = (stand for stand in stands_of(other_path, end.time_s) if stand.end_s > end.time_s)
    if depth := max((intrusion(name, end.bay, stand.bay, safety) for stand in later), default=0):
        arrival_s = (to_ms(end.time_s) + to_ms(motion.gantry_s(depth))) / 1000
        end = Waypoint(time_s=arrival_s, bay=round(end.bay + (-depth if name == "sea" else depth), 9))
        path = [*path, end]
    return [*path, Waypoint(time_s=until_s, bay=end.bay)] if until_s > end.time_s else path


def _time_of(point: Waypoint) -> float:
    return point.time_s
