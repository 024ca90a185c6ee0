"""The stretches of time that an edit touches."""

from app.solver.core.arrays import NEVER, Plan
from app.solver.core.jit import inlined


@inlined
def mark(plan: Plan, anchor: int, last: int) -> None:
    """Before editing: all between these two operations of the settled plan, and a little more, is a zone."""
    genes, state = plan.genes, plan.state[0]
    after = genes[last].next
    since, until = genes[anchor].key, min(NEVER - 1, genes[after].key)
    index = state.zone_count
    while index > 0 and plan.zones[index - 1].since > since:
        plan.zones[index] = plan.zones[index - 1]
        index -= 1
    zone = plan.zones[index]
    zone.anchor, zone.since, zone.until = anchor, since, until
    state.zone_count += 1


@inlined
def merge_zones(plan: Plan, margin: int, gap: int) -> None:
    """Lengthen each zone by `margin`, and join those less than `gap` apart."""
    zones, count = plan.zones, 0
    for index in range(plan.state[0].zone_count):
        until = min(NEVER - 1, zones[index].until + margin)
        if count and zones[index].since - gap <= zones[count - 1].until:
            zones[count - 1].until = max(zones[count - 1].until, until)
        else:
            zones[count] = zones[index]
            zones[count].until = until
            count += 1
    plan.state[0].zone_count = count
