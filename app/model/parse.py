"""From decoded JSON to a request that can be scheduled, or to every reason why not."""

from collections.abc import Iterator
from itertools import islice

from pydantic import ValidationError

from app.model.faults import Fault, InvalidRequest, capped
from app.model.history import History
from app.model.limits import Limits
from app.model.request import Request
from app.model.rules.warnings import request_warnings
from app.model.shape.expectations import expectations_of
from app.model.shape.explain import explain, faults_of
from app.model.shape.flaws import flaws_of
from app.model.shape.salvage import salvage
from app.model.shape.screening import screen_document
from app.model.validate import request_faults

__all__ = ["faults_of", "parse_request", "request_warnings"]

_DEFAULT_LIMITS = Limits()


def parse_request(
    data: object, limits: Limits = _DEFAULT_LIMITS, history: History | None = None, *, has_plan: bool = False
) -> Request:
    """Raises `InvalidRequest` with all the faults found. A re-plan's request is judged with its `history`.

    With `has_plan` the request is fit only for checking that plan, which shows whether its boxes can be restacked.
    """
    screen_document(Request, data, limits)
    try:
        request = Request.model_validate(data)
    except ValidationError as error:
        raise InvalidRequest(capped(_faults_of_malformed(error, data, limits), limits.max_faults)) from None
    if faults := capped(request_faults(request, limits, history, has_plan=has_plan), limits.max_faults):
        raise InvalidRequest(faults)
    return request


def _faults_of_malformed(error: ValidationError, data: object, limits: Limits) -> Iterator[Fault]:
    flaws = list(islice(flaws_of(error, data), limits.max_faults + 1))
    expectations = expectations_of(Request.__name__)
    yield from (explain(flaw, data, expectations) for flaw in flaws)
    if rest := salvage(data, flaws):
        faults = request_faults(rest.request, limits, unread=rest.unread)
        yield from (fault for fault in faults if not rest.is_stand_in(fault.pointer))
