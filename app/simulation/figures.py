"""What a run measures."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from app.model.base import CRANE_NAMES
from app.model.motion import Motion
from app.simulation.moves import crane_times_s, shifts_of
from app.simulation.run import Run
from app.simulation.settings import HOUR_S, Conditions
from app.simulation.traffic import Visit
from app.simulation.vehicles import drive_in_s

Figures = Iterator[tuple[str, float]]


def is_a_wait(figure: str) -> bool:
    """Whether the figure would look too good in a run that was cut short."""
    return "wait" in figure or "queue" in figure


def figures_of(run: Run, conditions: Conditions, visits: Iterable[Visit], *, completed: bool) -> dict[str, float]:
    """Only a run that was completed has waits and queues."""
    if not run.measured_s:
        return {}
    found = [*_waits(run, conditions), *_ends(run), *_moves(run, {visit.container: visit for visit in visits})]
    return {name: round(float(value), 4) for name, value in found if completed or not is_a_wait(name)}


def _waits(run: Run, conditions: Conditions) -> Figures:
    every, weights = [], []
    for side in CRANE_NAMES:
        waits = [
            max(0, vehicle.served_s - vehicle.arrives_s - drive_in_s(run.terminal.layout.block, side))
            for vehicle in run.terminal.vehicles
            if vehicle.side == side and vehicle.served_s is not None and run.period.holds(vehicle.arrives_s)
        ]
        every += waits
        weights += [conditions.vehicles(side).weight] * len(waits)
        if waits:
            yield f"{side}_wait_s", float(np.mean(waits))
            yield f"{side}_wait_p95_s", float(np.percentile(waits, 95))
            yield f"{side}_wait_max_s", max(waits)
    if every:
        yield "weighted_wait_s", np.average(every, weights=weights)


def _ends(run: Run) -> Figures:
    terminal = run.terminal
    from_s, until_s = run.period.warm_up_s, run.period.warm_up_s + run.measured_s
    for side in CRANE_NAMES:
        lanes = [lane for lane in terminal.ends.lanes.values() if lane.side == side]
        stays = [(v.arrives_s, v.called_s if lanes else v.served_s) for v in terminal.vehicles if v.side == side]
        queued = np.clip([(came_s, until_s if left_s is None else left_s) for came_s, left_s in stays], from_s, until_s)
        came, left = np.sort(queued.reshape(-1, 2), axis=0).T
        yield f"{side}_queue", (left - came).sum() / run.measured_s
        # A vehicle that is called with the next answer has not queued.
        yield f"{side}_queue_max", max(np.arange(1, len(came) + 1) - np.searchsorted(left, came + 2), default=0)
        if lanes:
            times = (np.clip([*lane.taken_s, until_s], from_s, until_s) for lane in lanes)
            yield f"{side}_lane_use", sum(np.diff(each)[::2].sum() for each in times) / len(lanes) / run.measured_s


def _moves(run: Run, visits: Mapping[str, Visit]) -> Figures:
    terminal, holds = run.terminal, run.period.holds
    measured = [move for move in terminal.moves if holds(move.put_s)]
    times_s = crane_times_s(Motion(terminal.layout.block, terminal.layout.cranes), terminal.moves)
    yield "boxes_per_hour", sum(move.side is not None for move in measured) / run.measured_s * HOUR_S
    for name in CRANE_NAMES:
        yield f"{name}_crane_use", sum(times_s[move] for move in measured if move.crane == name) / run.measured_s
    yield "longest_hold_s", terminal.longest_hold_s
    if run.fills:
        yield "fill", float(np.mean(run.fills))

    shifts, leaving = shifts_of(terminal.moves), [move for move in measured if move.leaves]
    kinds = Counter(shift.kind for move, shift in shifts.items() if holds(move.put_s))
    if leaving:
        yield "rehandles_per_box", kinds["rehandle"] / len(leaving)
        yield "handovers_per_box", kinds["handover"] / len(leaving)
        yield "housekeeping_per_box", kinds["other"] / len(leaving)
    digs = Counter(shift.frees for shift in shifts.values())
    empties = [move for move in leaving if visits[move.container].is_empty]
    exports = [move for move in leaving if move.side == "sea" and not visits[move.container].is_empty]
    for kind, moves in ("empty", empties), ("export", exports):
        if moves:
            yield f"rehandles_per_{kind}", sum(digs[move] for move in moves) / len(moves)
