"""Which moves are worth exchanging with one another."""

from typing import NamedTuple

import numpy as np

from app.solver.core.arrays import DROP, FIRST_OP, NONE, Integers, Plan
from app.solver.core.chance import below, nearby
from app.solver.core.edits import move_of
from app.solver.core.encode import Encoded
from app.solver.core.jit import inlined


class Kinship(NamedTuple):
    alike: Integers  # first operations, by the kind of move and its bays
    place: Integers  # of each move in `alike`
    by_origin: Integers  # first operations by origin bay
    origins_from: Integers  # [bay]: where that bay begins in `by_origin`


def kinship_of(encoded: Encoded) -> Kinship:
    land_end = len(encoded.problem.gantry) - 1
    origin, destination = encoded.genes["bay"][FIRST_OP::4], encoded.genes["bay"][FIRST_OP + DROP :: 4]
    origin_kind, destination_kind = (np.digitize(bays, [1, land_end]) for bays in (origin, destination))
    alike = np.lexsort((origin + destination, destination_kind, origin_kind))
    by_origin = np.argsort(origin, kind="stable")
    origins_from = np.searchsorted(origin[by_origin], np.arange(land_end + 2))
    return Kinship(FIRST_OP + 4 * alike, np.argsort(alike), FIRST_OP + 4 * by_origin, origins_from)


@inlined
def alike_move(plan: Plan, kinship: Kinship, pick: int) -> int:
    place = kinship.place[move_of(pick)] + nearby(plan, 6 + len(kinship.alike) // 12)
    return int(kinship.alike[place]) if 0 <= place < len(kinship.alike) else NONE


@inlined
def move_starting_near(plan: Plan, kinship: Kinship, bay: int) -> int:
    low = kinship.origins_from[max(0, bay - 2)]
    high = kinship.origins_from[min(len(kinship.origins_from) - 1, bay + 3)]
    place = low - 1 + below(plan, high - low + 2)
    return int(kinship.by_origin[place]) if 0 <= place < len(kinship.by_origin) else NONE
