"""From decoded JSON to a comparison that can be run, or to every reason why not."""

from collections.abc import Iterator
from itertools import chain

from pydantic import ValidationError

from app.model.block import Block
from app.model.faults import Fault, InvalidRequest, capped
from app.model.limits import Limits
from app.model.named_places import refusal_at_names
from app.model.variants import ComparisonRequest, Variants, short_reach
from app.problem.parse import parse_request, request_faults
from app.validation.lanes import lane_faults
from app.validation.layout import handshake_faults
from app.validation.salvage import salvage
from app.validation.screening import screen_document
from app.validation.shape import faults_of, flaws_of
from app.validation.unread import Unread

_DEFAULT_LIMITS = Limits()


def parse_comparison(data: object, limits: Limits = _DEFAULT_LIMITS) -> ComparisonRequest:
    """Raises `InvalidRequest` with all the faults found. It is enough that one of the layouts can do the work."""
    screen_document(ComparisonRequest, data, limits)
    try:
        request = ComparisonRequest.model_validate(data)
    except ValidationError as error:
        raise InvalidRequest(capped(_faults_of_malformed(error, data, limits), limits.max_faults)) from None
    variant_faults = _variant_faults(request.variants, request.block)
    found = chain(_work_faults(request, limits), variant_faults, _duration_faults(request, limits))
    if faults := capped(found, limits.max_faults):
        raise refusal_at_names(faults, data)
    return request


def _faults_of_malformed(error: ValidationError, data: object, limits: Limits) -> Iterator[Fault]:
    of_shape = faults_of(error, data, limits.max_faults + 1)
    yield from of_shape
    if not isinstance(data, dict):
        return
    plain = {name: value for name, value in data.items() if name != "variants"}
    try:
        parse_request(plain | {"mode": "mixed"}, limits)
    except InvalidRequest as refusal:
        told = {fault.pointer for fault in of_shape}
        yield from (fault for fault in refusal.faults if fault.pointer not in told)
    flaws = list(flaws_of(error, data))
    if any(flaw.path[:1] == ("variants",) for flaw in flaws):
        return
    if (rest := salvage(plain, flaws)) and not rest.unread.block:
        yield from _variant_faults(Variants.model_validate(data.get("variants", {})), rest.request.block)


def _work_faults(request: ComparisonRequest, limits: Limits) -> list[Fault]:
    """The faults of the request's own layout in mixed mode, unless another layout can do the work."""
    own = request.layout(
        "mixed", request.block.handshake, (request.cranes.sea.reach_bay, request.cranes.land.reach_bay)
    )
    faults = capped(request_faults(own, limits), limits.max_faults + 1)
    if not faults:
        return []
    if any(chain(handshake_faults(own.block), request_faults(own, limits, unread=Unread(reach=True)))):
        return faults  # no layout mends these
    workable = (not short_reach(layout) and not any(request_faults(layout, limits)) for layout in request.layouts())
    return [] if any(workable) else faults


def _variant_faults(variants: Variants, block: Block) -> Iterator[Fault]:
    bays = block.bays
    for index, lanes in enumerate(variants.lanes):
        yield from lane_faults(lanes, block.rows, f"/variants/lanes/{index}")
    for index, (first, last) in enumerate(variants.handshake_bays):
        if first > last or last > bays:
            flaw = "reversed" if first > last else "outside the block"
            yield Fault(
                pointer=f"/variants/handshake_bays/{index}",
                detail=f"The handshake bays [{first}, {last}] are {flaw}.",
                accepted=f"[first, last] with 1 <= first <= last <= {bays}.",
            )
    for index, reaches in enumerate(variants.reach_bays):
        for side, reach in enumerate(reaches):
            if reach > bays + 1:
                detail, accepted = f"Bay {reach} is beyond the rail.", f"A bay from 0 to {bays + 1}."
                yield Fault(pointer=f"/variants/reach_bays/{index}/{side}", detail=detail, accepted=accepted)


def _duration_faults(request: ComparisonRequest, limits: Limits) -> Iterator[Fault]:
    searches, each_s = sum(not short_reach(layout) for layout in request.layouts()), request.solver.time_limit_s
    # A limit that is too long even for one search has its own fault.
    if each_s <= limits.max_time_limit_s < searches * each_s:
        yield Fault(
            pointer="/solver/time_limit_s",
            detail=f"{searches} searches of {each_s:g} s each are beyond this service's limit.",
            accepted=f"At most {limits.max_time_limit_s:g} s in all: a shorter time limit, or fewer variants.",
        )
