"""The sequences and `waits_for` alone keep the planned order, however the times slip."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from app.check import tolerance
from app.check.plan import Plan, Step
from app.check.storage import clash
from app.check.violation import Violation, seconds_text
from app.check.yard import Cell, key_of
from app.model.base import CRANE_NAMES, CraneName, other_crane

NO_STEP = -1


def waits_for(plan: Plan) -> Iterator[Violation]:
    """Each operation is held back until its last cause has ended, and none waits without a cause or for ever.

    A cause is an operation of the other crane that ends before this one starts, and that is too close to run at the
    same time or is tied to it by a cell, as in a handover, or by `after`. For a drop in a chosen place, so is the pick
    of a box that may not stand so near. An earlier wait of the same crane may imply the order. Waiting for the same
    box elsewhere is allowed but not required: if it leaves at one end and comes back at the other, its vehicles keep
    that order. So is waiting for `after` at a rack or past a bypassed task.
    A schedule that says nothing of waits is not judged.
    """
    if not _has_waits(plan):
        return
    awaited = {name: _awaited(plan, name) for name in CRANE_NAMES}
    for name in CRANE_NAMES:
        yield from _causes(plan, name, awaited[name])
    yield from _deadlock(plan, awaited)


def _has_waits(plan: Plan) -> bool:
    if any(step.operation.waits_for for step in plan.steps):
        return True
    # An old plan that is read and written again has null waits, but no safety distance to follow them by.
    has_nulls = any("waits_for" in step.operation.model_fields_set for step in plan.steps)
    return has_nulls and plan.schedule.safety_distance_bays is not None


def _awaited(plan: Plan, name: CraneName) -> list[int]:
    """For each of the crane's steps, the turn of the other crane's step that it names."""
    legs, turns = plan.legs[other_crane(name)], []
    for step in plan.steps_of[name]:
        wait = step.operation.waits_for
        named = getattr(legs[wait.index], wait.operation) if wait and 0 <= wait.index < len(legs) else None
        turns.append(named.turn if named else NO_STEP)
    return turns


class _Causes:
    """The causes that one crane's steps have among the other crane's."""

    def __init__(self, plan: Plan, name: CraneName) -> None:
        self.steps, self.others = plan.steps_of[name], plan.steps_of[other_crane(name)]
        self._away = 1 if name == "sea" else -1  # the direction in which the other crane keeps its distance
        self._safety = plan.request.cranes.safety_distance_bays - tolerance.FLOAT_NOISE
        self._plan = plan
        self._must_follow: dict[Step, list[Step]] = {}
        self._may_follow: dict[Step, list[Step]] = {}
        serving = {task_id: service.step for task_id, service in plan.services.items()}
        for task_id, step in serving.items():
            if step.crane == name and (task := plan.tasks[task_id]).after:
                firsts = {id_: serving[id_] for id_ in plan.earlier_ids(task) if id_ in serving}
                self._may_follow[step] = list(firsts.values())
                # At a rack it is the vehicles that keep the order.
                direct = (firsts[id_] for id_ in task.after if id_ in firsts and not step.at_rack)
                self._must_follow[step] = [first for first in direct if first.crane != name and not first.at_rack]

    def last_turns(self) -> Iterator[int]:
        """For each step, the turn of the last cause that it must wait for. One sweep finds them all."""
        others, away, ended = self.others, self._away, 0
        last_at: dict[Cell, int] = {}
        # The ended steps that came nearer than all later ones, with their bays counted in the direction `away`.
        nearest, nearest_bays = [NO_STEP], [-math.inf]
        dangerous_picks: list[Step] = []  # since the last cause
        for step in self.steps:
            start_s = step.operation.start_s + tolerance.TIME_S
            while ended < len(others) and (other := others[ended]).operation.end_s <= start_s:
                for cell in other.cells:
                    last_at[cell] = ended
                if other.kind == "pick" and self._is_dangerous(other):
                    dangerous_picks.append(other)
                kept = bisect_left(nearest_bays, bay := away * other.gantry_bay)
                nearest[kept:], nearest_bays[kept:] = (ended,), (bay,)
                ended += 1
            last = nearest[bisect_left(nearest_bays, away * step.gantry_bay + self._safety) - 1]
            for cell in step.cells:
                if (turn := last_at.get(cell, NO_STEP)) > last:
                    last = turn
            for first in self._must_follow.get(step, ()):
                if last < first.turn < ended:
                    last = first.turn
            if dangerous_picks and self._is_dangerous(step) and step in self._plan.chosen_drops:
                last = max([last, *(pick.turn for pick in dangerous_picks if clash(self._plan, step, pick))])
                dangerous_picks = [pick for pick in dangerous_picks if pick.turn > last]
            yield last

    def _is_dangerous(self, step: Step) -> bool:
        return bool(step.cells) and self._plan.layout.is_segregated(step.box.described_by)

    def objection(self, step: Step, other: Step) -> str | None:
        """Why `other` is no cause of `step`, if it is none."""
        if other.operation.end_s > step.operation.start_s + tolerance.TIME_S:
            return f"that ends only at {seconds_text(other.operation.end_s)}"
        is_close = self._away * (other.gantry_bay - step.gantry_bay) < self._safety
        number = key_of(step.box.container)
        same_box = other.box is step.box or (number is not None and number == key_of(other.box.container))
        hazards = self._is_dangerous(step) and self._is_dangerous(other) and clash(self._plan, step, other)
        is_tied = same_box or hazards or set(step.cells) & set(other.cells) or other in self._may_follow.get(step, ())
        if is_close or is_tied:
            return None
        return "the two are neither too close nor tied by a stack, a box, segregation or `after`"


def _causes(plan: Plan, name: CraneName, awaited: list[int]) -> Iterator[Violation]:
    causes, implied = _Causes(plan, name), NO_STEP
    for step, named, last in zip(causes.steps, awaited, causes.last_turns(), strict=True):
        if named == NO_STEP:
            if step.operation.waits_for:
                yield _violation(step, f"waits for an operation that the {other_crane(name)} crane does not have")
        elif named != last and (objection := causes.objection(step, causes.others[named])):
            yield _violation(step, f"waits for {_step_text(causes.others[named])}, but {objection}")
        if named > implied:
            implied = named
        if last > implied:
            yield _violation(step, f"must wait for {_step_text(causes.others[last])}, but nothing holds it back")
            implied = last  # one missing wait is reported once


def _deadlock(plan: Plan, awaited: dict[CraneName, list[int]]) -> Iterator[Violation]:
    """Runs both sequences by their waits alone, with no regard to the times."""
    sea_waits, land_waits = awaited["sea"], awaited["land"]
    sea = land = 0  # how many steps each crane has finished
    while sea < len(sea_waits) and land < len(land_waits):
        if sea_waits[sea] < land:
            sea += 1
        elif land_waits[land] < sea:
            land += 1
        else:
            other = _step_text(plan.steps_of["land"][land])
            yield _violation(plan.steps_of["sea"][sea], f"and {other} wait for each other's crane: a deadlock")
            return


def _step_text(step: Step) -> str:
    return f"the {step.crane} crane's {step.kind} at index {step.index}"


def _violation(step: Step, predicate: str) -> Violation:
    return step.violation("waits_for", f"This {step.kind} {predicate}.", leg_field=f"{step.kind}/waits_for")
