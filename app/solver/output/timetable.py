"""A solution as plain Python: each crane's visits, with the lanes chosen and the boxes named."""

from dataclasses import dataclass

from app.problem.data import Move, ProblemData
from app.solver.arrays import ANY_ROW, FIRST_OP, HANDOVER_PICK, first_op
from app.solver.encode import Encoded
from app.solver.previous import planned_legs
from app.solver.solution import Solution


@dataclass(slots=True)
class Visit:
    """A pick or a drop, in milliseconds."""

    op: int
    move: Move | None  # None: a rehandle
    bay: int
    row: int
    tier: int
    start: int
    end: int
    container: str | None

    @property
    def leg(self) -> int:
        """For a pick."""
        return 2 if self.move and (self.move.handed_over or self.op % 4 == HANDOVER_PICK) else 1


def timetable(encoded: Encoded, solution: Solution) -> tuple[list[Visit], list[Visit]]:
    sea, land = (_visits(encoded, solution, crane) for crane in range(2))
    if encoded.data.piles is not None:
        _name_rehandled_boxes(encoded.data, sea, land)
    return sea, land


def _visits(encoded: Encoded, solution: Solution, crane: int) -> list[Visit]:
    ops, moves = solution.sequence(crane), encoded.data.moves
    places = solution.genes[ops][["bay", "row", "tier"]].tolist()
    times = solution.times[ops][["start", "end"]].tolist()
    visits = []
    for op, (bay, row, tier), (start, end) in zip(ops, places, times, strict=True):
        move = moves[(op - FIRST_OP) // 4] if op < first_op(len(moves)) else None
        visits.append(Visit(op, move, bay, row, tier, start, end, move.container if move else None))
    _choose_lanes(encoded, solution, crane, visits)
    return visits


def _choose_lanes(encoded: Encoded, solution: Solution, crane: int, visits: list[Visit]) -> None:
    """Last to first, each free lane is the reachable one nearest to the next row, unless a vehicle was promised one."""
    reachable = solution.times[[visit.op for visit in visits]][["low_row", "high_row"]].tolist()
    promised, trolley = _promised_lanes(encoded.data, crane), encoded.problem.trolley
    following: Visit | None = None
    for index in reversed(range(len(visits))):
        visit, (low, high) = visits[index], reachable[index]
        if visit.row == ANY_ROW:
            wanted = following.row if following else visits[index - 1].row or low
            visit.row = min(max(wanted, low), high)
            lane = promised.get((visit.move.task.id, visit.bay)) if visit.move else None
            in_time = lane and (not following or trolley[abs(lane - following.row)] <= following.start - visit.end)
            if lane and in_time and low <= lane <= high:
                visit.row = lane
        following = visit


def _promised_lanes(data: ProblemData, crane: int) -> dict[tuple[str | None, int], int]:
    planned = [leg for owner, leg in planned_legs(data) if owner == crane]
    return {(leg.task_id, op.bay): op.row for leg in planned for op in (leg.pick, leg.drop)}


def _name_rehandled_boxes(data: ProblemData, sea: list[Visit], land: list[Visit]) -> None:
    """Replay the plan on the stacks: a rehandle moves whatever is on top."""
    boxes: dict[tuple[int, int, int], str | None] = {
        (*stack, tier): name for stack, pile in (data.piles or {}).items() for tier, name in enumerate(pile, 1)
    }
    legs = [leg for visits in (sea, land) for leg in zip(visits[::2], visits[1::2], strict=True)]
    for visit, pick in sorted(((visit, leg[0]) for leg in legs for visit in leg), key=lambda pair: pair[0].start):
        slot = visit.bay, visit.row, visit.tier
        if visit is not pick:
            boxes[slot] = pick.container
        elif pick.move is None:
            pick.container = boxes[slot]
