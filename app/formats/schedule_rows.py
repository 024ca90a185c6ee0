"""A schedule as rows of plain values, the first of them headings."""

from datetime import datetime

from app.model.base import CRANE_NAMES
from app.model.schedule import DelayCauses, Leg, Operation, Schedule

Value = str | int | float | None

# A slot takes three columns, because Excel would read 12-3-1 as a date.
_OPERATION_FIELDS = ("bay", "row", "tier", "start_s", "end_s")
_CLOCK_FIELDS = ("start_at", "end_at")
_SUMMARY_FIELDS = (
    *("mode", "algorithm", "makespan_s", "lower_bound_s", "gap", "optimal"),
    *("total_delay_s", "total_lateness_s", "handovers"),
)


def leg_rows(schedule: Schedule) -> list[list[Value]]:
    """The sea crane's legs in order, then the land crane's."""
    legs = [(name, step, leg) for name in CRANE_NAMES for step, leg in enumerate(schedule.cranes[name].sequence, 1)]
    fields = _OPERATION_FIELDS + (_CLOCK_FIELDS if any(leg.pick.start_at for _, _, leg in legs) else ())
    headings: list[Value] = [
        *("crane", "step", "task_id", "leg", "purpose", "container"),
        *(f"{end}_{field}" for end in ("pick", "drop") for field in fields),
        "delay_s",
        *(f"delay_{cause}" for cause in DelayCauses.model_fields),
    ]
    relayed = {leg.task_id for _, _, leg in legs if leg.leg == 2}
    rows: list[list[Value]] = [
        [
            *(name, step, leg.task_id, leg.leg, _purpose(leg, relayed), leg.container),
            *(_operation_value(operation, field) for operation in (leg.pick, leg.drop) for field in fields),
            leg.delay_s,
            *(getattr(leg.delay_causes, cause, None) for cause in DelayCauses.model_fields),
        ]
        for name, step, leg in legs
    ]
    return [headings, *rows]


def summary_rows(schedule: Schedule) -> list[list[Value]]:
    return [
        ["item", "value"],
        *([field, getattr(schedule, field)] for field in _SUMMARY_FIELDS),
        *(["unscheduled", f"{task.task_id}: {task.reason}"] for task in schedule.unscheduled),
        *(["warning", warning] for warning in schedule.warnings),
    ]


def _purpose(leg: Leg, relayed: set[str | None]) -> str:
    if leg.task_id is None:
        return "rehandle"
    if leg.leg == 2:
        return "from handover"
    return "to handover" if leg.task_id in relayed else "direct"


def _operation_value(operation: Operation, field: str) -> Value:
    value: Value | datetime = getattr(operation, field)
    # As text, because a spreadsheet's dates have no offset.
    return value.isoformat(timespec="milliseconds") if isinstance(value, datetime) else value
