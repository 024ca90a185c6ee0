"""Handshake stacks: bottom up, last in first out, never too high."""

from collections.abc import Iterator
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LiteralT

from app.solver.core.arrays import RELAY
from app.solver.exact.operations import MoveVariables, Operation, stack_number
from app.solver.exact.order import KnownOrder
from app.solver.exact.tables import Tables


class _Stay(NamedTuple):
    """A box's time on a handshake stack."""

    stacks: range
    conditions: list[LiteralT]
    drop: Operation | None  # None: it is there from the start
    pick: Operation
    beneath: list[IntVar]  # for each other box, whether this one is put on top of it


def pile_up(model: CpModel, tables: Tables, moves: list[MoveVariables], order: KnownOrder) -> Iterator[None]:
    """Yields now and then, so that it can be abandoned."""
    stays = []
    for move in moves:
        if (stack := int(tables.encoded.genes["stack"][move.pick.op])) >= 0:
            stays.append(_Stay(range(stack, stack + 1), [], None, move.pick, []))
    tiers = []
    for move in moves:
        if handover := move.handover:
            stay = _Stay(move.stacks, [move.ways[RELAY]], handover.drop, handover.pick, [])
            model.add(handover.pick.start >= handover.drop.end).only_enforce_if(stay.conditions)
            for other in stays:
                if other.stacks.start < stay.stacks.stop and stay.stacks.start < other.stacks.stop:
                    _share(model, tables, stay, other, order)
            stays.append(stay)
            tiers.append((handover.tier.value, stay))
            yield
    for tier, stay in tiers:
        model.add(LinearExpr.sum(stay.beneath) + 1 == tier)


def _share(model: CpModel, tables: Tables, one: _Stay, other: _Stay, order: KnownOrder) -> None:
    """The two are on different stacks, or one is gone before the other comes, or one lies on the other."""
    pairs = (one, other), (other, one)
    if any(second.drop and order.precedes(first.pick.op, second.drop.op) for first, second in pairs):
        return
    both = [*one.conditions, *other.conditions]
    stack, other_stack = stack_number(tables, one.pick.place), stack_number(tables, other.pick.place)
    escapes = [elsewhere := model.new_bool_var("")]
    model.add(stack != other_stack).only_enforce_if(elsewhere)
    for first, second in pairs:
        if second.drop is None:
            continue
        escapes.append(gone := model.new_bool_var(""))
        model.add(second.drop.start >= first.pick.end).only_enforce_if(gone)
        escapes.append(on_top := model.new_bool_var(""))
        model.add_bool_and(both).only_enforce_if(on_top)
        model.add(stack == other_stack).only_enforce_if(on_top)
        model.add(first.pick.start >= second.pick.end).only_enforce_if(on_top)
        if first.drop:
            model.add(second.drop.start >= first.drop.end).only_enforce_if(on_top)
        second.beneath.append(on_top)
    model.add_bool_or(escapes).only_enforce_if(both)
