"""The stocked block as arrays. A stack is a *cell*, numbered `bay * rows + row - 1`.

An *entry* of the order is `2 * move` for a move's first leg and `2 * move + 1` for its second, if it is relayed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.solver.arrays import Integers, Records, record

FILLER = 0  # stands for every box that nothing is known about and no task wants

ERRAND = record(
    box=np.int32,
    next_move=np.int32,  # of the same box, or NONE
    from_vehicle=np.bool_,
    to_yard=np.bool_,  # the slot is ours to choose
    target=np.int32,  # the cell of a fixed destination in the block, or NONE
    onward=np.int32,  # for a box already handed over, the direction in which it must go on: +1 or -1, else 0
)
CELL = record(closed=np.bool_, height=np.int32, known=np.int32, claims=np.int32, last_op=np.int32)
BOX = record(
    cell=np.int32,  # NONE outside the block
    wanted_at=np.int32,  # the place in the order of its next leg
    first_move=np.int32,
    refuge=np.int32,  # the cell to which the plan being re-planned rehandled it, or NONE
)
STEP = record(
    pick=np.int32,  # NONE for a rehandle
    drop=np.int32,
    crane=np.int32,
    box=np.int32,
    source=np.int32,  # cells, NONE at a vehicle
    target=np.int32,
    source_tier=np.int32,
    target_tier=np.int32,
    patience=np.int32,
)
CHOICE = record(
    way=np.int32,
    handover=np.int32,  # preferred cells
    slot=np.int32,
    dig_offset=np.int32,  # rehandles go about this many bays landward
    helped=np.bool_,  # the other crane digs the box out, if it reaches the stack
    first_patience=np.int32,
    second_patience=np.int32,
)
PROGRESS = record(legs_done=np.int32, giver=np.int32)


class Yard(NamedTuple):
    rows: int
    ranges: Integers  # [crane]: first and last bay in the block that it works; empty if out of service
    first_handshake_bay: int  # of those that both cranes reach
    last_handshake_bay: int
    rehandle_time: int  # the price of burying a box
    handshake_price: int  # of storing a box where handovers need the room
    errands: Records  # [move]


class Stock(NamedTuple):
    """The block while a genome is unfolded. Every unfolding leaves it as it found it."""

    piles: NDArray[np.int32]  # [cell, tier - 1]: boxes
    cells: Records
    boxes: Records
    progress: Records  # [move]
    places: Integers  # [entry]: its place in the order
    pending: Integers
    steps: Records
    step_count: Integers  # one number


class Genome(NamedTuple):
    order: Integers
    choices: Records  # [move]

    def copy(self) -> "Genome":
        return Genome(self.order.copy(), self.choices.copy())
