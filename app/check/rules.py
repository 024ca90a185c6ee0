"""The list of rules. Each takes a `Plan` and copes with any schedule, whatever the other rules find."""

from app.check import (
    cranes,
    figures,
    history,
    lanes,
    pauses,
    rehandles,
    stacks,
    storage,
    tasks,
    tolerance,
    unscheduled,
    waits,
)
from app.check.plan import Plan
from app.check.violation import Violation
from app.model.history import History
from app.model.request import Request
from app.model.schedule import Schedule

# Orders first and reported figures last, since a wrong figure often only echoes a wrong order.
RULES = (
    tasks.mode,
    tasks.coverage,
    unscheduled.justified,
    history.kept_orders,
    history.kept_moments,
    cranes.separation,
    cranes.paths,
    cranes.availability,
    cranes.durations,
    cranes.ranges,
    pauses.closures,
    pauses.closed_to_travel,
    pauses.breaks,
    stacks.closed_stacks,
    stacks.fixed_boxes,
    tasks.held_boxes,
    tasks.places,
    tasks.containers,
    tasks.groups,
    tasks.pins,
    tasks.first_tasks,
    tasks.handovers,
    stacks.stack_order,
    stacks.reused_slots,
    stacks.handshake_stacks,
    stacks.inventory,
    stacks.list_order,
    storage.zones,
    storage.heights,
    storage.segregation,
    rehandles.within_the_block,
    rehandles.housekeeping,
    rehandles.brought_forward,
    rehandles.among_first_tasks,
    lanes.named_lanes,
    lanes.racks,
    lanes.one_at_a_time,
    tasks.releases,
    tasks.after,
    waits.waits_for,
    figures.headline_figures,
    figures.crane_figures,
    figures.task_figures,
    figures.box_reports,
    figures.operation_details,
)
# A plan that breaks only these wastes a move, but the cranes can run it.
RULES_OF_NEED = (rehandles.brought_forward, rehandles.among_first_tasks)


def check(
    request: Request, schedule: Schedule, history: History | None = None, *, judge_need: bool = True
) -> list[Violation]:
    """Every violation in `schedule`; none means that the cranes can run it.

    For a re-plan, `request` holds all tasks, the finished ones too, and `history` what must be carried over.
    Preferences are not judged: who had right of way, and whether a crane moved farther than it had to.
    Without `judge_need`, nor is whether a rehandle was needed.
    """
    if oversized := list(tolerance.oversized_numbers(schedule)):
        return oversized
    plan = Plan(request, schedule, history)
    return [violation for rule in RULES if judge_need or rule not in RULES_OF_NEED for violation in rule(plan)]
