"""Where the old plan is cut in two."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.faults import Fault
from app.model.history import CraneHistory, History
from app.model.motion import Motion
from app.model.planning.crane_states import stands_of
from app.model.replanning.edits import Edits
from app.model.replanning.needs import Counts, Needs
from app.model.replanning.news import CraneNews
from app.model.replanning.paths import intrusion, rest_from, stopped, stretch, up_to
from app.model.request import Request
from app.model.schedule import Leg, Schedule, Waypoint
from app.model.wording import seconds_text, shown

_TICK_S = 0.001


class Cut:
    def __init__(
        self, request: Request, schedule: Schedule, edits: Edits, news: Mapping[CraneName, CraneNews], now_s: float
    ) -> None:
        self._request, self._schedule, self._edits, self._news, self._now_s = request, schedule, edits, news, now_s
        self._motion = Motion(request.block, request.cranes)
        self._legs = {name: schedule.cranes[name].sequence for name in CRANE_NAMES}
        self._needs = Needs(request, schedule, edits)
        self.begun = self._begun_before(now_s)
        self.unavoidable = self._needs.closure(self.begun)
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
                counts = self._extended(counts, name, max(self._set_off_for(counts, name), self._ahead(counts, name)))
            if counts == before:
                return counts

    def with_waiting_boxes_delivered(self, counts: Counts) -> Counts:
        waiting, wanted = set(self._handed_over(counts)), dict(counts)
        for name in CRANE_NAMES:
            for count, leg in enumerate(self._legs[name], start=1):
                if leg.leg == 2 and leg.task_id in waiting:
                    wanted[name] = count
        return self.settle(wanted)

    def history(self, counts: Counts) -> History:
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
        return History(now_s=self._now_s, sea=sea, land=land, handed_over=self._handed_over(counts))

    def _begun_before(self, time_s: float) -> Counts:
        return {name: bisect_left(self._legs[name], time_s, key=lambda leg: leg.pick.start_s) for name in CRANE_NAMES}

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
            grown = self._needs.closure({**counts, name: counts[name] + 1})
            if any(grown[crane] > self._most[crane] for crane in CRANE_NAMES):
                break
            counts = grown
        return counts

    def _anchor(self, counts: Counts, name: CraneName) -> Waypoint:
        """Where and when the crane comes free of its old orders."""
        finish_s = self._legs[name][counts[name] - 1].drop.end_s if counts[name] else 0
        return rest_from(self._schedule.cranes[name].path, max(self._now_s, finish_s, self._news[name].bound_until_s))

    def _set_off_for(self, counts: Counts, name: CraneName) -> int:
        """One leg more, if the crane could not start it on time were it to set off only when it comes free."""
        legs, count = self._legs[name], counts[name]
        if count == len(legs):
            return count
        anchor, pick = self._anchor(counts, name), legs[count].pick
        row = legs[count - 1].drop.row if count else self._request.start_of(name).row
        arrival_s = anchor.time_s + self._motion.travel_s(pick.bay - anchor.bay, pick.row - row)
        return count + (arrival_s > pick.start_s + _TICK_S / 2)

    def _ahead(self, counts: Counts, name: CraneName) -> int:
        """Up to the last leg that goes ahead of a kept stand of the other crane; new legs could only follow it."""
        legs, other, wanted = self._legs[name], other_crane(name), counts[name]
        other_anchor, safety = self._anchor(counts, other), self._request.cranes.safety_distance_bays
        if wanted == len(legs) or legs[wanted].pick.start_s >= other_anchor.time_s:
            return wanted
        from_s = legs[wanted].pick.start_s
        stands = stands_of(stretch(self._schedule.cranes[other].path, from_s, other_anchor), from_s)
        for position in range(counts[name], self._begun_before(other_anchor.time_s)[name]):
            if any(
                operation.start_s < stand.end_s and intrusion(name, operation.bay, stand.bay, safety)
                for operation in (legs[position].pick, legs[position].drop)
                for stand in stands
            ):
                wanted = position + 1
        return wanted

    def _handed_over(self, counts: Counts) -> list[str]:
        unfinished = {entry.task_id for entry in self._schedule.unscheduled}
        unfinished.update(
            leg.task_id for name in CRANE_NAMES for leg in self._legs[name][counts[name] :] if leg.task_id is not None
        )
        kept = (leg for name in CRANE_NAMES for leg in self._legs[name][: counts[name]])
        return [leg.task_id for leg in kept if leg.leg == 1 and leg.task_id in unfinished]

    def _crane_fault(self, name: CraneName, leg: Leg) -> Fault:
        possible_s = leg.pick.start_s + _TICK_S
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
        needed = self._needs.closure(begun)
        owing = (name for name in CRANE_NAMES if self._news[name].stopped and needed[name] > begun[name])
        return [self._legs[name][needed[name] - 1].pick.start_s for name in owing]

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
    return f"the {name} crane's {subject}, which begins at {seconds_text(leg.pick.start_s)}"
