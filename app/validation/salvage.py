"""What can be read of a request with faults of shape, so that its other faults are found in the same answer."""

from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple

from pydantic import ValidationError

from app.model.request import Request
from app.validation.shape import Flaw, Path, pointer_to
from app.validation.unread import Unread

_DROP = object()
_BLOCK_SIZE = {"bays", "rows", "tiers"}
_CRANE_REACH = {"start", "reach_bay"}


class Salvage(NamedTuple):
    """A request with stand-ins for the parts that could not be read."""

    request: Request
    unread: Unread
    stand_ins: frozenset[str]  # pointers to the values that are not the sender's

    def is_stand_in(self, pointer: str) -> bool:
        """Whether the pointer leads into such a part."""
        steps = pointer.split("/")
        return any("/".join(steps[:length]) in self.stand_ins for length in range(2, len(steps) + 1))


def salvage(data: object, flaws: Sequence[Flaw]) -> Salvage | None:
    """None if even with stand-ins the data is no request."""
    if not isinstance(data, dict):
        return None
    repairs = {flaw.path: _DROP for flaw in flaws if flaw.unknown_field}
    replaced = dict(_repair(flaw.path) for flaw in flaws if flaw.path and not flaw.unknown_field)
    patched = dict(data)
    copied: set[Path] = set()
    for path, value in sorted({**repairs, **replaced}.items(), key=lambda repair: -len(repair[0])):  # inner ones first
        _patch(patched, path, value, copied)
    try:
        request = Request.model_validate(patched)
    except ValidationError:
        return None
    return Salvage(request, _unread(list(replaced)), frozenset(map(pointer_to, replaced)))


def _repair(path: Path) -> tuple[Path, object]:
    """The part to replace, and its stand-in. Lists keep their length, so that pointers stay true."""
    match path:
        case ("tasks" | "inventory",):
            return path, []
        case ("tasks", index):
            return path, {"id": f"(task {index})", "origin": "sea", "destination": "land"}
        case ("tasks", index, "id"):
            return path, f"(task {index})"
        case ("tasks", _, "origin" | "destination", *_):
            return path[:3], "sea"
        case ("tasks", _, "after", _):
            return path, "(unread)"
        case ("inventory", index, *_):
            return path[:2], {"container": f"(box {index})", "bay": 1, "row": 1, "tier": 1}
        case ("block", "closed_stacks", _, *_):
            return path[:3], {"bay": 100_000}
        case ("tasks", *_) | ("cranes", "sea" | "land", *_):
            return path[:3], _DROP
        case ("solver", *_):
            return path[:1], _DROP
    return path[:2], _DROP


def _patch(root: dict[Any, Any], path: Path, value: object, copied: set[Path]) -> None:
    """Copies what it changes: the data is the caller's."""
    parent: Any = root
    for length, step in enumerate(path[:-1], start=1):
        if not isinstance(parent[step], dict | list):
            return
        if path[:length] not in copied:
            copied.add(path[:length])
            parent[step] = copy(parent[step])
        parent = parent[step]
    if value is _DROP:
        parent.pop(path[-1], None)
    else:
        parent[path[-1]] = value


def _unread(paths: Sequence[Path]) -> Unread:
    def touches(parent: Path, fields: set[str]) -> bool:
        return any(path == parent or (path[:-1] == parent and path[-1] in fields) for path in paths)

    def indices(parent: Path, fields: tuple[str, ...] = ()) -> frozenset[int]:
        entries = (path[len(parent) :] for path in paths if path[: len(parent)] == parent and path != parent)
        return frozenset(int(entry[0]) for entry in entries if len(entry) == 1 or entry[1] in fields)

    return Unread(
        block=touches(("block",), _BLOCK_SIZE),
        reach=("mode",) in paths
        or touches(("block",), {"handshake_bays", "handovers", "zones", "long_box_bays", "lanes"})
        or touches(("cranes",), {"safety_distance_bays"})
        or touches(("cranes", "sea"), _CRANE_REACH)
        or touches(("cranes", "land"), _CRANE_REACH),
        lanes=touches(("block",), {"lanes"}),
        start_time=("start_time",) in paths,
        inventory=("inventory",) in paths,
        boxes=indices(("inventory",)),
        closed_stacks=indices(("block", "closed_stacks")),
        places=indices(("tasks",), ("origin", "destination", "container", "any_of", "lane", "size_ft", "needs")),
    )
