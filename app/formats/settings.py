"""The request's fields other than its tables, before they are validated."""

from app.formats.json_text import read_json
from app.model.block import Block
from app.model.faults import InvalidRequest
from app.model.limits import Limits


def read_settings(content: bytes, limits: Limits) -> object:
    """A fault names the settings, since a line number alone would be taken for one of the task list."""
    try:
        return read_json(content, limits)
    except InvalidRequest as invalid:
        named = (fault.model_copy(update={"detail": f"Settings: {fault.detail}"}) for fault in invalid.faults)
        raise InvalidRequest(named) from None


def merged(base: dict[str, object], changes: dict[str, object]) -> dict[str, object]:
    """`base` with `changes` laid over it, object by object. Neither is altered."""
    result = dict(base)
    for key, value in changes.items():
        old = base.get(key)
        if not isinstance(value, dict) or old is None:
            result[key] = value
        elif isinstance(old, dict):  # anything else is a fault, which an override must not hide
            result[key] = merged(old, value)
    return result


def overridden(settings: dict[str, object], mode: str | None, time_limit_s: float | None) -> dict[str, object]:
    changes: dict[str, object] = {} if mode is None else {"mode": mode}
    if time_limit_s is not None:
        changes["solver"] = {"time_limit_s": time_limit_s}
    return merged(settings, changes)


def land_bay(settings: dict[str, object]) -> int:
    """The land transfer point's bay. A faulty block is reported later, with everything else."""
    block = settings.get("block")
    bays = block.get("bays") if isinstance(block, dict) else None
    if isinstance(bays, float) and bays.is_integer():
        bays = int(bays)
    return (bays if isinstance(bays, int) else Block().bays) + 1
