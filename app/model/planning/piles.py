"""The inventory as stacks of names, bottom up."""

import math
from collections import defaultdict

from app.model.base import CRANE_NAMES
from app.model.box_names import private_name
from app.model.history import History
from app.model.request import Request
from app.model.work import Stack

Piles = dict[Stack, tuple[str, ...]]


def piles_of(request: Request, history: History | None, before_s: float = math.inf) -> Piles:
    """The stacks that hold a box, after the kept operations that start before `before_s`."""
    piles: dict[Stack, list[str]] = defaultdict(list)
    for box in sorted(request.inventory or (), key=lambda box: box.tier):
        piles[box.bay, box.row].append(box.container)
    legs = [(name, leg) for name in CRANE_NAMES for leg in history[name].kept] if history else []
    operations = [(name, leg, operation) for name, leg in legs for operation in (leg.pick, leg.drop)]
    carried: dict[str, str] = {}
    for name, leg, operation in sorted(operations, key=lambda entry: entry[2].start_s):
        if operation.start_s >= before_s:
            break
        pile = piles[operation.bay, operation.row] if request.block.contains(operation.bay) else []
        if name in carried:
            pile.append(carried.pop(name))
        else:
            carried[name] = pile.pop() if pile else leg.container or private_name(leg.task_id or "")
    return {stack: tuple(pile) for stack, pile in sorted(piles.items()) if pile}
