"""The stacks: what may be lifted and what may be put where, what a box costs in a place, and the choice of a stack."""

import numpy as np

from app.solver.arrays import LAND, NONE, SEA, ProblemArrays
from app.solver.jit import inlined, kernel, routine
from app.solver.legs.yard import HANDED_OVER, STORING, UNWANTED, Yard
from app.solver.timing import clear_of_pauses, gantry_time, handling_time, overlap, quickest_handling, trolley_time

LAST_RESORT = 1e12  # dearer than any other stack


@inlined
def position_in(yard: Yard, box: int, cell: int) -> int:
    """Where the gantry stands for this box in this cell."""
    return int(yard.cells[cell].position + yard.boxes[box].length - 1)


@inlined
def reaches(yard: Yard, crane: int, position: int) -> bool:
    """Whether the crane works there."""
    return bool(yard.cranes[crane].first <= position <= yard.cranes[crane].last)


@inlined
def fits(yard: Yard, box: int, cell: int) -> bool:
    """Whether the box would stand on the ground, or on a box that covers the same cells, and not too high."""
    top, length = yard.cells[cell].top, yard.boxes[box].length
    if yard.cells[cell + length - 1].top != top:
        return False
    return bool(top == NONE or (yard.boxes[top].length == length and yard.cells[cell].height < yard.facts[0].tiers))


@inlined
def may_lift(yard: Yard, crane: int, box: int) -> bool:
    """Whether the crane may take the box from where it is in the stacks."""
    it = yard.boxes[box]
    is_free = yard.cells[it.cell].top == box and not it.is_immovable
    return bool(is_free and reaches(yard, crane, position_in(yard, box, it.cell)))


@inlined
def may_put(yard: Yard, box: int, cell: int, purpose: int) -> bool:
    """Whether we may choose this cell for the box, for STORING or HANDING_OVER. A slot that is given need only fit."""
    it, here = yard.boxes[box], yard.cells[cell]
    if not (yard.allowed[it.requirements, cell] & purpose and fits(yard, box, cell)) or cell == it.cell:
        return False
    if here.height >= min(here.most_tiers, yard.cells[cell + it.length - 1].most_tiers):
        return False
    if yard.facts[0].most_height:
        height, beneath = int(it.height), int(here.top)
        while beneath != NONE:
            height, beneath = height + yard.boxes[beneath].height, int(yard.boxes[beneath].beneath)
        if height > yard.facts[0].most_height:
            return False
    for index in range(len(yard.hazardous) if it.hazard else 0):
        other = yard.boxes[yard.hazardous[index]]
        if other.cell != NONE and yard.hazardous[index] != box:
            position, row = position_in(yard, yard.hazardous[index], other.cell), yard.cells[other.cell].row
            if is_too_near(yard, it.hazard, position_in(yard, box, cell), here.row, other.hazard, position, row):
                return False
    return True


@inlined
def is_too_near(
    yard: Yard, hazard: int, position: int, row: int, other_hazard: int, other_position: int, other_row: int
) -> bool:
    """Whether boxes with these hazards may not stand in these places at once. An odd position is a long box's."""
    bays = max(0, (position >> 1) - ((other_position + 1) >> 1), (other_position >> 1) - ((position + 1) >> 1))
    return bool(abs(row - other_row) < yard.separations[hazard, other_hazard, bays])


@routine
def adds_a_wait(problem: ProblemArrays, yard: Yard, crane: int, box: int, cell: int) -> bool:
    """Whether a drop here would wait for the other crane only because that takes a clashing box away.

    Such a place is the last resort, since a delay of one crane would then spread to the other.
    """
    position, row = position_in(yard, box, cell), yard.cells[cell].row
    own = yard.visits[crane, yard.cranes[crane].visits - 1]
    for place in range(yard.cranes[1 - crane].visits - 1, 0, -1):
        rival = yard.visits[1 - crane, place]
        is_near = overlap(problem, crane, position, rival.position) > 0
        hazard = 0 if rival.op & 1 else yard.boxes[rival.box].hazard
        if is_too_near(yard, yard.boxes[box].hazard, position, row, hazard, rival.position, rival.row):
            return not is_near
        if is_near and rival.end <= own.end:  # the drop waits for this one anyway
            break
    return False


@inlined
def put(yard: Yard, box: int, cell: int) -> None:
    """Set the box on top of the stack."""
    it, first = yard.boxes[box], yard.cells[cell]
    last = yard.cells[cell + it.length - 1]
    it.cell, it.beneath = cell, first.top
    it.stack_rate = it.rate + (yard.boxes[first.top].stack_rate if first.top != NONE else 0)
    it.stack_stake = it.rate * it.stake + (yard.boxes[first.top].stack_stake if first.top != NONE else 0)
    it.stack_urgency = max(it.urgency, yard.boxes[first.top].stack_urgency if first.top != NONE else 0)
    first.height = last.height = first.height + 1
    first.top = last.top = box


@inlined
def lift(yard: Yard, box: int) -> None:
    """Take the box, which is on top, off its stack."""
    it = yard.boxes[box]
    first, last = yard.cells[it.cell], yard.cells[it.cell + it.length - 1]
    first.height = last.height = first.height - 1
    first.top = last.top = it.beneath
    it.cell = NONE


@kernel
def set_top(yard: Yard, box: int, cell: int, is_drop: int) -> None:
    """Put the box on the stack or lift it off, outside any leg."""
    if is_drop:
        put(yard, box, cell)
    else:
        lift(yard, box)


@inlined
def turn_of(yard: Yard, move: int) -> int:
    """When a box with this next move is wanted."""
    return UNWANTED if move == NONE else int(yard.tasks[move].turn)


@inlined
def soonest_from(yard: Yard, box: int) -> int:
    """The earliest turn of this box and those beneath it."""
    soonest = UNWANTED
    while box != NONE:
        soonest = min(soonest, turn_of(yard, yard.boxes[box].move))
        box = yard.boxes[box].beneath
    return soonest


@inlined
def is_claimed(yard: Yard, box: int, cell: int, tier: int) -> bool:
    """Whether a box at this tier is in the way of a drop in a given slot."""
    first, last = yard.cells[cell], yard.cells[cell + yard.boxes[box].length - 1]
    return bool((first.claims > 0 and tier >= first.claimed_from) or (last.claims > 0 and tier >= last.claimed_from))


@inlined
def sole_crane(yard: Yard, move: int) -> int:
    """The only crane that may take the box on this move, or NONE."""
    if move == NONE:
        return NONE
    task = yard.tasks[move]
    if task.stage == HANDED_OVER:
        return int(1 - task.giver)
    return NONE if task.relayable or task.cranes == 3 else int(task.cranes >> 1)


@inlined
def worth(problem: ProblemArrays, yard: Yard, box: int, move: int, cell: int) -> tuple[float, float]:
    """The work that the box would hold on top of this cell, for this plan and for later. `move` is its next one.

    It depends only on the box and those beneath it, so lifting the box gives back what putting it there cost.
    """
    it, below, prices = yard.boxes[box], yard.cells[cell], yard.prices[0]
    position, tier = position_in(yard, box, cell), below.height + 1
    work_ahead = later = 0.0
    if soonest_from(yard, below.top) < turn_of(yard, move) or is_claimed(yard, box, cell, tier):
        work_ahead += prices.rehandle * _price_at(yard, position)
    if move == NONE:
        work_ahead += prices.handshake_now * below.is_handshake
    elif yard.tasks[move].to_yard:
        work_ahead += (prices.rehandle + handling_time(problem, tier)) * _price_at(yard, position)
    else:
        work_ahead += way_out(problem, yard, move, position, tier)

    if it.rate > 0:
        beneath = yard.boxes[below.top].stack_rate if below.top != NONE else 0.0
        stake = yard.boxes[below.top].stack_stake / beneath if beneath > 0 else 0.0
        if prices.mixing > 0 and below.top != NONE:
            beneath, grouping = _with_groups(yard, box, cell)
            later += grouping
        later += prices.blocking * stake * beneath / (beneath + it.rate) + prices.handshake_later * below.is_handshake
        # A free slot is worth less, the more likely the next box in it would be in the way.
        urgency = yard.boxes[below.top].stack_urgency if below.top != NONE else 0.0
        free = yard.facts[0].tiers - below.height
        later += prices.free_slot * (1 + (free - 1) * max(urgency, it.urgency) - free * urgency)
        if it.exit != NONE:
            later += it.haste * gantry_time(problem, position, 0 if it.exit == SEA else len(problem.gantry) - 1)
            later += 0 if reaches(yard, it.exit, position) else it.stake * prices.rehandle
        if it.heaviness > 0 and (below.top == NONE or yard.boxes[below.top].group != it.group):
            later += prices.wrong_weight * it.heaviness * (free - 1) / yard.facts[0].tiers
    if below.top == NONE and prices.long_place > 0:
        later += prices.long_place * _long_places_lost(yard, cell, it.length)
    return work_ahead, later


@inlined
def way_out(problem: ProblemArrays, yard: Yard, move: int, position: int, tier: int) -> float:
    """The work of taking the move's box from this place to its given destination."""
    task = yard.tasks[move]
    price = yard.cranes[SEA if reaches(yard, SEA, task.to_position) else LAND].price
    work = price * (2 * gantry_time(problem, position, task.to_position) + handling_time(problem, tier))
    return float(work + (0 if task.direct_from <= position <= task.direct_to else yard.prices[0].rehandle))


@inlined
def _with_groups(yard: Yard, box: int, cell: int) -> tuple[float, float]:
    """The sum of the rates that the box buries, its own group aside; and what it costs the groups in this stack."""
    it, here, prices = yard.boxes[box], yard.cells[cell], yard.prices[0]
    buried, heaviest, beneath = 0.0, -1.0, int(here.top)
    while beneath != NONE:
        other = yard.boxes[beneath]
        if it.group == NONE or other.group != it.group:
            buried += other.rate
        else:
            heaviest = max(heaviest, other.heaviness)
        beneath = int(other.beneath)
    cost = prices.mixing * (yard.boxes[here.top].group != it.group)
    if 0 <= it.heaviness < heaviest:
        cost += prices.wrong_weight
    elif heaviest >= 0 and it.heaviness >= 0:  # the slots above are then good for fewer boxes
        cost += prices.wrong_weight * (it.heaviness - heaviest) * (1 - (here.height + 1) / yard.facts[0].tiers)
    return buried, cost


@inlined
def _price_at(yard: Yard, position: int) -> float:
    """Of a second's work there, by the cheaper crane that reaches it."""
    sea, land = yard.cranes[SEA], yard.cranes[LAND]
    return float(
        sea.price if position < land.first else land.price if position > sea.last else min(sea.price, land.price)
    )


@inlined
def _long_places_lost(yard: Yard, cell: int, length: int) -> int:
    """How many fewer long stacks the row has room for once a stack is begun in these empty cells."""
    stride, may_begin = yard.facts[0].stride, yard.allowed[yard.facts[0].long_box_requirements]
    first = cell
    while first % stride > 1 and yard.cells[first - 1].top == NONE and may_begin[first - 1] & STORING:
        first -= 1
    lost, free_before, free_after = 1 - length, first, first
    while may_begin[first] & STORING or first < cell + length:
        if yard.cells[first + 1].top != NONE and first >= cell + length - 1:
            break
        if may_begin[first] & STORING:
            if first >= free_before:
                lost, free_before = lost + 1, first + 2
            if first >= free_after and not cell - 1 <= first < cell + length:
                lost, free_after = lost - 1, first + 2
        first += 1
    return max(0, lost)


@routine
def choose_stack(
    problem: ProblemArrays,
    yard: Yard,
    crane: int,
    now: int,
    box: int,
    move: int,
    purpose: int,
    positions: tuple[int, int],
    origin: tuple[int, int],
    onward: tuple[int, int],
    spared: int,
) -> int:
    """The cheapest cell within `positions`, or NONE. The crane comes from `origin` and goes on to `onward`.

    It lifts the box at about `now`. `move` is the box's next one. The stacks of the move `spared` are left alone.
    """
    facts, it, prices = yard.facts[0], yard.boxes[box], yard.prices[0]
    rows, price = len(problem.trolley), yard.cranes[crane].price
    first_bay = max(1, (positions[0] - it.length + 2) >> 1)
    last_bay = min(facts.stride - 2, (positions[1] - it.length + 1) >> 1)
    buried = claimed = NONE
    claimed_length = 0
    if spared != NONE:
        task = yard.tasks[spared]
        buried, claimed = yard.boxes[task.box].cell, task.target
        claimed_length = yard.boxes[task.box].length if claimed != NONE else 0
    near, far = min(max(origin[0] >> 1, first_bay), last_bay), min(max(onward[0] >> 1, first_bay), last_bay)
    turn, best, least, is_good = turn_of(yard, move), NONE, np.inf, False

    # A trip takes longest per bay when it is short, so the best stacks lie around either end.
    for step in range(4 * (last_bay - first_bay + 1)):
        distance = (step + 2) >> 2
        if distance > facts.breadth and is_good:
            break
        centre, other = (far, near) if step & 1 else (near, far)
        bay = centre + (distance if step & 2 else -distance)
        if not first_bay <= bay <= last_bay or abs(bay - other) < distance + (step & 1):
            continue
        position = 2 * bay + it.length - 1
        there, back = gantry_time(problem, position, origin[0]), gantry_time(problem, position, onward[0])
        if price * (there + back + quickest_handling(problem)) >= least:
            continue
        facts.effort += 2
        hangs = 0
        if problem.paused.shape[2]:
            reached = now + handling_time(problem, 1) + there
            hangs = clear_of_pauses(problem, crane, position, reached, handling_time(problem, 1)) - reached
        for row in range(1, rows + 1):
            cell = (row - 1) * facts.stride + bay
            if not may_put(yard, box, cell, purpose) or cell == buried:
                continue
            if claimed - it.length < cell < claimed + claimed_length:
                continue
            cost = float(hangs + handling_time(problem, yard.cells[cell].height + 1))
            cost += max(there, trolley_time(problem, row, origin[1]))
            cost += max(back, trolley_time(problem, row, onward[1]))
            cost *= price
            if cost >= least:
                continue
            work_ahead, later = worth(problem, yard, box, move, cell)
            soonest = soonest_from(yard, yard.cells[cell].top)
            cost += work_ahead + prices.later_share * later
            cost += prices.tight_fit * _looseness(turn, soonest, len(yard.tasks))
            if cost < least and it.hazard and adds_a_wait(problem, yard, crane, box, cell):
                cost, soonest = cost + LAST_RESORT, NONE
            if cost < least:
                best, least, is_good = cell, cost, soonest >= turn and not hangs
    return best


@inlined
def _looseness(turn: int, soonest: int, moves: int) -> float:
    """Min-Max, from 0 to 2: best is the stack wanted just after the box; failing that, the one wanted last."""
    if turn == UNWANTED and soonest == UNWANTED:
        return 0.0
    gap = float(min(abs(soonest - turn), 4 * moves))
    return gap / (gap + moves / 4) + (soonest < turn)
