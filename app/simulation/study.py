"""Run every variant with every seed."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from app.formats.refusal import refusal
from app.formats.upload import Upload
from app.model.base import CRANE_NAMES
from app.model.limits import Limits
from app.model.request import Request
from app.model.variants import reaches_of
from app.simulation.figures import figures_of
from app.simulation.planners import effort_of, load_planners, refuse_over_limit
from app.simulation.pool import CarryOn, carry_out
from app.simulation.report import Report, Variant, differences, row_of
from app.simulation.run import Run, RunResult
from app.simulation.scenario import NoRoom, terminal_for
from app.simulation.settings import DAY_S, HOUR_S, PlannerName, SimulationSettings
from app.simulation.traffic import Period, Visit, at_level, draw_traffic, fitted_to, period_of, times_of
from app.simulation.traffic_files import Traffic, read_conflowgen, read_table

AnyTraffic = str | os.PathLike[str] | Upload | Traffic | Sequence[Visit] | None
AnySettings = SimulationSettings | Mapping[str, Any] | None

_DEFAULT_LIMITS = Limits()
_TRAFFIC_AFTER_END_S = DAY_S
_SOME_TRAFFIC = "A table of boxes, a ConFlowGen folder, or `rates` in the settings."


@dataclass(frozen=True)
class Study:
    """Traffic and settings that have been read and checked."""

    settings: SimulationSettings
    table: list[Visit] | None
    period: Period
    variants: list[tuple[Request, Variant]]
    warnings: list[str]

    def visits(self, seed: int) -> list[Visit]:
        """On the table's clock."""
        if self.table is not None:
            return self.table
        assert self.settings.rates
        return draw_traffic(self.settings.rates, self.settings.block, self.period.end_s + _TRAFFIC_AFTER_END_S, seed)

    def efforts(self) -> list[float]:
        """The runs go seed by seed, so that an early stop leaves every variant with the same seeds."""
        return [effort_of(variant.planner) / variant.level for _, variant in self.variants] * self.settings.seeds

    def run(self, index: int, carry_on: CarryOn) -> RunResult:
        """One variant with one seed."""
        (layout, variant), seed = self.variants[index % len(self.variants)], self._seed_of(index)
        period, level = self.period.at_level(variant.level), variant.level
        visits, _ = fitted_to(layout.block, at_level(self.visits(seed), period.start_in_table_s, level))
        visits = [visit for visit in visits if visit.comes_s < period.end_s + _TRAFFIC_AFTER_END_S]
        if layout.start_time:
            start = layout.start_time + timedelta(seconds=period.start_in_table_s)
            layout = layout.model_copy(update={"start_time": start})
        try:
            terminal = terminal_for(layout, visits, self.settings, seed)
        except NoRoom as cause:
            return RunResult(seed=seed, outcome="overflow", note=str(cause))
        run = Run(terminal, variant.planner, self.settings, period, seed)
        result = run.finish(carry_on)
        result.figures = figures_of(run, self.settings, visits, completed=result.outcome == "completed")
        return result

    def failed(self, index: int, note: str) -> RunResult:
        """A run that could not be carried out."""
        return RunResult(seed=self._seed_of(index), outcome="failed", note=note)

    def _seed_of(self, index: int) -> int:
        return self.settings.first_seed + index // len(self.variants)


def read_study(
    traffic: AnyTraffic = None,
    settings: AnySettings = None,
    *,
    encoding: str | None = None,
    limits: Limits = _DEFAULT_LIMITS,
    max_hours: float | None = None,
) -> Study:
    """Read what `simulate` takes, and run nothing. Raises `InvalidRequest` for faults in the traffic or the settings.

    `max_hours` limits the simulated hours of all runs together.
    """
    if not isinstance(settings, SimulationSettings):
        settings = SimulationSettings.parse({} if settings is None else settings)
    variants = [
        (layout, _variant(layout, level, planner))
        for layout in settings.layouts()
        for level in sorted(set(settings.levels))
        for planner in dict.fromkeys(settings.planners)
    ]
    table, warnings = _table(traffic, settings, encoding, limits)
    period = period_of(table, settings)
    if period.end_s <= period.warm_up_s:
        detail = f"The traffic ends before day {settings.start_day:g}."
        raise refusal(detail, "An earlier day, or null for the busiest part.", pointer="/start_day")
    study = Study(settings, table, period, variants, warnings)
    refuse_over_limit(sum(study.efforts()) * period.end_s / HOUR_S, max_hours, "days, seeds, levels or planners")
    return study


def simulate(
    traffic: AnyTraffic | Study = None,
    settings: AnySettings = None,
    *,
    processes: int | None = None,
    on_progress: Callable[[float], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    in_process: bool = False,
) -> Report:
    """Let the live engine work a block's traffic, with each layout, traffic level, planner and seed.

    `traffic` is a table of boxes, a ConFlowGen folder or a list of visits; without it, the settings' `rates` are used.
    `on_progress(share done)` is called a few times a second. When `should_stop()` turns true, or on Ctrl-C, the report
    of what has been run is returned. With `in_process` the runs take turns in the calling thread, and `should_stop` may
    block in order to pause them. Raises `InvalidRequest` for faults in the traffic or the settings.
    """
    study = traffic if isinstance(traffic, Study) else read_study(traffic, settings)
    settings, period, table = study.settings, study.period, study.table
    load_planners(settings.planners)
    results = carry_out(
        study, processes=processes, in_process=in_process, on_progress=on_progress, should_stop=should_stop
    )
    rows = [
        row_of(variant, own)
        for index, (_, variant) in enumerate(study.variants)
        if (own := [result for result in results[index :: len(study.variants)] if result])
    ]
    from_s = period.start_in_table_s + period.warm_up_s
    return Report(
        name=settings.name,
        warm_up_hours=period.warm_up_s / HOUR_S,
        days=(period.end_s - period.warm_up_s) / DAY_S,
        start_day=round((from_s - times_of(table)[0]) / DAY_S, 4) if table else None,
        stopped=any(result is None or result.outcome == "stopped" for result in results),
        rows=rows,
        differences=differences(rows),
        warnings=study.warnings + fitted_to(settings.block, study.visits(settings.first_seed))[1],
    )


def _table(
    traffic: AnyTraffic, settings: SimulationSettings, encoding: str | None, limits: Limits
) -> tuple[list[Visit] | None, list[str]]:
    if traffic is None:
        if settings.rates is None:
            raise refusal("There is no traffic.", _SOME_TRAFFIC, pointer="/rates")
        return None, []
    if isinstance(traffic, str | os.PathLike):
        path = Path(traffic)
        traffic = read_conflowgen(path, settings, limits) if path.is_dir() else Upload(path.read_bytes(), path.name)
    if isinstance(traffic, Upload):
        traffic = read_table(traffic, settings, encoding, limits)
    visits, warnings = traffic if isinstance(traffic, Traffic) else (list(traffic), [])
    if not times_of(visits):
        raise refusal("No box comes or leaves in this traffic.", _SOME_TRAFFIC, pointer="/traffic")
    return visits, [*warnings, *(["The settings' rates are ignored, as there is a table."] if settings.rates else [])]


def _variant(layout: Request, level: float, planner: PlannerName) -> Variant:
    sea, land = (len(layout.block.lanes_at(end)) for end in CRANE_NAMES)
    return Variant(
        mode=layout.mode,
        handshake_bays=layout.block.handshake,
        reach_bays=reaches_of(layout),
        lanes=(sea, land) if sea or land else None,
        level=level,
        planner=planner,
    )
