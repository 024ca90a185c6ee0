"""The sequences and `waits_for` alone keep the planned order, however the times slip."""

from bisect import bisect_left
from collections.abc import Iterator

from app.check import tolerance
from app.check.plan import Plan, Step
from app.check.violation import Violation, seconds_text
from app.check.yard import Box, Cell, key_of
from app.model.base import CRANE_NAMES, CraneName, other_crane

NO_STEP = -1


def waits_for(plan: Plan) -> Iterator[Violation]:
    """Each operation is held back until its last cause has ended, and none waits without a cause or for ever.

    A cause is an operation of the other crane that ends before this one starts, and that is too close to run at the
    same time or is tied to it by a cell, by its box or by `after`. An earlier wait of the same crane may imply the
    order. A schedule that says nothing of waits is not judged.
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
    """For each of the crane's steps, the position among the other crane's steps of the one that it names."""
    position = {(step.index, step.kind): n for n, step in enumerate(plan.steps_of[other_crane(name)])}
    waits = (step.operation.waits_for for step in plan.steps_of[name])
    return [position.get((wait.index, wait.operation), NO_STEP) if wait else NO_STEP for wait in waits]


class _Causes:
    """Finds the causes of one crane's steps, asked in their order, in one sweep over the other crane's."""

    def __init__(self, plan: Plan, name: CraneName) -> None:
        self._plan, self.others = plan, plan.steps_of[other_crane(name)]
        self._away = 1 if name == "sea" else -1  # the direction in which the other crane keeps its distance
        self._safety = plan.request.cranes.safety_distance_bays - tolerance.FLOAT_NOISE
        self._ended: dict[Step, int] = {}
        self._last_with: dict[Cell | Box, int] = {}
        # The ended steps that came nearer than all later ones, with their bays counted in the direction `_away`.
        self._nearest: list[int] = []
        self._nearest_bays: list[float] = []

    def last_of(self, step: Step) -> int:
        """The position of the step's last cause."""
        others, ended, start_s = self.others, self._ended, step.operation.start_s + tolerance.TIME_S
        while len(ended) < len(others) and others[len(ended)].operation.end_s <= start_s:
            self._end(others[len(ended)])
        too_close = bisect_left(self._nearest_bays, self._away * step.gantry_bay + self._safety)
        last = max(self._nearest[too_close - 1] if too_close else NO_STEP, self._last_with.get(step.box, NO_STEP))
        for cell in step.cells:
            last = max(last, self._last_with.get(cell, NO_STEP))
        for first in self._served_first(step):
            last = max(last, ended.get(first, NO_STEP))
        return last

    def objection(self, step: Step, other: Step) -> str | None:
        """Why `other` is no cause of `step`, if it is none."""
        if other.operation.end_s > step.operation.start_s + tolerance.TIME_S:
            return f"that ends only at {seconds_text(other.operation.end_s)}"
        is_close = self._away * (other.gantry_bay - step.gantry_bay) < self._safety
        number = key_of(step.box.container)
        same_box = other.box is step.box or (number is not None and number == key_of(other.box.container))
        if is_close or same_box or set(step.cells) & set(other.cells) or other in self._served_first(step):
            return None
        return "the two are neither too close nor tied by a stack, a box or `after`"

    def _end(self, other: Step) -> None:
        position, bay = len(self._ended), self._away * other.gantry_bay
        self._ended[other] = self._last_with[other.box] = position
        for cell in other.cells:
            self._last_with[cell] = position
        while self._nearest_bays and self._nearest_bays[-1] >= bay:
            del self._nearest[-1], self._nearest_bays[-1]
        self._nearest.append(position)
        self._nearest_bays.append(bay)

    def _served_first(self, step: Step) -> list[Step]:
        """If the step is a task's service: the services of the tasks in its `after`."""
        services, task_id = self._plan.services, step.leg.task_id
        if task_id is None or services.get(task_id) is not step:
            return []
        return [services[first] for first in self._plan.tasks[task_id].after if first in services]


def _causes(plan: Plan, name: CraneName, awaited: list[int]) -> Iterator[Violation]:
    causes, implied = _Causes(plan, name), NO_STEP
    for step, named in zip(plan.steps_of[name], awaited, strict=True):
        last = causes.last_of(step)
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
