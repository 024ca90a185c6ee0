"""Every task is done as it was asked: once, with its box, between its places, by the right cranes and in its turn."""

from collections.abc import Iterator

from app.check import tolerance
from app.check.plan import Plan, PlannedLeg, Step
from app.check.violation import Violation, box_text, seconds_text, slot_text
from app.check.yard import Box, key_of, slot_of
from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Slot
from app.model.task import Task


def mode(plan: Plan) -> Iterator[Violation]:
    """The schedule is for the mode that was asked for."""
    if plan.schedule.mode != plan.request.mode:
        detail = f"The schedule is for {plan.schedule.mode} mode, but the request is for {plan.request.mode} mode."
        yield Violation(rule="mode", detail=detail, pointer="/mode")


def coverage(plan: Plan) -> Iterator[Violation]:
    """Every task is done exactly once or listed as unscheduled, and nothing else is."""
    for task_id, legs in plan.legs_by_task.items():
        if task_id not in plan.tasks:
            yield legs[0].first.violation("coverage", "The request has no such task.", leg_field="task_id")
    for task_id in plan.tasks:
        if task_id not in plan.done:
            yield from _not_done(plan, task_id)
    seen = set()
    for index, entry in enumerate(plan.schedule.unscheduled):
        if entry.task_id in seen or entry.task_id not in plan.tasks:
            detail = "It is listed as unscheduled twice." if entry.task_id in seen else "The request has no such task."
            yield Violation(rule="coverage", detail=detail, task_id=entry.task_id, pointer=f"/unscheduled/{index}")
        seen.add(entry.task_id)


def _not_done(plan: Plan, task_id: str) -> Iterator[Violation]:
    legs, listed = plan.legs_by_task.get(task_id), task_id in plan.unscheduled
    if not legs:
        if not listed:
            yield Violation(rule="coverage", detail="No crane does this task.", task_id=task_id, pointer="/cranes")
    elif not listed:
        detail = f"Its legs are numbered {plan.leg_numbers(task_id)}; a task has leg 1, or legs 1 and 2."
        yield legs[-1].first.violation("coverage", detail, leg_field="leg")
    elif task_id not in plan.half_done or not _is_handover(plan, task_id, legs[0].drop):
        yield legs[-1].first.violation("coverage", "It is listed as unscheduled, yet a crane works on it.")


def _is_handover(plan: Plan, task_id: str, drop: Step) -> bool:
    destination = plan.tasks[task_id].destination
    if plan.request.hands_over_anywhere:
        return bool(drop.cells) and not (isinstance(destination, Slot) and _is_at(plan, drop, destination))
    return _in_handshake_bays(plan, drop) and drop.operation.bay != plan.bay_of(destination)


def _in_handshake_bays(plan: Plan, step: Step) -> bool:
    first, last = plan.block.handshake
    return first <= step.operation.bay and step.last_bay <= last


def held_boxes(plan: Plan) -> Iterator[Violation]:
    """A crane that holds a box puts it down first, also if its task is unscheduled. Every other leg has a pick."""
    for name in CRANE_NAMES:
        held = plan.held.get(name)
        for index, (pick, drop) in enumerate(plan.legs[name]):
            if index == 0 and held:
                box = plan.boxes.of_task[held.id]
                is_its_leg = (drop.leg.task_id, drop.leg.leg) == (held.id, 1) or drop.leg.task_id is None
                if pick or not is_its_leg or drop.box is not box:
                    detail = f"The {name} crane holds {box} at the start; its first leg has no pick and puts that down."
                    yield drop.violation("held_box", detail, leg_field="pick")
            elif pick is None:
                detail = f"The leg has no pick, but the {name} crane holds no box when it begins."
                yield drop.violation("held_box", detail, leg_field="pick")
    for name, held in plan.held.items():
        # With an inventory the box may have been put on a stack first, and the inventory rule follows it.
        if not plan.has_inventory and (done := plan.done.get(held.id)) and done.pick:
            yield done.pick.violation("held_box", f"The box is picked, but it is on the {name} crane.")


def places(plan: Plan) -> Iterator[Violation]:
    """A task's box is picked at its origin and dropped at its destination."""
    for done in plan.done.values():
        task = done.task
        # A stored box may have been rehandled since; the inventory rule sees to it that the right one is picked.
        is_anywhere = (plan.has_inventory and not plan.is_vehicle(task.origin)) or task.held_by
        origin = "yard" if is_anywhere or task.origin is None else task.origin
        for step, place in (done.pick, origin), (done.drop, task.destination):
            if step and not _is_at(plan, step, place):
                detail = f"The {step.kind} is at {slot_text(step.operation)}, but should be {_wanted(plan, place)}."
                yield step.violation("place", detail)


def _is_at(plan: Plan, step: Step, place: str | Slot) -> bool:
    if not isinstance(place, str):
        return slot_of(step.operation) == slot_of(place)
    if place == "yard":
        return bool(step.cells)
    return step.operation.bay == plan.bay_of(place) and step.operation.tier == 1


def _wanted(plan: Plan, place: str | Slot) -> str:
    if isinstance(place, Slot):
        return f"at {slot_text(place)}"
    return "in the block" if place == "yard" else f"at the {place} transfer point (bay {plan.bay_of(place)}, tier 1)"


def containers(plan: Plan) -> Iterator[Violation]:
    """A leg names its task's container, in any spelling."""
    for leg in plan.all_legs:
        named, container = leg.drop.leg.container, leg.drop.box.container
        if named == container or (container is None and not plan.has_inventory):
            continue  # without either, the request does not say which box it is
        if key_of(named) != key_of(container):
            detail = f"The leg names {box_text(named)}, but the task moves {box_text(container)}."
            yield leg.first.violation("container", detail, leg_field="container")


def groups(plan: Plan) -> Iterator[Violation]:
    """A task with `any_of` takes a box of that group, and one that no other such task takes."""
    takers: dict[Box, str] = {}
    for task_id, legs in plan.legs_by_task.items():
        if task_id in plan.tasks and (group := plan.tasks[task_id].any_of):
            step = legs[0].first
            if step.box.container is None:
                detail = f"The leg must name the box that it takes from group {group}."
            elif step.box.described_by.group != group and not step.kept:
                detail = f"The leg takes {step.box}, which is not of group {group}."
            elif takers.setdefault(step.box, task_id) != task_id:
                detail = f"The leg takes {step.box}, which task {takers[step.box]} takes too."
            else:
                continue
            yield step.violation("any_of", detail, leg_field="container")


def pins(plan: Plan) -> Iterator[Violation]:
    """A pinned task is one leg by its crane."""
    for done in plan.done.values():
        pinned = done.task.crane
        if pinned is None or done.drop.kept:
            continue
        cranes = [leg.drop.crane for leg in done.legs]
        if cranes != [pinned]:
            how = f"done by the {cranes[0]} crane" if len(cranes) == 1 else "handed over"
            yield done.legs[0].first.violation("pin", f"The task is pinned to the {pinned} crane, but is {how}.")


def first_task_ids(plan: Plan, name: CraneName) -> list[str]:
    """The crane's `first_tasks`, less those that are unscheduled or no longer in the request."""
    given = plan.request.cranes[name].first_tasks
    return [task_id for task_id in given if task_id in plan.tasks and task_id not in plan.unscheduled]


def first_tasks(plan: Plan) -> Iterator[Violation]:
    """A crane's sequence begins with its `first_tasks`, or with as many as it has done if it is out of service."""
    for name in CRANE_NAMES:
        steps = (leg.first for leg in plan.legs[name])
        on_tasks = (step for step in steps if step.leg.task_id is not None and step.leg.task_id not in plan.unscheduled)
        for task_id in first_task_ids(plan, name):
            step, due = next(on_tasks, None), f"Task {task_id} is next in the {name} crane's first_tasks"
            if step and step.leg.task_id == task_id:
                continue
            if step:
                yield step.violation("first_tasks", f"{due}, but this task comes in its place.", leg_field="task_id")
            elif not plan.is_down(name):
                detail, pointer = f"{due}, but that crane does not do it.", f"/cranes/{name}/sequence"
                yield Violation(rule="first_tasks", detail=detail, task_id=task_id, crane=name, pointer=pointer)
            break


def handovers(plan: Plan) -> Iterator[Violation]:
    """A box is picked up where and after it was put down: in the handshake bays on its way, or else anywhere."""
    for done in plan.done.values():
        if len(done.legs) == 2:
            yield from _handover(plan, *done.legs)


def _handover(plan: Plan, giving: PlannedLeg, taking: PlannedLeg) -> Iterator[Violation]:
    if taking.pick is None:
        return  # the rule on held boxes says so
    down, up, giver = giving.drop.operation, taking.pick.operation, giving.drop.crane
    if taking.pick.crane == giver:
        yield taking.pick.violation("handover", f"The {giver} crane does both legs; the second is the other crane's.")
    anywhere = plan.request.hands_over_anywhere  # that both cranes reach it is the rule on ranges
    if anywhere and not giving.drop.cells:
        yield giving.drop.violation("handover", f"The box is handed over in bay {down.bay}, outside the block.")
    elif not (anywhere or _in_handshake_bays(plan, giving.drop)):
        first, last = plan.block.handshake
        detail = f"The box is handed over in {giving.drop.bays_text}; the handshake bays are {first} to {last}."
        yield giving.drop.violation("handover", detail)
    if up.start_s < down.end_s - tolerance.TIME_S:
        detail = f"Leg 2 picks at {seconds_text(up.start_s)}, before leg 1 ends at {seconds_text(down.end_s)}."
        yield taking.pick.violation("handover", detail)

    if slot_of(up) != slot_of(down):
        # With an inventory the box may have been rehandled meanwhile, and the inventory rule follows it.
        if not (plan.has_inventory and taking.pick.cells):
            detail = f"Leg 2 picks at {slot_text(up)}, but leg 1 left the box at {slot_text(down)}."
            yield taking.pick.violation("handover", detail)
        return
    # A box that is on the crane at the start may be handed over behind it.
    away, destination = (1 if giver == "sea" else -1), taking.drop.operation.bay
    gains = giving.pick is None or away * (down.bay - giving.pick.operation.bay) > 0
    if not (gains and away * (destination - down.bay) > 0) and not (giving.drop.kept or anywhere):
        origin = f"bay {giving.pick.operation.bay}" if giving.pick else "the crane"
        yield giving.drop.violation(
            "handover",
            f"The box goes from {origin} by bay {down.bay} to bay {destination}; "
            f"each leg must take it farther from the {giver} end, whose crane has it first.",
        )


def releases(plan: Plan) -> Iterator[Violation]:
    """No task is served before its release. At a rack that holds back the vehicle, and not the crane."""
    for task_id, done in plan.done.items():
        step, release_s = done.released, plan.request.release_of(done.task)
        what, start_s, kept = f"The {step.kind} starts", step.operation.start_s, step.kept
        if step.at_rack and step is done.service:
            what, (_, start_s, _, kept) = "The vehicle is at the rack", plan.services[task_id]
        if release_s is not None and start_s < release_s - tolerance.TIME_S and not kept:
            detail = f"{what} at {seconds_text(start_s)}, before the release at {seconds_text(release_s)}."
            yield step.violation("release", detail)


def after(plan: Plan) -> Iterator[Violation]:
    """The service of each task in `after` ends before that of the task itself starts.

    Under `bypass`, a task that is left out passes its own `after` on to those that follow it.
    """
    for task_id, done in plan.done.items():
        step, start_s, _, kept = plan.services[task_id]
        for first_id in () if kept else plan.earlier_ids(done.task):
            first = plan.services.get(first_id)
            if first is None:
                if first_id in plan.unscheduled and plan.request.on_bad_task != "bypass":
                    yield step.violation("after", f"It must come after task {first_id}, which is unscheduled.")
            elif start_s < first.end_s - tolerance.TIME_S and _binds(plan, first_id, done.task):
                yield step.violation(
                    "after",
                    f"Its service starts at {seconds_text(start_s)}, "
                    f"before that of task {first_id} ends at {seconds_text(first.end_s)}.",
                )


def _binds(plan: Plan, first_id: str, task: Task) -> bool:
    """Not if the moment at a rack is unknown, nor if a task was bypassed in order to break a circle."""
    if plan.services[first_id].step.at_rack and first_id not in plan.moments:
        return False
    return first_id in task.after or task.id not in plan.earlier_ids(plan.tasks[first_id], through_all=True)
