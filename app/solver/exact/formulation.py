"""The whole model."""

from collections.abc import Iterator

from ortools.sat.python.cp_model import CpModel

from app.solver.core.arrays import LAND, SEA
from app.solver.exact.handshake import pile_up
from app.solver.exact.operations import MoveVariables, Operation
from app.solver.exact.order import KnownOrder
from app.solver.exact.routes import Route
from app.solver.exact.separation import keep_apart
from app.solver.exact.tables import Tables


class Formulation:
    def __init__(self, tables: Tables, least_makespan: int, horizon: int) -> None:
        self.model, self.tables, self._horizon = CpModel(), tables, horizon
        self.makespan = self.model.new_int_var(least_makespan, horizon, "")
        self.moves: list[MoveVariables] = []
        self.routes: list[Route] = []

    @property
    def operations(self) -> list[Operation]:
        return [operation for move in self.moves for operation in move.operations]

    def build(self) -> Iterator[None]:
        """Yields every few milliseconds, so that it can be abandoned."""
        model, tables, work = self.model, self.tables, self.tables.encoded.work
        for index in range(len(work.moves)):
            self.moves.append(move := MoveVariables(model, tables, index, self._horizon))
            model.add(self.makespan >= move.drop.end + tables.tails[index][1])
            yield
        for link in work.precedences:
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
