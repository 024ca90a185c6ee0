"""Moving boxes between stacks, and choosing the stack on which a box causes the least further work."""

from app.solver.arrays import NEVER, NONE, ProblemArrays
from app.solver.jit import inlined, routine
from app.solver.stocked.arrays import FILLER, Stock, Yard

UNWANTED = (1 << 31) - 1


@inlined
def _put(stock: Stock, cell: int, box: int) -> None:
    stock.boxes[box].cell = cell
    if cell != NONE:
        stock.piles[cell, stock.cells[cell].height] = box
        stock.cells[cell].height += 1
        stock.cells[cell].known += box != FILLER


@inlined
def _lift(stock: Stock, cell: int, box: int) -> None:
    if cell != NONE:
        stock.cells[cell].height -= 1
        stock.cells[cell].known -= box != FILLER


@routine
def carry(stock: Stock, crane: int, box: int, source: int, target: int, pick: int, drop: int, patience: int) -> bool:
    """Move the top box and record the step; False if there is no room left to record it."""
    if stock.step_count[0] == len(stock.steps):
        return False
    step = stock.steps[stock.step_count[0]]
    stock.step_count[0] += 1
    step.pick, step.drop, step.crane, step.box, step.patience = pick, drop, crane, box, patience
    step.source, step.target, step.source_tier = source, target, stock.cells[source].height
    _lift(stock, source, box)
    _put(stock, target, box)
    step.target_tier = stock.cells[target].height
    return True


@routine
def roll_back(stock: Stock, step_count: int) -> None:
    for index in range(stock.step_count[0] - 1, step_count - 1, -1):
        step = stock.steps[index]
        _lift(stock, step.target, step.box)
        _put(stock, step.source, step.box)
    stock.step_count[0] = step_count


@routine
def best_cell(
    problem: ProblemArrays,
    yard: Yard,
    stock: Stock,
    preferred: int,
    first: int,
    last: int,
    wanted_at: int,
    barred: int,
    also_barred: int,
    handshake_price: int,
) -> int:
    """The cheapest cell from bay `first` to `last` for a box that is next wanted at `wanted_at`, or NONE."""
    if first > last:
        return NONE
    centre, row = min(max(preferred // yard.rows, first), last), preferred % yard.rows
    best, least = NONE, NEVER
    for turn in range(2 * (last - first) + 1):
        distance = (turn + 1) >> 1
        bay = centre + (distance if turn & 1 else -distance)
        if 2 * problem.gantry[distance] + problem.handling[-1] >= least:
            break
        if not first <= bay <= last:
            continue
        price = handshake_price if yard.first_handshake_bay <= bay <= yard.last_handshake_bay else 0
        for cell in range(bay * yard.rows, (bay + 1) * yard.rows):
            state = stock.cells[cell]
            if state.closed or state.height == stock.piles.shape[1] or cell in (barred, also_barred):
                continue
            travel = max(problem.gantry[distance], problem.trolley[abs(cell - bay * yard.rows - row)])
            cost = price + 2 * travel + problem.handling[state.height + 1]
            if cost < least:
                cost += yard.rehandle_time * ((state.claims > 0) + _buries(stock, cell, wanted_at))
                if cost < least:
                    best, least = cell, cost
    return best


@inlined
def _buries(stock: Stock, cell: int, wanted_at: int) -> bool:
    if stock.cells[cell].known:
        for level in range(stock.cells[cell].height):
            if stock.boxes[stock.piles[cell, level]].wanted_at < wanted_at:
                return True
    return False


@routine
def dig(
    problem: ProblemArrays, yard: Yard, stock: Stock, crane: int, cell: int, height: int, spare: int, offset: int
) -> bool:
    """Rehandle a stack down to `height`, leaving the cell `spare` alone."""
    bays = yard.ranges[crane, 0], yard.ranges[crane, 1]
    while stock.cells[cell].height > height:
        box = stock.piles[cell, stock.cells[cell].height - 1]
        wanted_at, refuge = stock.boxes[box].wanted_at, stock.boxes[box].refuge
        preferred = refuge if refuge != NONE and offset == 0 else cell + offset * yard.rows
        target = NONE
        if wanted_at != UNWANTED and yard.ranges[1 - crane, 0] <= cell // yard.rows <= yard.ranges[1 - crane, 1]:
            # It may be the other crane that wants it.
            shared = max(bays[0], yard.ranges[1 - crane, 0]), min(bays[1], yard.ranges[1 - crane, 1])
            target = best_cell(problem, yard, stock, preferred, shared[0], shared[1], wanted_at, cell, spare, 0)
        if target == NONE:
            target = best_cell(
                problem, yard, stock, preferred, bays[0], bays[1], wanted_at, cell, spare, yard.handshake_price
            )
        if target == NONE or not carry(stock, crane, box, cell, target, NONE, NONE, 0):
            return False
    return True


@inlined
def tier_of(stock: Stock, box: int) -> int:
    cell, tier = stock.boxes[box].cell, 1
    while stock.piles[cell, tier - 1] != box:
        tier += 1
    return tier
