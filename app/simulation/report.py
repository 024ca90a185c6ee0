"""The result of a simulation: each variant's figures over the seeds, and which differences are real."""

import math
import statistics
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal

import numpy as np

from app.model.base import Document, Mode
from app.simulation.figures import is_a_wait
from app.simulation.run import Outcome, RunResult
from app.simulation.settings import RULES, PlannerName

WAIT = "weighted_wait_s"
_WORST_FIRST: tuple[Outcome, ...] = ("failed", "overflow", "queue_grows", "completed", "stopped")


class Estimate(Document):
    """A mean over the seeds."""

    mean: float
    margin: float | None
    """Half the width of its 95% confidence interval. Null with one seed."""


class Variant(Document):
    """One layout, traffic level and planner."""

    mode: Mode
    handshake_bays: tuple[int, int]
    reach_bays: tuple[int, int]
    """The farthest bay of the sea crane and of the land crane."""
    lanes: tuple[int, int] | None = None
    """How many the sea end and the land end have. 0 or null: they are not counted."""
    level: float
    planner: PlannerName

    @property
    def layout(self) -> str:
        """In words."""
        reach = ", reach {},{}".format(*self.reach_bays) if self.mode == "mixed" else ""
        lanes = ", lanes {}+{}".format(*self.lanes) if self.lanes else ""
        return "{}, handshake {}-{}{}{}".format(self.mode, *self.handshake_bays, reach, lanes)


class Row(Variant):
    """A variant's result."""

    outcome: Outcome
    """The worst of its runs. Unless it is `completed`, there are no waits, and the figures end where the runs did."""
    figures: dict[str, Estimate]
    runs: list[RunResult]


class Difference(Document):
    """One row's weighted mean wait against another's, seed by seed, on the same traffic."""

    row: int
    against: int
    """Both are indices in `rows`."""
    wait_s: Estimate
    """Negative: vehicles wait less in `row`."""
    share: float | None
    """Of the wait in `against`."""
    verdict: Literal["less", "more", "within the noise", "unknown with one seed"]


class Report(Document):
    """What `simulate` returns. Times are seconds."""

    name: str | None
    warm_up_hours: float
    days: float
    """The measured time at level 1."""
    start_day: float | None
    """For a table: the days from its first time to the measured time."""
    stopped: bool
    """The simulation was stopped, so some runs are missing or short."""
    rows: list[Row]
    differences: list[Difference]
    warnings: list[str]


def estimate(values: Sequence[float]) -> Estimate:
    """The mean, with Student's 95% interval."""
    mean = round(statistics.fmean(values), 4)
    if len(values) < 2:
        return Estimate(mean=mean, margin=None)
    # With t = sqrt(n - 1) tan(x), the density of x is proportional to cos(x) ** (n - 2).
    edges = np.linspace(0, math.pi / 2, 2_001)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (len(values) - 2))
    t = math.sqrt(len(values) - 1) * math.tan(np.interp(0.95 * mass[-1], mass, edges[1:]))
    return Estimate(mean=mean, margin=round(t * statistics.stdev(values) / math.sqrt(len(values)), 4))


def row_of(variant: Variant, runs: list[RunResult]) -> Row:
    """A run that was stopped counts only where there is no other."""
    runs = sorted([run for run in runs if run.outcome != "stopped"] or runs, key=lambda run: run.seed)
    outcome = min((run.outcome for run in runs), key=_WORST_FIRST.index)
    # The seeds that completed are the easy ones, so their waits would mislead too.
    names = dict.fromkeys(name for run in runs for name in run.figures if outcome == "completed" or not is_a_wait(name))
    figures = {name: estimate([run.figures[name] for run in runs if name in run.figures]) for name in names}
    return Row(**variant.model_dump(), outcome=outcome, figures=figures, runs=runs)


def differences(rows: list[Row]) -> list[Difference]:
    """`ga` against the best rule, housekeeping against `ga`, and each layout against the first."""
    found = (_difference(rows, row, against) for row, against in _pairs(rows))
    return [difference for difference in found if difference]


def _pairs(rows: list[Row]) -> Iterator[tuple[int, int]]:
    sound = [index for index, row in enumerate(rows) if row.outcome == "completed" and WAIT in row.figures]
    firsts: dict[tuple[float, str], int] = {}
    for (_, level), group in groupby(sound, key=lambda index: (rows[index].layout, rows[index].level)):
        of = {rows[index].planner: index for index in group}
        rule = min((of[name] for name in RULES if name in of), key=lambda i: rows[i].figures[WAIT].mean, default=None)
        ga, tidy = of.get("ga"), of.get("ga_housekeeping")
        for row, against in (ga, rule), (tidy, rule), (tidy, ga):
            if row is not None and against is not None:
                yield row, against
        for kind, index in ("ga", ga), ("ga_housekeeping", tidy), ("best rule", rule):
            if index is not None and (first := firsts.setdefault((level, kind), index)) != index:
                yield index, first


def _difference(rows: list[Row], row: int, against: int) -> Difference | None:
    own, theirs = ({run.seed: run.figures[WAIT] for run in rows[i].runs if WAIT in run.figures} for i in (row, against))
    if not (seeds := own.keys() & theirs.keys()):
        return None
    wait = estimate([own[seed] - theirs[seed] for seed in seeds])
    base_s = statistics.fmean(theirs[seed] for seed in seeds)
    return Difference(
        row=row,
        against=against,
        wait_s=wait,
        share=round(wait.mean / base_s, 4) if base_s else None,
        verdict="unknown with one seed"
        if wait.margin is None
        else "within the noise"
        if abs(wait.mean) <= wait.margin
        else "less"
        if wait.mean < 0
        else "more",
    )
