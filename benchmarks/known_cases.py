"""The stored requests in `cases/`, and what `reference.csv` knows of them."""

import csv
import json
from pathlib import Path
from typing import NamedTuple

from benchmarks.generate import Json

FOLDER = Path(__file__).parent / "cases"


class KnownCase(NamedTuple):
    name: str
    mode: str
    tasks: int
    lower_bound_s: float
    best_known_s: float


def known_cases() -> list[KnownCase]:
    """Smallest first."""
    with (FOLDER / "reference.csv").open(newline="") as file:
        cases = [
            KnownCase(
                row["case"], row["mode"], int(row["tasks"]), float(row["lower_bound_s"]), float(row["best_known_s"])
            )
            for row in csv.DictReader(file)
        ]
    return sorted(cases, key=lambda case: case.tasks)


def load_case(name: str) -> Json:
    return dict(json.loads((FOLDER / f"{name}.json").read_text()))
