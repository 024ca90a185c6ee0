"""Legs without a task. A rehandle may come at any time and from either crane, with the few exceptions here.

Whether a rehandle is needed cannot always be told from the schedule, so only one that is shown to be needless is
refused. Need is never judged for what a re-plan has kept, in a nearly full range, or where a box may be in the way
of one that it does not touch: under segregation, closures or breaks, or of a task that is left out in the end.
"""

from collections.abc import Iterable, Iterator
from itertools import islice

from app.check import tolerance
from app.check.plan import Plan, PlannedLeg, Step
from app.check.tasks import first_task_ids
from app.check.violation import Violation, seconds_text
from app.check.yard import Box, Cell, Yard
from app.model.base import CRANE_NAMES, CraneName

SPARE_STACKS = 3  # a range with fewer places than this for some box is nearly full


def within_the_block(plan: Plan) -> Iterator[Violation]:
    """A rehandle needs an inventory, and stays in the block."""
    for leg in plan.rehandles:
        if not plan.has_inventory:
            detail = "The leg has no task, and without an inventory there is no box to rehandle."
            yield leg.first.violation("rehandle", detail, leg_field="task_id")
        for step in leg.steps:
            if not step.cells:
                detail = f"The {step.kind} of this rehandle is in bay {step.operation.bay}, outside the block."
                yield step.violation("rehandle", detail)


def housekeeping(plan: Plan) -> Iterator[Violation]:
    """Housekeeping is a rehandle that ends by `housekeeping_until_s`. That it makes no task later is not judged."""
    until_s = plan.request.housekeeping_until_s
    for _, drop in plan.all_legs:
        if not drop.leg.housekeeping:
            continue
        if drop.leg.task_id is not None:
            detail = "The leg belongs to a task; only a rehandle can be housekeeping."
        elif until_s is None:
            detail = "The leg is housekeeping, but the request has no housekeeping_until_s."
        elif (end_s := drop.operation.end_s) > until_s + tolerance.TIME_S:
            detail = f"The leg ends at {seconds_text(end_s)}, but housekeeping must end by {seconds_text(until_s)}."
        else:
            continue
        yield drop.violation("housekeeping", detail, leg_field="housekeeping")


def brought_forward(plan: Plan) -> Iterator[Violation]:
    """A task's box that is in nobody's way is brought forward only by the crane that will carry it next.

    With handovers anywhere, either crane may do so.
    A box counts as in the way, or as making room, if any later operation uses a cell on which it stood.
    """
    if plan.request.hands_over_anywhere or not _can_judge_need(plan):
        return
    next_pick: dict[Box, Step] = {}
    used_later: set[Cell] = set()
    suspects = []
    for step in reversed(plan.steps_in_block):
        if step.kind == "pick":
            then = next_pick.get(step.box)
            for_the_other = then and then.crane != step.crane and then.leg.task_id is not None
            is_a_choice = step.leg.task_id is None and not (step.kept or step.leg.housekeeping)
            if for_the_other and is_a_choice and used_later.isdisjoint(step.cells):
                suspects.append(step)
            next_pick[step.box] = step
        used_later.update(step.cells)
    with_room = {name for name in {step.crane for step in suspects} if not _is_nearly_full(plan, name)}
    for step in reversed(suspects):
        # Where no handover has room, a rehandle may be the only way to the other crane.
        if step.crane in with_room and not _has_few_places(plan, [step.box], plan.block.handshake):
            detail = f"The {step.crane} crane moves {step.box}, which is in nobody's way and which the other crane"
            yield step.violation("rehandle", f"{detail} carries next. Only that crane may bring it forward.")


def among_first_tasks(plan: Plan) -> Iterator[Violation]:
    """Until its `first_tasks` are done, a crane makes only rehandles that they need."""
    for name in CRANE_NAMES if _can_judge_need(plan) else ():
        task_ids = first_task_ids(plan, name)
        legs = [leg for task_id in task_ids for leg in plan.legs_by_task.get(task_id, ())]
        if not (own := [leg.drop for leg in legs if leg.drop.crane == name]):
            continue
        needless = list(_needless(plan, legs, max(own, key=lambda drop: drop.index)))
        if needless and not _is_nearly_full(plan, name):
            for pick in reversed(needless):
                detail = f"The {name} crane rehandles {pick.box} before its first_tasks are done, but none needs that."
                yield pick.violation("first_tasks", detail)


def _needless(plan: Plan, first_legs: list[PlannedLeg], last_drop: Step) -> Iterator[Step]:
    """Latest first, the crane's rehandles before `last_drop` that clear no cell for a leg that may be needed.

    Any leg that the other crane begins meanwhile may be needed, since a first task may have to wait for it.
    """
    boxes = {leg.drop.box for leg in first_legs}
    needed = {step for leg in first_legs for step in leg.steps}
    for leg in plan.all_legs:
        if leg.drop.crane != last_drop.crane and leg.first.operation.start_s < last_drop.operation.end_s:
            needed.update(leg.steps)
    cells: set[Cell] = {cell for step in needed for cell in step.cells}
    for pick, drop in reversed(plan.legs[last_drop.crane][: last_drop.index]):
        if pick and pick.leg.task_id is None:
            if pick.box in boxes or not cells.isdisjoint(pick.cells):
                cells.update(pick.cells, drop.cells)
            elif not pick.kept:
                yield pick


def _can_judge_need(plan: Plan) -> bool:
    if not (plan.rehandles and plan.has_inventory) or plan.is_bare_replan or plan.unscheduled:
        return False
    has_pauses = plan.block.closures or any(plan.request.cranes[name].breaks for name in CRANE_NAMES)
    return not (plan.block.segregation or has_pauses or plan.replay.fault)


def _is_nearly_full(plan: Plan, name: CraneName) -> bool:
    """Whether the crane's range has few places for some kind of box that it puts down."""
    kinds = {drop.box.kind: drop.box for _, drop in plan.legs[name] if drop.cells}
    return _has_few_places(plan, kinds.values(), plan.request.range_of(name))


def _has_few_places(plan: Plan, boxes: Iterable[Box], bays: tuple[int, int]) -> bool:
    """For one of the boxes, from the first to the last of these bays, at the start or the end of the plan."""
    return any(
        len(list(islice(plan.layout.free_stacks(yard, box, range(bays[0], bays[1] + 1)), SPARE_STACKS))) < SPARE_STACKS
        for box in boxes
        for yard in (Yard(plan.boxes), plan.replay.yard)
    )
