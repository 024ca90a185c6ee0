"""What `POST /check` computes, always in a helper process: timing an order loads the solver."""

from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError

from app.check import Violation, check
from app.formats.json_text import read_json
from app.model.base import Document
from app.model.faults import Fault, InvalidRequest
from app.model.limits import Limits
from app.model.order import CraneOrder
from app.model.parse import faults_of, parse_request
from app.model.request import Request
from app.model.schedule import Schedule
from app.validation.screening import screen_document


class _Plan(Document):
    request: Any  # parsed apart, since a request has rules beyond its shape
    schedule: Schedule | None = None
    """A plan to be judged."""
    order: CraneOrder | None = None
    """In place of `schedule`: each crane's tasks, to be timed in this order."""


class CheckRequest(_Plan):
    """A request with either a schedule or each crane's task order."""

    request: Request


class Verdict(Document):
    """Whether a plan keeps the rules."""

    valid: bool
    violations: list[Violation]
    violations_not_listed: int
    """How many more there are than an answer lists."""
    schedule: Schedule | None
    """Given an `order`: its timing."""


def judge(body: bytes, limits: Limits) -> str:
    """The verdict as JSON."""
    asked = _parse(read_json(body, limits), limits)
    timed, violations = None, []
    if asked.order is not None:
        from app.planning import time_order

        timed = time_order(asked.request, asked.order)  # checked like every plan of ours
    elif asked.schedule is not None:
        violations = check(asked.request, asked.schedule)
    listed = violations[: limits.max_faults]
    verdict = Verdict(
        valid=not violations, violations=listed, violations_not_listed=len(violations) - len(listed), schedule=timed
    )
    return verdict.model_dump_json()


def _parse(data: object, limits: Limits) -> CheckRequest:
    screen_document(_Plan, data, limits)
    faults: list[Fault] = []
    try:
        plan = _Plan.model_validate(data)
    except ValidationError as error:
        faults += faults_of(error, data, limits.max_faults)
    if isinstance(data, dict):
        if (data.get("schedule") is None) == (data.get("order") is None):
            accepted = "`request` with either `schedule` or `order`"
            faults.append(Fault(pointer="", detail="Exactly one plan must be given.", accepted=accepted))
        has_plan = data.get("schedule") is not None
        try:
            request = parse_request(data["request"], limits, has_plan=has_plan) if "request" in data else None
        except InvalidRequest as error:
            faults += _under_request(error.faults)
    if faults:
        raise InvalidRequest(faults)
    assert request is not None
    return CheckRequest.model_construct(request=request, schedule=plan.schedule, order=plan.order)


def _under_request(faults: Iterable[Fault]) -> list[Fault]:
    return [fault.model_copy(update={"pointer": f"/request{fault.pointer}"}) for fault in faults]
