"""Doing one leg in the stocked block, with the digging that it takes."""

from app.solver.arrays import (
    DROP,
    FIRST_OP,
    HANDOVER_DROP,
    HANDOVER_PICK,
    LAND,
    NONE,
    RELAY,
    SEA,
    Plan,
    ProblemArrays,
)
from app.solver.jit import inlined, routine
from app.solver.stocked.arrays import Genome, Stock, Yard
from app.solver.stocked.stacking import UNWANTED, best_cell, carry, dig, roll_back, tier_of


@inlined
def try_entry(problem: ProblemArrays, yard: Yard, stock: Stock, plan: Plan, genome: Genome, entry: int) -> bool:
    """Do this entry of the order if it can be done now; otherwise leave the block as it is."""
    move, progress = entry >> 1, stock.progress[entry >> 1]
    first, before = FIRST_OP + 4 * move, stock.step_count[0]
    if entry & 1:
        if progress.legs_done != 1:
            return bool(progress.legs_done)
        if not _is_free(problem, stock, first + DROP):
            return False
        if _deliver(problem, yard, stock, plan, genome, move, 1 - progress.giver):
            return True
        roll_back(stock, before)
        return False
    if not _is_free(problem, stock, first):
        return False
    for attempt in range(3):
        way = (genome.choices[move].way + attempt) % 3
        if way == RELAY:
            done = _hand_over(problem, yard, stock, plan, genome, move)
        elif not (problem.moves[move].cranes >> way & 1 and _reaches(yard, way, _bay(yard, stock, plan, move))):
            continue
        elif not _is_free(problem, stock, first + DROP):
            return False
        else:
            done = _deliver(problem, yard, stock, plan, genome, move, way)
        if done:
            return True
        roll_back(stock, before)
    return False


@inlined
def _is_free(problem: ProblemArrays, stock: Stock, op: int) -> bool:
    for index in range(problem.rules[op].first_predecessor, problem.rules[op].end_predecessor):
        predecessor = problem.predecessors[index]
        if stock.progress[(predecessor - FIRST_OP) >> 2].legs_done < (2 if predecessor & 3 == DROP else 1):
            return False
    return True


@inlined
def _bay(yard: Yard, stock: Stock, plan: Plan, move: int) -> int:
    """Where the move's box is now."""
    cell = stock.boxes[yard.errands[move].box].cell
    return int(plan.genes[FIRST_OP + 4 * move].bay if cell == NONE else cell // yard.rows)


@inlined
def _reaches(yard: Yard, crane: int, bay: int) -> bool:
    """For a bay in the block; a transfer point counts as the bay beside it."""
    last_bay = yard.ranges[LAND, 1]
    return bool(yard.ranges[crane, 0] <= max(1, bay) <= yard.ranges[crane, 1] or (crane == LAND and bay > last_bay > 0))


@inlined
def _uncover(
    problem: ProblemArrays, yard: Yard, stock: Stock, genome: Genome, move: int, crane: int, spare: int
) -> bool:
    box = yard.errands[move].box
    cell, offset = stock.boxes[box].cell, genome.choices[move].dig_offset
    if cell != NONE and genome.choices[move].helped and _reaches(yard, 1 - crane, cell // yard.rows):
        crane = 1 - crane
    return bool(cell == NONE or dig(problem, yard, stock, crane, cell, tier_of(stock, box), spare, offset))


@routine
def _hand_over(problem: ProblemArrays, yard: Yard, stock: Stock, plan: Plan, genome: Genome, move: int) -> bool:
    errand, choice, first = yard.errands[move], genome.choices[move], FIRST_OP + 4 * move
    if problem.moves[move].first_stack == problem.moves[move].end_stack:
        return False
    origin = _bay(yard, stock, plan, move)
    destination = choice.slot // yard.rows if errand.to_yard else plan.genes[first + DROP].bay
    giver = SEA if origin < destination else LAND
    if errand.to_yard:
        destination = yard.ranges[LAND, 1] if giver == SEA else yard.ranges[SEA, 0]
    if not (_reaches(yard, giver, origin) and _reaches(yard, 1 - giver, destination)):
        return False
    first_bay = max(yard.first_handshake_bay, min(origin, destination) + 1)
    last_bay = min(yard.last_handshake_bay, max(origin, destination) - 1)
    if first_bay > last_bay or not _uncover(problem, yard, stock, genome, move, giver, NONE):
        return False
    wanted_at, source = stock.places[2 * move + 1], stock.boxes[errand.box].cell
    cell = best_cell(problem, yard, stock, choice.handover, first_bay, last_bay, wanted_at, NONE, NONE, 0)
    if cell == NONE or not carry(
        stock, giver, errand.box, source, cell, first, first + HANDOVER_DROP, choice.first_patience
    ):
        return False
    stock.boxes[errand.box].wanted_at = wanted_at
    stock.progress[move].legs_done, stock.progress[move].giver = 1, giver
    return True


@routine
def _deliver(
    problem: ProblemArrays, yard: Yard, stock: Stock, plan: Plan, genome: Genome, move: int, crane: int
) -> bool:
    """A move's only leg, or its second."""
    errand, choice, first = yard.errands[move], genome.choices[move], FIRST_OP + 4 * move
    box, target, second = stock.boxes[errand.box], errand.target, stock.progress[move].legs_done == 1
    if not _reaches(yard, crane, _bay(yard, stock, plan, move)):
        return False
    if target != NONE:
        beneath = plan.genes[first + DROP].tier - 1
        if not dig(problem, yard, stock, crane, target, beneath, box.cell, choice.dig_offset):
            return False
        if stock.cells[target].height < beneath or box.cell == target:
            return False
    if not _uncover(problem, yard, stock, genome, move, crane, target):
        return False

    wanted_at = UNWANTED if errand.next_move == NONE else stock.places[2 * errand.next_move]
    if errand.to_yard:
        onward = errand.onward if not second else 1 if crane == LAND else -1
        bay = _bay(yard, stock, plan, move)
        first_bay = max(yard.ranges[crane, 0], bay + 1 if onward > 0 else 0)
        last_bay = min(yard.ranges[crane, 1], bay - 1) if onward < 0 else yard.ranges[crane, 1]
        first_bay, last_bay = _within_next_reach(problem, yard, errand.next_move, first_bay, last_bay)
        target = best_cell(
            problem, yard, stock, choice.slot, first_bay, last_bay, wanted_at, box.cell, NONE, yard.handshake_price
        )
        if target == NONE:
            return False
    pick, patience = (first + HANDOVER_PICK, choice.second_patience) if second else (first, choice.first_patience)
    if not carry(stock, crane, errand.box, box.cell, target, pick, first + DROP, patience):
        return False
    if errand.target != NONE:
        stock.cells[target].claims -= 1
    box.wanted_at, stock.progress[move].legs_done = wanted_at, 2
    return True


@inlined
def _within_next_reach(problem: ProblemArrays, yard: Yard, move: int, first_bay: int, last_bay: int) -> tuple[int, int]:
    """If only one crane can do the box's next move, it must reach the slot."""
    if move != NONE and problem.moves[move].first_stack == problem.moves[move].end_stack:
        for crane in range(2):
            if problem.moves[move].cranes == 1 << crane:
                return max(first_bay, yard.ranges[crane, 0]), min(last_bay, yard.ranges[crane, 1])
    return first_bay, last_bay
