"""The block and the cranes' room on the rail."""

import math
from collections.abc import Iterator

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.block import Block
from app.model.faults import Fault
from app.model.request import Request
from app.model.wording import listed
from app.validation.unread import Unread

BAY_TOLERANCE = 1e-6  # the safety distance may be fractional
MOST_NOISE_BAYS = 0.1  # by which gantries may start too close under `skip` and `bypass`


def closed_stack_faults(block: Block, unread: Unread) -> Iterator[Fault]:
    """Closed stacks that do not lie in the block."""
    for index, entry in enumerate(block.closed_stacks):
        if index not in unread.closed_stacks:
            yield from outside_faults(block, f"/block/closed_stacks/{index}", bay=entry.bay, row=entry.row)


def zone_faults(block: Block) -> Iterator[Fault]:
    """Zones, and bays for long boxes, that do not lie in the block."""
    for index, zone in enumerate(block.zones):
        for axis, span, most in ("bays", zone.bays, block.bays), ("rows", zone.rows, block.rows):
            if span and not span[0] <= span[1] <= most:
                flaw = "reversed" if span[0] > span[1] else "outside the block"
                yield Fault(
                    pointer=f"/block/zones/{index}/{axis}",
                    detail=f"The zone that offers {listed(zone.offers) or 'nothing'} has the {axis} {list(span)}, "
                    f"which are {flaw}.",
                    accepted=f"[first, last] with 1 <= first <= last <= {most}.",
                )
    for index, bay in enumerate(block.long_box_bays or ()):
        if bay >= block.bays:
            detail = f"A long box that began at bay {bay} would stick out of the block."
            yield Fault(
                pointer=f"/block/long_box_bays/{index}", detail=detail, accepted=f"A bay up to {block.bays - 1}."
            )


def pause_faults(request: Request) -> Iterator[Fault]:
    """Closures that do not lie in the block, and breaks that are not on the rail."""
    block = request.block
    for index, closure in enumerate(block.closures):
        if not (first := closure.bays[0]) <= (last := closure.bays[1]) <= block.bays:
            flaw = "reversed" if first > last else "outside the block"
            yield Fault(
                pointer=f"/block/closures/{index}/bays",
                detail=f"The closure's bays [{first}, {last}] are {flaw}.",
                accepted=f"[first, last] with 1 <= first <= last <= {block.bays}.",
            )
    for name in CRANE_NAMES:
        for index, pause in enumerate(request.cranes[name].breaks):
            if (pause.bay or 0) > block.bays + 1:
                detail, accepted = f"Bay {pause.bay:g} is beyond the rail.", f"A bay from 0 to {block.bays + 1}."
                yield Fault(pointer=f"/cranes/{name}/breaks/{index}/bay", detail=detail, accepted=accepted)


def outside_faults(block: Block, pointer: str, task_id: str | None = None, **coordinates: int | None) -> list[Fault]:
    """A fault for each of `bay`, `row` and `tier` that lies beyond the block."""
    sizes = {"bay": block.bays, "row": block.rows, "tier": block.tiers}
    return [
        Fault(
            pointer=f"{pointer}/{axis}",
            detail=f"{axis.capitalize()} {value} is outside the block.",
            accepted=f"A {axis} from 1 to {sizes[axis]}.",
            task_id=task_id,
        )
        for axis, value in coordinates.items()
        if value is not None and value > sizes[axis]
    ]


def handshake_faults(block: Block) -> Iterator[Fault]:
    """A handshake area that does not lie in the block."""
    first, last = block.handshake
    if first > last or last > block.bays:
        yield Fault(
            pointer="/block/handshake_bays",
            detail=f"The handshake bays [{first}, {last}] are {'reversed' if first > last else 'outside the block'}.",
            accepted=f"[first, last] with 1 <= first <= last <= {block.bays}.",
        )


def lacking_distance(request: Request) -> float:
    """By how many bays the gantries start too close; 0 if they do not."""
    lack = request.cranes.safety_distance_bays - (request.start_of("land").bay - request.start_of("sea").bay)
    return lack if lack > BAY_TOLERANCE else 0


def can_back_off(request: Request, name: CraneName) -> bool:
    """Whether this crane has room to make up the distance that is lacking at the start."""
    bay = request.start_of(name).bay
    goal = bay + (lacking_distance(request) - BAY_TOLERANCE) * (-1 if name == "sea" else 1)
    for closure in request.block.closures:
        (from_s, until_s), (first, last) = request.times_of(closure), closure.bays
        enters = first - 1 < goal < last + 1 and not first - 1 < bay < last + 1
        if enters and not closure.travel and from_s <= 0 < until_s:
            return False
    return 0 <= goal <= request.block.bays + 1


def start_faults(request: Request) -> Iterator[Fault]:
    """Cranes that start off the rail, or too close to each other."""
    block, safety = request.block, request.cranes.safety_distance_bays
    for name in CRANE_NAMES:
        start = request.start_of(name)
        yield from outside_faults(block, f"/cranes/{name}/start", row=start.row)
        if start.bay > block.bays + 1:
            detail, accepted = f"Bay {start.bay:g} is beyond the rail.", f"A bay from 0 to {block.bays + 1}."
            yield Fault(pointer=f"/cranes/{name}/start/bay", detail=detail, accepted=accepted)
    sea, land = request.start_of("sea").bay, request.start_of("land").bay
    if sea <= block.bays + 1 and (lack := lacking_distance(request)):
        is_noise = request.skips_bad_tasks and lack <= MOST_NOISE_BAYS + BAY_TOLERANCE
        in_service = [name for name in CRANE_NAMES if not request.cranes[name].out_of_service]
        if is_noise and (not in_service or any(can_back_off(request, name) for name in in_service)):
            return
        yield Fault(
            pointer=f"/cranes/{'sea' if sea > 0 else 'land'}/start/bay",
            detail=f"The sea crane starts at bay {sea:g} and the land crane at bay {land:g}, "
            "which leaves them no room.",
            accepted=f"Starts with the land crane at least {safety:g} bays landward of the sea crane.",
        )


def range_faults(request: Request) -> Iterator[Fault]:
    """Ranges that leave the other crane no room on the rail."""
    rail_end, safety = request.block.bays + 1, request.cranes.safety_distance_bays
    margin = math.ceil(safety - BAY_TOLERANCE)
    for name in CRANE_NAMES:
        first, last = request.range_of(name)
        farthest, room = (last, rail_end - last) if name == "sea" else (first, first)
        bounds = f"from 0 to {rail_end - margin}" if name == "sea" else f"from {margin} to {rail_end}"
        if room < margin:
            by_handshake = request.mode == "relay"
            if by_handshake:  # both cranes work there, so both ends need room
                choice, is_possible = f"Handshake bays from {margin} to {rail_end - margin}", 2 * margin <= rail_end
            else:
                choice, is_possible = f"A reach_bay {bounds}", margin <= rail_end
            advice = f"{choice}, or a" if is_possible else "A"
            yield Fault(
                pointer="/block/handshake_bays" if by_handshake else f"/cranes/{name}/reach_bay",
                detail=f"The {name} crane works as far as bay {farthest}, which leaves the {other_crane(name)} crane "
                f"no room to stay {safety:g} bays away on the rail (bays 0 to {rail_end}).",
                accepted=f"{advice} smaller safety_distance_bays.",
            )
        if (reach := request.cranes[name].reach_bay) and reach > rail_end and (name, request.mode) != ("sea", "mixed"):
            detail = f"Bay {reach} is beyond the rail."
            yield Fault(pointer=f"/cranes/{name}/reach_bay", detail=detail, accepted=f"A reach_bay {bounds}.")
