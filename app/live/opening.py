"""From the request that opens a block to its first state."""

from collections.abc import Mapping
from typing import Any

from app.live.block_news import BlockNews
from app.live.books import Books
from app.live.clock import CannotBeTrue
from app.live.events import LiveTask
from app.live.state import CraneState, RuleName, State
from app.live.task_news import TaskNews, description_of, in_seconds
from app.model.base import CRANE_NAMES
from app.model.block import Box, ClosedStack
from app.model.cranes import Crane
from app.model.faults import Fault, InvalidRequest, capped, task_fault
from app.model.limits import Limits
from app.model.request import Request
from app.model.solver_settings import SolverSettings
from app.problem.parse import parse_request, request_faults

_GENERATIONS, _TIME_LIMIT_S = 10, 0.7  # a plan must come within a second
_HOUSEKEEPING_S = 900  # ahead of each plan
_NEVER_REACHED_S = 60  # with `max_generations` alone, the time must not end the search


def open_books(given: Request | Mapping[str, Any], limits: Limits, *, planned: bool, rule: RuleName) -> Books:
    """Raises `InvalidRequest` with every fault found."""
    request = _checked(given, limits)
    cranes = {
        name: CraneState(start.bay, start.row, start.bay, is_down=own.out_of_service, available_s=own.available_s)
        for name, start, own in ((name, request.start_of(name), request.cranes[name]) for name in CRANE_NAMES)
    }
    books = Books(State(1, _layout(request), cranes, planned, rule, limits.max_tasks, limits.max_inventory))
    tasks = TaskNews(books)
    news = BlockNews(books, tasks)
    try:
        news.set_lanes(books.block, CRANE_NAMES)
        books.state.closures = news.closures(request.block.closures)
        for name in CRANE_NAMES:
            cranes[name].breaks = news.breaks(name, request.cranes[name].breaks)
    except CannotBeTrue as cause:
        raise InvalidRequest([Fault(pointer="/block", detail=str(cause), accepted="A block that can be.")]) from None
    _stock(books, request.inventory or [])
    books.read_layout()
    _add_tasks(books, tasks, request)
    return books


def _checked(given: Request | Mapping[str, Any], limits: Limits) -> Request:
    if isinstance(given, Request):
        request, faults = given, capped(request_faults(given, limits), limits.max_faults)
    else:
        request, faults = parse_request({"tasks": [], **given}, limits), []
    if request.start_time is None:
        accepted = "The clock time of second 0, such as 2026-03-02T06:00:00+01:00."
        faults.append(Fault(pointer="/start_time", detail="A live block needs a start_time.", accepted=accepted))
    if request.inventory is None:
        accepted = "Every box in the block, or [] if it is empty."
        faults.append(Fault(pointer="/inventory", detail="A live block needs an inventory.", accepted=accepted))
    if faults:
        raise InvalidRequest(faults)
    return request


def _layout(request: Request) -> Request:
    own: dict[str, Crane] = {
        name: Crane(reach_bay=request.cranes[name].reach_bay, first_tasks=request.cranes[name].first_tasks)
        for name in CRANE_NAMES
    }
    return Request(
        name=request.name,
        mode=request.mode,
        priority=request.priority,
        start_time=request.start_time,
        block=request.block.model_copy(update={"closures": []}, deep=True),
        cranes=request.cranes.model_copy(update=own),
        tasks=[],
        solver=_effort(request.solver),
        housekeeping_until_s=_HOUSEKEEPING_S if request.housekeeping_until_s is None else request.housekeeping_until_s,
    )


def _effort(solver: SolverSettings) -> SolverSettings:
    if "time_limit_s" in solver.model_fields_set:
        return solver
    if solver.max_generations is not None:
        return solver.model_copy(update={"time_limit_s": _NEVER_REACHED_S})
    return solver.model_copy(update={"time_limit_s": _TIME_LIMIT_S, "max_generations": _GENERATIONS})


def _stock(books: Books, inventory: list[Box]) -> None:
    """A box that cannot be where it is listed counts as missing, and its stack is closed."""
    yard = books.yard
    for box in sorted(inventory, key=lambda box: box.tier):
        if yard.spelt(box.container) in yard.boxes:
            continue
        yard.describe(box.container, in_seconds(books, description_of(box)))
        if yard.has_room_at_all(cell := (box.bay, box.row), box.is_long) and yard.height(cell) + 1 == box.tier:
            yard.put(box.container, cell)
        elif yard.height(cell) < books.block.tiers and box.row <= books.block.rows:
            bays = range(box.bay, min(books.block.bays, box.bay + box.is_long) + 1)
            books.block.closed_stacks += [ClosedStack(bay=bay, row=box.row) for bay in bays]


def _add_tasks(books: Books, news: TaskNews, request: Request) -> None:
    faults = []
    for index, task in enumerate(request.tasks):
        told = LiveTask.model_validate(task.model_dump(exclude_defaults=True))
        if name := task.held_by:
            box = books.cranes[name].holds = task.container or f"box of {task.id}"[:200]
            books.yard.describe(box, in_seconds(books, description_of(task)))
        try:
            news.add(told, 0)
        except CannotBeTrue as cause:
            faults.append(task_fault(index, task, "", str(cause), "A task that can be, or none."))
    if faults:
        raise InvalidRequest(faults)
