"""Pydantic's errors as faults."""

from difflib import get_close_matches

from pydantic import ValidationError

from app.model.base import HORIZON_S
from app.model.faults import Fault, capped
from app.model.limits import Limits
from app.model.shape.expectations import Expectations, Path, expectations_of
from app.model.shape.flaws import Flaw, flaws_of, value_at
from app.model.wording import printable, shown

_LONGEST_ID = 200
_COMPLAINTS = {
    "finite_number": "is not a finite number",
    "greater_than": "is too small",
    "greater_than_equal": "is too small",
    "less_than": "is too large",
    "less_than_equal": "is too large",
    "literal_error": "is not one of the choices",
    "string_too_short": "is empty",
    "string_too_long": "is too long",
    "string_unicode": "is not valid Unicode: it holds a lone surrogate",
    "too_short": "has too few entries",
    "too_long": "has too many entries",
    "timezone_aware": "has no offset from UTC",
    "datetime_parsing": "is not a valid date and time",
    "datetime_from_date_parsing": "is not a valid date and time",
}


def faults_of(error: ValidationError, data: object, max_faults: int = Limits.max_faults) -> list[Fault]:
    """The faults in `data`, the decoded JSON that a `Document` has refused with `error`."""
    expectations = expectations_of(error.title)
    return capped((explain(flaw, data, expectations) for flaw in flaws_of(error, data)), max_faults)


def explain(flaw: Flaw, data: object, expectations: Expectations) -> Fault:
    if flaw.unknown_field:
        name, fields = printable(str(flaw.path[-1])), expectations.fields_at(flaw.path[:-1])
        detail = f'Unknown field "{name}".' + _suggestion(name, fields)
        accepted = f"The fields {', '.join(fields)}." if fields else "The documented fields only."
    else:
        detail, accepted = _detail(flaw), expectations.accepted_at(flaw.path) or f"{flaw.error['msg']}."
    return Fault(pointer=pointer_to(flaw.path), detail=detail, accepted=accepted, task_id=_task_id(data, flaw.path))


def pointer_to(path: Path) -> str:
    return "".join("/" + printable(str(step)).replace("~", "~0").replace("/", "~1") for step in path)


def _suggestion(name: str, fields: list[str]) -> str:
    with_unit = [field for field in fields if field.startswith(f"{name.lower()}_")]
    matches = with_unit or get_close_matches(name.lower(), fields, n=1)
    return f' Did you mean "{matches[0]}"?' if matches else ""


def _detail(flaw: Flaw) -> str:
    kind, value, context = flaw.error["type"], flaw.error["input"], flaw.error.get("ctx", {})
    if kind == "missing":
        step = flaw.path[-1]
        return f'The field "{step}" is missing.' if isinstance(step, str) else "This entry of the list is missing."
    if kind == "value_error":
        return f"{str(context['error']).rstrip('.')}" + ("." if isinstance(value, dict) else f": {shown(value)}.")
    complaint = _COMPLAINTS.get(kind, "has the wrong type" if kind.endswith("_type") else "is not accepted")
    if context.get("le") == HORIZON_S:
        complaint += ": times are seconds from the start of the plan, not Unix timestamps"
    return f"The value ({shown(value)}) {complaint}."


def _task_id(data: object, path: Path) -> str | None:
    for length in range(len(path), 1, -1):
        if path[length - 2] in ("tasks", "add", "alter") and isinstance(path[length - 1], int):
            task_id = value_at(data, (*path[:length], "id"))
            return printable(task_id, _LONGEST_ID) if isinstance(task_id, str) and task_id else None
    return None
