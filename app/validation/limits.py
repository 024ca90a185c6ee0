"""The limits on a request's size."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from app.model.base import CRANE_NAMES, entries_of, field_of
from app.model.faults import Fault, capped
from app.model.limits import Limits
from app.model.motion import Motion
from app.model.request import Request

_MOST_NEEDS = 32
_LONGEST_PLAN_S = 1e9  # keeps times exact to the millisecond, and timestamps within the calendar
_Fields = Mapping[str, "_List | _Fields"]


def limit_faults(request: Request, limits: Limits, *, is_screened: bool = False) -> list[Fault]:
    """Every limit that a `Request` object is beyond. With `is_screened`, its lists were measured as JSON."""
    lengths = () if is_screened else length_faults(request, limits)
    faults = chain(lengths, block_size_faults(request, limits), duration_faults(request, limits))
    return capped(faults, limits.max_faults)


def length_faults(document: object, limits: Limits) -> Iterator[Fault]:
    """The lists that are too long in a request, a re-plan's changes or a task order.

    The document may be JSON that is not validated yet, as validating a huge list is itself the work to avoid.
    """
    is_short = True
    for fault in _long_lists(document, "", _list_limits(limits)):
        is_short = False
        yield fault
    for name in ("tasks", "add", "alter") if is_short else ():
        links = sum(len(entries_of(task, "after")) for task in entries_of(document, name))
        if links > limits.max_links:
            yield _too_many(f"/{name}", links, "`after` links in all", limits.max_links)


class _List(NamedTuple):
    noun: str
    most: int
    in_entries: "_Fields | None" = None


def _list_limits(limits: Limits) -> _Fields:
    task_ids = _List("tasks", limits.max_tasks)
    needs = _List("needs", _MOST_NEEDS)
    tasks = _List("tasks", limits.max_tasks, {"after": task_ids, "needs": needs})
    return {
        "tasks": tasks,
        "inventory": _List("boxes", limits.max_inventory, {"needs": needs}),
        "block": {
            "closed_stacks": _List("closed stacks", limits.max_bays * limits.max_rows),
            "zones": _List("zones", limits.max_zones, {"offers": _List("offers", _MOST_NEEDS)}),
            "long_box_bays": _List("bays", limits.max_bays),
            "slot_names": {"rows": _List("row names", limits.max_rows)},
        },
        "cranes": {name: {"first_tasks": task_ids} for name in CRANE_NAMES},
        "add": tasks,
        "alter": tasks,
        "remove": task_ids,
        "order": dict.fromkeys(CRANE_NAMES, task_ids),
    }


def _long_lists(document: object, pointer: str, fields: _Fields) -> Iterator[Fault]:
    for name, limit in fields.items():
        if not (value := field_of(document, name)):
            continue
        if not isinstance(limit, _List):
            yield from _long_lists(value, f"{pointer}/{name}", limit)
        elif len(entries := entries_of(document, name)) > limit.most:
            yield _too_many(f"{pointer}/{name}", len(entries), limit.noun, limit.most)
        elif limit.in_entries:
            names = limit.in_entries.keys()
            for index, entry in enumerate(entries):
                if not (isinstance(entry, dict) and names.isdisjoint(entry)):
                    yield from _long_lists(entry, f"{pointer}/{name}/{index}", limit.in_entries)


def _too_many(pointer: str, count: int, noun: str, most: int) -> Fault:
    detail = f"{count:,} {noun} are beyond this service's limit."
    return Fault(pointer=pointer, detail=detail, accepted=f"At most {most:,} {noun}.")


def block_size_faults(request: Request, limits: Limits) -> Iterator[Fault]:
    """The block's dimensions that are too large."""
    block = request.block
    for field, size, most in (
        ("bays", block.bays, limits.max_bays),
        ("rows", block.rows, limits.max_rows),
        ("tiers", block.tiers, limits.max_tiers),
    ):
        if size > most:
            yield _too_many(f"/block/{field}", size, field, most)


def duration_faults(request: Request, limits: Limits) -> Iterator[Fault]:
    """A search, or the work itself, that would last too long."""
    if request.solver.time_limit_s > limits.max_time_limit_s:
        yield Fault(
            pointer="/solver/time_limit_s",
            detail=f"A search of {request.solver.time_limit_s:g} s is beyond this service's limit.",
            accepted=f"At most {limits.max_time_limit_s:g} s.",
        )
    block, motion = request.block, Motion(request.block, request.cranes)
    longest_leg_s = 2 * (
        motion.travel_s(block.bays + 1, block.rows) + max(motion.handling_s(1, bay) for bay in (0, 1, block.bays + 1))
    )
    legs_per_task = 2 if request.inventory is None else 2 + 2 * block.tiers  # both ends may have to be dug out
    if (worst_s := len(request.tasks) * legs_per_task * longest_leg_s) > _LONGEST_PLAN_S:
        yield Fault(
            pointer="/cranes",
            detail=f"At these speeds and distances the tasks could take {worst_s:.2g} s, which is decades.",
            accepted="Speeds in metres a second and lengths in metres, with which the work takes under 1e9 s.",
        )
