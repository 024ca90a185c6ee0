"""The result of a replay. Times are seconds."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from app.model.base import CraneName, Document
from app.simulation.run import RunResult


class Work(Document):
    """What the cranes did. A figure that the log cannot give, or with nothing to count, is null."""

    moves: float
    """Each is one pick and one drop."""
    vehicles: float
    """The moves to or from a vehicle."""
    rehandles: float
    """Moves within the block of a box that stood on one which left before it."""
    handovers: float
    """Further moves within the block, by which a box passed from one crane to the other."""
    other_shifts: float
    """The remaining moves within the block, such as housekeeping and bringing a box closer."""
    moves_per_hour: float
    crane_time_s: float
    """For handling and unhindered travel, at the pace of the fitted cranes."""
    sea_turn_s: float | None
    """The mean time from a vehicle's arrival to the end of the crane's work at it."""
    land_turn_s: float | None
    sea_turn_p95_s: float | None
    land_turn_p95_s: float | None


class Hour(Work):
    """One hour of the clock. A vehicle counts in the hour of its arrival, and any other move in that of its end."""

    start_at: datetime


class WorkFigures(Work):
    """The work of the whole time, and its parts."""

    by_hour: list[Hour]
    by_crane: dict[CraneName, Work]


class Planned(WorkFigures):
    """The means over the runs that were completed."""

    planner: str
    seeds: int
    margins: dict[str, float]
    """For each figure, half the width of its 95% confidence interval. Empty with one seed."""


class FittedValue(Document):
    """One field of `fitted_cranes`."""

    field: str
    value: float | None
    margin: float | None = None
    """Half the width of its 95% confidence interval."""
    source: Literal["settings", "log", "assumed"]
    """`assumed`: the log tells little or nothing about it."""


class Fit(Document):
    """How the cranes' pace was found."""

    values: list[FittedValue]
    timings: int
    """The stretches between two logged times of one crane."""
    timings_used: int
    """About so many of them held no wait."""
    error_s: float | None
    """The standard deviation of those around their fitted time."""
    leg_margin: float | None
    """The 95% margin of a typical move's fitted time, as a share of that time."""
    handling_spread: float
    """As in a simulation's settings."""
    notes: list[str]
    """What the log cannot tell."""


class ModelComparison(Document):
    """One figure of the log beside that of its moves run again."""

    figure: Literal["sea_turn_s", "land_turn_s", "carry_s", "cycle_s"]
    """`carry_s` is the mean time from fetch to put, and `cycle_s` that from put to put where the crane was busy."""
    logged: float
    model: float
    share: float
    """By how much the model is over the log."""


class ModelCheck(WorkFigures):
    """The logged moves, run again with the fitted cranes."""

    comparisons: list[ModelComparison]
    agrees: bool
    """There is a comparison, and each is within 15%."""


class Contradiction(Document):
    """A row that cannot be read, or cannot be true."""

    file: Literal["moves", "inventory"] = "moves"
    row: int | None
    container: str | None = None
    detail: str
    """What is wrong, and what was done about it."""


class ReplayReport(Document):
    """What `replay` returns."""

    name: str | None
    summary: list[str]
    """The result in a few sentences. If the model and the log disagree, that comes first."""
    start_at: datetime
    end_at: datetime
    has_waits: bool
    """The log has the vehicles' arrival times. Without them, every turn time is null."""
    actual: WorkFigures
    block: dict[str, Any]
    """The block that was replayed, as a request takes it."""
    fitted_cranes: dict[str, Any]
    """A request's `cranes`."""
    fit: Fit
    model: ModelCheck
    planned: Planned | None
    """Null if no run was completed, or if one broke off; `summary` says why."""
    runs: list[RunResult] = Field(default_factory=list)
    """How each seed's run ended."""
    stopped: bool = False
    contradiction_count: int
    contradictions: list[Contradiction]
    """The first 200."""
    assumptions: list[str]
    warnings: list[str] = Field(default_factory=list)
    """About how the files were read."""
