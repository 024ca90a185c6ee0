"""From the inventory to arrays."""

import numpy as np

from app.model.base import CRANE_NAMES
from app.problem.data import Move, ProblemData, box_of
from app.solver.arrays import NONE, first_op
from app.solver.encode import Encoded
from app.solver.previous import planned_legs
from app.solver.stocked.arrays import BOX, CELL, ERRAND, FILLER, PROGRESS, STEP, Stock, Yard


def cell_of(data: ProblemData, bay: int, row: int) -> int:
    return bay * data.request.block.rows + row - 1


def encode_yard(encoded: Encoded) -> tuple[Yard, Stock]:
    data, problem, block = encoded.data, encoded.problem, encoded.data.request.block
    refuges = _refuges(data)
    names = dict.fromkeys([*map(box_of, data.moves), *refuges])
    numbers = {name: number for number, name in enumerate(names, FILLER + 1)}
    boxes = np.full(len(numbers) + 1, NONE, BOX)
    boxes["refuge"][[numbers[name] for name in refuges]] = list(refuges.values())

    cells = np.zeros((block.bays + 2) * block.rows, CELL)
    cells["last_op"] = NONE
    cells["closed"][[cell_of(data, *stack) for stack in data.closed_stacks]] = True
    piles = np.zeros((len(cells), block.tiers), np.int32)
    for stack, pile in (data.piles or {}).items():
        cell = cell_of(data, *stack)
        cells["height"][cell] = len(pile)
        for level, name in enumerate(pile):
            if name in numbers:
                piles[cell, level], boxes["cell"][numbers[name]] = numbers[name], cell
                cells["known"][cell] += 1

    errands = np.zeros(len(data.moves), ERRAND)
    for index, move in reversed(list(enumerate(data.moves))):
        box = numbers[box_of(move)]
        onward = 0 if not move.handed_over else 1 if move.cranes == ("land",) else -1
        to_yard, from_vehicle = move.destination is None, move.origin is not None
        errands[index] = box, boxes["first_move"][box], from_vehicle, to_yard, _target(data, move), onward
        boxes["first_move"][box] = index

    states = [data.cranes[name] for name in CRANE_NAMES]
    ranges = [(max(1, s.first_bay), min(block.bays, s.last_bay)) if s.in_service else (1, 0) for s in states]
    first, last = max(block.handshake[0], ranges[1][0]), min(block.handshake[1], ranges[0][1], ranges[1][1])
    rehandle_time = int(2 * problem.handling[(block.tiers + 1) // 2] + 2 * problem.gantry[1])
    yard = Yard(
        rows=block.rows,
        ranges=np.array(ranges, np.int64),
        first_handshake_bay=first,
        last_handshake_bay=last,
        rehandle_time=rehandle_time,
        handshake_price=2 * rehandle_time if 2 * (last - first) < block.bays else 0,
        errands=errands,
    )
    entries = 2 * len(data.moves)
    most_rehandles = (len(encoded.genes) - first_op(len(data.moves))) // 2
    stock = Stock(
        piles=piles,
        cells=cells,
        boxes=boxes,
        progress=np.zeros(len(data.moves), PROGRESS),
        places=np.zeros(entries, np.int64),
        pending=np.zeros(entries, np.int64),
        steps=np.zeros(entries + most_rehandles, STEP),
        step_count=np.zeros(1, np.int64),
    )
    return yard, stock


def _target(data: ProblemData, move: Move) -> int:
    spot = move.destination
    return cell_of(data, spot.bay, spot.row) if spot and spot.row and data.request.block.contains(spot.bay) else NONE


def _refuges(data: ProblemData) -> dict[str, int]:
    rehandles = sorted((leg for _, leg in planned_legs(data) if leg.task_id is None), key=lambda leg: -leg.pick.start_s)
    return {leg.container: cell_of(data, leg.drop.bay, leg.drop.row) for leg in rehandles if leg.container}
