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
from app.solver.timing import handover_clearance, lane_free_after, travel_time


def new_legs(encoded: Encoded, result: Result, crane: int, visits: list[Visit], past: CraneHistory | None) -> list[Leg]:
    """The legs that follow those of the `past`."""
    if not visits:
        return []
    data, name = encoded.data, CRANE_NAMES[crane]
    problem = encoded.problem
    start = data.request.start_of(name)
    bay, row, free = start.bay, start.row, 0
    if past and past.kept:
        last = past.kept[-1]
        bay, row, free = (
            gantry_bay(data.request.block, last.drop.bay, last.size_ft > 20),
            last.drop.row,
            to_ms(last.drop.end_s),
        )
    holds, outset = _Holds(encoded, result, crane), _outset_holds(data, name, visits[0], row, free, past)
    ready = free + to_ms(data.motion.travel_s(visits[0].gantry_bay - bay, visits[0].row - row))

    legs, lost, pick, held_until = [], Counter[str](), None, 0
    for visit, following in zip(visits, [*visits[1:], visits[-1]], strict=True):
        if ready < visit.start:
            for cause, until in *outset, *holds.on(visit), ("other_crane_s", visit.start):
                until = min(max(until, ready), visit.start)
                lost[cause] += until - ready
                ready = until
        ready = visit.end + travel_time(problem, visit.position, visit.row, following.position, following.row)
        operation = _operation(data, visit)
        if (until := holds.not_before(visit)) > held_until:  # else an earlier operation holds it back as well
            operation.not_before_s, held_until = until / 1000, until
        if visit.op % 2 == 0:
            pick, picked = visit, operation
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
                pick=picked if pick else None,
                drop=operation,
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

    def __init__(self, encoded: Encoded, result: Result, crane: int) -> None:
        self._problem, self._crane, self._request = encoded.problem, crane, encoded.data.request
        self._genes, self._times, self._housekeeping_from = (
            result.solution.genes,
            result.solution.times,
            result.housekeeping_from,
        )
        self._served = self._times["served" if encoded.data.lanes else "end"]

    def on(self, visit: Visit) -> list[tuple[str, int]]:
        """The causes, in the order in which they take the blame."""
        pause = "pause_s", self._last_pause(visit)
        if visit.op >= self._housekeeping_from:
            return [pause]
        rule, follows, ends = self._problem.rules[visit.op], self._genes["follows"][visit.op], self._times["end"]
        earlier = self._problem.predecessors[rule["first_predecessor"] : rule["end_predecessor"]]
        earliest, holds = int(rule["release"]), []
        if visit.lane != NONE and visit.op % 2 and self._problem.lanes["is_rack"][visit.lane]:
            earliest, earlier = 0, earlier[:0]  # those bind the vehicle
        if visit.move and (release := self._request.release_of(visit.move.task)):
            holds.append(("release_s", min(earliest, to_ms(release))))
        if visit.not_before:
            holds.append(("pause_s" if visit.not_before in self._problem.breaks else "release_s", visit.not_before))
        if visit.move and visit.op % 4 == HANDOVER_PICK:
            holds.append(("handover_s", int(ends[visit.op - 1]) + handover_clearance(self._problem)))
        if follows != NONE:
            earliest = max(earliest, int(ends[follows]))
        holds.append(("precedence_s", int(self._served[earlier].max(initial=earliest)) if len(earlier) else earliest))
        if visit.lane != NONE:
            free = int(self._problem.lanes["free"][visit.lane])
            if (last := self._genes["last_in_lane"][visit.op]) != NONE:
                free = lane_free_after(self._problem, visit.lane, int(ends[last]), int(self._served[last]))
            holds.append(("lane_s", free))
        return [*holds, pause]

    def not_before(self, visit: Visit) -> int:
        """The time that must have come for it, whatever else has happened and its release aside; else 0."""
        taken_until = 0 if visit.lane == NONE else int(self._problem.lanes["free"][visit.lane])
        return max(visit.not_before, self._last_pause(visit), taken_until)

    def _last_pause(self, visit: Visit) -> int:
        if not self._problem.paused.size:
            return 0
        ends = self._problem.paused[self._crane, visit.position, :, 1]
        return int(ends[ends <= visit.start].max(initial=0))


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
        lane=None if visit.lane == NONE else data.lanes[visit.lane].name,
    )
