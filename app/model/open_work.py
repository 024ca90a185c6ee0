"""From a request, and what a re-plan keeps, to the work that remains."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.model.base import CraneName
from app.model.faults import InvalidRequest, capped, task_fault
from app.model.history import History
from app.model.limits import Limits
from app.model.planning.crane_states import crane_states
from app.model.planning.draft import Draft
from app.model.planning.fleet import Fleet
from app.model.planning.kept import Kept
from app.model.planning.room import order_moves
from app.model.planning.service import outage_text, unservable, with_dependents
from app.model.planning.supports import support_links
from app.model.planning.survey import Survey
from app.model.request import Request
from app.model.rules.warnings import request_warnings
from app.model.schedule import Unscheduled
from app.model.work import CraneState, Precedence, Work


def open_work(request: Request, history: History | None = None, *, max_faults: int = Limits.max_faults) -> Work:
    """Raises `InvalidRequest` for what cannot be planned."""
    draft = Draft(request, history, Kept(history))
    survey = Survey(draft)
    if faults := capped(survey.faults(), max_faults):
        raise InvalidRequest(faults)
    if survey.claims:
        draft.links += support_links(draft.moves, draft.links, survey.claims, draft.piles or {})
    states = crane_states(request, history)
    fleet = Fleet.in_service(states, draft.handshake_stacks)
    order, left_out = _arrange(draft, fleet, states)
    return Work(
        request=request,
        history=history,
        moves=tuple(replace(draft.moves[index], **draft.permitted(fleet, index)._asdict()) for index in order),
        precedences=_precedences(draft, order),
        cranes=states,
        handshake_stacks=draft.handshake_stacks,
        closed_stacks=draft.closed,
        piles=draft.piles,
        unscheduled=tuple(Unscheduled(task_id=request.tasks[i].id, reason=left_out[i]) for i in sorted(left_out)),
        warnings=tuple(request_warnings(request)),
    )


def _arrange(draft: Draft, fleet: Fleet, states: Mapping[CraneName, CraneState]) -> tuple[list[int], dict[int, str]]:
    """The order of the moves, and the reason for each one that is left out."""
    left_out = with_dependents(draft, unservable(draft, fleet, states))
    order, stuck = order_moves(draft, fleet, draft.moves.keys() - left_out.keys())
    if not stuck:
        return order, left_out
    outage = outage_text(states)
    if hopeless := order_moves(draft, draft.full_fleet(), draft.moves).stuck if outage else stuck:
        accepted = "More free slots within the cranes' reach, or tasks that take boxes out first."
        raise InvalidRequest(
            task_fault(index, draft.moves[index].task, "", f"The block is full: {obstacle}.", accepted)
            for index, obstacle in hopeless.items()
        )
    left_out.update({index: f"{outage}Without it, {obstacle}." for index, obstacle in stuck.items()})
    return order, with_dependents(draft, left_out)


def _precedences(draft: Draft, order: Sequence[int]) -> tuple[Precedence, ...]:
    turn = {index: position for position, index in enumerate(order)}
    links = (link for link in draft.links if link.then in turn)
    return tuple(
        sorted({Precedence(turn[link.first], link.first_end, turn[link.then], link.then_end) for link in links})
    )
