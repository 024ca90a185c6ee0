"""Who goes first in each conflict, decided best for two given sequences.

This is a shortest path through the grid of (sea operations done, land operations done).
Each cell keeps the pairs of finishing times that no other pair beats.
"""

import numpy as np
from numpy.typing import NDArray

from app.solver.arrays import ANY_ROW, LAND, NEVER, NONE, SEA, Integers, ProblemArrays, Records, new_plan, record
from app.solver.jit import inlined, kernel
from app.solver.sequences.timing_pass import time_plan
from app.solver.solution import Solution, solution_of

LABELS = 6  # pairs of times that a cell keeps, at most

STEP = record(
    position=np.int64,
    duration=np.int64,
    travel=np.int64,  # from the crane's previous operation
    release=np.int64,
    needs=np.int64,  # so many of the other crane's operations must have ended
)


def with_best_conflicts(problem: ProblemArrays, solution: Solution, cells: int) -> Solution | None:
    """The same sequences with a shorter makespan, if one is found among so many cells around the solution's path."""
    sequences = [np.array([crane, *solution.sequence(crane)]) for crane in (SEA, LAND)]
    ops = np.concatenate([sequences[SEA][1:], sequences[LAND][1:]])
    ops = ops[np.argsort(solution.times["start"][ops], kind="stable")]
    sea_done = np.concatenate([[0], np.cumsum(solution.genes["crane"][ops] == SEA)])
    width = min(len(sequences[SEA]), max(9, cells // len(sea_done)))
    firsts = (sea_done - width // 2).clip(0, len(sequences[SEA]) - width)
    sea, land = _steps(problem, solution, sequences, ops)
    came_by, order = np.zeros((len(firsts), width, LABELS), np.int8), np.zeros(len(ops), np.int64)
    ends = np.zeros((2, width, LABELS, 2), np.int64)
    if (
        _shortest_path(problem.clearance, problem.safety, sea, land, firsts, ends, came_by, order)
        >= solution.rank.makespan
    ):
        return None

    problem = problem._replace(waiting=problem.waiting[solution.genes["stack"][problem.waiting] != NONE])
    plan = new_plan(problem, solution.genes, solution.times)
    for crane in SEA, LAND:
        plan.genes["key"][sequences[crane][1:]] = np.flatnonzero(order == crane)
    if not time_plan(problem, plan, False) or plan.score["makespan"][0] >= solution.rank.makespan:
        return None
    plan.score["later"] = solution.score["later"]
    return solution_of(plan)


def _steps(
    problem: ProblemArrays, solution: Solution, sequences: list[Integers], in_time_order: Integers
) -> list[Records]:
    """For each crane, its start and then its operations."""
    genes, places = solution.genes, np.zeros(len(solution.genes), np.int64)
    for sequence in sequences:
        places[sequence] = np.arange(len(sequence))
    rules, needs = problem.rules[: len(genes)], np.zeros(len(genes), np.int64)
    on_stacks = in_time_order[genes["stack"][in_time_order] != NONE]
    on_stacks = on_stacks[np.argsort(genes["stack"][on_stacks], kind="stable")]
    same_stack = np.flatnonzero(np.diff(genes["stack"][on_stacks]) == 0)
    following = in_time_order[genes["follows"][in_time_order] != NONE]
    successors = np.repeat(np.arange(len(genes)), rules["end_predecessor"] - rules["first_predecessor"])
    first = np.concatenate([problem.predecessors, genes["follows"][following], on_stacks[same_stack]])
    then = np.concatenate([successors, following, on_stacks[same_stack + 1]])
    np.maximum.at(needs, then, places[first] * (genes["crane"][first] != genes["crane"][then]))

    steps = []
    for crane, ops in enumerate(sequences):
        own, rows = np.zeros(len(ops), STEP), genes["row"][ops]
        own["position"], own["needs"] = genes["position"][ops], needs[ops]
        own["duration"][1:] = (solution.times["end"] - solution.times["start"])[ops[1:]]
        own["release"] = np.maximum(rules["release"][ops], problem.opens[crane, own["position"]])
        own["release"][0] = solution.times["end"][crane]
        across = problem.trolley[np.abs(np.diff(rows)) * ((rows[1:] != ANY_ROW) & (rows[:-1] != ANY_ROW))]
        own["travel"][1:] = np.maximum(problem.gantry[np.abs(np.diff(own["position"]))], across)
        steps.append(own)
    return steps


@kernel
def _shortest_path(
    clearance: Integers,
    safety: int,
    sea: Records,
    land: Records,
    firsts: Integers,
    ends: Integers,
    came_by: NDArray[np.int8],
    order: Integers,
) -> int:
    """Returns the makespan, and fills `order` with the crane of each operation in the order of their starts.

    After `done` operations, the cells weighed are those from `firsts[done]` operations of the sea crane on.
    """
    width = came_by.shape[1]
    for done in range(len(firsts)):
        now, before = ends[done & 1], ends[1 - (done & 1)]
        for cell in range(width):
            sea_done = firsts[done] + cell
            land_done = done - sea_done
            for label in range(LABELS):
                now[cell, label, SEA] = now[cell, label, LAND] = NEVER
            if done == 0 and sea_done == 0:
                now[cell, 0, SEA], now[cell, 0, LAND] = sea[0].release, land[0].release
            for crane in range(2 if done and 0 <= land_done < len(land) else 0):
                step, rival = (sea[sea_done], land[land_done]) if crane == SEA else (land[land_done], sea[sea_done])
                own_done, rival_done = (sea_done, land_done) if crane == SEA else (land_done, sea_done)
                source = sea_done - (crane == SEA) - firsts[done - 1]
                if own_done == 0 or step.needs > rival_done or not 0 <= source < width:
                    continue
                depth = safety + (step.position - rival.position) * (1 if crane == SEA else -1)
                after_rival = clearance[depth] if depth > 0 else 0 if step.needs == rival_done else -rival.duration
                # A rival that has to wait anyway may as well have ended later. Such pairs then beat one another.
                rivals = land if crane == SEA else sea
                following = rivals[min(rival_done + 1, len(rivals) - 1)]
                depth = safety + (step.position - following.position) * (1 if crane == SEA else -1)
                wait = step.duration + clearance[depth] if depth > 0 else 0
                idle_until = min(wait - following.travel, -max(0, after_rival))
                for label in range(LABELS):
                    own_end, rival_end = before[source, label, crane], before[source, label, 1 - crane]
                    if own_end < NEVER:
                        start = max(own_end + step.travel, step.release, rival_end + after_rival if rival_done else 0)
                        place = _admit(now[cell], crane, start + step.duration, max(rival_end, start + idle_until))
                        if place != NONE:
                            came_by[done, cell, place] = 2 * label + crane

    last, sea_done = ends[(len(firsts) - 1) & 1, len(sea) - 1 - firsts[-1]], len(sea) - 1
    label, makespan = 0, NEVER
    for other in range(LABELS):
        if max(last[other, SEA], last[other, LAND]) < makespan:
            label, makespan = other, max(last[other, SEA], last[other, LAND])
    for done in range(len(firsts) - 1 if makespan < NEVER else 0, 0, -1):
        code = came_by[done, sea_done - firsts[done], label]
        order[done - 1], label, sea_done = code & 1, code >> 1, sea_done - (code & 1 == SEA)
    return makespan


@inlined
def _admit(labels: Integers, crane: int, own_end: int, rival_end: int) -> int:
    """Keep this pair of times unless another beats it, in place of those that it beats or of the worst."""
    worst = 0
    for label in range(LABELS):
        if labels[label, crane] <= own_end and labels[label, 1 - crane] <= rival_end:
            return NONE
        if labels[label, crane] >= own_end and labels[label, 1 - crane] >= rival_end:
            labels[label, SEA] = labels[label, LAND] = NEVER
        if labels[label, SEA] + labels[label, LAND] > labels[worst, SEA] + labels[worst, LAND]:
            worst = label
    if labels[worst, SEA] + labels[worst, LAND] <= own_end + rival_end:
        return NONE
    labels[worst, crane], labels[worst, 1 - crane] = own_end, rival_end
    return worst
