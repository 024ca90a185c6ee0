"""The request's fields other than its tables, before they are validated."""

from app.formats.json_text import read_json
from app.formats.refusal import refusal
from app.model.faults import InvalidRequest
from app.model.limits import Limits


def read_settings(content: bytes, limits: Limits) -> object:
    """A fault names the settings, since a line number alone would be taken for one of the task list."""
    try:
        return read_json(content, limits)
    except InvalidRequest as invalid:
        named = (fault.model_copy(update={"detail": f"Settings: {fault.detail}"}) for fault in invalid.faults)
        raise InvalidRequest(named) from None


def as_object(settings: object | None) -> dict[str, object]:
    """Empty if there are none. Raises `InvalidRequest` if they are no JSON object."""
    if settings is not None and not isinstance(settings, dict):
        raise refusal("The settings are not a JSON object.", 'The request\'s other fields, such as {"mode": "relay"}.')
    return settings or {}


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
    """The settings with the options that replace a field of theirs."""
    changes: dict[str, object] = {} if mode is None else {"mode": mode}
    if time_limit_s is not None:
        changes["solver"] = {"time_limit_s": time_limit_s}
    return merged(settings, changes)
