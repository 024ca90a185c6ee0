"""From a genome to two sequences of concrete operations, ready for the timing pass."""

from app.solver.arrays import ENDS, FIRST_OP, LAND, NONE, SEA, Plan, ProblemArrays
from app.solver.jit import inlined, kernel
from app.solver.stocked.arrays import Genome, Stock, Yard
from app.solver.stocked.legs import try_entry
from app.solver.stocked.stacking import UNWANTED, roll_back


@kernel
def unfold(problem: ProblemArrays, yard: Yard, stock: Stock, plan: Plan, genome: Genome) -> bool:
    """Do the entries in order, putting off those that cannot be done yet; the genome keeps the order that results."""
    _begin(yard, stock, genome)
    order, pending = genome.order, stock.pending
    placed = put_off = 0
    for index in range(len(order)):
        pending[put_off] = order[index]
        put_off += 1
        candidate = put_off - 1
        while candidate < put_off:
            if not try_entry(problem, yard, stock, plan, genome, pending[candidate]):
                candidate += 1
                continue
            order[placed] = pending[candidate]
            placed += 1
            put_off -= 1
            for later in range(candidate, put_off):
                pending[later] = pending[later + 1]
            candidate = 0
    for index in range(put_off):
        order[placed + index] = pending[index]
    done = put_off == 0 and _write_genes(yard, stock, plan)
    roll_back(stock, 0)
    return done


@inlined
def _begin(yard: Yard, stock: Stock, genome: Genome) -> None:
    for place in range(len(genome.order)):
        stock.places[genome.order[place]] = place
    for number in range(len(stock.boxes)):
        box = stock.boxes[number]
        box.wanted_at = UNWANTED if box.first_move == NONE else stock.places[2 * box.first_move]
    for move in range(len(yard.errands)):
        stock.progress[move].legs_done = 0
        stock.cells[yard.errands[move].target].claims = 0
    for move in range(len(yard.errands)):
        if yard.errands[move].target != NONE:
            stock.cells[yard.errands[move].target].claims += 1


@inlined
def _write_genes(yard: Yard, stock: Stock, plan: Plan) -> bool:
    """Each operation follows the one before it on its stack, so any timing finds the stacks as they were here."""
    genes, steps = plan.genes, stock.steps
    for index in range(stock.step_count[0]):
        stock.cells[steps[index].source].last_op = stock.cells[steps[index].target].last_op = NONE
    spare_op, sea, land = FIRST_OP + 4 * len(yard.errands), SEA, LAND
    for index in range(stock.step_count[0]):
        step = steps[index]
        pick, drop = int(step.pick), int(step.drop)
        if pick == NONE:
            if spare_op == len(genes):
                return False
            pick, drop, spare_op = spare_op, spare_op + 1, spare_op + 2
        _place(yard, stock, plan, pick, step.source, step.source_tier)
        _place(yard, stock, plan, drop, step.target, step.target_tier)
        previous = sea if step.crane == SEA else land
        sea, land = (drop, land) if step.crane == SEA else (sea, drop)
        genes[previous].next, genes[pick].previous, genes[pick].next, genes[drop].previous = pick, previous, drop, pick
        genes[pick].key, genes[drop].key = 2 * index, 2 * index + 1
        genes[pick].crane = genes[drop].crane = step.crane
        genes[pick].patience = genes[drop].patience = step.patience
    genes[sea].next, genes[ENDS + SEA].previous = ENDS + SEA, sea
    genes[land].next, genes[ENDS + LAND].previous = ENDS + LAND, land
    return True


@inlined
def _place(yard: Yard, stock: Stock, plan: Plan, op: int, cell: int, tier: int) -> None:
    gene = plan.genes[op]
    if cell != NONE:
        gene.bay, gene.row, gene.tier = cell // yard.rows, cell % yard.rows + 1, tier
        gene.follows, stock.cells[cell].last_op = stock.cells[cell].last_op, op
