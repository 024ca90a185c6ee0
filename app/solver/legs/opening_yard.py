"""From the state and the moves to a yard in which no leg has been done."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES
from app.model.places import leaves_yard
from app.problem.data import ProblemData
from app.solver.arrays import DROP, FIRST_OP, LAND, NEVER, NONE, SEA, Integers, Records, first_op, position_of
from app.solver.departures import urgencies
from app.solver.encode import Encoded
from app.solver.legs import yard as records
from app.solver.legs.yard import HANDING_OVER, STORING, Yard
from app.solver.timing import gantry_time, handling_time, trolley_time
from app.validation.segregation import clash_distances
from app.validation.storage import Requirements, requirements_of

# Prices, in rehandles. They were set by measurement on generated blocks.
LONG_PLACE = 0.5
TIGHT_FIT = 0.7
HANDSHAKE_NOW = 0.2
BLOCKING = 3.0
FREE_SLOT = 1.0
HANDSHAKE_LATER = 0.4
MIXING = 0.7
WRONG_WEIGHT = 3.0
# The weight of a box's way to its exit, and of that of a box that a task moves within the yard.
DISTANCE, ONWARD_DISTANCE = 1.2, 4.0
BREADTH_BAYS = 2
LIGHTEST_KG, HEAVIEST_KG = 2_000, 32_000
# Where vehicles are uncertain, others will come unannounced. They will wait so many seconds, at the usual priority, for
# each second of crane time that is spent in this plan, or that is left in the stacks for later.
CRANE_TIME, LATER_WORK = 0.6, 0.3
# There, work for a box that stays long can still be done in a quiet spell. The stakes of the boxes that leave first
# and last are so much above and below 1.
STAKE_RANGE = 0.7


def cell_of(data: ProblemData, bay: int, row: int) -> int:
    """The number of a ground slot."""
    return (row - 1) * (data.request.block.bays + 2) + bay


def encode_yard(encoded: Encoded) -> Yard:
    """The yard as the plan finds it."""
    data, problem = encoded.data, encoded.problem
    numbers = {name: number for number, name in enumerate(data.boxes)}
    cells, cranes = _empty_cells(data), _cranes(data, numbers)
    kinds = {Requirements(40, frozenset()): 0}
    boxes, prices = _boxes(encoded, numbers, kinds), _prices(encoded)
    if prices["later_work"][0] and data.has_estimates:
        boxes["stake"] += STAKE_RANGE * (2 * urgencies(encoded.departure_rates) - 1)
        boxes["haste"] *= boxes["stake"]
    _stack_up(data, numbers, cells, boxes)
    separations = _separations(data, boxes)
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
    facts["hands_over_anywhere"] = data.request.hands_over_anywhere
    facts["most_height"] = (block.max_stack_height_m or 0) * 1000 + 1e-3
    return Yard(
        separations=separations,
        hazardous=np.flatnonzero(boxes["hazard"]),
        alternatives=_alternatives(data, numbers, tasks),
        lanes=np.zeros(len(problem.lanes), np.int64),
        facts=facts,
        prices=prices,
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


def _by_cell(grid: NDArray[Any]) -> NDArray[Any]:
    return grid[:, 1:].T.ravel()


def _empty_cells(data: ProblemData) -> Records:
    block = data.request.block
    cells = np.zeros((block.bays + 2) * block.rows, records.CELL)
    rows, bays = np.divmod(np.arange(len(cells)), block.bays + 2)
    cells["top"], cells["position"], cells["row"], cells["claimed_from"] = NONE, 2 * bays, rows + 1, block.tiers + 1
    first, last = _handover_bays(data)
    cells["is_handshake"], cells["most_tiers"] = (first <= bays) & (bays <= last), _by_cell(data.storage.most_tiers)
    return cells


def _handover_bays(data: ProblemData) -> tuple[int, int]:
    request = data.request
    shared = request.range_of("land")[0], request.range_of("sea")[1]
    return shared if request.hands_over_anywhere else request.block.handshake


def _cranes(data: ProblemData, numbers: dict[str, int]) -> Records:
    held = {move.held_by: numbers[move.box] for move in data.moves}
    cranes = np.zeros(2, records.CRANE)
    for crane, name in enumerate(CRANE_NAMES):
        state = data.state.cranes[name]
        first, last = (position_of(state.first_bay), position_of(state.last_bay)) if state.works else (1, 0)
        cranes[crane] = 1, first, last, held.get(name, NONE), len(state.first_moves), 1
    return cranes


def _boxes(encoded: Encoded, numbers: dict[str, int], kinds: dict[Requirements, int]) -> Records:
    """Adds to `kinds` each set of requirements that a box has."""
    data = encoded.data
    described, boxes = data.boxes.values(), np.zeros(len(numbers), records.BOX)
    boxes["cell"] = boxes["beneath"] = boxes["move"] = boxes["next_carrier"] = boxes["exit"] = NONE
    boxes["group"], boxes["heaviness"], boxes["haste"], boxes["stake"] = NONE, NONE, DISTANCE, 1
    boxes["is_immovable"][[numbers[name] for name in data.immovable if name in numbers]] = True
    if data.request.block.max_stack_height_m:
        boxes["height"] = [box.height_mm for box in described]
    boxes["length"] = [1 + (box.size_ft > 20) for box in described]
    plain = {size: kinds.setdefault(Requirements(size, frozenset()), len(kinds)) for size in (20, 40)}
    boxes["requirements"] = [
        kinds.setdefault(requirements_of(box), len(kinds))
        if box.needs or box.hazards or box.size_ft == 45
        else plain[box.size_ft]
        for box in described
    ]
    if data.has_estimates:
        boxes["rate"], boxes["urgency"] = encoded.departure_rates, urgencies(encoded.departure_rates)
        boxes["exit"] = [NONE if box.leaves_by is None else box.leaves_by == "land" for box in described]
        last_tasks = {move.box: move.task for move in data.moves}
        leaving = [numbers[box] for box, task in last_tasks.items() if leaves_yard(data.request.block, task)]
        boxes["rate"][leaving] = boxes["urgency"][leaving] = 0
        shifted = [move.box for move in data.moves if not (move.origin or move.held_by or move.destination)]
        boxes["haste"][[numbers[box] for box in shifted]] = ONWARD_DISTANCE
        _note_groups(data, boxes)
    return boxes


def _note_groups(data: ProblemData, boxes: Records) -> None:
    members = defaultdict(list)
    for number, box in enumerate(data.boxes.values()):
        if box.group:
            members[box.group].append((number, box))
    for group, own in enumerate(members.values()):
        boxes["group"][[number for number, _ in own]] = group
        if weights := {number: box.weight_kg for number, box in own if box.weight_kg and box.leaves_by == "sea"}:
            span = HEAVIEST_KG - LIGHTEST_KG
            boxes["heaviness"][list(weights)] = ((np.array(list(weights.values())) - LIGHTEST_KG) / span).clip(0, 2)


def _separations(data: ProblemData, boxes: Records) -> Integers:
    """Also notes each box's hazard."""
    block, kinds = data.request.block, {frozenset[str](): 0}
    if block.segregation:
        boxes["hazard"] = [kinds.setdefault(frozenset(box.hazards), len(kinds)) for box in data.boxes.values()]
    separations = np.zeros((len(kinds), len(kinds), block.bays + 3), np.int64)
    for (one, first), (other, second) in product(kinds.items(), repeat=2):
        for distance in clash_distances(block, one, other):  # each has more rows and fewer bays than the last
            separations[first, second, : distance.bays + 1] = distance.rows + 1
    boxes["hazard"] *= separations.max(axis=(1, 2))[boxes["hazard"]] > 0
    return separations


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
    boxes["stack_stake"] = boxes["rate"] * boxes["stake"]
    for level in range(1, heights.max()):
        layer = stored[(ends - heights + level)[heights > level]]
        beneath = boxes[boxes["beneath"][layer]]
        boxes["stack_rate"][layer] += beneath["stack_rate"]
        boxes["stack_stake"][layer] += beneath["stack_stake"]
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


def _alternatives(data: ProblemData, numbers: dict[str, int], tasks: Records) -> Integers:
    """Also notes each task's range of them. Tasks of one group share theirs, which has their own boxes too."""
    sharing, moves_of = defaultdict(list), Counter(move.box for move in data.moves)
    for index, move in enumerate(data.moves):
        if move.alternatives and moves_of[move.box] == 1:
            sharing[id(move.alternatives)].append(index)
    boxes, covers = list[int](), dict[str, Sequence[str]]()
    for stack in (data.state.stacks or {}).values() if sharing else ():
        covers |= {name: stack[tier:] for tier, name in enumerate(stack, 1)}
    for indices in sharing.values():
        # Digging deeper than need be would pass for a gain, since it leaves better stacks.
        own = [data.moves[index].box for index in indices]
        deepest = max(sum(box not in moves_of for box in covers.get(name, ())) for name in own)
        leaving = moves_of.keys() - own  # an own box stays if another is taken in its place
        others = (
            name
            for name in data.moves[indices[0]].alternatives
            if sum(box not in leaving for box in covers.get(name, ())) <= deepest
        )
        tasks["first_alternative"][indices] = len(boxes)
        boxes += [numbers[name] for name in (*own, *others)]
        tasks["end_alternative"][indices] = len(boxes)
    return np.array(boxes, np.int64)


def _allowed(data: ProblemData, requirements: Requirements) -> NDArray[np.uint8]:
    allowed = np.zeros((data.request.block.bays + 2) * data.request.block.rows, np.uint8)
    if data.state.stacks is not None:
        allowed[_by_cell(data.storage.for_storing(requirements))] = STORING
    allowed[_by_cell(data.handover_places(requirements))] |= HANDING_OVER
    return allowed


def _prices(encoded: Encoded) -> Records:
    data, problem, block = encoded.data, encoded.problem, encoded.data.request.block
    step = min(gantry_time(problem, 0, 2), trolley_time(problem, 1, 2) if block.rows > 1 else NEVER)
    rehandle = float(2 * handling_time(problem, (block.tiers + 2) // 2) + 2 * step)
    stacks, prices = int(data.storage.open.sum()), np.zeros(1, records.PRICES)
    wanted = sum(move.origin is None for move in data.moves)
    has_long_boxes = data.state.stacks is not None and (data.has_long_boxes or bool(block.long_box_bays))
    first, last = _handover_bays(data)
    needs_handshake = 2 * (last - first + 1) <= block.bays and not (
        data.request.hands_over_anywhere and last - first > 3
    )
    prices["rehandle"], prices["later_share"] = rehandle, 1
    prices["long_place"] = rehandle * LONG_PLACE * has_long_boxes
    prices["tight_fit"] = rehandle * TIGHT_FIT * (min(1.0, wanted / max(1, stacks)) ** 2)
    prices["handshake_now"] = rehandle * HANDSHAKE_NOW * needs_handshake
    prices["blocking"], prices["free_slot"] = rehandle * BLOCKING, rehandle * FREE_SLOT
    prices["handshake_later"] = rehandle * HANDSHAKE_LATER * needs_handshake
    if data.has_estimates and any(box.group for box in data.boxes.values()):
        prices["mixing"], prices["wrong_weight"] = rehandle * MIXING, rehandle * WRONG_WEIGHT
    if problem.rules["spread"].any() and (weights := problem.rules["preferred_weight"]).any():
        usual = weights[weights > 0].mean()
        prices["crane_time"], prices["later_work"] = usual * CRANE_TIME, usual * LATER_WORK
        prices["later_share"] = LATER_WORK / CRANE_TIME
    return prices
