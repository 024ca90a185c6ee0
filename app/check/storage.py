"""Where the scheduler may put a box. What stands in the block already, and a task's own slot, need not keep to this."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from app.check import tolerance
from app.check.plan import Plan, Step
from app.check.violation import Violation, number_text, seconds_text, slot_text
from app.check.yard import Box, Cell, Yard, classes_of, slot_of
from app.model.block import Segregation, Slot

Place = tuple[int, int, int]  # bay, row and tier


class _Standing(NamedTuple):
    """A box in the block."""

    box: Box
    cells: tuple[Cell, ...]
    is_chosen: bool  # its place, by this plan


def zones(plan: Plan) -> Iterator[Violation]:
    """A chosen place keeps to `long_box_bays`, and to the zones' offers and `max_tiers`."""
    for drop in filter(plan.chosen_drops.__contains__, plan.steps):
        at = drop.operation
        if not plan.layout.may_begin_at(drop.box, at.bay):
            detail = f"The drop puts a long box at bay {at.bay}, which is not in long_box_bays."
            yield drop.violation("long_box_bay", detail)
        if objection := plan.layout.zone_objection(drop.box, drop.cells, is_handover=drop in plan.handover_steps):
            yield drop.violation("zone", f"This is no place for {drop.box}: {objection}.")
        if (top := plan.layout.top_tier(drop.cells)) < at.tier <= plan.block.tiers:
            yield drop.violation("stack_height", f"The drop is at tier {at.tier}, in a zone whose max_tiers is {top}.")


def heights(plan: Plan) -> Iterator[Violation]:
    """No chosen place brings a stack above `max_stack_height_m`."""
    if (limit_m := plan.block.max_stack_height_m) is None:
        return
    yard = Yard(plan.boxes)
    for step in plan.steps_in_block:
        if not (plan.has_inventory or step in plan.handover_steps):
            continue
        if (yard.pick if step.kind == "pick" else yard.drop)(step.box, step.operation):
            return  # the rules on stacks say why, and the heights are unknown from here on
        height_m = sum(box.height_m for box in yard.stack(step.cells[0]))
        if step in plan.chosen_drops and height_m > limit_m + tolerance.FLOAT_NOISE:
            detail = f"The drop at {slot_text(step.operation)} makes its stack {number_text(height_m)} m high"
            yield step.violation("stack_height", f"{detail}; max_stack_height_m is {number_text(limit_m)}.")


def segregation(plan: Plan) -> Iterator[Violation]:
    """At no moment is a box in a chosen place too near one from which it is segregated, whichever came first.

    A box stands from the start of its drop to the end of its pick.
    """
    if not plan.block.segregation:
        return
    steps = [step for step in plan.steps_in_block if plan.layout.is_segregated(step.box.described_by)]
    steps.sort(key=lambda s: s.operation.start_s if s.kind == "drop" else s.operation.end_s - tolerance.TIME_S)
    by_class: dict[str, dict[tuple[Place, Box], _Standing]] = defaultdict(dict)
    for place, box in _at_start(plan):
        for name in classes_of(box.described_by):
            by_class[name][place, box] = _Standing(box, box.cells_at(*place[:2]), is_chosen=False)
    for step in steps:
        place, classes = slot_of(step.operation), classes_of(step.box.described_by)
        if step.kind == "pick":
            for name in classes:
                # Without an inventory a box is known only by its slot.
                by_class[name] = {key: other for key, other in by_class[name].items() if key[0] != place}
            continue
        new = _Standing(step.box, step.cells, step in plan.chosen_drops)
        for rule in plan.block.segregation:
            names = (there for here, there in (rule.classes, rule.classes[::-1]) if here in classes)
            others = (other for name in names for other in by_class[name].values() if new.is_chosen or other.is_chosen)
            if near := next((other for other in others if _too_near(rule, new, other)), None):
                yield _too_near_violation(step, near, rule)
                break
        for name in classes:
            by_class[name][place, step.box] = new


def clash(plan: Plan, one: Step, other: Step) -> bool:
    """Whether the boxes of these two steps in the block may not be in their places at once."""
    pair = [_Standing(step.box, step.cells, is_chosen=True) for step in (one, other)]
    classes, other_classes = classes_of(one.box.described_by), classes_of(other.box.described_by)
    return any(
        here in classes and there in other_classes and _too_near(rule, *pair)
        for rule in plan.block.segregation
        for here, there in (rule.classes, rule.classes[::-1])
    )


def _at_start(plan: Plan) -> Iterator[tuple[Place, Box]]:
    """The boxes that segregation concerns: those of the inventory, or else those in the tasks' origins."""
    if plan.request.inventory is not None:
        entries = filter(plan.layout.is_segregated, plan.request.inventory)
        yield from ((slot_of(entry), plan.boxes.named(entry.container, entry)) for entry in entries)
        return
    first_steps = {slot_of(step.operation): step for step in reversed(plan.steps_in_block)}
    for task in plan.request.tasks:
        if task.id not in plan.skipped and isinstance(task.origin, Slot) and plan.block.contains(task.origin.bay):
            first = first_steps.get(place := slot_of(task.origin))
            if first is None or first.leg.task_id == task.id:  # otherwise its box is still to come
                yield place, plan.boxes.of_task[task.id]


def _too_near(rule: Segregation, one: _Standing, other: _Standing) -> bool:
    bays_between = min(abs(bay - other_bay) for bay, _ in one.cells for other_bay, _ in other.cells) - 1
    rows_between = abs(one.cells[0][1] - other.cells[0][1]) - 1
    return bays_between < rule.bays and rows_between < rule.rows


def _too_near_violation(step: Step, other: _Standing, rule: Segregation) -> Violation:
    bay, row = other.cells[0]
    return step.violation(
        "segregation",
        f"At {seconds_text(step.operation.start_s)} {step.box} is put at {slot_text(step.operation)}, "
        f"while {other.box} is in bay {bay}, row {row}. Classes {' and '.join(rule.classes)} never share a stack, "
        f"and have {rule.bays} bays or {rule.rows} rows between them.",
    )
