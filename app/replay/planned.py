"""What the live engine would have done, from the log's stacks and with its vehicles."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName
from app.model.cranes import Cranes
from app.model.motion import Motion
from app.replay.figures import figures_of
from app.replay.log import MoveLog
from app.replay.opening import cells_of
from app.replay.report import WorkFigures
from app.replay.settings import ReplaySettings
from app.simulation.moves import Move, step_s
from app.simulation.pool import CarryOn
from app.simulation.run import Run, RunResult
from app.simulation.scenario import keep_loading_order
from app.simulation.terminal import Terminal
from app.simulation.traffic import Period
from app.simulation.vehicles import Json, Vehicle, drive_in_s


class PlannedRun(NamedTuple):
    """One seed."""

    result: RunResult
    figures: WorkFigures | None = None
    """Only if it was completed."""


@dataclass(frozen=True)
class Replays:
    """The runs of one log. The engine is told of boxes and vehicles, and never of the terminal's own choices."""

    log: MoveLog
    settings: ReplaySettings
    cranes: Cranes
    approaches_s: Mapping[CraneName, float]

    def efforts(self) -> list[float]:
        """All are alike."""
        return [1] * self.settings.seeds

    def run(self, index: int, carry_on: CarryOn) -> PlannedRun:
        """With one seed."""
        log, settings, seed = self.log, self.settings, self.settings.first_seed + index
        motion = Motion(log.layout.block, self.cranes)
        logged = dict(self._vehicles(motion))
        terminal = Terminal(self.request(), list(logged), settings, seed)
        period = Period(0, max((vehicle.arrives_s for vehicle in logged), default=0) + 1)
        result = Run(terminal, settings.planner, settings, period, seed).finish(carry_on)
        if result.outcome != "completed":
            return PlannedRun(result)
        moves = [_as_logged(move, logged[terminal.served[move]]) if move.side else move for move in terminal.moves]
        assert log.layout.start_time
        return PlannedRun(result, figures_of(moves, motion, log.layout.start_time, log.end_s))

    def failed(self, index: int, note: str) -> PlannedRun:
        """A run that could not be carried out."""
        return PlannedRun(RunResult(seed=self.settings.first_seed + index, outcome="failed", note=note))

    def request(self) -> Json:
        """The one that opens the block."""
        log = self.log
        request = log.layout.model_dump(mode="json", include={"mode", "start_time", "block"}, exclude_none=True)
        request["block"]["closed_stacks"] += [{"bay": bay, "row": row} for bay, row in self.unseen_stacks()]
        inventory = [self._usable(box) for box in log.opening.inventory]
        return request | {"cranes": self.cranes.model_dump(mode="json"), "inventory": inventory, "tasks": []}

    def unseen_stacks(self) -> list[tuple[int, int]]:
        """Without an inventory, these may have been full. Ground that the terminal did not have would flatter us."""
        block, moves = self.log.layout.block, self.log.moves
        if self.log.has_inventory:
            return []
        seen = {cell for move in moves for spot in (move.origin, move.destination) for cell in cells_of(spot)}
        seen |= {(box["bay"], box["row"]) for box in self.log.opening.inventory}
        cells = ((bay, row) for bay in range(1, block.bays + 1) for row in range(1, block.rows + 1))
        handshake = range(block.handshake[0], block.handshake[1] + 1)
        # A short log may show no handover, but we need a place for ours.
        kept_open = () if any(bay in handshake for bay, _ in seen) else handshake
        return [cell for cell in cells if cell not in seen and cell[0] not in kept_open]

    def assumptions(self) -> Iterator[str]:
        """What the runs take for granted."""
        settings, block = self.settings, self.log.layout.block
        for side in CRANE_NAMES:
            own = settings.vehicles(side)
            yield (
                f"We learn of a vehicle at the {side} end {own.notice_s:,g} s before it comes, "
                f"with an error of {own.spread:.0%} of the time that is left."
            )
            if self.approaches_s[side]:
                yield f"There, {self.approaches_s[side]:,g} s pass from a logged arrival until a vehicle can be called."
            if not block.lanes_at(side):
                yield f"The settings give no lanes at the {side} end, so any number of vehicles can be served there."
        if settings.loading_run is None:
            yield "We load the vessels in exactly the order of the log."
        yield "The log's moves within the block may also prepare for vehicles after its end, of which we do not learn."

    def _vehicles(self, motion: Motion) -> Iterator[tuple[Vehicle, Move]]:
        """Each with the logged move that served it."""
        in_block = {box["container"] for box in self.log.opening.inventory}
        last: dict[str, Vehicle] = {}
        loads = []
        for row, move, box in self.log.opening.entries:
            if not move.side or not (move.brings or move.container in in_block or move.container in last):
                continue
            task = self._usable(box) if move.brings else {"container": move.container}
            vehicle = Vehicle(f"row {row}", move.side, move.brings, max(0, self._comes_s(move, motion)), task)
            vehicle.previous, last[move.container] = last.get(move.container), vehicle
            if move.side == "sea" and move.leaves:
                loads.append(vehicle)
            yield vehicle, move
        keep_loading_order(loads, self.settings.loading_run or len(loads))

    def _comes_s(self, move: Move, motion: Motion) -> float:
        """Without a logged arrival, a vehicle comes just in time for its logged service."""
        assert move.side
        if move.arrived_s is not None:
            return move.arrived_s + self.approaches_s[move.side]
        served_s = move.put_s
        if move.brings:
            served_s = move.fetch_s or move.put_s - step_s(motion, move.origin, move.destination)
        end = move.origin if move.brings else move.destination
        return served_s - motion.handling_s(1, end.bay) - drive_in_s(motion.block, move.side)

    def _usable(self, box: Json) -> Json:
        """Without the needs that no zone offers, and a mark that the log belies."""
        offered = {offer for zone in self.log.layout.block.zones for offer in zone.offers}
        usable = box | {"needs": [need for need in box.get("needs", ()) if need in offered]}
        if box.get("size_ft") == 45 and "45ft" not in offered:
            usable |= {"size_ft": 40, "high_cube": True}
        return usable | {"fixed": box.get("fixed", False) and box["container"] not in self.log.moved}


def _as_logged(move: Move, logged: Move) -> Move:
    """With what the log knows and no more, so that both are measured alike."""
    end = "origin" if move.brings else "destination"
    fetch_s = None if logged.fetch_s is None else move.fetch_s
    return replace(move, arrived_s=logged.arrived_s, fetch_s=fetch_s, **{end: getattr(logged, end)})
