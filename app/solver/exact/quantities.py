"""Numbers that may depend on the plan, kept as plain integers wherever they do not."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr


class Quantity(NamedTuple):
    """A number or an expression, and the range that it lies in."""

    value: LinearExpr | int
    least: int
    most: int

    def minus(self, other: "Quantity", plus: int = 0) -> "Quantity":
        """The difference, with a constant added."""
        return Quantity(self.value - other.value + plus, self.least - other.most + plus, self.most - other.least + plus)


def constant(value: int) -> Quantity:
    """A quantity that does not depend on the plan."""
    return Quantity(value, value, value)


def one_of(model: CpModel, values: Sequence[int]) -> Quantity:
    """A new variable, unless there is only one value."""
    least, most = min(values), max(values)
    if least == most:
        return constant(least)
    return Quantity(model.new_int_var_from_domain(Domain.from_values(sorted(set(values))), ""), least, most)


def distance_range(first: Quantity, second: Quantity) -> tuple[int, int]:
    """The least and the greatest distance between the two."""
    return (
        max(0, first.least - second.most, second.least - first.most),
        max(first.most - second.least, second.most - first.least),
    )


def look_up(model: CpModel, table: Sequence[int], index: Quantity, *, from_index: int = 0) -> Quantity:
    """`table[index]`. Below `from_index` it is anything up to the entry there."""
    first = max(index.least, from_index)
    entries = list(table[first : index.most + 1])
    steps = {after - before for before, after in pairwise(entries)}
    if len(steps) > 1:
        found = model.new_int_var(min(entries), max(entries), "")
        model.add_element(index.value - index.least, [entries[0]] * (first - index.least) + entries, found)
        return Quantity(found, min(entries), max(entries))
    value = entries[0] + steps.pop() * (index.value - first) if steps else entries[0]
    return Quantity(value, min(entries), max(entries))


def cover_distance(model: CpModel, time: IntVar, table: Sequence[int], source: Quantity, target: Quantity) -> None:
    """Require `time` to be at least the table's entry for the distance between the two."""
    least, most = distance_range(source, target)
    difference = source.value - target.value
    if source.least >= target.most or target.least >= source.most:
        distance = difference if source.least >= target.most else -difference
    else:
        distance = model.new_int_var(least, most, "")
        model.add(distance >= difference)
        model.add(distance >= -difference)
    model.add(time >= look_up(model, table, Quantity(distance, least, most)).value)
