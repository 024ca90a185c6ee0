"""A box changes crane in a handshake bay on its way, and is picked up where and after it was put down."""

from collections.abc import Iterator

from app.check import tolerance, wording
from app.check.plan import Plan
from app.check.steps import Carry, slot_of
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    for journey in plan.journeys.values():
        if len(journey.carries) == 2:
            yield from _handover(plan, *journey.carries)


def _handover(plan: Plan, giving: Carry, taking: Carry) -> Iterator[Violation]:
    down, up = giving.drop.operation, taking.pick.operation
    giver, (first, last) = giving.drop.crane, plan.block.handshake
    if taking.pick.crane == giver:
        yield taking.pick.violation("handover", f"The {giver} crane does both legs; the second is the other crane's.")
    if not first <= down.bay <= last:
        detail = f"The box is handed over in bay {down.bay}; the handshake bays are {first} to {last}."
        yield giving.drop.violation("handover", detail)
    if up.start_s < down.end_s - tolerance.TIME_S:
        detail = f"Leg 2 picks at {wording.seconds(up.start_s)}, before leg 1 ends at {wording.seconds(down.end_s)}."
        yield taking.pick.violation("handover", detail)

    if slot_of(up) != slot_of(down):
        # With an inventory the box may have been rehandled meanwhile, and the inventory rule follows it.
        if plan.stock is None or not plan.block.contains(up.bay):
            detail = f"Leg 2 picks at {wording.slot(up)}, but leg 1 left the box at {wording.slot(down)}."
            yield taking.pick.violation("handover", detail)
        return
    origin, destination = giving.pick.operation.bay, taking.drop.operation.bay
    on_the_way = origin < down.bay < destination if giver == "sea" else origin > down.bay > destination
    if not on_the_way and not giving.drop.kept:
        yield giving.drop.violation(
            "handover",
            f"The box goes from bay {origin} by bay {down.bay} to bay {destination}; "
            f"each leg must take it farther from the {giver} end, whose crane has it first.",
        )
