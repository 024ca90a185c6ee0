"""The local search: a batch of simulated annealing on one plan."""

from app.solver.core.arrays import FIRST_OP, NEVER, NONE, Plan, Problem, Records
from app.solver.core.chance import below, chance, nearby, uniform
from app.solver.core.edits import begin_edit, first_of, undo_edit
from app.solver.core.jit import inlined, kernel
from app.solver.core.solution import Solution, keep_if_better
from app.solver.core.starts import trip
from app.solver.core.timing import restore_times, time_edited
from app.solver.ga import moves
from app.solver.ga.climate import Climate, cost_of, draw_allowance
from app.solver.ga.kinship import Kinship, alike_move, move_starting_near
from app.solver.ga.slack import merge_zones, preview, settle


@kernel
def anneal(
    problem: Problem, plan: Plan, elite: Solution, kinship: Kinship, climate: Climate, effort: int, stats: Records
) -> None:
    """Edit a settled plan until about `effort` operations have been timed. `plan.score` stays that of the plan."""
    score, state = plan.score[0], plan.state[0]
    lateness, makespan, changes, finishes, travel = (
        score.lateness,
        score.makespan,
        score.changes,
        score.finishes,
        score.travel,
    )
    cost = cost_of(plan.score, climate)
    knobs = climate.knobs
    while effort > 0:
        effort -= 3
        stats[0] += 1
        allowance = draw_allowance(plan, climate)
        begin_edit(plan)
        travel_allowance = allowance + knobs[0] if lateness == 0 else float(NEVER)
        kind = _propose(problem, plan, kinship, climate, makespan, travel_allowance)
        if kind == NONE:
            continue
        effort -= 10
        stats[1] += 1
        stats[10 + kind] += 1
        added_travel = _added_travel(problem, plan)
        promising = added_travel <= travel_allowance
        if promising and lateness == 0:
            effort -= 20
            stats[2] += 1
            estimate = preview(problem, plan, makespan)
            promising = estimate - makespan + climate.travel_weight * added_travel <= allowance
        if promising:
            stats[3] += 1
            stats[20 + kind] += 1
            limit = cost + allowance
            latest_end = int(
                min(float(NEVER), makespan + allowance + climate.lateness_weight * lateness + climate.leg_time)
            )
            timed = time_edited(problem, plan, latest_end, limit / climate.lateness_weight)
            effort -= state.trail_length
            if timed and cost_of(plan.score, climate) <= limit:
                stats[4] += 1
                stats[30 + kind] += 1
                if cost_of(plan.score, climate) < cost:
                    stats[40 + kind] += 1
                effort -= state.trail_length
                settle(problem, plan)
                lateness, makespan, changes = score.lateness, score.makespan, score.changes
                finishes, travel, cost = score.finishes, score.travel, cost_of(plan.score, climate)
                keep_if_better(plan, elite)
                continue
            restore_times(plan)
        undo_edit(plan)
    score.lateness, score.makespan, score.changes, score.finishes, score.travel = (
        lateness,
        makespan,
        changes,
        finishes,
        travel,
    )


@inlined
def _added_travel(problem: Problem, plan: Plan) -> int:
    added = 0
    for entry in range(plan.state[0].journal_length):
        op = plan.journal_ops[entry]
        if op >= FIRST_OP:
            if plan.journal[entry].crane != NONE:
                added -= plan.notes[op].trip
            if plan.genes[op].crane != NONE:
                added += trip(problem, plan, plan.genes[op].previous, op)
    return added


@inlined
def _random_leg(plan: Plan, makespan: int, climate: Climate) -> int:
    """Legs that the makespan hangs on are drawn more often."""
    sea_legs = plan.loads[0].legs
    while True:
        place = below(plan, sea_legs + plan.loads[1].legs)
        pick = plan.legs[0, place] if place < sea_legs else plan.legs[1, place - sea_legs]
        slack = makespan - plan.genes[pick].key - plan.notes[pick].tail
        if slack < climate.leg_time // 8 or chance(plan, climate.knobs[1]):
            return int(pick)


@inlined
def _propose(problem: Problem, plan: Plan, kinship: Kinship, climate: Climate, makespan: int, allowance: float) -> int:
    knobs = climate.knobs
    pick = _random_leg(plan, makespan, climate)
    first, crane, state = first_of(pick), plan.genes[pick].crane, plan.state[0]
    legs = plan.loads[crane].legs
    draw, kind = uniform(plan), 0
    while kind < 8 and draw >= knobs[10 + kind]:
        draw -= knobs[10 + kind]
        kind += 1
    margin, gap = int(knobs[2] * climate.leg_time), climate.leg_time
    dispatch = knobs[3]
    if kind <= 1:
        edited = moves.shift_run(problem, plan, pick, 5 if kind == 0 else min(legs, 60), allowance)
        dispatch = 0.9
    elif kind <= 4:
        if kind == 2:
            place = plan.notes[pick].place + nearby(plan, legs if chance(plan, 0.5) else min(legs, 12))
            other = plan.legs[crane, place] if 0 <= place < legs else NONE
        else:
            if kind == 3:
                other = alike_move(plan, kinship, pick)
            else:
                other = move_starting_near(plan, kinship, plan.genes[plan.genes[pick].previous].bay)
            other = NONE if other == NONE else moves.leg_of(plan, other, crane)
        edited = other != NONE and moves.swap_runs(problem, plan, pick, other, allowance)
    elif kind == 5:
        other = alike_move(plan, kinship, pick)
        edited = other != NONE and moves.swap_moves(problem, plan, first, other)
    elif kind == 6:
        edited = moves.change_way(problem, plan, first)
        dispatch = 1.0
        margin = int(climate.leg_time * knobs[4] * uniform(plan) ** 3)
        gap = 6 * climate.leg_time
    elif kind == 7:
        edited = moves.change_stack(problem, plan, first)
        dispatch = 0.1
    else:
        edited = moves.redispatch(plan, pick)
        dispatch = 1.0
    if not edited:
        return NONE
    merge_zones(plan, margin, gap)
    state.dispatch = chance(plan, dispatch)
    spread = 2 * uniform(plan) - 1
    state.bias = int(spread * abs(spread) * climate.leg_time * knobs[5])
    return kind
