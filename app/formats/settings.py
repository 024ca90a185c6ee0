"""The request's fields other than its tables, before they are validated."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from app.formats.json_text import read_json
from app.formats.refusal import quoted, refusal
from app.model.faults import InvalidRequest
from app.model.limits import Limits

READER_SETTINGS = ("columns", "words", "group_by", "sheets", "time_zone", "date_order")
"""The settings that say how to read the files, and are no part of the request."""

_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])([01]?\d)(?::?([0-5]\d))?|utc|gmt|z", re.IGNORECASE)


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


def zone_called(name: object) -> tzinfo | None:
    """The zone of a `time_zone` setting, if there is one. Raises `InvalidRequest`."""
    if name is None:
        return None
    text = str(name).strip()
    if match := _OFFSET.fullmatch(text):
        offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(text)
    accepted = "An offset such as +01:00 or UTC+1, or a name such as Europe/Berlin."
    raise refusal(f"{quoted(name)} is not a time zone.", accepted, pointer="/time_zone")


def with_start_in_zone(settings: dict[str, object]) -> dict[str, object]:
    """The settings, in which a `start_time` without an offset has that of `time_zone`. Raises `InvalidRequest`."""
    start_time = settings.get("start_time")
    if isinstance(start_time, str) and settings.get("time_zone") is not None:
        try:
            start = datetime.fromisoformat(start_time)
        except ValueError:  # validation tells what is wrong
            return settings
        if start.tzinfo is None:
            return settings | {"start_time": start.replace(tzinfo=zone_called(settings["time_zone"])).isoformat()}
    return settings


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
