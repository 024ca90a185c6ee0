"""The control loop of docs/control-loop.md: send the present state as a request, and follow the answer."""

import math
from typing import Any

from app.model.base import CRANE_NAMES, HORIZON_S, CraneName
from app.model.request import Request
from app.model.schedule import Schedule
from app.simulation.controller import orders_of
from app.simulation.terminal import Move, Terminal
from app.simulation.traffic import Visit

Json = dict[str, Any]

_MOST_TASKS = 40  # of a longer queue, only the vehicles that came first are planned
_SLIP_S = 90  # a plan is made anew when a crane is this far from it
_QUIET_S = 600  # how often to ask again for housekeeping, or for moves that were refused
_HOUSEKEEPING_S = 900
_TIME_LIMIT_S = 60  # never reached: `max_generations` ends the search, so that a run can be repeated


class NoRoom(RuntimeError):
    """The planner has found no room, not even with tasks left out."""


class Replanner:
    """Plans when a crane is empty and there is news, or the cranes have slipped."""

    def __init__(self, terminal: Terminal, seed: int, *, housekeeping: bool) -> None:
        self.plans = 0
        self._terminal, self._seed, self._housekeeping = terminal, seed, housekeeping
        self._previous: Schedule | None = None
        self._planned_s = -math.inf
        self._planned_moves: set[str] = set()

    def decide(self, now_s: float) -> float:
        """A box in the air is left to its plan, unless the other crane needs new orders."""
        from app.planning import NoPlan, solve  # loads the compiled kernels, which the rules do without

        terminal, cranes = self._terminal, self._terminal.controller.cranes
        free = [crane for name, crane in cranes.items() if not crane.current and name not in terminal.held]
        if not free:
            return math.inf
        moves = sorted(terminal.moves.values(), key=lambda move: (not move.served, move.arrives_s))
        held = {box for box, _ in terminal.held.values()}
        moves = [move for index, move in enumerate(moves) if index < _MOST_TASKS or move.box in held]
        has_news = any(move.id not in self._planned_moves for move in moves)
        has_slipped = any(now_s > crane.orders[0].planned_start_s + _SLIP_S for crane in free if crane.orders)
        asks_again = any(not crane.orders for crane in free) and (self._housekeeping or bool(terminal.refused))
        is_stale = now_s >= self._planned_s + _QUIET_S
        if has_news or (has_slipped and now_s >= self._planned_s + _SLIP_S) or (asks_again and is_stale):
            request = self._request(moves, now_s)
            try:
                self._previous = solve(request, previous=self._previous, threads=1, quick_bounds=True)
            except NoPlan as cause:
                raise NoRoom(str(cause)) from None
            self.plans += 1
            self._planned_s, self._planned_moves = now_s, {move.id for move in moves}
            terminal.refused = {entry.task_id: entry.reason for entry in self._previous.unscheduled}
            terminal.controller.follow(orders_of(self._previous, now_s))
        return self._planned_s + _QUIET_S if self._planned_s + _QUIET_S > now_s else math.inf

    def _request(self, moves: list[Move], now_s: float) -> Json:
        terminal = self._terminal
        layout: Request = terminal.layout
        request: Json = layout.model_dump(mode="json", include={"mode", "block", "cranes"}, exclude_none=True)
        for name in CRANE_NAMES:
            bay, row = terminal.controller.stopping_place(name)
            # Rounded away from the other crane, so that the distance is kept.
            bay = math.floor(bay * 1000 + 0.01) / 1000 if name == "sea" else math.ceil(bay * 1000 - 0.01) / 1000
            available_s = round(terminal.expected_end_s(name, now_s) - now_s, 3)
            request["cranes"][name] |= {"start": {"bay": bay, "row": row}, "available_s": available_s}
        inventory = [
            {"bay": bay, "row": row, "tier": tier, **_described(box, now_s)}
            for (bay, row), stack in terminal.yard.stacks.items()
            for tier, box in enumerate(stack, 1)
        ]
        return request | {
            "inventory": inventory,
            "tasks": self._tasks(moves, now_s),
            "on_bad_task": "skip",
            "housekeeping_until_s": _HOUSEKEEPING_S if self._housekeeping else None,
            "solver": {
                "max_generations": terminal.settings.max_generations,
                "time_limit_s": _TIME_LIMIT_S,
                "seed": self._seed + self.plans,
            },
        }

    def _tasks(self, moves: list[Move], now_s: float) -> list[Json]:
        terminal, tasks = self._terminal, []
        holders: dict[Visit, CraneName] = {box: name for name, (box, _) in terminal.held.items()}
        for move in moves:
            task: Json = {"id": move.id, "container": move.box.container}
            task["destination"] = "yard" if move.inbound else move.side
            if holder := holders.pop(move.box, None):
                task |= {"origin": f"{holder}_crane", **_described(move.box, now_s)}
            elif move.inbound and not move.served:
                task |= {"origin": move.side, **_described(move.box, now_s)}
            if not move.served:  # due on arrival: every second of waiting counts
                arrives_s = round(move.arrives_s - now_s, 3)
                weight = terminal.settings.vehicles(move.side).weight
                task |= {"release_s": arrives_s, "due_s": arrives_s, "priority": weight}
            tasks.append(task)
        for box, name in holders.items():  # rehandles under way
            held = {"id": f"put down {box.container}", "origin": f"{name}_crane", "destination": "yard", "crane": name}
            tasks.append(held | _described(box, now_s))
        return tasks


def _described(box: Visit, now_s: float) -> Json:
    described: Json = {"container": box.container, "size_ft": box.size_ft}
    if box.needs:
        described["needs"] = list(box.needs)
    if box.leaves_by:
        described["leaves_by"] = box.leaves_by
    if box.estimate_s is not None:
        described["leaves_s"] = round(max(-HORIZON_S, min(HORIZON_S, box.estimate_s - now_s)))
    return described
