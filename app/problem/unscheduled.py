"""Tasks that no crane can serve: a fault, unless a crane out of service is the only reason."""

from collections.abc import Iterator, Mapping

from app.model.base import CRANE_NAMES, CraneName
from app.model.faults import Fault, task_fault
from app.model.wording import listed, shown
from app.problem.data import CraneState, box_text
from app.problem.draft import Draft
from app.problem.precedence import links_from
from app.problem.reach import Reach
from app.validation.storage import is_too_high


def reach_faults(draft: Draft) -> Iterator[Fault]:
    """The moves that even both cranes together cannot do."""
    reach = draft.full_reach
    for index, move in draft.moves.items():
        # A box that a kept rehandle has put out of reach is not the sender's fault, and must not bar re-planning.
        excused = move.box in draft.kept.rehandled and draft.permitted(reach, index).possible
        if not (draft.can_reach(reach, index) or excused):
            yield task_fault(index, move.task, *_why_not(draft, reach, index))
        elif not (draft.can_store(reach, index) or excused):
            accepted = "A zone within reach that offers all that the box needs, an open stack, or a slot of your own."
            yield task_fault(index, move.task, "destination", _no_place_text(draft, index), accepted)


def beyond_working_cranes(draft: Draft, reach: Reach, states: Mapping[CraneName, CraneState]) -> dict[int, str]:
    """The moves that are ruled out because a crane cannot work, each with its reason."""
    reasons = {}
    idle = {name: f"the {name} crane, which {_idle_text(states[name])}" for name in states if not states[name].works}
    ordered = {task_id: name for name in idle for task_id in draft.first_tasks(name)}
    for index, move in draft.moves.items():
        sole = draft.sole_crane(index)
        if not any(state.in_service for state in states.values()):
            reasons[index] = "Both cranes are out of service."
        elif move.held_by and move.held_by in idle:
            reasons[index] = f"Its box is on {idle[move.held_by]}."
        elif sole and sole in idle:
            reasons[index] = (
                f"{'Its box has been handed over' if move.handed_over else 'It is pinned'} to {idle[sole]}."
            )
        elif move.task.id in ordered:
            reasons[index] = f"It is in the first_tasks of {idle[ordered[move.task.id]]}."
        elif not reach.ranges:
            reasons[index] = outage_text(states).rstrip()
        elif not draft.can_reach(reach, index):
            works = reach.range_text(sole or next(iter(reach.ranges)))
            reasons[index] = f"{outage_text(states)}The box must go {draft.route_text(index)}, but {works}."
        elif not draft.can_store(reach, index):
            reasons[index] = outage_text(states) + _no_place_text(draft, index)
    return reasons


def outage_text(states: Mapping[CraneName, CraneState]) -> str:
    """A sentence for each crane that cannot work."""
    return "".join(
        f"The {name} crane {_idle_text(state)}{'' if state.in_service else f' at bay {state.bay:g}'}. "
        for name, state in states.items()
        if not state.works
    )


def _idle_text(state: CraneState) -> str:
    return "holds a box for which no place was found" if state.in_service else "is out of service"


def with_dependents(draft: Draft, reasons: Mapping[int, str]) -> dict[int, str]:
    """These tasks and all that cannot be done without them, each with its reason."""
    tasks, goes_on = draft.request.tasks, "after" if draft.request.on_bad_task == "bypass" else None
    outgoing = links_from(link for link in (draft.links if reasons else ()) if link.cause != goes_on)
    spread, unvisited = dict(reasons), list(reasons)
    while unvisited:
        for link in outgoing[unvisited.pop()]:
            if link.then not in spread:
                spread[link.then] = f"Task {shown(tasks[link.first].id)} is unscheduled, and comes first {link.reason}."
                unvisited.append(link.then)
        if not unvisited:
            spread |= (shut_out := draft.lanes.shut_out(spread))
            unvisited += shut_out
    return spread


def _no_place_text(draft: Draft, index: int) -> str:
    needed, box = draft.required[index], box_text(draft.moves[index].box)
    if is_too_high(draft.request.block, draft.described[index].height_mm):
        return f"Even on the ground, {box} is higher than max_stack_height_m."
    if (draft.storage.for_storing(needed) != draft.storage.for_storing(needed._replace(hazards=frozenset()))).any():
        return (
            f"No place is legal for {box}, with the hazards {listed(sorted(needed.hazards))}: by block.segregation, "
            "each that suits it within reach is too close to a box that cannot move, or to a slot that a task names."
        )
    if needed.needs:
        return f"No zone that the cranes can take {box} to offers {listed(sorted(needed.needs))} in an open stack."
    return f"No open stack that the cranes can take {box} to may hold a {needed.size_ft} ft box without needs."


def _why_not(draft: Draft, reach: Reach, index: int) -> tuple[str, str, str]:
    """The field at fault, what is wrong, and what would be accepted."""
    route, sole, size = draft.route_text(index), draft.sole_crane(index), draft.described[index].size_ft
    if sole and draft.moves[index].handed_over:
        detail = f"The box has been handed over and must go {route}, but {reach.range_text(sole)}."
        return "destination", detail, f"A place that the {sole} crane reaches."
    if sole:
        detail = f"The task is pinned and goes {route}, but {reach.range_text(sole)}."
        return "crane", detail, "No pin, or a crane that reaches both ends."
    detail = f"No crane can take the box {route}: {reach.range_text('sea')} and {reach.range_text('land')}"
    for field, bay in ("origin", draft.box_bays.get(index)), ("destination", draft.destination_bay(index)):
        if not any(reach.reaches(name, bay) for name in CRANE_NAMES):
            return field, f"{detail}, so neither reaches bay {bay:g}.", "A place within a crane's range, or more reach."
    needed, plain = draft.required[index], draft.required[index]._replace(needs=frozenset(), hazards=frozenset())
    if is_too_high(draft.request.block, draft.described[index].height_mm):
        obstacle = "it is higher than max_stack_height_m, so it cannot be handed over"
    elif draft.handshake_stacks[size] and reach.shared_bays(plain) and not reach.shared_bays(needed):
        obstacle = "strict zones or block.segregation leave it no place for a handover"
    elif draft.request.hands_over_anywhere:
        obstacle = f"no open stack for a {size} ft box lies on the way within the reach of both"
    elif draft.handshake_stacks[size]:
        obstacle = "no free handshake stack lies on the way within the reach of both"
    elif size == 20:
        obstacle = "every handshake stack is closed or named by a task"
    else:
        zone = ' in a zone that offers "45ft"' * (size == 45)
        obstacle = (
            f"the handshake area has no place for a {size} ft box: two free bays{zone}, where a long box may begin"
        )
    accepted = "A crane that reaches both ends, or a free handshake stack that both reach."
    return "", f"{detail}, and {obstacle}.", accepted
