"""Each crane's legs as a route: one box at a time, with the travel that the order implies."""

from collections.abc import Iterator

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LiteralT

from app.solver.exact.operations import Leg, Operation, Place
from app.solver.exact.quantities import Quantity, constant, cover_distance, distance_range, look_up
from app.solver.exact.tables import KnownOrder, Tables

DEPOT = -1  # before a crane's first leg and after its last


class Route:
    """A circuit through the legs that one crane does."""

    def __init__(self, model: CpModel, tables: Tables, crane: int, legs: list[Leg]) -> None:
        self._model, self._tables, self._crane, self.legs = model, tables, crane, legs
        self.arcs: dict[tuple[int, int], IntVar] = {}  # between indices into `legs`
        self._work: list[LinearExpr] = []

    def build(self, order: KnownOrder, certain: set[int], makespan: IntVar) -> Iterator[None]:
        """Yields now and then, so that it can be abandoned. `certain` are the moves with only one way."""
        model, legs = self._model, self.legs
        for index, before in enumerate(self._possible_predecessors(order, certain)):
            self._add_leg(index, before)
            self.arcs[index, DEPOT] = model.new_bool_var("")
            yield
        self.arcs[DEPOT, DEPOT] = idle = model.new_bool_var("")
        circuit: list[tuple[int, int, LiteralT]] = [(one + 1, two + 1, arc) for (one, two), arc in self.arcs.items()]
        model.add_circuit(circuit + [(index + 1, index + 1, ~leg.chosen) for index, leg in enumerate(legs)])
        for leg in legs:
            model.add_implication(idle, ~leg.chosen)
        # Implied, but it rules out a wasteful order long before the times show it.
        model.add(makespan >= LinearExpr.sum(self._work))
        yield

    def _possible_predecessors(self, order: KnownOrder, certain: set[int]) -> list[list[int]]:
        legs, indices = self.legs, range(len(self.legs))
        earlier, later = [0] * len(legs), [0] * len(legs)
        for first, one in enumerate(legs):
            for second, other in enumerate(legs):
                if one.move != other.move and order.precedes(one.pick.op, other.drop.op):
                    earlier[second] |= 1 << first
                    later[first] |= 1 << second
        unavoidable = sum(1 << index for index in indices if legs[index].move in certain)
        return [
            [DEPOT] * (not earlier[second] & unavoidable)
            + [
                first
                for first in indices
                if legs[first].move != legs[second].move
                and not later[second] >> first & 1
                and not later[first] & earlier[second] & unavoidable
            ]
            for second in indices
        ]

    def _add_leg(self, index: int, predecessors: list[int]) -> None:
        model, leg = self._model, self.legs[index]
        loaded = self._trip(leg.pick.place, leg.drop.place)
        model.add(leg.drop.start >= leg.pick.end + loaded.value).only_enforce_if(leg.chosen)
        for operation in leg.pick, leg.drop:
            opens = look_up(model, self._tables.opens[self._crane], operation.place.bay)
            model.add(operation.start >= opens.value).only_enforce_if(leg.chosen)
        duration = leg.pick.handling.value + loaded.value + leg.drop.handling.value
        self._add_work(duration, leg.pick.handling.least + loaded.least + leg.drop.handling.least, leg)
        self._add_approach(index, predecessors)

    def _add_work(self, duration: LinearExpr | int, least: int, leg: Leg) -> None:
        self._work.append(least * leg.chosen)
        if not isinstance(duration, int):
            extra = self._model.new_int_var(0, self._longest_trip + 2 * self._tables.slowest_handling, "")
            self._model.add(extra >= duration - least).only_enforce_if(leg.chosen)
            self._work.append(extra)

    def _add_approach(self, index: int, predecessors: list[int]) -> None:
        """Where the crane comes from is a variable, so that an arc needs no travel time of its own."""
        model, tables, pick = self._model, self._tables, self.legs[index].pick
        last_bay, rows = len(tables.gantry) - 1, len(tables.trolley)
        source = Place(
            Quantity(model.new_int_var(0, last_bay, ""), 0, last_bay), Quantity(model.new_int_var(1, rows, ""), 1, rows)
        )
        approach, arcs, least_times = self._trip(source, pick.place).value, [], []
        for before in predecessors:
            self.arcs[before, index] = arc = model.new_bool_var("")
            if before == DEPOT:
                self._set_off(pick, arc)
                continue
            drop = self.legs[before].drop
            model.add(pick.start >= drop.end + approach).only_enforce_if(arc)
            by_gantry, by_trolley = self._travel_ranges(drop.place, pick.place)
            least = max(by_gantry[0], by_trolley[0])
            if by_gantry[1] > least:
                model.add(source.bay.value == drop.place.bay.value).only_enforce_if(arc)
            if by_trolley[1] > least:
                model.add(source.row.value == drop.place.row.value).only_enforce_if(arc)
            arcs.append(arc)
            least_times.append(least)
        model.add(approach >= LinearExpr.weighted_sum(arcs, least_times))
        self._work.append(LinearExpr.sum([approach]))

    def _set_off(self, pick: Operation, is_first: IntVar) -> None:
        """The gantry's first trip is in `opens`, as it may begin between two bays."""
        model, tables, crane = self._model, self._tables, self._crane
        start_row = constant(int(tables.encoded.genes["row"][crane]))
        trolley = self._trip(Place(pick.place.bay, start_row), pick.place, with_gantry=False)
        model.add(pick.start >= tables.free[crane] + trolley.value).only_enforce_if(is_first)
        opens = min(tables.opens[crane][pick.place.bay.least : pick.place.bay.most + 1])
        self._work.append(max(opens, tables.free[crane] + trolley.least) * is_first)

    def _trip(self, source: Place, target: Place, *, with_gantry: bool = True) -> Quantity:
        by_gantry, by_trolley = self._travel_ranges(source, target)
        least, most = map(max, by_gantry if with_gantry else (0, 0), by_trolley)
        if least == most:
            return constant(least)
        time = self._model.new_int_var(least, most, "")
        if with_gantry and by_gantry[1] > least:
            cover_distance(self._model, time, self._tables.gantry, source.bay, target.bay)
        if by_trolley[1] > least:
            cover_distance(self._model, time, self._tables.trolley, source.row, target.row)
        return Quantity(time, least, most)

    def _travel_ranges(self, source: Place, target: Place) -> tuple[tuple[int, int], tuple[int, int]]:
        gantry, trolley = self._tables.gantry, self._tables.trolley
        (fewest_bays, most_bays), (fewest_rows, most_rows) = map(distance_range, source, target)
        return (gantry[fewest_bays], gantry[most_bays]), (trolley[fewest_rows], trolley[most_rows])

    @property
    def _longest_trip(self) -> int:
        return max(self._tables.gantry[-1], self._tables.trolley[-1])
