"""From a request, and what a re-plan keeps, to the problem that remains."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from app.model.base import CRANE_NAMES, CraneName
from app.model.faults import Fault, InvalidRequest, capped, task_fault
from app.model.history import History
from app.model.limits import Limits
from app.model.order import CraneOrder
from app.model.request import Request
from app.model.schedule import Schedule, Unscheduled
from app.problem.data import CraneState, LaneState, Move, Precedence, PreviousLeg, ProblemData, State, private_name
from app.problem.draft import Draft
from app.problem.fixed_drops import support_links
from app.problem.groups import choose_boxes
from app.problem.pauses import Pauses
from app.problem.previous import previous_legs
from app.problem.reach import Reach
from app.problem.room import can_put_down, order_moves
from app.problem.state import crane_states
from app.problem.stock import Stock
from app.problem.unscheduled import beyond_working_cranes, outage_text, with_dependents
from app.problem.validator import Validator
from app.validation.warnings import request_warnings

_States = Mapping[CraneName, CraneState]


def build_problem(
    request: Request,
    history: History | None = None,
    previous: Schedule | None = None,
    *,
    without_room: Mapping[str, str] | None = None,
    given_up: Mapping[str, str] | None = None,
    keeping: Collection[CraneName] = frozenset(),
    boxes: Mapping[str, str] | None = None,
    given_order: CraneOrder | None = None,
    max_faults: int = Limits.max_faults,
) -> ProblemData:
    """Raises `InvalidRequest` for what can be proven impossible.

    `without_room` has the ids of tasks for which the solver has found no way, each with what stood in it.
    The tasks in `given_up` are left out from the first, each with its reason, so that they stand in no other's way.
    The cranes in `keeping` keep the box that they hold, since no place was found for it.
    `boxes` has, by task id, the box to try first for an `any_of`.
    What is settled here, such as the turns at a slot or the box for an `any_of`, suits the `given_order`.
    """
    stock, keeping = Stock(request, history), set(keeping)
    left_out = {i: reason for i, task in enumerate(request.tasks) if given_up and (reason := given_up.get(task.id))}
    skipped = {} if history else dict(left_out)  # a task that has begun is never skipped
    while True:  # a task that is left out changes what the others can do
        states = crane_states(request, history, keeping)
        draft = Draft(request, history, stock, skipped, left_out, given_order=given_order)
        if any(task.any_of for task in request.tasks):
            working = Reach.at_work(states, draft.storage)
            draft = replace(draft, choices=choose_boxes(draft, working, previous, boxes or {}))
        try:
            order, left_out = _arrange(draft, states, without_room or {}, max_faults)
        except InvalidRequest as refusal:
            if not (reasons := _skippable(draft, refusal.faults)):
                raise InvalidRequest(capped(refused(draft, refusal.faults), max_faults)) from None
            skipped = with_dependents(draft, skipped | reasons)
            left_out = skipped | left_out
            continue
        stuck = set(_unable_to_put_down(draft, states, left_out))
        if not stuck and left_out.keys() == draft.left_out.keys():
            return _problem(draft, states, order, previous)
        keeping |= stuck


def _problem(draft: Draft, states: _States, order: Sequence[int], previous: Schedule | None) -> ProblemData:
    request, tasks = draft.given, draft.request.tasks
    reach, turn = Reach.at_work(states, draft.storage), {index: turn for turn, index in enumerate(order)}
    lanes, lane_of = draft.lanes.states(turn), draft.lanes.fixed(order)
    moves = tuple(
        _settled(draft, reach, index, lanes, lane_of.get((index, "pick")), lane_of.get((index, "drop")))
        for index in order
    )
    set_aside = tuple(_setting_aside(draft, index) for index in _stranded(draft, states, draft.left_out))
    move_of, cranes = {move.task.id: index for index, move in enumerate(moves)}, {}
    for name in CRANE_NAMES:
        firsts = tuple(move_of[task_id] for task_id in draft.first_tasks(name) if task_id in move_of)
        aside = tuple(index for index, move in enumerate(set_aside, len(moves)) if move.held_by == name)
        cranes[name] = replace(states[name], first_moves=aside + firsts)
    links = {(turn[lk.first], lk.first_end, turn[lk.then], lk.then_end) for lk in draft.links if lk.then in turn}
    now_s = draft.history.now_s if draft.history else 0
    if faults := Pauses(request, cranes, now_s).faults:
        raise InvalidRequest(faults)
    return ProblemData(
        now_s=now_s,
        request=request,
        state=State(cranes, draft.stacks),
        boxes=draft.boxes,
        moves=moves + set_aside,
        precedences=tuple(map(Precedence._make, sorted(links))),
        storage=draft.storage,
        handshake_stacks=draft.handshake_stacks,
        previous=_previous(draft, moves, previous),
        unscheduled=tuple(Unscheduled(task_id=tasks[i].id, reason=why) for i, why in sorted(draft.left_out.items())),
        warnings=tuple(request_warnings(request, draft.stock.warnings())),
        lanes=lanes,
        immovable=frozenset(draft.stock.immovable).union(move.box for move in set_aside if move.task.fixed),
    )


def _settled(
    draft: Draft, reach: Reach, index: int, lanes: Sequence[LaneState], pick_lane: int | None, drop_lane: int | None
) -> Move:
    """The move with its options and its lanes."""
    move, options = draft.moves[index], draft.permitted(reach, index)
    origin, destination = (
        spot._replace(row=lanes[lane].row) if spot and lane is not None else spot
        for spot, lane in ((move.origin, pick_lane), (move.destination, drop_lane))
    )
    return replace(
        move, origin=origin, destination=destination, pick_lane=pick_lane, drop_lane=drop_lane, **options._asdict()
    )


def refused(draft: Draft, faults: Iterable[Fault]) -> Iterator[Fault]:
    """Those faults that `on_bad_task` does not excuse."""
    return (fault for fault in faults if _skipped_task(draft, fault) is None)


def _skipped_task(draft: Draft, fault: Fault) -> int | None:
    """Not a task that a re-plan has begun, one that shares its id, or one that tells wrongly what a crane holds."""
    tasks = draft.request.tasks
    match fault.pointer.split("/")[1:] if draft.request.skips_bad_tasks else []:
        case ["tasks", step, *field] if field != ["id"]:
            index = int(step)
        case ["cranes", _, "first_tasks", *_] if fault.task_id:
            index, field = next(index for index, task in enumerate(tasks) if task.id == fault.task_id), []
        case _:
            return None
    is_bad_state = tasks[index].held_by and field[:1] in (["origin"], ["container"], ["size_ft"])
    return None if is_bad_state or draft.kept.operation(tasks[index], "pick") else index


def _skippable(draft: Draft, faults: Sequence[Fault]) -> dict[int, str]:
    """By task, why it is to be left out; nothing if some fault has to be refused."""
    if any(refused(draft, faults)):
        return {}
    # A task that is left out for another fault needs no box of its group, which may leave enough for the rest.
    faults = [fault for fault in faults if not fault.pointer.endswith("/any_of")] or faults
    return {index: fault.detail for fault in reversed(faults) if (index := _skipped_task(draft, fault)) is not None}


def _arrange(
    draft: Draft, states: _States, without_room: Mapping[str, str], max_faults: int
) -> tuple[list[int], dict[int, str]]:
    """The order of the moves, and the reason for each task that is left out."""
    request, validator = draft.request, Validator(draft)
    found = validator.faults()
    if faults := list(found) if request.skips_bad_tasks else capped(found, max_faults + 1):
        raise InvalidRequest(faults)
    if validator.fixed_drops:
        draft.links += support_links(draft, validator.fixed_drops)
    reach, outage = Reach.at_work(states, draft.storage), outage_text(states)
    lead = f"{outage}Without it," if outage else "The block is too full:"
    tried = {i: f"{lead} {why}." for i, move in draft.moves.items() if (why := without_room.get(move.task.id))}
    beyond = beyond_working_cranes(draft, reach, states) if outage else {}
    left_out = with_dependents(draft, {**tried, **beyond, **draft.left_out})
    order, stuck = order_moves(draft, reach, draft.moves.keys() - left_out.keys())
    is_refused = stuck and not request.skips_bad_tasks
    if is_refused and (hopeless := order_moves(draft, draft.full_reach, draft.moves).stuck if outage else stuck):
        accepted = "More free slots that may take the box within the cranes' reach, or tasks that take boxes out."
        raise InvalidRequest(
            task_fault(index, request.tasks[index], "", f"The block is full: {obstacle}.", accepted)
            for index, obstacle in hopeless.items()
        )
    lead = lead if outage else "The block is full:"
    left_out = with_dependents(draft, {index: f"{lead} {why}." for index, why in stuck.items()} | left_out)
    order = [index for index in order if index not in left_out]
    if draft.lanes.standing:
        order, jammed = draft.lanes.order(order, draft.links)
        if jammed and not (request.skips_bad_tasks or outage):  # by the order in which a stack must be built
            accepted = "A free lane for it, or slots that do not make a vehicle in a lane wait for it."
            raise InvalidRequest(
                task_fault(index, request.tasks[index], "", f"No lane can serve it: {why}.", accepted)
                for index, why in jammed.items()
            )
        left_out = with_dependents(draft, {i: f"No lane can serve it: {why}." for i, why in jammed.items()} | left_out)
    return order, left_out


def _stranded(draft: Draft, states: _States, left_out: Iterable[int]) -> Iterator[int]:
    """The tasks that are left out while a crane at work holds their box. It can do nothing until the box is down."""
    for index in left_out:
        holder = draft.request.tasks[index].held_by
        if holder and holder not in draft.kept.emptied and states[holder].works:
            yield index


def _unable_to_put_down(draft: Draft, states: _States, left_out: Mapping[int, str]) -> Iterator[CraneName]:
    for index in _stranded(draft, states, left_out):
        task = draft.request.tasks[index]
        if draft.stacks is None and not draft.request.skips_bad_tasks:
            detail = f"The {task.held_by} crane holds this box and must put it down, but the task cannot be done."
            accepted = 'A slot that the crane reaches, and no `after` that cannot be met; an inventory; or "skip".'
            raise InvalidRequest([task_fault(index, task, "destination", f"{detail} {left_out[index]}", accepted)])
        if task.held_by and not can_put_down(draft, Reach.at_work(states, draft.storage), index):
            yield task.held_by


def _setting_aside(draft: Draft, index: int) -> Move:
    task = draft.request.tasks[index]
    return Move(
        task=task,
        box=task.container or private_name(task.id),
        origin=None,
        destination=None,
        cranes=(task.held_by,) if task.held_by else (),
        handover_bays=(),
        handed_over=False,
        held_by=task.held_by,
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
