"""The CP-SAT model: the whole formulation, with the rules of separation and of the handshake stacks."""

from collections.abc import Iterator
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LiteralT

from app.solver.arrays import LAND, RELAY, SEA
from app.solver.exact.operations import MoveVariables, Operation, stack_number
from app.solver.exact.quantities import Quantity, constant, look_up
from app.solver.exact.routes import Route
from app.solver.exact.tables import KnownOrder, Tables


class Formulation:
    """The model of one problem, for makespans up to `horizon`."""

    def __init__(self, tables: Tables, least_makespan: int, horizon: int) -> None:
        self.model, self.tables, self._horizon = CpModel(), tables, horizon
        self.makespan = self.model.new_int_var(least_makespan, horizon, "")
        self.moves: list[MoveVariables] = []
        self.routes: list[Route] = []

    @property
    def operations(self) -> list[Operation]:
        """Of all moves, with those of handovers that may not happen."""
        return [operation for move in self.moves for operation in move.operations]

    def build(self) -> Iterator[None]:
        """Yields every few milliseconds, so that it can be abandoned."""
        model, tables, data = self.model, self.tables, self.tables.encoded.data
        for index in range(len(data.moves)):
            self.moves.append(move := MoveVariables(model, tables, index, self._horizon))
            model.add(self.makespan >= move.drop.end + tables.tails[index][1])
            yield
        for link in data.precedences:
            first, then = getattr(self.moves[link.first], link.first_end), getattr(self.moves[link.then], link.then_end)
            model.add(then.start >= first.end)
            yield
        order = KnownOrder(tables.encoded)
        certain = {index for index, move in enumerate(self.moves) if len(move.ways) == 1}
        for crane in SEA, LAND:
            if legs := [leg for move in self.moves for leg in move.legs if leg.crane == crane]:
                self.routes.append(route := Route(model, tables, crane, legs))
                yield from route.build(order, certain, self.makespan)
        yield from keep_apart(model, tables, self.operations, order)
        yield from pile_up(model, tables, self.moves, order)


def keep_apart(model: CpModel, tables: Tables, operations: list[Operation], order: KnownOrder) -> Iterator[None]:
    """Yields now and then, so that it can be abandoned."""
    safety = tables.rail.safety
    on_land = [operation for operation in operations if LAND in operation.done_by]
    for sea in (operation for operation in operations if SEA in operation.done_by):
        for land in on_land:
            if sea is land or sea.place.bay.most + safety <= land.place.bay.least:
                continue
            overlap = constant(safety) if sea.place is land.place else sea.place.bay.minus(land.place.bay, safety)
            _separate(model, tables, sea, land, overlap, order)
        yield


def _separate(
    model: CpModel, tables: Tables, sea: Operation, land: Operation, overlap: Quantity, order: KnownOrder
) -> None:
    both = [*sea.done_by[SEA], *land.done_by[LAND]]
    clearance = look_up(model, tables.clearance, overlap, from_index=1).value
    escapes: list[LiteralT] = []
    for first, second in (sea, land), (land, sea):
        if not order.precedes(second.op, first.op):
            escapes.append(in_turn := model.new_bool_var(""))
            model.add(second.start >= first.end + clearance).only_enforce_if(in_turn)
    if overlap.least <= 0:
        escapes.append(apart := model.new_bool_var(""))
        model.add(overlap.value <= 0).only_enforce_if(apart)
    model.add_bool_or(escapes).only_enforce_if(both)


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
