"""From the state and the moves to a yard in which no leg has been done."""

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES
from app.model.places import leaves_yard
from app.problem.data import ProblemData
from app.solver.arrays import DROP, FIRST_OP, LAND, NEVER, NONE, SEA, Records, first_op, position_of
from app.solver.encode import Encoded
from app.solver.legs import yard as records
from app.solver.legs.departures import departure_rates, urgencies
from app.solver.legs.yard import HANDING_OVER, STORING, Yard
from app.validation.storage import Grid, Requirements, requirements_of

# Prices, in rehandles. They were set by measurement on generated blocks.
LONG_PLACE = 0.5
TIGHT_FIT = 0.7
HANDSHAKE_NOW = 0.2
BLOCKING = 3.0
FREE_SLOT = 1.0
HANDSHAKE_LATER = 0.4
DISTANCE = 1.2
BREADTH_BAYS = 2


def cell_of(data: ProblemData, bay: int, row: int) -> int:
    """The number of a ground slot."""
    return (row - 1) * (data.request.block.bays + 2) + bay


def encode_yard(encoded: Encoded) -> Yard:
    """The yard as the plan finds it."""
    data, problem = encoded.data, encoded.problem
    numbers = {name: number for number, name in enumerate(data.boxes)}
    cells, cranes = _empty_cells(data), _cranes(data, numbers)
    kinds = {Requirements(40, frozenset()): 0}
    boxes = _boxes(data, numbers, kinds)
    _stack_up(data, numbers, cells, boxes)
    tasks = _tasks(encoded, numbers, cells, boxes, cranes)

    most_legs = (len(problem.rules) - FIRST_OP) // 2
    visits, totals = np.zeros((2, 2 * most_legs + 1), records.VISIT), np.zeros(most_legs + 1, records.TOTALS)
    visits["end"][:, 0], visits["task_op"][:, 0] = encoded.times["end"][:2], (SEA, LAND)
    visits["low_row"][:, 0] = visits["high_row"][:, 0] = encoded.genes["row"][:2]
    visits["position"][:, 0] = encoded.genes["position"][:2]
    totals["sea_finish"][0], totals["land_finish"][0] = problem.kept_finish
    first_moves = np.zeros((2, cranes["first_moves"].max() + 1), np.int64)
    for crane, name in enumerate(CRANE_NAMES):
        first_moves[crane, : cranes["first_moves"][crane]] = data.state.cranes[name].first_moves

    block, facts = data.request.block, np.zeros(1, records.FACTS)
    facts["stride"], facts["tiers"], facts["first_rehandle_op"] = block.bays + 2, block.tiers, first_op(len(tasks))
    facts["has_inventory"] = data.state.stacks is not None
    facts["breadth"] = block.bays if data.has_estimates else BREADTH_BAYS
    return Yard(
        facts=facts,
        prices=_prices(encoded),
        allowed=np.array([_allowed(data, kind) for kind in kinds]),
        first_moves=first_moves,
        cells=cells,
        boxes=boxes,
        tasks=tasks,
        cranes=cranes,
        visits=visits,
        ends=np.full(first_op(len(tasks)), NEVER, np.int64),
        legs=np.zeros(most_legs, records.LEG),
        totals=totals,
    )


def _by_cell(grid: Grid) -> Grid:
    return grid[:, 1:].T.ravel()


def _empty_cells(data: ProblemData) -> Records:
    block = data.request.block
    cells = np.zeros((block.bays + 2) * block.rows, records.CELL)
    rows, bays = np.divmod(np.arange(len(cells)), block.bays + 2)
    cells["top"], cells["position"], cells["row"], cells["claimed_from"] = NONE, 2 * bays, rows + 1, block.tiers + 1
    cells["is_handshake"] = (block.handshake[0] <= bays) & (bays <= block.handshake[1])
    return cells


def _cranes(data: ProblemData, numbers: dict[str, int]) -> Records:
    held = {move.held_by: numbers[move.box] for move in data.moves}
    cranes = np.zeros(2, records.CRANE)
    for crane, name in enumerate(CRANE_NAMES):
        state = data.state.cranes[name]
        first, last = (position_of(state.first_bay), position_of(state.last_bay)) if state.in_service else (1, 0)
        cranes[crane] = 1, first, last, held.get(name, NONE), len(state.first_moves), 1
    return cranes


def _boxes(data: ProblemData, numbers: dict[str, int], kinds: dict[Requirements, int]) -> Records:
    """Adds to `kinds` each set of requirements that a box has."""
    described, boxes = data.boxes.values(), np.zeros(len(numbers), records.BOX)
    boxes["cell"] = boxes["beneath"] = boxes["move"] = boxes["next_carrier"] = boxes["exit"] = NONE
    boxes["length"] = [1 + (box.size_ft > 20) for box in described]
    plain = {size: kinds.setdefault(Requirements(size, frozenset()), len(kinds)) for size in (20, 40)}
    boxes["requirements"] = [
        kinds.setdefault(requirements_of(box), len(kinds)) if box.needs or box.size_ft == 45 else plain[box.size_ft]
        for box in described
    ]
    if data.has_estimates:
        boxes["rate"] = rates = departure_rates(data)
        boxes["urgency"] = urgencies(rates)
        boxes["exit"] = [NONE if box.leaves_by is None else box.leaves_by == "land" for box in described]
        last_tasks = {move.box: move.task for move in data.moves}
        leaving = [numbers[box] for box, task in last_tasks.items() if leaves_yard(data.request.block, task)]
        boxes["rate"][leaving] = boxes["urgency"][leaving] = 0
    return boxes


def _stack_up(data: ProblemData, numbers: dict[str, int], cells: Records, boxes: Records) -> None:
    stacks = {stack: list(names) for stack, names in (data.state.stacks or {}).items()}
    waiting = ((move.origin, move.box) for move in data.moves if move.handed_over and move.origin)
    for spot, name in sorted(waiting):
        stacks.setdefault((spot.bay, spot.row or 1), []).append(name)
    if not stacks:
        return
    stored = np.array([numbers[name] for names in stacks.values() for name in names])
    heights = np.array([len(names) for names in stacks.values()])
    places, ends = np.array([cell_of(data, *stack) for stack in stacks]), heights.cumsum()
    boxes["cell"][stored], boxes["beneath"][stored[1:]] = places.repeat(heights), stored[:-1]
    boxes["beneath"][stored[ends - heights]] = NONE
    boxes["stack_rate"], boxes["stack_urgency"] = boxes["rate"], boxes["urgency"]
    for level in range(1, heights.max()):
        layer = stored[(ends - heights + level)[heights > level]]
        beneath = boxes[boxes["beneath"][layer]]
        boxes["stack_rate"][layer] += beneath["stack_rate"]
        boxes["stack_urgency"][layer] = np.maximum(boxes["urgency"][layer], beneath["stack_urgency"])
    tops = stored[ends - 1]
    for covered in places, places + boxes["length"][tops] - 1:
        cells["top"][covered], cells["height"][covered] = tops, heights


def _tasks(encoded: Encoded, numbers: dict[str, int], cells: Records, boxes: Records, cranes: Records) -> Records:
    """Also notes each box's first move, and the cells that are claimed."""
    data, moves = encoded.data, encoded.problem.moves
    tasks = np.zeros(len(moves), records.TASK)
    tasks["box"], tasks["target"], tasks["giver"] = [numbers[move.box] for move in data.moves], NONE, NONE
    tasks["cranes"], tasks["relayable"] = moves["cranes"], moves["first_stack"] < moves["end_stack"]
    tasks["onward"] = [move.handed_over for move in data.moves]
    tasks["to_yard"] = [move.destination is None for move in data.moves]
    for end, genes in ("from", encoded.genes[FIRST_OP::4]), ("to", encoded.genes[FIRST_OP + DROP :: 4]):
        for field in "position", "row", "tier":
            tasks[f"{end}_{field}"] = genes[field]
    finishers = [(moves["cranes"] >> crane & 1 > 0)[:, None] for crane in (SEA, LAND)]
    tasks["direct_from"] = np.where(np.hstack(finishers), cranes["first"], len(encoded.problem.gantry)).min(axis=1)
    tasks["direct_to"] = np.where(np.hstack(finishers), cranes["last"], NONE).max(axis=1)
    for crane, name in enumerate(CRANE_NAMES):
        tasks["ordered"][list(data.state.cranes[name].first_moves)] |= 1 << crane

    first_move, next_moves = dict[str, int](), [NONE] * len(moves)
    for index, move in reversed(list(enumerate(data.moves))):
        next_moves[index], first_move[move.box] = first_move.get(move.box, NONE), index
        spot = move.destination
        if spot and spot.row and data.state.stacks is not None and data.request.block.contains(spot.bay):
            tasks["target"][index] = target = cell_of(data, spot.bay, spot.row)
            for cell in cells[target : target + 1 + data.boxes[move.box].is_long]:
                cell["claims"], cell["claimed_from"] = cell["claims"] + 1, min(cell["claimed_from"], spot.tier)
    tasks["next_move"] = next_moves
    boxes["move"][[numbers[name] for name in first_move]] = list(first_move.values())
    return tasks


def _allowed(data: ProblemData, requirements: Requirements) -> NDArray[np.uint8]:
    allowed = np.zeros((data.request.block.bays + 2) * data.request.block.rows, np.uint8)
    if data.state.stacks is not None:
        allowed[_by_cell(data.storage.for_storing(requirements))] = STORING
    allowed[[cell_of(data, *stack) for stack in data.handshake_stacks.get(requirements.size_ft, ())]] |= HANDING_OVER
    return allowed


def _prices(encoded: Encoded) -> Records:
    data, problem, block = encoded.data, encoded.problem, encoded.data.request.block
    step = min(problem.gantry[2], problem.trolley[1]) if block.rows > 1 else problem.gantry[2]
    rehandle = float(2 * problem.handling[(block.tiers + 2) // 2] + 2 * step)
    stacks, prices = int(data.storage.open.sum()), np.zeros(1, records.PRICES)
    wanted = sum(move.origin is None for move in data.moves)
    has_long_boxes = data.state.stacks is not None and (data.has_long_boxes or bool(block.long_box_bays))
    needs_handshake = 2 * (block.handshake[1] - block.handshake[0] + 1) <= block.bays
    prices["rehandle"] = rehandle
    prices["long_place"] = rehandle * LONG_PLACE * has_long_boxes
    prices["tight_fit"] = rehandle * TIGHT_FIT * (min(1.0, wanted / max(1, stacks)) ** 2)
    prices["handshake_now"] = rehandle * HANDSHAKE_NOW * needs_handshake
    prices["blocking"], prices["free_slot"] = rehandle * BLOCKING, rehandle * FREE_SLOT
    prices["handshake_later"], prices["distance"] = rehandle * HANDSHAKE_LATER * needs_handshake, DISTANCE
    return prices
