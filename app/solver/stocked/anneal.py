"""The local search in a stocked block: a batch of simulated annealing on one genome."""

from app.solver.arrays import FIRST_OP, NEVER, RELAY, Integers, Plan, ProblemArrays
from app.solver.ga.annealing import Annealing, cost_of, draw_allowance
from app.solver.jit import inlined, kernel, routine
from app.solver.random_numbers import below, chance, nearby, uniform
from app.solver.solution import Solution, keep_if_better
from app.solver.stocked.arrays import Genome, Stock, Yard
from app.solver.stocked.unfold import unfold
from app.solver.timing import time_plan


@kernel
def anneal_genome(
    problem: ProblemArrays,
    yard: Yard,
    stock: Stock,
    plan: Plan,
    genomes: tuple[Genome, Genome, Genome],
    best: Solution,
    annealing: Annealing,
    effort: int,
) -> None:
    """`genomes` are the current one, room for a trial, and that of `best`."""
    current, trial, best_genome = genomes
    cost = _evaluate(problem, yard, stock, plan, current, annealing)
    while effort > 0:
        _copy(current, trial)
        _mutate(problem, yard, plan, trial, annealing)
        while chance(plan, 0.25):
            _mutate(problem, yard, plan, trial, annealing)
        limit = cost + draw_allowance(plan, annealing)
        trial_cost = _evaluate(problem, yard, stock, plan, trial, annealing)
        effort -= 20 + 8 * len(trial.order)
        if trial_cost <= limit:
            cost = trial_cost
            _copy(trial, current)
            if keep_if_better(
                plan, best, min(len(plan.genes), FIRST_OP + 2 * len(trial.order) + plan.state[0].trail_length)
            ):
                _copy(trial, best_genome)


@routine
def _evaluate(
    problem: ProblemArrays, yard: Yard, stock: Stock, plan: Plan, genome: Genome, annealing: Annealing
) -> float:
    if not (unfold(problem, yard, stock, plan, genome) and time_plan(problem, plan, True)):
        return float(NEVER) ** 2
    # With no cheap view of what is critical, the other crane's finish gives the search a slope to follow.
    return cost_of(plan.score[0], annealing) + annealing.travel_weight * float(plan.score[0].finishes)


@inlined
def _copy(source: Genome, target: Genome) -> None:
    for place in range(len(source.order)):
        target.order[place] = source.order[place]
    for move in range(len(source.choices)):
        target.choices[move] = source.choices[move]


@routine
def _mutate(problem: ProblemArrays, yard: Yard, plan: Plan, genome: Genome, annealing: Annealing) -> None:
    order = genome.order
    place = below(plan, len(order))
    move, draw = order[place] >> 1, uniform(plan)
    choice, errand = genome.choices[move], yard.errands[move]
    span = len(order) if chance(plan, 0.3) else min(len(order), 16)
    other = min(max(place + nearby(plan, span), 0), len(order) - 1)
    relayable = problem.moves[move].first_stack < problem.moves[move].end_stack
    # A draw for a gene that this move does not use falls through to a shift.
    if draw < 0.25 and errand.to_yard:
        choice.slot = _cell_near(problem, yard, plan, choice.slot)
    elif 0.15 <= draw < 0.35 and relayable and choice.way == RELAY:
        choice.handover = _cell_near(problem, yard, plan, choice.handover)
    elif 0.35 <= draw < 0.45:
        choice.way = (choice.way + 1 + below(plan, 2)) % 3
        if chance(plan, 0.5):
            bay = yard.first_handshake_bay + below(plan, yard.last_handshake_bay - yard.first_handshake_bay + 1)
            choice.handover = bay * yard.rows + below(plan, yard.rows)
        if chance(plan, 0.5):
            _shift(order, place, other)
    elif 0.45 <= draw < 0.48 and not errand.from_vehicle:
        choice.dig_offset = nearby(plan, 6) if chance(plan, 0.6) else 0
    elif 0.48 <= draw < 0.53:
        patience = nearby(plan, annealing.leg_time) if chance(plan, 0.6) else 0
        if order[place] & 1:
            choice.second_patience = patience
        else:
            choice.first_patience = patience
    elif 0.53 <= draw < 0.6 and not errand.from_vehicle:
        choice.helped = not choice.helped
        if chance(plan, 0.5):
            _shift(order, place, other)
    elif draw < 0.75:
        _shift(order, place, other)
    else:
        _swap_moves(order, move, order[other] >> 1)


@inlined
def _cell_near(problem: ProblemArrays, yard: Yard, plan: Plan, cell: int) -> int:
    bays = len(problem.gantry) - 2
    bay = cell // yard.rows + (nearby(plan, bays if chance(plan, 0.4) else 4) if chance(plan, 0.8) else 0)
    return min(max(bay, 1), bays) * yard.rows + (cell % yard.rows if chance(plan, 0.5) else below(plan, yard.rows))


@inlined
def _shift(order: Integers, source: int, target: int) -> None:
    entry, step = order[source], 1 if target > source else -1
    for place in range(source, target, step):
        order[place] = order[place + step]
    order[target] = entry


@inlined
def _swap_moves(order: Integers, move: int, other: int) -> None:
    for place in range(len(order)):
        if order[place] >> 1 == move:
            order[place] += 2 * (other - move)
        elif order[place] >> 1 == other:
            order[place] += 2 * (move - other)
