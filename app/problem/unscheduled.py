"""Tasks that no crane can serve: a fault, unless a crane out of service is the only reason."""

from collections.abc import Iterator, Mapping

from app.model.base import CRANE_NAMES, CraneName
from app.model.faults import Fault, task_fault
from app.model.wording import shown
from app.problem.data import CraneState, box_of
from app.problem.draft import Draft
from app.problem.precedence import links_from
from app.problem.reach import Reach


def service_faults(draft: Draft) -> Iterator[Fault]:
    reach = draft.full_reach()
    for index, move in draft.moves.items():
        # A box that a kept rehandle has put out of reach is not the sender's fault, and must not bar re-planning.
        excused = box_of(move) in draft.kept.rehandled and draft.permitted(reach, index).possible
        if not (draft.can_serve(reach, index) or excused):
            yield task_fault(index, move.task, *_why_not(draft, reach, index))


def unservable(draft: Draft, reach: Reach, states: Mapping[CraneName, CraneState]) -> dict[int, str]:
    """The tasks beyond the working cranes, each with its reason."""
    reasons = {}
    for index, move in draft.moves.items():
        if draft.can_serve(reach, index):
            continue
        sole = draft.sole_crane(index)
        tie = (
            f"Its box has been handed over to the {sole} crane"
            if move.handed_over
            else f"It is pinned to the {sole} crane"
        )
        if not reach.ranges:
            reasons[index] = "Both cranes are out of service."
        elif sole and sole not in reach.ranges:
            reasons[index] = f"{tie}, which is out of service."
        else:
            works = reach.range_text(sole or next(iter(reach.ranges)))
            reasons[index] = f"{outage_text(states)}The box must go {draft.route_text(index)}, but {works}."
    return reasons


def outage_text(states: Mapping[CraneName, CraneState]) -> str:
    down = (name for name in CRANE_NAMES if not states[name].in_service)
    return "".join(f"The {name} crane is out of service at bay {states[name].bay:g}. " for name in down)


def with_dependents(draft: Draft, reasons: Mapping[int, str]) -> dict[int, str]:
    outgoing, spread, unvisited = links_from(draft.links), dict(reasons), list(reasons)
    while unvisited:
        for link in outgoing[unvisited.pop()]:
            if link.then not in spread:
                first = shown(draft.request.tasks[link.first].id)
                spread[link.then] = f"Task {first} is unscheduled, and comes first {link.reason}."
                unvisited.append(link.then)
    return spread


def _why_not(draft: Draft, reach: Reach, index: int) -> tuple[str, str, str]:
    """The field at fault, what is wrong, and what would be accepted."""
    route, sole = draft.route_text(index), draft.sole_crane(index)
    if sole and draft.moves[index].handed_over:
        detail = f"The box has been handed over and must go {route}, but {reach.range_text(sole)}."
        return "destination", detail, f"A place that the {sole} crane reaches."
    if sole:
        detail = f"The task is pinned and goes {route}, but {reach.range_text(sole)}."
        return "crane", detail, "No pin, or a crane that reaches both ends."
    detail = f"No crane can take the box {route}: {reach.range_text('sea')} and {reach.range_text('land')}"
    for field, bay in ("origin", draft.box_bays.get(index)), ("destination", draft.destination_bay(index)):
        if not any(reach.reaches(name, bay) for name in CRANE_NAMES):
            return field, f"{detail}, so neither reaches bay {bay}.", "A place within a crane's range, or more reach."
    if draft.handshake_stacks:
        obstacle = "no free handshake stack lies on the way within the reach of both"
    else:
        obstacle = "every handshake stack is closed or named by a task"
    return (
        "",
        f"{detail}, and {obstacle}.",
        "A crane that reaches both ends, or a free handshake stack that both reach.",
    )
