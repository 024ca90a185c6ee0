"""Weighted lateness in whole numbers."""

import math
from fractions import Fraction

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from app.solver.arrays import NEVER
from app.solver.bounds.rail import lateness_rounding
from app.solver.exact.operations import Operation
from app.solver.exact.tables import Tables
from app.solver.solution import Solution

LARGEST_SUM = 2**53  # the solver reports its objective as a float
FINEST_PRIORITY = 10**6


class Lateness:
    """Priorities are scaled to whole weights, and times are in the unit of the tables."""

    def __init__(self, tables: Tables) -> None:
        rules, self._unit_ms = tables.encoded.problem.rules, tables.unit_ms
        ops = np.flatnonzero(rules["due"] < NEVER).tolist()
        self._dues: dict[int, int] = dict(zip(ops, (rules["due"][ops] // tables.unit_ms).tolist(), strict=True))
        self._horizon = tables.longest_plan()
        priorities: list[float] = rules["weight"][ops].tolist()
        fractions = [Fraction(priority).limit_denominator(FINEST_PRIORITY) for priority in priorities]
        whole = math.lcm(*(fraction.denominator for fraction in fractions))
        worst = sum(fractions) * (self._horizon - min([0, *self._dues.values()]))
        scale = min(whole, LARGEST_SUM // (worst + 1) or 1)
        self._weights = {op: math.ceil(fraction * scale) or 1 for op, fraction in zip(ops, fractions, strict=True)}
        self.true_to_priorities = scale == whole and list(map(float, fractions)) == priorities
        self._ms_per_unit = tables.unit_ms * min(
            (priority / weight for priority, weight in zip(priorities, self._weights.values(), strict=True)), default=0
        )
        self.rounding_ms = sum(priorities) * lateness_rounding(tables.encoded.data, tables.rail, 4 * len(tables.heads))

    def weighted_ms(self, value: int) -> float:
        """The least weighted lateness that a plan with this value of `expression` has."""
        return value * self._ms_per_unit

    @property
    def applies(self) -> bool:
        """Whether any task has a due time."""
        return bool(self._dues)

    def of(self, solution: Solution) -> int:
        """The value that `expression` has for this plan."""
        ends = (solution.times["end"] // self._unit_ms).tolist()
        return sum(weight * max(0, ends[op] - self._dues[op]) for op, weight in self._weights.items())

    def expression(self, model: CpModel, operations: list[Operation]) -> LinearExpr:
        """Adds a variable for each task that may be late."""
        terms = []
        for operation in operations:
            if (due := self._dues.get(operation.op)) is not None and due < self._horizon:
                late = model.new_int_var(0, self._horizon - due, "")
                model.add(late >= operation.end - due)
                terms.append(self._weights[operation.op] * late)
        return LinearExpr.sum(terms)
