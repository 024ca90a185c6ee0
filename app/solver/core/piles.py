"""The handshake stacks during a pass: bottom up, last in first out, never too high."""

from app.solver.core.arrays import HANDOVER_DROP, NONE, Plan, Problem
from app.solver.core.edits import move_of
from app.solver.core.jit import inlined, routine


@inlined
def is_handover_drop(op: int) -> bool:
    return op & 3 == HANDOVER_DROP


@inlined
def has_room(problem: Problem, plan: Plan, stack: int) -> bool:
    return bool(plan.piles[stack].height < len(problem.handling) - 1)


@inlined
def push(plan: Plan, stack: int, pick: int) -> None:
    pile = plan.piles[stack]
    plan.notes[pick].beneath = pile.top
    pile.top = pick
    pile.height += 1


@inlined
def pop(plan: Plan, stack: int) -> None:
    pile = plan.piles[stack]
    pile.top = plan.notes[pile.top].beneath
    pile.height -= 1


@inlined
def reset_piles(problem: Problem, plan: Plan) -> None:
    for stack in range(len(plan.piles)):
        plan.piles[stack].top, plan.piles[stack].height = NONE, 0
    for pick in problem.waiting:
        push(plan, plan.genes[pick].stack, pick)


@inlined
def usable_stack(problem: Problem, plan: Plan, op: int) -> int:
    """The stack on which a handshake operation can be done now, or NONE."""
    stack = int(plan.genes[op].stack)
    if not is_handover_drop(op):
        return stack if plan.piles[stack].top == op else NONE
    return stack if _takes(problem, plan, stack, op) else _nearest_that_takes(problem, plan, op)


@inlined
def _takes(problem: Problem, plan: Plan, stack: int, drop: int) -> bool:
    """There is room, and the box would not bury one that is wanted sooner."""
    top = plan.piles[stack].top
    return bool(top == NONE or (has_room(problem, plan, stack) and plan.genes[top].key > plan.genes[drop + 1].key))


@routine
def _nearest_that_takes(problem: Problem, plan: Plan, drop: int) -> int:
    move, wanted = problem.moves[move_of(drop)], plan.genes[drop]
    best, least = NONE, 0
    for stack in range(move.first_stack, move.end_stack):
        if _takes(problem, plan, stack, drop):
            bays, rows = abs(problem.stacks[stack].bay - wanted.bay), abs(problem.stacks[stack].row - wanted.row)
            distance = bays * len(problem.trolley) + rows
            if best == NONE or distance < least:
                best, least = stack, distance
    return best
