"""When a block wants a plan, how it takes one, and when it trusts the plain rule more."""

import math

from app.live.books import Books
from app.live.dispatch import Dispatcher
from app.live.plans import Plan
from app.live.present import PLANNED_AHEAD_S
from app.live.prospects import Prospects
from app.live.state import Leg, Stop
from app.live.views import alerts_of
from app.model.base import CRANE_NAMES

_LATE_S = 10  # so long the cranes wait for a plan, if the last one has no work for them
_RETRY_S = 60  # after a search that failed
_SLIP_S = 45  # a crane that is so far from its plan gets a new one
_STALE_S, _STALE_IF_WAITING_S = 300, 45
_STUCK_LEGS = 10  # an end at which nobody was served in the time of so many legs is left to the plain rule


def steer(books: Books, *, await_plan: bool = False, is_fresh: bool = False) -> None:
    """Bring the orders, the calls and the alerts up to date. `is_fresh`: a plan of this very state has just come."""
    state, planning = books.state, books.state.planning
    books.wake_s = math.inf
    books.tidy()
    prospects = Prospects(books)
    dispatcher = Dispatcher(prospects)
    has_given_up = dispatcher.drop_what_no_longer_fits()
    trouble = None
    if state.is_planned:
        if not is_fresh and (has_given_up or _is_outdated(prospects, dispatcher)):
            planning.news_version = planning.news_version or state.version
        is_stuck = _is_stuck(prospects)
        if planning.news_version is None or is_stuck or not (_can_use_plan(prospects, dispatcher) or not await_plan):
            planning.wanted_since_s = None if planning.news_version is None or is_stuck else planning.wanted_since_s
        elif planning.wanted_since_s is None:
            planning.wanted_since_s = books.now_s
        trouble = _trouble(books, is_stuck)
        if trouble:
            dispatcher.drop_plan(only_if_stalled=not is_stuck)
            dispatcher.drop_what_no_longer_fits()
            planning.left_out = {}
    planning.is_holding = await_plan and planning.wanted_since_s == books.now_s
    if planning.is_holding:
        dispatcher.keep_apart({})
    else:
        dispatcher.give_orders(by_rule=not state.is_planned or trouble is not None)
    state.alerts = alerts_of(prospects, trouble)
    state.ask_again_s = math.ceil(books.wake_s * 10 + 1e-6) / 10 if books.wake_s < books.last_s else None


def fit(books: Books, plan: Plan) -> None:
    """Give the cranes the plan's legs, after the one that each has begun."""
    planning = books.state.planning
    planning.version, planning.tried_s, planning.failure = plan.version, books.now_s, plan.failure
    planning.wanted_since_s = None
    if plan.version >= (planning.news_version or 0):
        planning.news_version = None
    if plan.failure:
        return
    planning.count, planning.made_s = planning.count + 1, min(plan.at_s, books.now_s)
    planning.left_out = {key: reason for key, reason in plan.left_out.items() if key in books.tasks}
    for name, crane in books.cranes.items():
        legs = [_on_clock(books, leg, plan.at_s) for leg in plan.legs if leg.crane == name and books.knows(leg.box)]
        begun = crane.legs[0] if crane.legs and (crane.operation or crane.legs[0].box == crane.holds) else None
        box = begun.box if begun else crane.holds
        if begun and crane.operation and not begun.pick:
            legs.insert(0, begun._replace(drop=begun.drop._replace(start_s=min(plan.at_s, begun.drop.start_s))))
        elif own := next((leg for leg in legs if leg.box == box), None):
            legs.remove(own)
            pick = begun.pick._replace(start_s=plan.at_s) if begun and begun.pick and crane.operation else None
            is_at_vehicle = begun and pick and books.end_of(pick)
            legs.insert(0, own._replace(pick=pick, task=begun.task if begun and is_at_vehicle else own.task))
        elif begun:
            legs.insert(0, begun)
        crane.legs = legs


def _on_clock(books: Books, leg: Leg, at_s: float) -> Leg:
    def shifted(stop: Stop) -> Stop:
        not_before_s = stop.not_before_s and round(at_s + stop.not_before_s, 3)
        return stop._replace(start_s=round(at_s + stop.start_s, 3), not_before_s=not_before_s)

    is_put_down = leg.pick is None and leg.task not in books.tasks
    task = None if is_put_down else leg.task
    return leg._replace(pick=leg.pick and shifted(leg.pick), drop=shifted(leg.drop), task=task)


def _can_use_plan(prospects: Prospects, dispatcher: Dispatcher) -> bool:
    """Whether a crane has a choice to make. One that is on its way to a drop has none."""
    return any(
        not crane.operation and not prospects.rail.stopped[name] and (not crane.holds or dispatcher.is_stalled(name))
        for name, crane in prospects.books.cranes.items()
    )


def _is_outdated(prospects: Prospects, dispatcher: Dispatcher) -> bool:
    """Whether time alone has made the plan a poor one."""
    books, planning = prospects.books, prospects.books.state.planning
    tasks = [task for task in prospects.tasks if books.has_come(task.release_s - PLANNED_AHEAD_S) or task.arrived_s]
    if not tasks and not _keeps_house(books):
        planning.failure = None
        return False
    if planning.failure:
        return books.has_come(planning.tried_s + _RETRY_S)
    if planning.made_s is None:
        return True
    can_be_done = [task for task in tasks if task.key not in prospects.obstacles and task.key not in planning.left_out]
    is_pressed = any(task.vehicle != "expected" or books.has_come(task.release_s) for task in can_be_done)
    for name, crane in books.cranes.items():
        if crane.operation or prospects.rail.stopped[name] or prospects.rail.breaks[name]:
            continue
        if dispatcher.is_stalled(name):
            is_idle = not crane.legs
            if books.has_come(planning.made_s + (_STALE_IF_WAITING_S if is_pressed and not is_idle else _STALE_S)):
                return True
        elif crane.legs[0].is_planned and crane.legs[0].pick:
            pick = crane.legs[0].pick
            start_s = books.now_s + books.motion.travel_s(pick.bay - crane.bay, pick.row - crane.row)
            if start_s > pick.start_s + _SLIP_S and books.now_s >= planning.made_s + _SLIP_S:
                return True
    return False


def _keeps_house(books: Books) -> bool:
    """Without estimates or groups, nothing tells a good stack from a poor one."""
    boxes = books.yard.boxes.values()
    return bool(books.state.layout.housekeeping_until_s) and any(box.leaves_s is not None or box.group for box in boxes)


def _is_stuck(prospects: Prospects) -> bool:
    """Whether the plans keep passing over all the vehicles that stand in the lanes of an end."""
    books = prospects.books
    for end in CRANE_NAMES:
        since = [
            task.arrived_s
            for task in prospects.tasks
            if task.end == end and task.arrived_s is not None and task.key not in prospects.obstacles
            if not task.is_served and not any(books.leaders(task))
        ]
        waits = books.state.waits[end]
        if not since:
            waits.stuck_since_s = None
            continue
        waits.stuck_since_s = max(
            waits.last_service_s, books.now_s if waits.stuck_since_s is None else waits.stuck_since_s
        )
    longest_s = _STUCK_LEGS * books.usual_leg_s
    since_s = [waits.stuck_since_s for waits in books.state.waits.values() if waits.stuck_since_s is not None]
    return bool(since_s) and books.has_come(min(since_s) + longest_s)


def _trouble(books: Books, is_stuck: bool) -> str | None:
    """Why the plain rule must step in."""
    planning = books.state.planning
    if is_stuck:
        return "The plans have served nobody at one end for a long time."
    if planning.failure:
        return f"The last search failed: {planning.failure}"
    if planning.wanted_since_s is not None and books.has_come(planning.wanted_since_s + _LATE_S):
        return "The plan is late."
    return None
