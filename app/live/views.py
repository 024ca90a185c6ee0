"""A live block as people and metrics see it."""

from collections.abc import Iterator
from statistics import fmean

from app.live.answer import (
    Alert,
    ClosureView,
    CraneView,
    EndFigures,
    Figures,
    LaneView,
    Pair,
    StackView,
    VehicleView,
    View,
)
from app.live.books import Books
from app.live.prospects import Prospects
from app.live.rail import position
from app.live.state import OpenTask
from app.model.base import CRANE_NAMES, CraneName
from app.model.wording import shown

_LONG_WAIT_S = 1_800
_MOST_ALERTS = 100


def alerts_of(prospects: Prospects, planner_trouble: str | None) -> list[Alert]:
    """What a person should know now. Of very many, those about cranes and safety come first."""
    alerts = [*_block_alerts(prospects, planner_trouble), *_task_alerts(prospects)]
    return alerts[:_MOST_ALERTS]


def _block_alerts(prospects: Prospects, planner_trouble: str | None) -> Iterator[Alert]:
    books, state = prospects.books, prospects.books.state
    for name, crane in books.cranes.items():
        if crane.is_down:
            yield Alert(kind="crane_down", detail=f"The {name} crane is down at bay {crane.bay:g}.", crane=name)
        elif crane.holds and not (crane.legs and crane.legs[0].box == crane.holds) and not books.is_stopped(name):
            detail = f"The {name} crane finds no stack for container {shown(crane.holds)}."
            yield Alert(kind="task_blocked", detail=detail, crane=name, container=crane.holds)
        for closure in prospects.rail.closures:
            first, last = closure.bays
            way = sorted((position(books, name), crane.bay))
            if not closure.travel and closure.from_s <= books.now_s and way[0] < last + 1 and way[1] > first - 1:
                detail = f"The {name} crane is still in or near bays {first:g} to {last:g}, which are closed to travel."
                yield Alert(kind="closure", detail=detail, crane=name)
    if planner_trouble:
        yield Alert(kind="no_plan", detail=f"{planner_trouble} The plain rule gives the orders.")
    if state.clock.is_doubted and state.clock.leap:
        hours = (state.clock.leap[1] - state.clock.leap[0]) / 3_600
        detail = f"The clock has leapt by {hours:,.0f} hours. An event with the earlier time sets it back."
        yield Alert(kind="clock", detail=detail)
    for ban in (ban for ban in state.bans if not books.has_come(ban.until_s)):
        task = books.tasks.get(ban.subject) if ban.kind == "task" else None
        yield Alert(
            kind="order_failed",
            detail=f"{ban.detail} It is not tried again before {books.moment(ban.until_s):%H:%M}.",
            task_id=task.told.id if task else None,
            container=ban.subject if ban.kind == "box" else None,
        )
    held = [crane.holds for crane in books.cranes.values() if crane.holds]
    if len(books.yard.boxes) > len(books.yard.where) + len(held):
        for box in (box for box in books.yard.boxes if box not in books.yard.where and box not in held):
            detail = f"Container {shown(box)} is missing. Send its slot with box_changed, or send box_removed."
            yield Alert(kind="box_missing", detail=detail, container=box)


def _task_alerts(prospects: Prospects) -> Iterator[Alert]:
    books = prospects.books
    for task in books.tasks.values():
        obstacle, name = prospects.obstacles.get(task.key), shown(task.told.id)
        cause = obstacle.detail if obstacle and obstacle.is_alert else books.state.planning.left_out.get(task.key)
        if cause and not task.is_carried:
            detail = f"Task {name} cannot be done now. {cause}"
            yield Alert(kind="task_blocked", detail=detail, task_id=task.told.id, container=task.box)
        elif _is_waiting(task) and books.has_come((task.arrived_s or 0) + _LONG_WAIT_S):
            detail = f"The vehicle of task {name} has waited for more than {_LONG_WAIT_S // 60} minutes."
            yield Alert(kind="long_wait", detail=detail, task_id=task.told.id, container=task.box)


def _is_waiting(task: OpenTask) -> bool:
    return task.arrived_s is not None and not task.is_served and not task.is_removed


def figures_of(books: Books) -> Figures:
    """How the block is doing."""
    state = books.state

    def at(end: CraneName) -> EndFigures:
        tasks, waits = [task for task in books.tasks.values() if task.end == end], state.waits[end]
        waited_s = [books.now_s - (task.arrived_s or 0) for task in tasks if _is_waiting(task)]
        return EndFigures(
            expected=sum(task.vehicle == "expected" for task in tasks),
            waiting=len(waited_s),
            longest_wait_s=round(max(waited_s, default=0), 1),
            served=waits.count,
            total_wait_s=round(waits.total_s, 1),
            recent_wait_s=round(fmean(waits.recent_s), 1) if waits.recent_s else None,
        )

    return Figures(
        version=state.version,
        now_s=books.now_s,
        now_at=books.moment(books.now_s),
        ends=Pair[EndFigures](sea=at("sea"), land=at("land")),
        boxes=len(books.yard.boxes),
        open_tasks=len({task.told.id for task in books.tasks.values() if not (task.is_carried and task.is_served)}),
        plans=state.planning.count,
        plan_age_s=None if state.planning.made_s is None else round(books.now_s - state.planning.made_s, 1),
        alerts=len(state.alerts),
    )


def view_of(books: Books) -> View:
    """The whole block."""
    block, yard, wanted = books.block, books.yard, {task.box for task in books.tasks.values() if not task.is_carried}
    return View(
        name=block.name,
        start_time=books.moment(0),
        bays=block.bays,
        rows=block.rows,
        tiers=block.tiers,
        cranes=Pair[CraneView](sea=_crane(books, "sea"), land=_crane(books, "land")),
        stacks=[
            StackView(
                bay=bay,
                row=row,
                is_long=yard.boxes[pile[0]].is_long,
                containers=pile,
                wanted=[box for box in pile if box in wanted],
                hazards=sorted({hazard for box in pile for hazard in yard.boxes[box].hazards}),
            )
            for (bay, row), pile in sorted(yard.piles.items())
        ],
        closed_stacks=sorted(yard.closed),
        closures=[
            ClosureView(
                bays=(int(each.bays[0]), int(each.bays[1])),
                from_s=each.from_s,
                until_s=each.until_s,
                travel=each.travel,
            )
            for each in books.state.closures
            if each.until_s > books.now_s
        ],
        zones=block.zones,
        lanes=[lane for end in CRANE_NAMES for lane in _lanes(books, end)],
        vehicles=[
            VehicleView(
                task_id=task.told.id,
                end=task.end,
                brings=task.brings,
                container=task.box,
                state=task.vehicle,
                lane=task.lane,
                expected_s=task.release_s if task.arrived_s is None else None,
                waited_s=None if task.arrived_s is None else round(books.now_s - task.arrived_s, 1),
            )
            for task in sorted(books.tasks.values(), key=lambda task: task.release_s)
            if task.end and not task.is_served and not task.is_removed
        ],
        alerts=books.state.alerts,
        figures=figures_of(books),
    )


def _crane(books: Books, name: CraneName) -> CraneView:
    crane = books.cranes[name]
    rests = any(pause.from_s <= books.now_s < pause.until_s for pause in crane.breaks) and not crane.operation
    return CraneView(
        bay=round(crane.bay if crane.is_down else position(books, name), 2),
        row=crane.row,
        state="down" if crane.is_down else "on_break" if rests else "working" if crane.order else "idle",
        holds=crane.holds,
        holds_size_ft=books.yard.boxes[crane.holds].size_ft if crane.holds else None,
        order=crane.order,
    )


def _lanes(books: Books, end: CraneName) -> Iterator[LaneView]:
    users = books.lane_users(end)
    for name, lane in books.lanes[end].items():
        task, is_taken = users.get(name), books.state.lanes_taken_s.get(name, 0) > books.now_s
        view = LaneView(name=name, end=end, row=lane.row, rack=lane.rack, state="free", task_id=None, container=None)
        if task:
            view.state = task.vehicle if task.vehicle in ("called", "in_lane") else "reserved"
            view.task_id, view.container = task.told.id, task.box if books.is_on_rack(task) else None
        elif is_taken:
            view.state = "taken"
        yield view
