"""Running totals for the metrics, kept in the database: every API process reports the same, and pruning loses none."""

import math
from collections import defaultdict
from collections.abc import Mapping

import sqlalchemy as sa

from app.jobs.database import insert
from app.jobs.tables import counters

Increments = dict[tuple[str, str], float]  # by name and label

BUCKETS = {
    "wait_seconds": (0.05, 0.1, 0.25, 1, 5, 15, 60, 300, 1800, math.inf),
    "solve_seconds": (0.1, 0.5, 1, 2.5, 5, 11, 31, 61, 301, math.inf),
    "gap_ratio": (0, 0.001, 0.0025, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, math.inf),
}


def observation(histogram: str, value: float) -> Increments:
    """What one value adds to a histogram."""
    bucket = next(bound for bound in BUCKETS[histogram] if value <= bound)
    return {(histogram, str(bucket)): 1, (histogram, "sum"): value}


def add_to_counters(connection: sa.Connection, increments: Increments) -> None:
    """Call once, last in a transaction: taking these rows in one order keeps writers from deadlocking."""
    rows = [{"name": name, "label": label, "value": value} for (name, label), value in sorted(increments.items())]
    statement = insert(connection, counters)
    total = {"value": counters.c.value + statement.excluded.value}
    connection.execute(statement.on_conflict_do_update(index_elements=["name", "label"], set_=total), rows)


def read_counters(connection: sa.Connection) -> Mapping[str, Mapping[str, float]]:
    """The totals by name and label; 0 for any that was never raised."""
    totals: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for name, label, value in connection.execute(counters.select()):
        totals[name][label] = value
    return totals
