"""Why a crane was delayed or a vehicle waited, in words."""

from collections.abc import Iterable, Mapping

from app.model.schedule import DelayCauses, WaitCauses

_DELAYS = {
    "other_crane_s": "to the other crane",
    "handover_s": "to a handover",
    "precedence_s": "to an earlier task",
    "lane_s": "for a lane",
    "pause_s": "to a closure or break",
    "unavailable_s": "to being unavailable",
}
_WAITS = {
    "no_lane_s": "for a free lane",
    "other_work_s": "for the crane's other work",
    "digging_s": "for digging",
    "handover_s": "for a handover",
    "other_crane_s": "for the other crane",
    "after_s": "for an earlier task",
    "own_move_s": "for its own move",
    "pause_s": "for a closure or break",
}
_LEAST_S = 0.05


def delay_parts(causes: DelayCauses) -> list[tuple[float, str]]:
    """Seconds and their cause, the longest first. The wait for a vehicle is not among them."""
    return _parts([causes], _DELAYS)


def wait_parts(causes: Iterable[WaitCauses]) -> list[tuple[float, str]]:
    """The same for these waits together."""
    return _parts(list(causes), _WAITS)


def _parts(causes: Iterable[object], words: Mapping[str, str]) -> list[tuple[float, str]]:
    parts = ((sum(getattr(one, field) for one in causes), text) for field, text in words.items())
    return sorted((part for part in parts if part[0] >= _LEAST_S), key=lambda part: -part[0])
