"""The four steps of a replay."""

import math
from collections.abc import Callable, Iterator, Mapping
from datetime import timedelta
from typing import Any

from app.model.base import CRANE_NAMES
from app.model.cranes import Cranes
from app.model.motion import Motion
from app.replay.figures import figures_of, mean_of
from app.replay.fit import fit_cranes
from app.replay.log import File, MoveLog, read_log
from app.replay.planned import PlannedRun, Replays
from app.replay.report import ModelCheck, ReplayReport
from app.replay.rerun import AGREEMENT, approach_s, compare, run_again
from app.replay.settings import ReplaySettings
from app.replay.summary import summary_of
from app.simulation.planners import load_planners
from app.simulation.pool import carry_out

_NAMED_CONTRADICTIONS = 200


def replay(
    moves: File | MoveLog,
    inventory: File | None = None,
    settings: ReplaySettings | Mapping[str, Any] | None = None,
    *,
    processes: int | None = None,
    on_progress: Callable[[float], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    in_process: bool = False,
) -> ReplayReport:
    """Measure a move log, fit the cranes to it, test that model, and let the live engine serve the same vehicles.

    `moves` and `inventory` are paths or uploads; `moves` may also come from `read_log`. The other arguments are those
    of `simulate`. After a stop, the report has the first three steps and the runs that were completed. Raises
    `InvalidRequest` if the files or the settings cannot be used.
    """
    log = moves if isinstance(moves, MoveLog) else read_log(moves, inventory, settings)
    settings, block, start, logged = log.settings, log.layout.block, log.layout.start_time, log.moves
    assert start
    cranes, fit = fit_cranes(logged, block, settings.cranes, log.resolution_s)
    cranes = _with_reaches(cranes, log, fit.notes)
    if "handling_spread" not in settings.model_fields_set:
        settings = settings.model_copy(update={"handling_spread": fit.handling_spread})
    motion = Motion(block, cranes)
    approaches_s = {
        side: approach_s(logged, motion, side) if (given := settings.approach_s(side)) is None else given
        for side in CRANE_NAMES
    }
    again = run_again(logged, motion, approaches_s, log.resolution_s)
    comparisons = compare(logged, again, motion)
    replays, runs = Replays(log, settings, cranes, approaches_s), list[PlannedRun | None]()
    if settings.seeds:
        load_planners([settings.planner])
        runs = carry_out(
            replays, processes=processes, in_process=in_process, on_progress=on_progress, should_stop=should_stop
        )
    ended = [run for run in runs if run and run.result.outcome != "stopped"]
    # The runs that were completed beside one that was not are the lucky ones.
    broken = next((run.result for run in ended if not run.figures), None)
    report = ReplayReport(
        name=settings.name or block.name,
        summary=[],
        start_at=start,
        end_at=start + timedelta(seconds=log.end_s),
        has_waits=any(move.turn_s is not None for move in logged),
        actual=figures_of(logged, motion, start, log.end_s),
        block=block.model_dump(mode="json", exclude_defaults=True),
        fitted_cranes=cranes.model_dump(mode="json", exclude_unset=True, exclude_none=True),
        fit=fit,
        model=ModelCheck(
            **dict(figures_of(again, motion, start, log.end_s)),
            comparisons=comparisons,
            agrees=bool(comparisons) and all(abs(each.share) <= AGREEMENT for each in comparisons),
        ),
        planned=mean_of([r.figures for r in ended if r.figures], settings.planner) if ended and not broken else None,
        runs=[run.result for run in runs if run],
        stopped=len(ended) < len(runs),
        contradiction_count=len(log.contradictions),
        contradictions=log.contradictions[:_NAMED_CONTRADICTIONS],
        assumptions=[*log.assumptions, *_of_stock(log, replays), *(replays.assumptions() if runs else ())],
        warnings=log.warnings,
    )
    report.summary = summary_of(report)
    return report


def _with_reaches(cranes: Cranes, log: MoveLog, notes: list[str]) -> Cranes:
    """A crane reaches at least as far as the log shows it working."""
    for name in CRANE_NAMES:
        if cranes[name].reach_bay is not None:
            continue
        own = (move for move in log.moves if move.crane == name and move.is_timed and log.names_cranes)
        bays = [spot.gantry_bay for move in own for spot in (move.origin, move.destination)]
        usual = log.layout.cranes[name].reach_bay or 0
        reach = math.ceil(max([usual, *bays])) if name == "sea" else math.floor(min([usual, *bays]))
        if reach == usual:
            notes.append(f"The log cannot tell how far the {name} crane may go, so bay {usual} is assumed.")
        else:
            cranes = cranes.model_copy(update={name: cranes[name].model_copy(update={"reach_bay": reach})})
    return cranes


def _of_stock(log: MoveLog, replays: Replays) -> Iterator[str]:
    opening = log.opening
    if not log.has_inventory:
        yield (
            f"There is no opening inventory. The log shows where {opening.implied:,} boxes stood at the start, and "
            f"that {opening.unknown:,} unknown ones stood lower. The {len(replays.unseen_stacks()):,} stacks that it "
            "never touches are closed to us, since they may have been full."
        )
    if not any("leaves_s" in box for box in (*opening.inventory, *(entry.box for entry in opening.entries))):
        yield "We stack without estimates of when the boxes leave. With the terminal's own, we would rehandle less."
