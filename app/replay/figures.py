"""The figures of a list of moves, be they logged, run again or planned."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from app.model.base import CRANE_NAMES
from app.model.motion import Motion
from app.replay.report import Hour, Planned, Work, WorkFigures
from app.simulation.moves import Move, crane_times_s, shifts_of
from app.simulation.report import estimate
from app.simulation.settings import HOUR_S


def figures_of(moves: Sequence[Move], motion: Motion, start: datetime, end_s: float) -> WorkFigures:
    """Second 0 is at `start`, and the log ends at `end_s`. What comes later counts in its last hour."""
    shifts, times_s = shifts_of(moves), crane_times_s(motion, moves)

    def work(part: Sequence[Move], seconds: float) -> dict[str, Any]:
        kinds = Counter(shifts[move].kind for move in part if move in shifts)
        figures: dict[str, Any] = {
            "moves": len(part),
            "vehicles": sum(move.side is not None for move in part),
            "rehandles": kinds["rehandle"],
            "handovers": kinds["handover"],
            "other_shifts": kinds["other"],
            "moves_per_hour": round(len(part) / max(seconds, 1) * HOUR_S, 1),
            "crane_time_s": round(sum(times_s[move] for move in part)),
        }
        for side in CRANE_NAMES:
            turns = [turn for move in part if move.side == side and (turn := move.turn_s) is not None]
            figures[f"{side}_turn_s"] = round(statistics.fmean(turns), 1) if turns else None
            figures[f"{side}_turn_p95_s"] = round(float(np.percentile(turns, 95)), 1) if turns else None
        return figures

    first = start.replace(minute=0, second=0, microsecond=0)
    lead_s = (start - first).total_seconds()
    last = int((lead_s + end_s) // HOUR_S)
    hours: defaultdict[int, list[Move]] = defaultdict(list)
    for move in moves:
        time_s = move.put_s if move.arrived_s is None else move.arrived_s
        hours[min(last, max(0, int((lead_s + time_s) // HOUR_S)))].append(move)
    return WorkFigures(
        **work(moves, end_s),
        by_hour=[Hour(start_at=first + timedelta(hours=n), **work(hours[n], HOUR_S)) for n in range(last + 1)],
        by_crane={name: Work(**work([move for move in moves if move.crane == name], end_s)) for name in CRANE_NAMES},
    )


def mean_of(runs: Sequence[WorkFigures], planner: str) -> Planned:
    """Over runs on the same log."""

    def values(parts: Sequence[Work], name: str) -> list[float]:
        return [value for part in parts if (value := getattr(part, name)) is not None]

    def means(parts: Sequence[Work]) -> dict[str, Any]:
        found = {name: values(parts, name) for name in Work.model_fields}
        return {name: round(statistics.fmean(own), 1) if own else None for name, own in found.items()}

    margins = {name: estimate(own).margin for name in Work.model_fields if (own := values(runs, name))}
    return Planned(
        **means(runs),
        by_hour=[
            Hour(start_at=hours[0].start_at, **means(hours))
            for hours in zip(*(run.by_hour for run in runs), strict=True)
        ],
        by_crane={name: Work(**means([run.by_crane[name] for run in runs])) for name in CRANE_NAMES},
        planner=planner,
        seeds=len(runs),
        margins={name: round(margin, 1) for name, margin in margins.items() if margin is not None},
    )
