"""Of two operations that the cranes cannot do at once, the second starts a clearance after the first ends."""

from collections.abc import Iterator

from ortools.sat.python.cp_model import CpModel, LiteralT

from app.solver.core.arrays import LAND, SEA
from app.solver.exact.operations import Operation
from app.solver.exact.order import KnownOrder
from app.solver.exact.quantities import Quantity, constant, look_up
from app.solver.exact.tables import Tables


def keep_apart(model: CpModel, tables: Tables, operations: list[Operation], order: KnownOrder) -> Iterator[None]:
    """Yields now and then, so that it can be abandoned."""
    safety = tables.encoded.problem.safety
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
