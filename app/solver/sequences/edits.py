"""Changing a plan's sequences so that the change can be taken back."""

from app.solver.arrays import (
    DROP,
    ENDS,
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

UNSETTLED = (1 << 31) - 1  # the step of an operation that has moved


@inlined
def first_of(op: int) -> int:
    """The first pick of the move that this operation belongs to."""
    return op & ~3


@inlined
def move_of(op: int) -> int:
    """The move to which an operation belongs."""
    return (op - FIRST_OP) >> 2


@inlined
def way_of(plan: Plan, first: int) -> int:
    """The crane that carries the move, or RELAY."""
    return RELAY if plan.genes[first + HANDOVER_DROP].crane != NONE else int(plan.genes[first].crane)


@inlined
def allows(problem: ProblemArrays, first: int, way: int) -> bool:
    """Whether the move can be done in this way."""
    move = problem.moves[move_of(first)]
    return bool(move.first_stack < move.end_stack if way == RELAY else move.cranes >> way & 1)


@inlined
def begin_edit(plan: Plan) -> None:
    """Start a new journal, from which the edit can be undone."""
    state = plan.state[0]
    state.edit += 1
    state.journal_length = state.span_count = state.dispatch = state.bias = 0


@inlined
def save(plan: Plan, op: int) -> None:
    """Note the gene in the journal, once for each edit."""
    state = plan.state[0]
    if plan.notes[op].saved != state.edit:
        plan.notes[op].saved = state.edit
        plan.journal[state.journal_length] = plan.genes[op]
        plan.journal_ops[state.journal_length] = op
        state.journal_length += 1


@inlined
def undo_edit(plan: Plan) -> None:
    """Restore the genes in the journal."""
    for entry in range(plan.state[0].journal_length):
        plan.genes[plan.journal_ops[entry]] = plan.journal[entry]


@inlined
def join(plan: Plan, op: int, successor: int) -> None:
    """Let one operation follow the other."""
    save(plan, op)
    save(plan, successor)
    plan.genes[op].next = successor
    plan.genes[successor].previous = op


@inlined
def set_stack(problem: ProblemArrays, plan: Plan, first: int, stack: int) -> None:
    """Hand the move over at this stack."""
    for op in range(first + HANDOVER_DROP, first + HANDOVER_PICK + 1):
        save(plan, op)
        gene = plan.genes[op]
        gene.stack, gene.position, gene.row = stack, problem.stacks[stack].position, problem.stacks[stack].row


@inlined
def set_way(problem: ProblemArrays, plan: Plan, first: int, way: int) -> None:
    """Give a move's operations their cranes and pair them into legs, which are in no sequence yet."""
    genes = plan.genes
    for op in range(first, first + 4):
        save(plan, op)
        genes[op].step = UNSETTLED
    if way == RELAY:
        giver = problem.moves[move_of(first)].giver
        genes[first].crane = genes[first + HANDOVER_DROP].crane = giver
        genes[first + HANDOVER_PICK].crane = genes[first + DROP].crane = 1 - giver
        join(plan, first, first + HANDOVER_DROP)
        join(plan, first + HANDOVER_PICK, first + DROP)
    else:
        genes[first].crane = genes[first + DROP].crane = way
        genes[first + HANDOVER_DROP].crane = genes[first + HANDOVER_PICK].crane = NONE
        join(plan, first, first + DROP)


@inlined
def clear_sequences(plan: Plan) -> None:
    """Leave both cranes without work."""
    join(plan, SEA, ENDS + SEA)
    join(plan, LAND, ENDS + LAND)


@routine
def append_leg(plan: Plan, pick: int, key: int) -> None:
    """Put a leg at the end of its crane's sequence, with the keys `key` and `key + 1`."""
    genes = plan.genes
    drop, end = genes[pick].next, ENDS + genes[pick].crane
    join(plan, genes[end].previous, pick)
    join(plan, drop, end)
    genes[pick].key, genes[drop].key = key, key + 1
