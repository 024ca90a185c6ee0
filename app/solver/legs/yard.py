"""The yard and a list of legs as arrays of records.

A *cell* is a 20 ft ground slot, numbered `(row - 1) * stride + bay`, so a long box covers a cell and the next one.
Without an inventory only the handshake stacks are cells, and the slots that tasks name lie outside, like vehicles.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.solver.arrays import Integers, Records, record

# The kinds of leg. A task's box travels by a FINAL leg, which a HANDOVER may precede.
FINAL, HANDOVER, REHANDLE, MAKE_ROOM = range(4)  # MAKE_ROOM is a rehandle of a box that is in no task's way
WAITING, HANDED_OVER, DONE = range(3)  # the stages of a move
STORING, HANDING_OVER = 1, 2  # the bits of `Yard.allowed`
UNWANTED = (1 << 31) - 1  # the turn of a box that no task moves

LEG = record(
    kind=np.int32,
    crane=np.int32,
    box=np.int32,  # for a rehandle NONE means the box on top of the move's own, or else that box itself
    move=np.int32,  # the move that it belongs to, or for which it digs
    source=np.int32,  # a rehandle is left out unless its box is still in this cell
    target=np.int32,  # a cell; if it is NONE or does not take the box, the decoder chooses
    successor=np.int32,  # when the target was chosen: the box that the crane took next,
    beneath=np.int32,  # and the box on which this one landed
    lane=np.int32,  # for a leg to or from a lane; if it is NONE or cannot be used, the decoder chooses
)
CELL = record(
    top=np.int32,  # a box, or NONE
    height=np.int32,
    position=np.int32,  # of a 20 ft box in it
    row=np.int32,
    claims=np.int32,  # the drops in given slots that are still to come,
    claimed_from=np.int32,  # and the lowest of their tiers
    last_visit=np.int32,  # 2 * place in `Yard.visits` + crane
    is_handshake=np.int16,
    most_tiers=np.int16,  # of a stack that we build
)
BOX = record(
    rate=np.float64,  # see `app.solver.departures`; 0 if it leaves in this plan, or if there are no estimates
    stack_rate=np.float64,  # its own and that of the boxes beneath
    stack_stake=np.float64,  # the same sum, with each rate times its box's stake
    stake=np.float32,  # the weight of the work that it will need when it leaves; 1 for a typical box
    urgency=np.float32,  # the chance that a box yet to come leaves later
    stack_urgency=np.float32,  # the highest of it and the boxes beneath
    heaviness=np.float32,  # in a group that leaves by sea: from 0 if empty to 1 if full. Else negative
    haste=np.float32,  # the weight of its way to its exit
    group=np.int32,  # or NONE
    cell=np.int32,  # NONE outside the stacks
    beneath=np.int32,
    move=np.int32,  # its next, or NONE
    length=np.int16,  # in cells
    requirements=np.int16,  # a row of `Yard.allowed`
    next_carrier=np.int16,  # the crane that has brought it forward and so must carry it next, or NONE
    exit=np.int16,  # the crane at whose end it is expected to leave, or NONE
    height=np.int16,  # in millimetres
    hazard=np.int16,  # a row of `Yard.separations`; 0 if it may stand beside any box
    is_immovable=np.int16,
)
TASK = record(  # a move and how far it has come
    box=np.int32,
    next_move=np.int32,  # of the same box
    stage=np.int32,
    giver=np.int32,  # once it is handed over
    turn=np.int32,  # the place of its FINAL leg in the list
    late_weight=np.float32,  # the priorities of the late tasks that a delay at its FINAL leg would make later still
    cranes=np.int32,  # bit 1 << crane: it may do the move alone
    ordered=np.int32,  # bit 1 << crane: the move is among its first tasks
    relayable=np.int32,
    onward=np.int32,  # the box was handed over before the plan began
    to_yard=np.int32,  # the slot is ours to choose
    target=np.int32,  # the cell of a given destination, or NONE
    from_position=np.int32,  # of an origin outside the stacks
    from_row=np.int32,
    from_tier=np.int32,
    to_position=np.int32,
    to_row=np.int32,
    to_tier=np.int32,
    direct_from=np.int32,  # the positions from which one crane can finish it
    direct_to=np.int32,
    first_alternative=np.int32,  # the range of `Yard.alternatives` that it may take in place of its box
    end_alternative=np.int32,
)
CRANE = record(
    price=np.float64,  # of its time; the two add up to 2, and the crane with more work is dearer
    first=np.int32,  # the positions that it works; none if it is out of service
    last=np.int32,
    holds=np.int32,  # the box on it at the start, or NONE
    first_moves=np.int32,  # how many it has
    visits=np.int32,  # so far, with its start as the first
)
VISIT = record(
    start=np.int64,
    end=np.int64,
    served=np.int64,  # the end, or the vehicle's moment at a rack
    not_before=np.int64,  # the end of a break through which the box would otherwise hang
    op=np.int32,
    position=np.int32,
    row=np.int32,
    tier=np.int32,
    low_row=np.int32,  # the rows that the trolley can have reached by `start`
    high_row=np.int32,
    box=np.int32,
    follows=np.int32,  # the other crane's last operation in the same cells, or NONE
    first_moves=np.int32,  # how many of them the crane has begun
    task_op=np.int32,  # its last operation that is no rehandle
    lane=np.int32,  # or NONE,
    last_in_lane=np.int32,  # and the place of the crane's visit before it there, or 0
)
TOTALS = record(  # after so many legs, and what is needed to take the last one back
    lateness=np.float64,
    work_ahead=np.float64,  # the change in the work that the stacks hold for the rest of this plan
    later=np.float64,  # and in the work that they hold for the time after it
    sea_busy=np.int64,
    land_busy=np.int64,
    sea_finish=np.int64,
    land_finish=np.int64,
    changes=np.int32,
    rehandles=np.int32,
    source_visit=np.int32,
    next_source_visit=np.int32,
    target_visit=np.int32,
    next_target_visit=np.int32,
    next_carrier=np.int32,
    rebound_move=np.int32,  # a move that took another box of its group just before the leg, or NONE,
    unbound_box=np.int32,  # and the box that it had
)
PRICES = record(  # in milliseconds of one crane's time
    rehandle=np.float64,
    long_place=np.float64,  # of spoiling the place of a long box
    tight_fit=np.float64,  # at most, of a stack on which a wanted box wastes good room
    handshake_now=np.float64,  # of storing a box where this plan's handovers need the room
    blocking=np.float64,  # the rest speak of later plans: of burying a box that leaves sooner,
    free_slot=np.float64,  # of a free slot above one,
    handshake_later=np.float64,
    mixing=np.float64,  # of a box on one of another group,
    wrong_weight=np.float64,  # and of a box on a heavier one of its group
    crane_time=np.float64,  # these two are lateness that vehicles not yet announced will have, for each millisecond
    later_work=np.float64,
    later_share=np.float64,  # in the choice of a stack, the weight of later work beside work that is done now
)
FACTS = record(
    stride=np.int64,
    tiers=np.int64,
    has_inventory=np.int64,
    first_rehandle_op=np.int64,
    breadth=np.int64,  # in bays, of the search for a stack once a good one is found
    long_box_requirements=np.int64,  # the row of `Yard.allowed` that tells where a long box may begin
    hands_over_anywhere=np.int64,
    most_height=np.int64,  # of a stack, in millimetres; 0 for no limit
    legs=np.int64,  # decoded so far
    effort=np.int64,  # spent so far
)


class Yard(NamedTuple):
    """The stacks and the cranes after the legs decoded so far, each of which can be taken back."""

    facts: Records  # one record
    prices: Records  # one record
    allowed: NDArray[np.uint8]  # [requirements, cell]
    first_moves: Integers  # [crane, place]
    separations: Integers  # [hazard, hazard, difference in bays]: the least difference in rows
    hazardous: Integers  # the boxes whose hazard is not 0
    alternatives: Integers  # boxes
    lanes: Integers  # [lane]: the place of its crane's last visit there, or 0
    cells: Records
    boxes: Records
    tasks: Records  # [move]
    cranes: Records
    visits: Records  # [crane, place]
    ends: Integers  # [operation]: when it is served; NEVER until then
    legs: Records  # as they were carried out
    totals: Records  # [count of legs]

    def fresh(self) -> "Yard":
        """A copy of a yard on which nothing is done yet. The room for its legs takes memory only as it is used."""
        visits, totals = np.zeros(self.visits.shape, VISIT), np.zeros(len(self.totals), TOTALS)
        visits[:, 0], totals[0] = self.visits[:, 0], self.totals[0]
        copies = {
            name: getattr(self, name).copy() for name in ("facts", "cells", "boxes", "tasks", "cranes", "ends", "lanes")
        }
        return self._replace(visits=visits, totals=totals, legs=np.zeros(len(self.legs), LEG), **copies)
