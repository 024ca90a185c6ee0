"""From a request, and what a re-plan keeps, to the problem that remains."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from app.model.base import CraneName
from app.model.faults import Fault, InvalidRequest, capped, task_fault
from app.model.history import History
from app.model.limits import Limits
from app.model.request import Request
from app.model.schedule import Unscheduled
from app.problem.containers import Containers
from app.problem.data import CraneState, Precedence, ProblemData
from app.problem.draft import Draft, box_bays, handshake_stacks, open_links, open_moves
from app.problem.fixed_drops import FixedDrops, support_links
from app.problem.precedence import ReadyTasks, after_links, cycle_faults, stack_links, work_through
from app.problem.reach import Reach
from app.problem.replan.contradictions import order_contradictions, task_contradictions
from app.problem.room import order_moves
from app.problem.state import Kept, crane_states, piles_of
from app.problem.unscheduled import outage_text, service_faults, unservable, with_dependents
from app.validation.inventory import stock_faults
from app.validation.layout import closed_stack_faults, handshake_faults, range_faults, start_faults
from app.validation.tasks import clock_faults, double_claim_faults, name_faults, place_faults
from app.validation.unread import ALL_READ, Unread
from app.validation.warnings import request_warnings


def build_problem(
    request: Request, history: History | None = None, *, max_faults: int = Limits.max_faults
) -> ProblemData:
    """Raises `InvalidRequest` for what cannot be planned."""
    draft = Draft(request, history, Kept(history))
    validator = Validator(draft)
    if faults := capped(validator.faults(), max_faults):
        raise InvalidRequest(faults)
    if validator.claims:
        draft.links += support_links(draft.moves, draft.links, validator.claims, draft.piles or {})
    states = crane_states(request, history)
    reach = Reach.in_service(states, draft.handshake_stacks)
    order, left_out = _arrange(draft, reach, states)
    return ProblemData(
        request=request,
        history=history,
        moves=tuple(replace(draft.moves[index], **draft.permitted(reach, index)._asdict()) for index in order),
        precedences=_precedences(draft, order),
        cranes=states,
        handshake_stacks=draft.handshake_stacks,
        closed_stacks=draft.closed,
        piles=draft.piles,
        unscheduled=tuple(Unscheduled(task_id=request.tasks[i].id, reason=left_out[i]) for i in sorted(left_out)),
        warnings=tuple(request_warnings(request)),
    )


def _arrange(draft: Draft, reach: Reach, states: Mapping[CraneName, CraneState]) -> tuple[list[int], dict[int, str]]:
    """The order of the moves, and the reason for each one that is left out."""
    left_out = with_dependents(draft, unservable(draft, reach, states))
    order, stuck = order_moves(draft, reach, draft.moves.keys() - left_out.keys())
    if not stuck:
        return order, left_out
    outage = outage_text(states)
    if hopeless := order_moves(draft, draft.full_reach(), draft.moves).stuck if outage else stuck:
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


class Validator:
    """Each step goes on with the tasks found sound so far, so that one fault neither hides nor breeds others."""

    def __init__(self, draft: Draft, unread: Unread = ALL_READ, *, has_plan: bool = False) -> None:
        self.draft = draft
        self.claims: FixedDrops | None = None
        self._request, self._unread = draft.request, unread
        self._has_plan = has_plan
        self._sound: list[int] = []
        self._boxes: dict[int, str] = {}
        self._ranges_known = False

    def faults(self) -> Iterator[Fault]:
        """The draft is complete once this has run out without a fault."""
        request, draft = self._request, self.draft
        yield from name_faults(request.tasks)
        yield from clock_faults(request, self._unread)
        draft.links = list(after_links(request))
        if not self._unread.block:
            yield from self._layout_faults()
            yield from self._place_faults()
        if request.inventory is None:
            yield from double_claim_faults(request, self._sound)
            draft.links += stack_links(request, self._sound)
        else:
            yield from self._inventory_faults()
        if draft.history:
            yield from order_contradictions(request, draft.kept, draft.links)
            yield from task_contradictions(request, draft.kept, self._sound)
        draft.moves = open_moves(draft, self._sound, self._boxes, draft.links)
        draft.box_bays = box_bays(draft, list(draft.moves))
        draft.links = open_links(draft, draft.links)
        if request.inventory is None:
            draft.links += draft.kept.waiting_links(request.tasks)
        elif draft.piles is not None:
            yield from self._claim_faults()
        if self._ranges_known:
            draft.handshake_stacks = handshake_stacks(draft)
            yield from service_faults(draft)
        yield from cycle_faults(request.tasks, draft.links)

    def _layout_faults(self) -> Iterator[Fault]:
        request = self._request
        yield from closed_stack_faults(request.block, self._unread)
        self.draft.closed = request.block.closed()
        if not self._unread.reach:
            faults = list(handshake_faults(request.block))
            self._ranges_known = not faults
            yield from faults or range_faults(request)
            yield from start_faults(request)

    def _place_faults(self) -> Iterator[Fault]:
        for index in range(len(self._request.tasks)):
            if index not in self._unread.places:
                faults = place_faults(self._request, index, self.draft.closed)
                yield from faults
                if not faults:
                    self._sound.append(index)

    def _inventory_faults(self) -> Iterator[Fault]:
        request, draft = self._request, self.draft
        stock_is_sound = True
        for fault in stock_faults(request.block, request.inventory or (), self._unread):
            stock_is_sound = False
            yield fault
        if self._unread.stock:
            self._sound = []
            return
        replanning = draft.history is not None or self._has_plan
        containers = Containers(request, self._sound, draft.closed, replanning)
        # What a faulty entry or task says of a container is unknown, so nothing more is said of that container.
        sound = set(self._sound)
        doubtful = {task.container for index, task in enumerate(request.tasks) if index not in sound}
        doubtful |= containers.hidden
        doubted_tasks = {task.id for task in request.tasks if task.container and task.container in doubtful}
        yield from (fault for fault in containers.faults if fault.task_id not in doubted_tasks)
        if self._has_plan:  # its rehandles may free slots and bring boxes within reach in ways that we would not try
            self._sound = []
            return
        self._boxes, self._sound = containers.box_of, list(containers.box_of)
        draft.links += containers.links
        if stock_is_sound:
            draft.piles = piles_of(request, draft.history)

    def _claim_faults(self) -> Iterator[Fault]:
        draft = self.draft
        order = work_through(ReadyTasks(draft.moves, draft.links)).order
        self.claims = FixedDrops(self._request.block, draft.moves, draft.links, order)
        draft.links += self.claims.links()
        if len(order) == len(draft.moves) and len(self._sound) == len(self._request.tasks):
            yield from self.claims.double_claim_faults()
            yield from self.claims.floating_faults(draft.piles or {})
