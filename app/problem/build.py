"""From a request, and what a re-plan keeps, to the problem that remains."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from app.model.base import CRANE_NAMES, CraneName
from app.model.faults import Fault, InvalidRequest, capped, task_fault
from app.model.history import History
from app.model.limits import Limits
from app.model.request import Request
from app.model.schedule import Schedule, Unscheduled
from app.problem.containers import Containers, container_links
from app.problem.data import CraneState, Move, Precedence, PreviousLeg, ProblemData, State, private_name
from app.problem.draft import Draft
from app.problem.first_tasks import first_task_faults
from app.problem.fixed_drops import FixedDrops, support_links
from app.problem.precedence import ReadyTasks, after_links, cycle_faults, stack_links, work_through
from app.problem.previous import previous_legs
from app.problem.reach import Reach
from app.problem.replan.contradictions import order_contradictions, task_contradictions
from app.problem.room import order_moves
from app.problem.state import crane_states, stacks_of
from app.problem.unscheduled import beyond_working_cranes, outage_text, reach_faults, with_dependents
from app.validation import inventory, layout, tasks
from app.validation.unread import ALL_READ, Unread
from app.validation.warnings import request_warnings


def build_problem(
    request: Request,
    history: History | None = None,
    previous: Schedule | None = None,
    *,
    without_room: Mapping[str, str] | None = None,
    max_faults: int = Limits.max_faults,
) -> ProblemData:
    """Raises `InvalidRequest` for what can be proven impossible.

    `without_room` has the ids of tasks for which the solver has found no way, each with what stood in it.
    """
    states, skipped = crane_states(request, history), dict[int, str]()
    while True:
        draft = Draft(request, history, skipped)
        try:
            order, left_out = _arrange(draft, states, without_room or {}, max_faults)
            break
        except InvalidRequest as refusal:
            if not (reasons := _skippable(draft, refusal.faults)):
                raise InvalidRequest(capped(refused(draft, refusal.faults), max_faults)) from None
            skipped = with_dependents(request.tasks, draft.links, skipped | reasons)
    set_aside = tuple(_stranded_boxes(draft, states, left_out))

    reach, turn = Reach.in_service(states, draft.handshake_stacks), {index: turn for turn, index in enumerate(order)}
    moves = tuple(replace(draft.moves[index], **draft.permitted(reach, index)._asdict()) for index in order)
    move_of = {move.task.id: index for index, move in enumerate(moves)}
    for name in CRANE_NAMES:
        firsts = tuple(move_of[task_id] for task_id in draft.first_tasks(name) if task_id in move_of)
        aside = tuple(index for index, move in enumerate(set_aside, len(moves)) if move.held_by == name)
        states[name] = replace(states[name], first_moves=aside + firsts)
    links = {(turn[lk.first], lk.first_end, turn[lk.then], lk.then_end) for lk in draft.links if lk.then in turn}
    return ProblemData(
        request=request,
        state=State(states, draft.stacks),
        boxes=draft.boxes,
        moves=moves + set_aside,
        precedences=tuple(map(Precedence._make, sorted(links))),
        storage=draft.storage,
        handshake_stacks=draft.handshake_stacks,
        previous=_previous(draft, moves, previous),
        unscheduled=tuple(Unscheduled(task_id=request.tasks[i].id, reason=left_out[i]) for i in sorted(left_out)),
        warnings=tuple(request_warnings(request)),
    )


def refused(draft: Draft, faults: Iterable[Fault]) -> Iterator[Fault]:
    """Those faults that `on_bad_task` does not excuse."""
    return (fault for fault in faults if _skipped_task(draft, fault) is None)


def _skipped_task(draft: Draft, fault: Fault) -> int | None:
    """Not a task that a re-plan has begun, one that shares its id, or one that tells wrongly what a crane holds."""
    match fault.pointer.split("/")[1:]:
        case ["tasks", index, *field] if draft.request.skips_bad_tasks and field != ["id"]:
            task = draft.request.tasks[int(index)]
            is_bad_state = task.held_by and field[:1] in (["origin"], ["container"], ["size_ft"])
            return None if is_bad_state or draft.kept.operation(task, "pick") else int(index)
    return None


def _skippable(draft: Draft, faults: Sequence[Fault]) -> dict[int, str]:
    """By task, why it is to be left out; nothing if some fault has to be refused."""
    if any(refused(draft, faults)):
        return {}
    return {index: fault.detail for fault in reversed(faults) if (index := _skipped_task(draft, fault)) is not None}


def _arrange(
    draft: Draft, states: Mapping[CraneName, CraneState], without_room: Mapping[str, str], max_faults: int
) -> tuple[list[int], dict[int, str]]:
    """The order of the moves, and the reason for each task that is left out."""
    request, validator = draft.request, Validator(draft)
    found = validator.faults()
    if faults := list(found) if request.skips_bad_tasks else capped(found, max_faults + 1):
        raise InvalidRequest(faults)
    if validator.fixed_drops:
        draft.links += support_links(draft, validator.fixed_drops)
    reach, outage = Reach.in_service(states, draft.handshake_stacks), outage_text(states)
    left_out = {**(beyond_working_cranes(draft, reach, states) if outage else {}), **draft.skipped}
    left_out = with_dependents(request.tasks, draft.links, left_out)
    order, stuck = order_moves(draft, reach, draft.moves.keys() - left_out.keys())
    if hopeless := order_moves(draft, draft.full_reach(), draft.moves).stuck if outage and stuck else stuck:
        accepted = "More free slots that may take the box within the cranes' reach, or tasks that take boxes out."
        raise InvalidRequest(
            task_fault(index, request.tasks[index], "", f"The block is full: {obstacle}.", accepted)
            for index, obstacle in hopeless.items()
        )
    stuck |= {index: without_room[move.task.id] for index, move in draft.moves.items() if move.task.id in without_room}
    lead = f"{outage}Without it," if outage else "The block is too full:"
    left_out = with_dependents(request.tasks, draft.links, {i: f"{lead} {why}." for i, why in stuck.items()} | left_out)
    return [index for index in order if index not in left_out], left_out


def _stranded_boxes(
    draft: Draft, states: Mapping[CraneName, CraneState], left_out: Mapping[int, str]
) -> Iterator[Move]:
    """A crane at work can do nothing until its box is down, so a box whose task is left out is put on a stack."""
    for index, reason in left_out.items():
        task = draft.request.tasks[index]
        if not (holder := task.held_by) or holder in draft.kept.emptied or not states[holder].in_service:
            continue
        if draft.stacks is None:
            detail = f"The {holder} crane holds this box and must put it down, but the task cannot be done. {reason}"
            accepted = "A slot that the crane reaches, and no `after` that cannot be met; or an inventory."
            raise InvalidRequest([task_fault(index, task, "destination", detail, accepted)])
        yield Move(
            task=task,
            box=task.container or private_name(task.id),
            origin=None,
            destination=None,
            cranes=(holder,),
            handover_bays=(),
            handed_over=False,
            held_by=holder,
            earliest_pick_s=0,
            earliest_drop_s=0,
            service="drop",
            due_s=None,
            sets_aside=True,
        )


def _previous(draft: Draft, moves: Sequence[Move], previous: Schedule | None) -> tuple[PreviousLeg, ...] | None:
    if history := draft.history:
        return previous_legs({name: history[name].planned for name in CRANE_NAMES}, moves, draft.boxes, same_clock=True)
    if previous is None:
        return None
    sequences = {name: previous.cranes[name].sequence for name in CRANE_NAMES}
    return previous_legs(sequences, moves, draft.boxes, same_clock=False)


class Validator:
    """Fills in a draft and finds its faults.

    Each step goes on with the tasks found sound so far, so that one fault neither hides nor breeds others.
    """

    def __init__(self, draft: Draft, unread: Unread = ALL_READ, *, has_plan: bool = False) -> None:
        self.fixed_drops: FixedDrops | None = None
        self._draft, self._request, self._unread, self._has_plan = draft, draft.request, unread, has_plan
        self._sound: list[int] = []
        self._boxes: dict[int, str] = {}
        self._layout_is_sound = False

    def faults(self) -> Iterator[Fault]:
        """The draft is complete once this has run out without a fault."""
        skipped = {self._request.tasks[index].id for index in self._draft.skipped}
        return (fault for fault in self._faults() if fault.task_id not in skipped)

    def _faults(self) -> Iterator[Fault]:
        request, draft = self._request, self._draft
        yield from tasks.name_faults(request)
        yield from tasks.clock_faults(request, self._unread)
        draft.links = after_links(request)
        if not self._unread.block:
            yield from self._layout_faults()
            yield from self._place_faults()
        if request.inventory is None:
            yield from tasks.double_claim_faults(request, draft.described, self._sound)
            # A task that is skipped leaves its box in the way of others.
            named = range(len(request.tasks)) if request.skips_bad_tasks else self._sound
            draft.links += stack_links(request, draft.described, named)
        else:
            yield from self._inventory_faults()
        if draft.history:
            yield from order_contradictions(request, draft.kept, draft.links)
            yield from task_contradictions(draft, self._sound)
        draft.set_moves(self._sound, self._boxes)
        if request.inventory is None:
            draft.links += draft.kept.waiting_links(request.tasks)
        elif draft.stacks is not None:
            yield from self._fixed_drop_faults()
        open_links = [link for link in draft.links if link.then not in draft.skipped] if draft.skipped else draft.links
        cycles = list(cycle_faults(request.tasks, open_links))
        if self._layout_is_sound:
            yield from reach_faults(draft)
            yield from () if cycles else first_task_faults(draft)
        yield from cycles

    def _layout_faults(self) -> Iterator[Fault]:
        request = self._request
        yield from layout.closed_stack_faults(request.block, self._unread)
        self._draft.closed = request.block.closed()
        yield from (zone_faults := list(layout.zone_faults(request.block)))
        if not self._unread.reach:
            faults = list(layout.handshake_faults(request.block))
            self._layout_is_sound = not (faults or zone_faults)
            yield from faults or layout.range_faults(request)
            yield from layout.start_faults(request)

    def _place_faults(self) -> Iterator[Fault]:
        request, draft = self._request, self._draft
        yield from tasks.held_box_faults(request.tasks)
        for index in range(len(request.tasks)):
            if index not in self._unread.places and index not in draft.skipped:
                faults = tasks.place_faults(request, index, draft.described[index], draft.closed)
                yield from faults
                if not faults:
                    self._sound.append(index)

    def _inventory_faults(self) -> Iterator[Fault]:
        request, draft = self._request, self._draft
        stock_is_sound = True
        for fault in inventory.stock_faults(request, self._unread):
            stock_is_sound = False
            yield fault
        if self._unread.stock:
            self._sound = []
            return
        containers = Containers(request, self._sound, draft.closed, draft.history is not None or self._has_plan)
        # What a faulty entry or task says of a container is unknown, so nothing more is said of that container.
        sound = {*self._sound, *draft.skipped}
        doubtful = {task.container for index, task in enumerate(request.tasks) if index not in sound}
        doubtful |= containers.hidden
        doubted_tasks = {task.id for task in request.tasks if task.container and task.container in doubtful}
        yield from (fault for fault in containers.faults if fault.task_id not in doubted_tasks)
        if self._has_plan:  # its rehandles may free slots and bring boxes within reach in ways that we would not try
            self._sound = []
            return
        self._boxes, self._sound = containers.box_of, list(containers.box_of)
        draft.links += container_links(request, containers.box_of)
        if stock_is_sound:
            draft.stacks = stacks_of(request, draft.history)
        else:
            self._layout_is_sound = False

    def _fixed_drop_faults(self) -> Iterator[Fault]:
        draft = self._draft
        if not any(move.destination and move.destination.row for move in draft.moves.values()):
            return
        order = work_through(ReadyTasks(draft.moves, draft.links)).order
        self.fixed_drops = FixedDrops(draft, order)
        draft.links += self.fixed_drops.links()
        if len(order) == len(draft.moves) and len(self._sound) + len(draft.skipped) == len(self._request.tasks):
            yield from self.fixed_drops.faults()
