"""A crane's legs, each with its delay and what that was lost to."""

from collections import Counter
from datetime import timedelta

from app.model.base import CRANE_NAMES, CraneName
from app.model.history import CraneHistory
from app.model.motion import to_ms
from app.model.places import gantry_bay
from app.model.schedule import DelayCauses, Leg, Operation
from app.problem.data import ProblemData, is_private
from app.solver.arrays import HANDOVER_PICK, NONE
from app.solver.encode import Encoded
from app.solver.search import Result
from app.solver.timetable import Visit


def new_legs(encoded: Encoded, result: Result, crane: int, visits: list[Visit], past: CraneHistory | None) -> list[Leg]:
    """The legs that follow those of the `past`."""
    if not visits:
        return []
    data, name = encoded.data, CRANE_NAMES[crane]
    gantry, trolley = encoded.problem.gantry.tolist(), encoded.problem.trolley.tolist()
    start = data.request.start_of(name)
    bay, row, free = start.bay, start.row, 0
    if past and past.kept:
        last = past.kept[-1]
        bay, row, free = (
            gantry_bay(data.request.block, last.drop.bay, last.size_ft > 20),
            last.drop.row,
            to_ms(last.drop.end_s),
        )
    holds, outset = _Holds(encoded, result), _outset_holds(data, name, visits[0], row, free, past)
    ready = free + to_ms(data.motion.travel_s(visits[0].gantry_bay - bay, visits[0].row - row))

    legs, lost, pick = [], Counter[str](), None
    for visit, following in zip(visits, [*visits[1:], visits[-1]], strict=True):
        if ready < visit.start:
            for cause, until in *outset, *holds.on(visit), ("other_crane_s", visit.start):
                until = min(max(until, ready), visit.start)
                lost[cause] += until - ready
                ready = until
        ready = visit.end + max(
            gantry[abs(following.position - visit.position)], trolley[abs(following.row - visit.row)]
        )
        if visit.op % 2 == 0:
            pick = visit
            continue
        legs.append(
            Leg(
                task_id=visit.move.task.id if visit.move else None,
                leg=pick.leg if pick else 1,
                container=_container(visit),
                size_ft=data.boxes[visit.box].size_ft,
                housekeeping=visit.op >= result.housekeeping_from,
                delay_s=lost.total() / 1000,
                delay_causes=DelayCauses(**{cause: time / 1000 for cause, time in lost.items()}),
                pick=_operation(data, pick) if pick else None,
                drop=_operation(data, visit),
            )
        )
        lost = Counter()
    return legs


def _container(visit: Visit) -> str | None:
    return visit.box if not is_private(visit.box) else visit.move.task.container if visit.move else None


def _outset_holds(
    data: ProblemData, name: CraneName, first: Visit, row: int, idle_since: int, past: CraneHistory | None
) -> list[tuple[str, int]]:
    """Until when each cause keeps the crane from reaching its first new operation."""
    state = data.state.cranes[name]
    approach = to_ms(data.motion.travel_s(first.gantry_bay - state.bay, first.row - row))
    available = to_ms(state.free_s) + approach
    holds = [("unavailable_s", available)]
    if past and first.move and (release_s := data.request.release_of(first.move.task)):
        delayed_until_s = max(data.request.cranes[name].available_s, past.available_s)
        if to_ms(delayed_until_s) <= idle_since:  # it was idle because the vehicle had not come
            holds.insert(0, ("release_s", min(available, to_ms(release_s) + approach)))
    return holds


class _Holds:
    """Until when each cause, other than the other crane, holds an operation back."""

    def __init__(self, encoded: Encoded, result: Result) -> None:
        problem, solution, self._housekeeping_from = encoded.problem, result.solution, result.housekeeping_from
        self._request = encoded.data.request
        self._rules, self._predecessors = problem.rules, problem.predecessors
        self._follows, self._ends = solution.genes["follows"], solution.times["end"]
        self._stepping_back = int(problem.clearance[problem.safety])

    def on(self, visit: Visit) -> list[tuple[str, int]]:
        if visit.op >= self._housekeeping_from:
            return []
        rule, follows = self._rules[visit.op], self._follows[visit.op]
        earliest = int(rule["release"])
        earlier = self._predecessors[rule["first_predecessor"] : rule["end_predecessor"]]
        holds = []
        if visit.move and (release := self._request.release_of(visit.move.task)):
            holds.append(("release_s", min(earliest, to_ms(release))))
        if visit.move and visit.op % 4 == HANDOVER_PICK:
            holds.append(("handover_s", int(self._ends[visit.op - 1]) + self._stepping_back))
        if follows != NONE:
            earliest = max(earliest, int(self._ends[follows]))
        return [*holds, ("precedence_s", int(self._ends[earlier].max(initial=earliest)) if len(earlier) else earliest)]


def _operation(data: ProblemData, visit: Visit) -> Operation:
    zero = data.request.start_time
    return Operation(
        bay=visit.bay,
        row=visit.row,
        tier=visit.tier,
        start_s=visit.start / 1000,
        end_s=visit.end / 1000,
        start_at=zero + timedelta(milliseconds=visit.start) if zero else None,
        end_at=zero + timedelta(milliseconds=visit.end) if zero else None,
        gantry_bay=visit.gantry_bay,
    )
