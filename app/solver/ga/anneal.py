"""The local search: a batch of simulated annealing on one plan.

An edit must pass three tests, each dearer than the last: the travel that it adds, a preview, and a whole pass.
"""

from app.solver.core.arrays import FIRST_OP, NEVER, NONE, Plan, Problem
from app.solver.core.edits import begin_edit, undo_edit
from app.solver.core.jit import inlined, kernel
from app.solver.core.solution import Solution, keep_if_better
from app.solver.core.starts import trip
from app.solver.core.timing import restore_times, time_edited
from app.solver.ga.climate import Climate, cost_of, draw_allowance
from app.solver.ga.kinship import Kinship
from app.solver.ga.preview import preview
from app.solver.ga.proposals import propose
from app.solver.ga.settle import settle

# Effort is counted in operations timed; the other steps cost about as much as this many.
DRAW_EFFORT, EDIT_EFFORT, PREVIEW_EFFORT = 5, 15, 30


@kernel
def anneal(problem: Problem, plan: Plan, best: Solution, kinship: Kinship, climate: Climate, effort: int) -> None:
    """Edit a settled plan until the effort is spent, and leave it settled."""
    settled, state = plan.score[1], plan.state[0]
    while effort > 0:
        effort -= DRAW_EFFORT
        allowance = draw_allowance(plan, climate)
        # While tasks are late, even a long detour may pay.
        most_travel = allowance + climate.detour if settled.lateness == 0 else float(NEVER)
        begin_edit(plan)
        if not propose(problem, plan, kinship, climate, most_travel):
            continue
        effort -= EDIT_EFFORT
        travel = _added_travel(problem, plan)
        promising = travel <= most_travel
        if promising:
            effort -= PREVIEW_EFFORT
            promising = preview(problem, plan, climate) + climate.travel_weight * travel <= allowance
        if promising:
            limit = cost_of(settled, climate) + allowance
            timed = time_edited(problem, plan, int(min(limit, float(NEVER))), limit / climate.lateness_weight)
            effort -= state.trail_length
            if timed and cost_of(plan.score[0], climate) <= limit:
                effort -= state.trail_length
                settle(problem, plan)
                keep_if_better(plan, best, len(plan.genes))
                continue
            restore_times(plan)
        undo_edit(plan)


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
