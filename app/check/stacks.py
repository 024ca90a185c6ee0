"""Boxes are picked from the top of a stack and dropped on top of one, in places where they may stand."""

from collections.abc import Iterator

from app.check import tolerance
from app.check.plan import Kind, Plan, Step
from app.check.violation import Violation, seconds_text, slot_text
from app.check.yard import Box, Cell, Yard, key_of
from app.model.block import Slot

Turn = tuple[bool, int]  # of an operation on its stack, without an inventory; the smaller goes first


def closed_stacks(plan: Plan) -> Iterator[Violation]:
    """No box is picked or dropped where it covers a stack that is closed, by the request or because it is untrue."""
    for step in plan.steps_in_block:
        if not step.kept and (cell := next(filter(plan.layout.is_closed, step.cells), None)):
            yield step.violation("closed_stack", f"The {step.kind} uses bay {cell[0]}, row {cell[1]}, which is closed.")


def fixed_boxes(plan: Plan) -> Iterator[Violation]:
    """A fixed box is never lifted in the block. Without an inventory, nor is one beneath a task's fixed box."""
    fixed_tiers = {
        cell: task.origin.tier or 1
        for task in plan.unscheduled.values()
        if task.fixed and isinstance(task.origin, Slot) and not plan.has_inventory
        for cell in plan.named_cells(task, task.origin)
    }
    for step in plan.steps_in_block:
        if step.kind == "pick" and not step.kept:
            if step.box.described_by.fixed:
                yield step.violation("fixed", f"The pick lifts {step.box}, which is fixed.")
            elif any(step.operation.tier < fixed_tiers[cell] for cell in step.cells if cell in fixed_tiers):
                yield step.violation("fixed", f"The pick at {slot_text(step.operation)} is beneath a fixed box.")


def stack_order(plan: Plan) -> Iterator[Violation]:
    """Without an inventory, the picks on each cell run top down, and then its drops bottom up.

    A cell in which a slot is used again has a rule of its own.
    """
    if plan.has_inventory:
        return
    reused = _reused_cells(plan)
    ends = {step for done in plan.done.values() for step in (done.pick, done.drop)}
    ends.update(leg.pick for leg in plan.half_done.values())
    omitted = (entry for entry in sorted(omitted_turns(plan), reverse=True) if entry[2] not in plan.skipped)
    first_omitted = {cell: (turn, task_id) for cell, turn, task_id in omitted}
    latest: dict[Cell, tuple[Turn, Step]] = {}
    for step in plan.steps_in_block:
        if step not in ends or not reused.isdisjoint(step.cells):
            continue
        turn, how = _turn(step.kind, step.operation.tier), None
        for cell in step.cells:
            if cell in latest and turn < latest[cell][0]:
                other = latest[cell][1]
                how = f"after the {other.kind} at tier {other.operation.tier} (task {other.leg.task_id})"
            elif cell in first_omitted and first_omitted[cell][0] < turn and not step.kept:
                how = f"without unscheduled task {first_omitted[cell][1]}, which has to come first"
            latest[cell] = turn, step
        if how:
            detail = f"The {step.kind} at {slot_text(step.operation)} is made {how}."
            yield step.violation("stack_order", f"{detail} A stack's picks run top down, then its drops bottom up.")


def reused_slots(plan: Plan) -> Iterator[Violation]:
    """Without an inventory, where a slot is used again, no operation goes against the boxes known to be in its cell."""
    if plan.has_inventory or not (reused := _reused_cells(plan)):
        return
    steps = [step for step in plan.steps_in_block if step not in plan.handover_steps]
    # A slot that is picked first was filled at the start, and one that is dropped in first was empty.
    known: dict[Cell, dict[int, Box | None]] = {cell: {} for cell in reused}
    for cell, (is_drop, tier), task_id in omitted_turns(plan):
        if cell in reused and not is_drop and task_id not in plan.skipped:
            known[cell][-tier] = plan.boxes.of_task[task_id]
    for step in reversed(steps):
        for cell in reused.intersection(step.cells):
            known[cell][step.operation.tier] = step.box if step.kind == "pick" else None
    for step in steps:
        tier, objection = step.operation.tier, None
        for cell in reused.intersection(step.cells):
            objection = objection or _objection(step, known[cell])
            known[cell][tier] = None if step.kind == "pick" else step.box
        if objection and not step.kept:
            yield step.violation("stack_order", f"The {step.kind} at {slot_text(step.operation)} {objection}.")


def _objection(step: Step, by_tier: dict[int, Box | None]) -> str | None:
    tier, there = step.operation.tier, by_tier[step.operation.tier]
    if above := next((box for other, box in by_tier.items() if other > tier and box), None):
        return f"is beneath {above}"
    if any(other < tier and box is None for other, box in by_tier.items()):
        return "is above an empty slot"
    if step.kind == "drop":
        return f"meets {there}" if there else None
    if there is None:
        return "finds no box"
    numbers = key_of(there.container), key_of(step.box.container)
    return f"finds {there}" if all(numbers) and numbers[0] != numbers[1] else None


def _reused_cells(plan: Plan) -> set[Cell]:
    """Where the tasks pick from a slot twice, drop in it twice, or fetch a container that one of them has put there."""
    reused, uses, brought = set(), set(), set()
    for task in plan.request.tasks:
        for kind, place in ("pick", task.origin), ("drop", task.destination):
            if task.id in plan.skipped or not isinstance(place, Slot):
                continue
            for cell in plan.named_cells(task, place):
                box = cell, key_of(task.container)
                if (cell, place.tier, kind) in uses or (kind == "pick" and box in brought):
                    reused.add(cell)
                uses.add((cell, place.tier, kind))
                if kind == "drop" and task.container:
                    brought.add(box)
    return reused


def omitted_turns(plan: Plan) -> Iterator[tuple[Cell, Turn, str]]:
    """The picks and drops in named slots that the unscheduled tasks leave undone, each with its task's id."""
    for task in plan.unscheduled.values():
        origin, destination = task.origin, task.destination
        if isinstance(origin, Slot) and task.id not in plan.half_done:
            yield from ((cell, _turn("pick", origin.tier or 1), task.id) for cell in plan.named_cells(task, origin))
        if isinstance(destination, Slot):
            turn = _turn("drop", destination.tier or 1)
            yield from ((cell, turn, task.id) for cell in plan.named_cells(task, destination))


def _turn(kind: Kind, tier: int) -> Turn:
    return (True, tier) if kind == "drop" else (False, -tier)


def handshake_stacks(plan: Plan) -> Iterator[Violation]:
    """Without an inventory, handovers go on cells that no task names: bottom up, last in first out."""
    if plan.has_inventory or not (handovers := plan.handover_steps):
        return
    named_by = {
        cell: task.id
        for task in plan.request.tasks
        if task.id not in plan.skipped
        for place in (task.origin, task.destination)
        for cell in plan.named_cells(task, place)
    }
    used = {cell for step in handovers for cell in step.cells}
    yard = Yard(plan.boxes)
    for step in plan.steps_in_block:
        if used.isdisjoint(step.cells):
            continue
        if step not in handovers:
            waiting = next(filter(None, map(yard.covering, step.cells)), None)
            detail = f"The {step.kind} at {slot_text(step.operation)} meets {waiting[-1]}." if waiting else None
        elif step.kind == "pick":
            detail = yard.pick(step.box, step.operation)
        elif not step.kept and (cell := next((cell for cell in step.cells if cell in named_by), None)):
            detail = f"Task {named_by[cell]} names the stack in bay {cell[0]}, row {cell[1]}, so it takes no handovers."
        else:
            detail = yard.drop(step.box, step.operation)
        if detail:
            used.difference_update(step.cells)  # after a stack's first fault its contents are unknown
            yield step.violation("stack_order", detail)


def inventory(plan: Plan) -> Iterator[Violation]:
    """With an inventory the right box is picked, from the top, and drops land on top."""
    if plan.has_inventory and plan.replay.fault:
        yield plan.replay.fault


def list_order(plan: Plan) -> Iterator[Violation]:
    """The tasks on one box run in list order."""
    last_task: dict[Box | str, str] = {}
    for task_id, box in plan.boxes.of_task.items():
        if task_id in plan.skipped or plan.tasks[task_id].any_of:
            continue
        key = key_of(box.container) or box
        if key in last_task and task_id in plan.done and not (step := plan.done[task_id].legs[0].first).kept:
            yield from _in_list_order(plan, last_task[key], step)
        last_task[key] = task_id


def _in_list_order(plan: Plan, earlier_id: str, step: Step) -> Iterator[Violation]:
    earlier = f"Task {earlier_id} also moves {step.box} and comes first in the list"
    if earlier_id in plan.unscheduled:
        yield step.violation("inventory", f"{earlier}, but is unscheduled.")
    elif earlier_id in plan.done:
        end_s, start_s = plan.done[earlier_id].drop.operation.end_s, step.operation.start_s
        if start_s < end_s - tolerance.TIME_S:
            detail = f"{earlier}, but ends at {seconds_text(end_s)}, after this {step.kind} at {seconds_text(start_s)}."
            yield step.violation("inventory", detail)
