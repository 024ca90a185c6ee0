"""Closures and breaks. Where the state at the start already breaks one, the crane is held only to what it can do."""

from collections.abc import Iterator
from typing import NamedTuple

from app.check import tolerance
from app.check.plan import Plan
from app.check.violation import Rule, Violation, number_text, seconds_text
from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Closure


class _Period(NamedTuple):
    from_s: float
    until_s: float

    def __str__(self) -> str:
        return f"from {seconds_text(self.from_s)} to {seconds_text(self.until_s)}"

    def overlaps(self, start_s: float, end_s: float) -> bool:
        return start_s < self.until_s - tolerance.TIME_S and end_s > self.from_s + tolerance.TIME_S


def closures(plan: Plan) -> Iterator[Violation]:
    """Nothing is picked or dropped in a closure's bays while it is in force."""
    for closure in plan.block.closures:
        (first, last), period = closure.bays, _period(plan, closure)
        for step in plan.steps_in_block:
            at = step.operation
            if at.bay <= last and step.last_bay >= first and period.overlaps(at.start_s, at.end_s) and not step.kept:
                detail = f"The {step.kind} in {step.bays_text} lasts {_Period(at.start_s, at.end_s)}"
                yield step.violation("closure", f"{detail}, but bays {first} to {last} are closed {period}.")


def closed_to_travel(plan: Plan) -> Iterator[Violation]:
    """A gantry keeps a bay away from a closure without travel. One that starts there leaves as soon as it can."""
    barriers = [closure for closure in plan.block.closures if not closure.travel]
    for name, trajectory in plan.trajectories.items() if barriers else ():
        if plan.is_down(name) and not plan.is_said_to_be_down(name):
            continue
        outset, left_s = plan.outset(name), trajectory.end_of_run_s(plan.free_s(name))
        in_force = [closure for closure in barriers if _period(plan, closure).overlaps(outset.time_s - 1, left_s + 1)]
        around_start = _joined_around(outset.bay, in_force)
        for closure in barriers:
            period = _period(plan, closure)
            start_s = max(period.from_s, left_s if closure in around_start else outset.time_s) + tolerance.TIME_S
            end_s, bay = period.until_s - tolerance.TIME_S, trajectory.bay_at(start_s)
            if plan.is_bare_replan and _is_near(closure, bay, bay):
                continue  # it may have been held up there, which only the history would tell
            if start_s < end_s and _is_near(closure, *trajectory.bays_between(start_s, end_s)):
                how = "does not leave at once" if closure in around_start else "does not keep a bay away"
                detail = f"Bays {closure.bays[0]} to {closure.bays[1]} are closed to travel {period}"
                yield _of_path("closure", name, max(0, period.from_s), f"{detail}, but the {name} gantry {how}.")


def _period(plan: Plan, closure: Closure) -> _Period:
    return _Period(*plan.request.times_of(closure))


def _is_near(closure: Closure, lowest_bay: float, highest_bay: float) -> bool:
    first, last = closure.bays
    return highest_bay > first - 1 + tolerance.BAYS and lowest_bay < last + 1 - tolerance.BAYS


def _joined_around(bay: float, barriers: list[Closure]) -> list[Closure]:
    """The closures near this bay, and those that adjoin them so that a gantry cannot stop in between."""
    joined: list[Closure] = []
    lowest, highest = bay, bay
    while len(near := [closure for closure in barriers if _is_near(closure, lowest, highest)]) > len(joined):
        joined = near
        lowest, highest = min(c.bays[0] for c in near) - 1, max(c.bays[1] for c in near) + 1
    return joined


def breaks(plan: Plan) -> Iterator[Violation]:
    """During a break a crane stands empty in its place. A break after its last drop does not bind the plan.

    A crane that cannot be there in time may put down the box that it holds at the start, and lifts no other.
    """
    for name in CRANE_NAMES:
        if not plan.legs[name]:
            continue
        for pause in plan.request.cranes[name].breaks:
            period, bay = _Period(*plan.request.times_of(pause)), plan.request.bay_of_break(name, pause)
            can_be_there = _can_be_there(plan, name, bay, period.from_s)
            for leg in plan.legs[name]:
                busy = _Period(leg.drop.leg.start_s, leg.drop.operation.end_s)
                if period.overlaps(*busy) and not leg.drop.kept and (leg.pick or can_be_there):
                    detail = f"The {name} crane has {leg.drop.box} {busy}, but its break lasts {period}."
                    yield leg.first.violation("break", detail)
            start_s, trajectory = max(period.from_s, plan.outset(name).time_s), plan.trajectories.get(name)
            binds = can_be_there and period.overlaps(start_s, plan.legs[name][-1].drop.operation.end_s)
            if binds and trajectory and not plan.is_down(name) and not trajectory.stands(bay, start_s, period.until_s):
                detail = f"The {name} gantry does not stand in bay {number_text(bay)} during its break, {period}."
                yield _of_path("break", name, start_s, detail)


def _can_be_there(plan: Plan, name: CraneName, bay: float, from_s: float) -> bool:
    """Whether the crane, unhindered, could stand empty in this bay when its break begins."""
    if plan.is_bare_replan:
        return False  # it may have been held up, which only the history would tell
    ready_s, at_bay, (pick, drop) = plan.free_s(name), plan.outset(name).bay, plan.legs[name][0]
    if pick is None and not drop.kept:
        ready_s, at_bay = ready_s + drop.travel_s + plan.kinematics.handling_s(drop.operation), drop.gantry_bay
    elif abs(at_bay - bay) <= tolerance.BAYS:
        return True
    return ready_s + plan.kinematics.gantry.duration_s(bay - at_bay) <= from_s - tolerance.TIME_S


def _of_path(rule: Rule, name: CraneName, time_s: float, detail: str) -> Violation:
    return Violation(rule=rule, detail=detail, crane=name, time_s=time_s, pointer=f"/cranes/{name}/path")
