"""Figures and legs in words."""

from app.model.schedule import Leg, Operation

_CAUSES = {
    "other_crane_s": "the other crane",
    "handover_s": "a handover",
    "release_s": "a release time",
    "precedence_s": "an earlier task",
    "unavailable_s": "being unavailable",
}


def figure(value: float, decimals: int = 1) -> str:
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def operation_in_words(leg: Leg, operation: Operation) -> str:
    box = f" ({leg.container})" if leg.container else ""
    return (
        f"{leg.task_id or 'Rehandle'}{box}: {'pick' if operation is leg.pick else 'drop'} "
        f"at bay {operation.bay}, row {operation.row}, tier {operation.tier}, "
        f"{figure(operation.start_s)} to {figure(operation.end_s)} s"
    )


def delay_in_words(leg: Leg) -> str:
    causes = leg.delay_causes.model_dump() if leg.delay_causes else {}
    parts = [f"{figure(causes[cause])} s to {words}" for cause, words in _CAUSES.items() if causes.get(cause)]
    return f"{leg.task_id or 'A rehandle'} loses {', '.join(parts) or figure(leg.delay_s) + ' s'}"
