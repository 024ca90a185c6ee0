"""Boxes are picked from the top of a stack and dropped on top of one, in places where they may stand."""

from collections.abc import Iterator

from app.check import tolerance
from app.check.plan import Kind, Plan, Step
from app.check.violation import Violation, seconds_text, slot_text
from app.check.yard import Box, Cell, Yard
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
    """Without an inventory, the picks on each cell run top down, and then its drops bottom up."""
    if plan.has_inventory:
        return
    ends = {step for done in plan.done.values() for step in (done.pick, done.drop)}
    ends.update(leg.pick for leg in plan.half_done.values())
    omitted = (entry for entry in sorted(omitted_turns(plan), reverse=True) if entry[2] not in plan.skipped)
    first_omitted = {cell: (turn, task_id) for cell, turn, task_id in omitted}
    latest: dict[Cell, tuple[Turn, Step]] = {}
    for step in plan.steps_in_block:
        if step not in ends:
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
    """With an inventory: the right box is picked, from the top; drops land on top; a box's tasks keep list order."""
    if not plan.has_inventory:
        return
    if plan.replay.fault:
        yield plan.replay.fault
    last_task: dict[Box, str] = {}
    for task_id, box in plan.boxes.of_task.items():
        if task_id in plan.skipped or plan.tasks[task_id].any_of:
            continue
        if box in last_task and task_id in plan.done and not (step := plan.done[task_id].legs[0].first).kept:
            yield from _in_list_order(plan, last_task[box], step)
        last_task[box] = task_id


def _in_list_order(plan: Plan, earlier_id: str, step: Step) -> Iterator[Violation]:
    earlier = f"Task {earlier_id} also moves {step.box} and comes first in the list"
    if earlier_id in plan.unscheduled:
        yield step.violation("inventory", f"{earlier}, but is unscheduled.")
    elif earlier_id in plan.done:
        end_s, start_s = plan.done[earlier_id].drop.operation.end_s, step.operation.start_s
        if start_s < end_s - tolerance.TIME_S:
            detail = f"{earlier}, but ends at {seconds_text(end_s)}, after this {step.kind} at {seconds_text(start_s)}."
            yield step.violation("inventory", detail)
