"""From decoded JSON to a request that can be scheduled, or to every reason why not."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pydantic import ValidationError

from app.model.faults import Fault, InvalidRequest, capped
from app.model.history import History
from app.model.limits import Limits
from app.model.named_places import refusal_at_names
from app.model.request import Request
from app.model.schedule import Schedule
from app.problem.build import build_problem, refused
from app.problem.data import ProblemData
from app.problem.draft import Draft
from app.problem.stock import Stock
from app.problem.validator import Validator
from app.validation.algorithms import unsupported
from app.validation.limits import block_size_faults, duration_faults, length_faults, limit_faults
from app.validation.salvage import salvage
from app.validation.screening import screen_document
from app.validation.shape import expectations_of, explain, flaws_of
from app.validation.unread import ALL_READ, Unread

_DEFAULT_LIMITS = Limits()


def parse_request(
    data: object, limits: Limits = _DEFAULT_LIMITS, history: History | None = None, *, has_plan: bool = False
) -> Request:
    """Raises `InvalidRequest` with all the faults found. A re-plan's request is judged with its `history`.

    With `has_plan` the request is fit only for checking that plan, which shows whether its boxes can be restacked.
    """
    request = _read(data, limits)
    if faults := capped(request_faults(request, limits, history, has_plan=has_plan), limits.max_faults):
        raise refusal_at_names(faults, data)
    return request


def parse_problem(
    data: object, limits: Limits | None, history: History | None = None, previous: Schedule | None = None
) -> ProblemData:
    """Judges a `Request` or decoded JSON as `parse_request` does, and keeps the problem that this builds."""
    stated = limits or _DEFAULT_LIMITS
    request = data if isinstance(data, Request) else _read(data, stated)
    if (limits and limit_faults(request, limits, is_screened=request is not data)) or unsupported(request):
        raise refusal_at_names(capped(request_faults(request, stated, history), stated.max_faults), data)
    try:
        return build_problem(request, history, previous, max_faults=stated.max_faults)
    except InvalidRequest as refusal:
        raise refusal_at_names(refusal.faults, data) from None


def _read(data: object, limits: Limits) -> Request:
    screen_document(Request, data, limits)
    try:
        return Request.model_validate(data)
    except ValidationError as error:
        raise refusal_at_names(capped(_faults_of_malformed(error, data, limits), limits.max_faults), data) from None


def _faults_of_malformed(error: ValidationError, data: object, limits: Limits) -> Iterator[Fault]:
    flaws = list(islice(flaws_of(error, data), limits.max_faults + 1))
    expectations = expectations_of(Request.__name__)
    yield from (explain(flaw, data, expectations) for flaw in flaws)
    if rest := salvage(data, flaws):
        faults = request_faults(rest.request, limits, unread=rest.unread)
        yield from (fault for fault in faults if not rest.is_stand_in(fault.pointer))


def request_faults(
    request: Request,
    limits: Limits,
    history: History | None = None,
    unread: Unread = ALL_READ,
    *,
    has_plan: bool = False,
) -> Iterator[Fault]:
    """Every reason that can be proven why a well-formed request cannot be scheduled."""
    if too_long := list(length_faults(request, limits)):
        yield from too_long
        return
    if too_large := list(block_size_faults(request, limits)):
        yield from too_large
        unread = replace(unread, block=True)  # so that nothing of the block's size is built
    yield from duration_faults(request, limits)
    yield from unsupported(request)
    if unread != ALL_READ or (has_plan and request.inventory is not None):
        draft = Draft(request, history, Stock(request, history, unread))
        yield from refused(draft, Validator(draft, unread, has_plan=has_plan).faults())
        return
    try:
        build_problem(request, history, max_faults=limits.max_faults + 1)  # one more shows that the list is cut
    except InvalidRequest as refusal:
        yield from refusal.faults
