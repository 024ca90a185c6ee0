"""Whether a well-formed request can be scheduled."""

from collections.abc import Iterator
from dataclasses import replace

from app.model.faults import Fault, InvalidRequest
from app.model.history import History
from app.model.limits import Limits
from app.model.open_work import open_work
from app.model.planning.draft import Draft
from app.model.planning.kept import Kept
from app.model.planning.survey import Survey
from app.model.request import Request
from app.model.rules.sizes import block_size_faults, duration_faults, length_faults
from app.model.rules.unread import ALL_READ, Unread
from app.model.support import unsupported


def request_faults(
    request: Request,
    limits: Limits,
    history: History | None = None,
    unread: Unread = ALL_READ,
    *,
    has_plan: bool = False,
) -> Iterator[Fault]:
    if too_long := list(length_faults(request, limits)):
        yield from too_long
        return
    if too_large := list(block_size_faults(request, limits)):
        yield from too_large
        unread = replace(unread, block=True)  # so that nothing of the block's size is built
    yield from duration_faults(request, limits)
    yield from unsupported(request, history)
    if unread != ALL_READ or (has_plan and request.inventory is not None):
        yield from Survey(Draft(request, history, Kept(history)), unread, has_plan=has_plan).faults()
        return
    try:
        open_work(request, history, max_faults=limits.max_faults + 1)  # one more shows that the list is cut
    except InvalidRequest as refusal:
        yield from refusal.faults
