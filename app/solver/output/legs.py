"""A crane's legs, each with its delay and what that was lost to."""

from collections import Counter
from datetime import timedelta

from app.model.base import CRANE_NAMES, CraneName
from app.model.motion import to_ms
from app.model.request import Request
from app.model.schedule import DelayCauses, Leg, Operation
from app.problem.data import ProblemData, is_private
from app.solver.arrays import HANDOVER_PICK, NONE
from app.solver.encode import Encoded
from app.solver.output.timetable import Visit
from app.solver.solution import Solution


def new_legs(encoded: Encoded, solution: Solution, crane: int, visits: list[Visit]) -> list[Leg]:
    data, name = encoded.data, CRANE_NAMES[crane]
    gantry, trolley = encoded.problem.gantry.tolist(), encoded.problem.trolley.tolist()
    kept = data.history[name].kept if data.history else []
    origin = kept[-1].drop if kept else data.request.start_of(name)
    bay, row, free = origin.bay, origin.row, to_ms(kept[-1].drop.end_s) if kept else 0
    holds = _Holds(encoded, solution)
    outset = _outset_holds(data, name, visits[0], row, free) if visits else []

    legs = []
    for pick, drop in zip(visits[::2], visits[1::2], strict=True):
        lost: Counter[str] = Counter()
        for visit in pick, drop:
            ready = free + max(gantry[abs(visit.bay - bay)], trolley[abs(visit.row - row)])
            if ready < visit.start:
                for cause, until in *outset, *holds.on(visit), ("other_crane_s", visit.start):
                    until = min(max(until, ready), visit.start)
                    lost[cause] += until - ready
                    ready = until
            bay, row, free = visit.bay, visit.row, visit.end
        legs.append(
            Leg(
                task_id=pick.move.task.id if pick.move else None,
                leg=pick.leg,
                container=None if is_private(pick.container or "") else pick.container,
                delay_s=lost.total() / 1000,
                delay_causes=DelayCauses(**{cause: time / 1000 for cause, time in lost.items()}),
                pick=_operation(data.request, pick),
                drop=_operation(data.request, drop),
            )
        )
    return legs


def _outset_holds(data: ProblemData, name: CraneName, first: Visit, row: int, idle_since: int) -> list[tuple[str, int]]:
    """Until when each cause keeps the crane from reaching its first new pick."""
    state = data.cranes[name]
    approach = to_ms(data.motion.travel_s(first.bay - state.bay, first.row - row))
    available = to_ms(state.free_s) + approach
    holds = [("unavailable_s", available)]
    if data.history and first.move and (release_s := data.request.release_of(first.move.task)):
        delayed_until_s = max(data.request.cranes[name].available_s, data.history[name].available_s)
        if to_ms(delayed_until_s) <= idle_since:  # it was idle because the vehicle had not come
            holds.insert(0, ("release_s", min(available, to_ms(release_s) + approach)))
    return holds


class _Holds:
    """Until when each cause, other than the other crane, holds an operation back."""

    def __init__(self, encoded: Encoded, solution: Solution) -> None:
        problem = encoded.problem
        self._request = encoded.data.request
        self._rules, self._predecessors = problem.rules, problem.predecessors
        self._follows, self._ends = solution.genes["follows"], solution.times["end"]
        self._stepping_back = int(problem.clearance[problem.safety])

    def on(self, visit: Visit) -> list[tuple[str, int]]:
        rule, follows = self._rules[visit.op], self._follows[visit.op]
        earliest = int(rule["release"])
        earlier = [*self._predecessors[rule["first_predecessor"] : rule["end_predecessor"]]]
        holds = []
        if visit.move and (release := self._request.release_of(visit.move.task)):
            holds.append(("release_s", min(earliest, to_ms(release))))
        if visit.move and visit.op % 4 == HANDOVER_PICK:
            holds.append(("handover_s", int(self._ends[visit.op - 1]) + self._stepping_back))
        if follows != NONE:
            earlier.append(follows)
        return [*holds, ("precedence_s", max([earliest, *(int(self._ends[op]) for op in earlier)]))]


def _operation(request: Request, visit: Visit) -> Operation:
    zero = request.start_time
    return Operation(
        bay=visit.bay,
        row=visit.row,
        tier=visit.tier,
        start_s=visit.start / 1000,
        end_s=visit.end / 1000,
        start_at=zero + timedelta(milliseconds=visit.start) if zero else None,
        end_at=zero + timedelta(milliseconds=visit.end) if zero else None,
    )
