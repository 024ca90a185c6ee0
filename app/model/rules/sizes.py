"""The limits on a request's size."""

from collections.abc import Iterator

from app.model.faults import Fault
from app.model.limits import Limits
from app.model.motion import Motion
from app.model.request import Request

_LONGEST_PLAN_S = 1e9  # keeps times exact to the millisecond, and timestamps within the calendar


def length_faults(limits: Limits, tasks: object, inventory: object, closed_stacks: object) -> Iterator[Fault]:
    """Takes the lists unread, as reading a huge one is itself the work to avoid."""
    for pointer, entries, noun, most in (
        ("/tasks", tasks, "tasks", limits.max_tasks),
        ("/inventory", inventory, "boxes", limits.max_inventory),
        ("/block/closed_stacks", closed_stacks, "closed stacks", limits.max_bays * limits.max_rows),
    ):
        if isinstance(entries, list) and len(entries) > most:
            detail = f"{len(entries):,} {noun} are beyond this service's limit."
            yield Fault(pointer=pointer, detail=detail, accepted=f"At most {most:,} {noun}.")


def block_size_faults(request: Request, limits: Limits) -> Iterator[Fault]:
    block = request.block
    for field, size, most in (
        ("bays", block.bays, limits.max_bays),
        ("rows", block.rows, limits.max_rows),
        ("tiers", block.tiers, limits.max_tiers),
    ):
        if size > most:
            detail = f"{size:,} {field} are beyond this service's limit."
            yield Fault(pointer=f"/block/{field}", detail=detail, accepted=f"At most {most:,} {field}.")


def duration_faults(request: Request, limits: Limits) -> Iterator[Fault]:
    if request.solver.time_limit_s > limits.max_time_limit_s:
        yield Fault(
            pointer="/solver/time_limit_s",
            detail=f"A search of {request.solver.time_limit_s:g} s is beyond this service's limit.",
            accepted=f"At most {limits.max_time_limit_s:g} s.",
        )
    block, motion = request.block, Motion(request.block, request.cranes)
    longest_leg_s = 2 * (motion.travel_s(block.bays + 1, block.rows) + motion.handling_s(1))
    legs_per_task = 2 if request.inventory is None else 2 + 2 * block.tiers  # both ends may have to be dug out
    if (worst_s := len(request.tasks) * legs_per_task * longest_leg_s) > _LONGEST_PLAN_S:
        yield Fault(
            pointer="/cranes",
            detail=f"At these speeds and distances the tasks could take {worst_s:.2g} s, which is decades.",
            accepted="Speeds in metres a second and lengths in metres, with which the work takes under 1e9 s.",
        )
