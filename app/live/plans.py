"""What passes between a live block and its planner."""

from collections.abc import Callable
from typing import Any, Self

from pydantic import Field

from app.live.state import Leg, Stop
from app.model.base import CRANE_NAMES, Document
from app.model.schedule import Operation, Schedule
from app.model.wording import printable

_LONGEST_REASON = 300


class PlanRequest(Document):
    """The state of a block at one moment, for `app.solve`."""

    version: int
    """The block's version then."""
    at_s: float
    """The block's clock then, which is second 0 of the request."""
    request: dict[str, Any]
    previous: Schedule | None
    """What is left of the last plan."""


class Plan(Document):
    """What a block needs of a schedule, or why there is none. Its times count from `at_s`."""

    version: int
    at_s: float
    legs: list[Leg] = Field(default_factory=list)
    left_out: dict[str, str] = Field(default_factory=dict)
    """By task, why it cannot be done."""
    failure: str | None = None

    @classmethod
    def of(cls, asked: PlanRequest, schedule: Schedule) -> Self:
        """The plan in a schedule that answers this request."""
        handed_over = {leg.task_id for name in CRANE_NAMES for leg in schedule.cranes[name].sequence if leg.leg == 2}
        legs = [
            Leg(
                name,
                leg.container or "",
                _stop(leg.pick) if leg.pick else None,
                _stop(leg.drop),
                leg.task_id,
                leg.frees_task_id,
                is_last=leg.task_id is None or leg.leg == 2 or leg.task_id not in handed_over,
            )
            for name in CRANE_NAMES
            for leg in schedule.cranes[name].sequence
        ]
        left_out = {entry.task_id: printable(entry.reason, _LONGEST_REASON) for entry in schedule.unscheduled}
        return cls(version=asked.version, at_s=asked.at_s, legs=legs, left_out=left_out)

    @classmethod
    def failed(cls, asked: PlanRequest, reason: str) -> Self:
        """Says that this request has got no schedule."""
        return cls(version=asked.version, at_s=asked.at_s, failure=printable(reason or "?", _LONGEST_REASON))


def make_plan(
    asked: PlanRequest, *, threads: int | None = 1, should_stop: Callable[[], bool] | None = None
) -> tuple[Plan, Schedule | None]:
    """Search in this process. A search that fails gives a plan that says so, since the block must go on."""
    from app.planning import solve  # loads the compiled kernels, which the block itself does without

    try:
        schedule = solve(
            asked.request, previous=asked.previous, threads=threads, should_stop=should_stop, quick_bounds=True
        )
    except Exception as error:
        return Plan.failed(asked, f"{type(error).__name__}: {error}"), None
    return Plan.of(asked, schedule), schedule


def _stop(operation: Operation) -> Stop:
    start_s, not_before_s = round(operation.start_s, 2), operation.not_before_s and round(operation.not_before_s, 1)
    return Stop(operation.bay, operation.row, operation.tier, start_s, operation.lane, not_before_s)
