"""Each move's variables: its way, its handover stack, and its operations with their places and starts."""

from dataclasses import dataclass
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LiteralT

from app.solver.arrays import (
    ANY_ROW,
    DROP,
    HANDOVER_DROP,
    HANDOVER_PICK,
    LAND,
    PICK,
    POSITIONS_PER_BAY,
    RELAY,
    SEA,
    first_op,
)
from app.solver.exact.quantities import Quantity, constant, look_up, one_of
from app.solver.exact.tables import Tables


class Place(NamedTuple):
    """A slot or a lane, without its tier."""

    bay: Quantity
    row: Quantity


@dataclass(frozen=True, eq=False)
class Operation:
    """A pick or a drop."""

    op: int  # as in the timing pass
    place: Place
    start: IntVar
    handling: Quantity
    end: LinearExpr
    done_by: dict[int, list[LiteralT]]  # by crane that may do it: the conditions under which it does


class Leg(NamedTuple):
    """A leg that is done if `chosen` is true."""

    move: int
    way: int
    crane: int
    pick: Operation
    drop: Operation
    chosen: IntVar


class Handover(NamedTuple):
    """The drop and the pick on a handshake stack."""

    place: Place
    tier: Quantity
    drop: Operation
    pick: Operation


class MoveVariables:
    """All that is to be decided about one move."""

    def __init__(self, model: CpModel, tables: Tables, move: int, horizon: int) -> None:
        self._model, self._tables, self._move, self._horizon = model, tables, move, horizon
        cranes, giver, first_stack, end_stack = tables.encoded.problem.moves[move].item()
        self.stacks = range(first_stack, end_stack)
        ways = [crane for crane in (SEA, LAND) if cranes >> crane & 1] + [RELAY] * bool(self.stacks)
        self.ways = {way: model.new_bool_var("") for way in ways}
        model.add_exactly_one(self.ways.values())

        self.pick, self.drop = self._own_end(PICK, giver), self._own_end(DROP, 1 - giver)
        self.legs = [Leg(move, way, way, self.pick, self.drop, self.ways[way]) for way in ways if way != RELAY]
        self.handover = self._handover(giver) if self.stacks else None
        if self.handover:
            self.legs.append(Leg(move, RELAY, giver, self.pick, self.handover.drop, self.ways[RELAY]))
            self.legs.append(Leg(move, RELAY, 1 - giver, self.handover.pick, self.drop, self.ways[RELAY]))

    @property
    def operations(self) -> list[Operation]:
        """In the order in which they happen."""
        return [self.pick, *((self.handover.drop, self.handover.pick) if self.handover else ()), self.drop]

    def _own_end(self, offset: int, relaying_crane: int) -> Operation:
        tables, op, end = self._tables, first_op(self._move) + offset, int(offset == DROP)
        position, row = tables.encoded.genes[op][["position", "row"]].item()
        bay, duration = position // POSITIONS_PER_BAY, tables.own_handling[self._move][end]
        lane = one_of(self._model, range(1, len(tables.trolley) + 1)) if row == ANY_ROW else constant(row)
        done_by: dict[int, list[LiteralT]] = {}
        rival = 1 - relaying_crane
        if rival in self.ways:
            done_by[rival] = [self.ways[rival]]
        if self.ways.keys() - {rival}:
            done_by[relaying_crane] = [~self.ways[rival]] if rival in self.ways else []
        latest = self._horizon - tables.tails[self._move][end] - duration
        start = self._model.new_int_var(tables.heads[self._move][end], latest, "")
        handling = constant(duration)
        return Operation(op, Place(constant(bay), lane), start, handling, start + handling.value, done_by)

    def _handover(self, giver: int) -> Handover:
        model, tables = self._model, self._tables
        stacks = tables.rail.stacks[self.stacks.start : self.stacks.stop].tolist()
        place = Place(one_of(model, [bay for bay, _ in stacks]), one_of(model, [row for _, row in stacks]))
        usable = set(map(tuple, stacks))
        for bay in {bay for bay, _ in stacks}:
            for row in {row for _, row in stacks}:
                if (bay, row) not in usable:
                    model.add(stack_number(tables, place) != stack_number(tables, Place(constant(bay), constant(row))))
        tier = one_of(model, range(1, len(tables.handling)))
        handling = look_up(model, tables.handling, tier)

        def operation(offset: int, crane: int) -> Operation:
            start = model.new_int_var(tables.heads[self._move][0], self._horizon, "")
            op = first_op(self._move) + offset
            return Operation(op, place, start, handling, start + handling.value, {crane: [self.ways[RELAY]]})

        return Handover(place, tier, operation(HANDOVER_DROP, giver), operation(HANDOVER_PICK, 1 - giver))


def stack_number(tables: Tables, place: Place) -> LinearExpr | int:
    """Equal for two places exactly if they are the same stack."""
    return place.bay.value * len(tables.trolley) + place.row.value
