"""No early lifting: picks are put off, so that a box does not hang and a reefer stays plugged in."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from operator import attrgetter

from app.solver.arrays import HANDOVER_DROP, NEVER, NONE
from app.solver.encode import Encoded
from app.solver.timetable import Visit
from app.solver.timing import DOUBT_SPREADS, clearance, end_of_break_within, fit_in, overlap, travel_time

MARGIN = 60_000  # milliseconds, for slips

_start = attrgetter("start")


def put_off(encoded: Encoded, visits: tuple[list[Visit], list[Visit]]) -> None:
    """Change the visits' times, last to first. No service and no other visit gets later."""
    mover = _Mover(encoded, visits)
    turns = [(visit.start, crane, place) for crane in range(2) for place, visit in enumerate(visits[crane])]
    for _, crane, place in sorted(turns, reverse=True):
        mover.put_off(crane, place)


class _Mover:
    def __init__(self, encoded: Encoded, visits: tuple[list[Visit], list[Visit]]) -> None:
        self._data, self._problem, self._visits = encoded.data, encoded.problem, visits
        self._makespan = max((own[-1].end for own in visits if own), default=0)
        self._moved: set[int] = set()
        self._successors: dict[int, list[Visit]] = defaultdict(list)
        ranges = self._problem.rules[["first_predecessor", "end_predecessor"]]
        for visit in (visit for own in visits for visit in own if visit.move and len(self._problem.predecessors)):
            for op in self._problem.predecessors[slice(*ranges[visit.op].item())].tolist():
                self._successors[op].append(visit)

    def put_off(self, crane: int, place: int) -> None:
        visit, problem = self._visits[crane][place], self._problem
        latest_end = self._wanted_end(crane, place)
        if latest_end <= visit.end:
            return
        duration, rivals = visit.end - visit.start, self._visits[1 - crane]
        latest_end = min([latest_end, *(min(then.start, then.served) for then in self._successors[visit.op])])
        ends = problem.paused[crane, visit.position, :, 0].tolist()
        for rival in rivals[bisect_left(rivals, visit.end, key=_start) :]:
            if rival.start - clearance(problem, len(problem.clearance) - 1) >= latest_end:
                break
            ends.append(rival.start - clearance(problem, overlap(problem, crane, visit.position, rival.position)))
            if self._must_follow(visit, rival):
                latest_end = min(latest_end, max(visit.end, ends[-1] - MARGIN))
        for end in sorted({latest_end, *(end for end in ends if end < latest_end)}, reverse=True):
            if end <= visit.end:
                return
            start = end - duration
            first = max(0, bisect_right(rivals, start, key=_start) - 1)
            is_clear = fit_in(problem, crane, visit.position, start, duration, rivals, first, len(rivals)) == start
            lifted = self._visits[crane][place - 1].start if visit.op % 2 else start
            if is_clear and end_of_break_within(problem, crane, lifted, end) == NONE:
                visit.start, visit.end, visit.served = start, end, max(end, visit.served)
                visit.not_before = max(visit.not_before, 0 if visit.op % 2 else start)
                self._moved.add(visit.op)
                return

    def _wanted_end(self, crane: int, place: int) -> int:
        """The latest end that the crane's own work allows; 0 if the visit is best left as it is."""
        own, problem = self._visits[crane], self._problem
        visit, following = own[place], own[place + 1] if place + 1 < len(own) else None
        if visit.op % 2 == 0:
            end = NEVER if self._data.request.block.contains(visit.bay) else 0  # a vehicle should not wait
        elif not (visit.move and place and self._data.boxes[visit.box].needs):
            return 0
        elif visit.op % 4 == HANDOVER_DROP:
            end = self._makespan
        else:
            end = min(self._makespan, visit.served - self._margin(visit))  # later than its end only at a rack
        if following and end > visit.end:
            trip = travel_time(problem, visit.position, visit.row, following.position, following.row)
            end = min(end, following.start - trip - (0 if following.op in self._moved else self._margin(following)))
        return end

    def _margin(self, visit: Visit) -> int:
        """A vehicle may also come before its estimate."""
        return MARGIN + (int(DOUBT_SPREADS * self._problem.rules["spread"][visit.op]) if visit.move else 0)

    def _must_follow(self, visit: Visit, rival: Visit) -> bool:
        """Whether the other crane's later visit uses the same stack, or may count on a dangerous box being gone."""
        boxes = self._data.boxes
        covers = [range(one.bay, one.bay + 1 + one.position % 2) for one in (visit, rival)]
        shares_a_cell = visit.row == rival.row and not set(covers[0]).isdisjoint(covers[1])
        return shares_a_cell or bool(boxes[visit.box].hazards and boxes[rival.box].hazards)
