"""Run every variant with every seed, on all cores."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from app.check import UnsafePlan
from app.cpus import default_threads
from app.formats.refusal import refusal
from app.formats.upload import Upload
from app.interrupts import ctrl_c_as_flag, follow_parent
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from app.model.request import Request
from app.simulation.controller import UnsafeRun
from app.simulation.report import Report, Variant, differences, row_of
from app.simulation.run import Run, RunResult
from app.simulation.settings import DAY_S, HOUR_S, RULES, SimulationSettings, parse_settings
from app.simulation.traffic import Period, Visit, at_level, draw_traffic, fitted_to, period_of, times_of
from app.simulation.traffic_files import Traffic, read_conflowgen, read_table

# Forked workers inherit the compiled kernels. Windows cannot fork, and on macOS it is not safe.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_RULE_EFFORT = 0.01  # of a run with `ga`, for the progress
_SOME_TRAFFIC = "A table of boxes, a ConFlowGen folder, or `rates` in the settings."


@dataclass(frozen=True)
class _Study:
    """What every worker process is given."""

    settings: SimulationSettings
    table: list[Visit] | None
    period: Period
    runs: list[tuple[Request, Variant, int]]
    progress: Any  # shared: the share of each run that is done
    stop: Any  # shared: whether to stop

    def visits(self, seed: int) -> list[Visit]:
        if self.table is not None:
            return self.table
        assert self.settings.rates
        return draw_traffic(self.settings.rates, self.settings.block, self.period.end_s + DAY_S, seed)


_study: _Study  # set in each worker process


def simulate(
    traffic: str | os.PathLike[str] | Traffic | Sequence[Visit] | None = None,
    settings: SimulationSettings | Mapping[str, Any] | None = None,
    *,
    processes: int | None = None,
    on_progress: Callable[[float], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Report:
    """Work a block's traffic in a closed loop, with each layout, traffic level, planner and seed.

    `traffic` is a table of boxes, a ConFlowGen folder or a list of visits; without it, the settings' `rates` are used.
    `on_progress(share done)` is called a few times a second. When `should_stop()` turns true, or on Ctrl-C, the report
    of what has been run is returned. Raises `InvalidRequest` for faults in the traffic or the settings.
    """
    if not isinstance(settings, SimulationSettings):
        settings = parse_settings({} if settings is None else settings)
    layouts = settings.layouts()
    table, warnings = _table(traffic, settings)
    period = period_of(table, settings)
    if period.end_s <= period.warm_up_s:
        detail = f"The traffic ends before day {settings.start_day:g}."
        raise refusal(detail, "An earlier day, or null for the busiest part.", pointer="/start_day")
    variants = [
        (layout, Variant(**_described(layout), level=level, planner=planner))
        for layout in layouts
        for level in sorted(set(settings.levels))
        for planner in dict.fromkeys(settings.planners)
    ]
    # Seed by seed, so that an early stop leaves every variant with the same seeds.
    runs = [(*variant, settings.first_seed + index) for index in range(settings.seeds) for variant in variants]
    context: Any = multiprocessing.get_context(START_METHOD)  # the stubs know only a literal name
    study = _Study(settings, table, period, runs, context.RawArray("d", len(runs)), context.RawValue("b", False))
    warnings += fitted_to(settings.block, study.visits(settings.first_seed))[1]
    if any(planner not in RULES for planner in settings.planners):
        from app.planning import warm_up

        warm_up()

    efforts = [_RULE_EFFORT if variant.planner in RULES else 1 for _, variant, _ in runs]
    with (
        ctrl_c_as_flag(own_process=False) as interrupted,
        ProcessPoolExecutor(min(processes or default_threads(), len(runs)), context, _start_worker, (study,)) as pool,
    ):
        try:
            futures = [pool.submit(_run, index) for index in range(len(runs))]
            while wait(futures, timeout=0.2).not_done and not (interrupted() or (should_stop and should_stop())):
                if on_progress:
                    on_progress(float(np.average(study.progress, weights=efforts)))
        finally:
            study.stop.value = True
        results = [future.result() for future in futures]

    rows = [
        row_of(variant, own)
        for index, (_, variant) in enumerate(variants)
        if (own := [result for result in results[index :: len(variants)] if result])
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
        warnings=warnings,
    )


def _table(
    traffic: str | os.PathLike[str] | Traffic | Sequence[Visit] | None, settings: SimulationSettings
) -> tuple[list[Visit] | None, list[str]]:
    if traffic is None:
        if settings.rates is None:
            raise refusal("There is no traffic.", _SOME_TRAFFIC, pointer="/rates")
        return None, []
    if isinstance(traffic, str | os.PathLike):
        if (path := Path(traffic)).is_dir():
            traffic = read_conflowgen(path, settings)
        else:
            traffic = read_table(Upload(path.read_bytes(), path.name), settings, None, Limits())
    visits, warnings = traffic if isinstance(traffic, Traffic) else (list(traffic), [])
    if not times_of(visits):
        raise refusal("No box comes or leaves in this traffic.", _SOME_TRAFFIC, pointer="/traffic")
    return visits, [*warnings, *(["The settings' rates are ignored, as there is a table."] if settings.rates else [])]


def _described(layout: Request) -> dict[str, Any]:
    reaches = layout.range_of("sea")[1], layout.range_of("land")[0]
    return {"mode": layout.mode, "handshake_bays": layout.block.handshake, "reach_bays": reaches}


def _start_worker(study: _Study) -> None:
    global _study
    _study = study
    follow_parent()


def _run(index: int) -> RunResult | None:
    """None for a run that had not begun when the simulation was stopped."""
    study = _study
    layout, variant, seed = study.runs[index]

    def carry_on(share: float) -> bool:
        study.progress[index] = share
        return not study.stop.value

    if study.stop.value:
        return None
    visits, _ = fitted_to(layout.block, at_level(study.visits(seed), study.period.start_in_table_s, variant.level))
    run = Run(layout, study.settings, variant.planner, visits, study.period.at_level(variant.level), seed)
    try:
        return run.finish(carry_on)
    except (UnsafeRun, UnsafePlan, InvalidRequest) as error:  # the other runs' hours of work are kept
        return RunResult(seed=seed, outcome="failed", note=str(error))
    finally:
        study.progress[index] = 1
