"""A solution as plain Python: each crane's visits, with the lanes chosen and the boxes named."""

from dataclasses import dataclass

from app.model.base import CRANE_NAMES
from app.problem.data import Move, ProblemData
from app.solver.arrays import ANY_ROW, FIRST_OP, HANDOVER_PICK, NONE, POSITIONS_PER_BAY, first_op
from app.solver.encode import Encoded
from app.solver.solution import Solution
from app.solver.timing import trolley_time


@dataclass(slots=True)
class Visit:
    """A pick or a drop, in milliseconds."""

    op: int
    move: Move | None  # None: a rehandle
    box: str
    position: int
    row: int
    tier: int
    start: int
    end: int
    served: int = 0  # the end, or the vehicle's moment at a rack
    not_before: int = 0  # a pick that is put off waits so long
    lane: int = NONE  # an index into `ProblemData.lanes`

    @property
    def bay(self) -> int:
        """The first bay that the box covers."""
        return self.position // POSITIONS_PER_BAY

    @property
    def gantry_bay(self) -> float:
        """Where the gantry stands."""
        return self.position / POSITIONS_PER_BAY

    @property
    def leg(self) -> int:
        """For a pick: 2 if it follows a handover."""
        return 2 if self.move and (self.move.handed_over or self.op % 4 == HANDOVER_PICK) else 1


def timetable(encoded: Encoded, solution: Solution) -> tuple[list[Visit], list[Visit]]:
    """The sea crane's visits and the land crane's. A crane that holds a box begins with a drop."""
    names = list(encoded.data.boxes)
    return _visits(encoded, solution, 0, names), _visits(encoded, solution, 1, names)


def _visits(encoded: Encoded, solution: Solution, crane: int, names: list[str]) -> list[Visit]:
    ops, moves = solution.sequence(crane), encoded.data.moves
    places = solution.genes[ops][["position", "row", "tier", "box", "not_before", "lane"]].tolist()
    times = solution.times[ops][["start", "end", "served"]].tolist()
    visits = []
    for op, (position, row, tier, box, not_before, lane), (start, end, served) in zip(ops, places, times, strict=True):
        move = moves[(op - FIRST_OP) // 4] if op < first_op(len(moves)) else None
        box_name = move.box if move and not move.alternatives else names[box]
        move, served = None if move and move.sets_aside else move, served if lane != NONE else end
        visits.append(Visit(op, move, box_name, position, row, tier, start, end, served, not_before, lane))
    _choose_rows(encoded, solution, crane, visits)
    return visits


def _choose_rows(encoded: Encoded, solution: Solution, crane: int, visits: list[Visit]) -> None:
    """Last to first, each row left open at a transfer point is the nearest to the next, unless one was promised."""
    reachable = solution.times[[visit.op for visit in visits]][["low_row", "high_row"]].tolist()
    promised, problem = _promised_rows(encoded.data, crane), encoded.problem
    following: Visit | None = None
    for index in reversed(range(len(visits))):
        visit, (low, high) = visits[index], reachable[index]
        if visit.row == ANY_ROW:
            wanted = following.row if following else visits[index - 1].row or low
            visit.row = min(max(wanted, low), high)
            row = promised.get(((visit.op - FIRST_OP) // 4, visit.bay))
            in_time = row and (
                not following or trolley_time(problem, row, following.row) <= following.start - visit.end
            )
            if row and in_time and low <= row <= high:
                visit.row = row
        following = visit


def _promised_rows(data: ProblemData, crane: int) -> dict[tuple[int | None, int], int]:
    planned = [leg for leg in data.previous or () if leg.crane == CRANE_NAMES[crane]]
    places = ((leg.move, place) for leg in planned for place in (leg.pick, leg.drop) if place)
    return {(move, place.bay): place.row for move, place in places if place.row <= data.request.block.rows}
