"""The problem and a plan as arrays of records.

Everything is indexed by *operation*. The first four mark the start and the end of each crane's sequence. Then each
move has four: its first pick, the drop and the pick of a handover, and its final drop; a direct move skips the middle
two. Rehandles follow, two each. A leg is known by its pick.

Times are whole milliseconds. A *position* is where the gantry stands, in half bays.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Integers = NDArray[np.int64]

SEA, LAND = 0, 1  # cranes, and the operations that start their sequences
ENDS = 2  # ENDS + crane ends its sequence
FIRST_OP = 4
PICK, HANDOVER_DROP, HANDOVER_PICK, DROP = 0, 1, 2, 3  # added to a move's first operation
RELAY = 2  # a way to do a move, beside SEA and LAND alone

NONE = -1
NEVER = 1 << 60
ANY_ROW = 0
POSITIONS_PER_BAY = 2
MAX_SPANS = 8


def record(**fields: type) -> np.dtype[Any]:
    """A record type with these fields."""
    return np.dtype(list(fields.items()), align=True)


RULE = record(
    release=np.int64,
    due=np.int64,
    latest=np.int64,
    weight=np.float64,
    spread=np.int64,  # of the release. This and the next two make the search prefer vehicles that are here
    preferred_due=np.int64,
    preferred_weight=np.float64,
    extra=np.int64,  # what handling takes beyond that in the block, at a transfer point; may be negative
    first_predecessor=np.int32,  # a range of `ProblemArrays.predecessors`
    end_predecessor=np.int32,
    old_previous=np.int32,  # in the previous plan, rehandles aside; NONE if it was not there
    old_position=np.int32,
    old_row=np.int32,
    first_lane=np.int16,  # the range of `ProblemArrays.lanes` in which it may be done; empty if it needs none
    end_lane=np.int16,
)
LANE = record(
    free=np.int64,
    change=np.int64,  # from the end of one use to the start of the next
    row=np.int32,
    is_rack=np.int32,
    first_op=np.int32,  # the operation whose vehicle stands in it, or NONE
)
MOVE = record(
    cranes=np.int32,  # bit 1 << crane: it may do the move alone
    giver=np.int32,  # the crane on the origin's side
    first_stack=np.int32,  # the range of `ProblemArrays.stacks` through which it may be relayed
    end_stack=np.int32,
)
STACK = record(position=np.int32, row=np.int32)

GENE = record(
    key=np.int64,  # of the two cranes' next operations, the one with the lower key goes first
    not_before=np.int64,  # a pick waits so long for this plan's sake
    crane=np.int32,  # NONE: not in the plan
    previous=np.int32,
    next=np.int32,
    position=np.int32,
    row=np.int32,
    tier=np.int32,
    stack=np.int32,  # the handshake stack, or NONE
    follows=np.int32,  # an operation that must end first in this plan, or NONE
    step=np.int32,  # place in the order in which the settled plan was timed
    box=np.int32,  # for a rehandle: the place of its box in `ProblemData.boxes`
    lane=np.int32,  # for an operation whose rule has lanes,
    last_in_lane=np.int32,  # and the one before it there, or NONE
)
TIME = record(
    start=np.int64,
    end=np.int64,
    served=np.int64,  # where there are lanes: the end, or the vehicle's moment at a rack
    stamp=np.int64,  # the pass that timed it
    low_row=np.int32,  # the rows that the trolley can have reached by `start`
    high_row=np.int32,
)
NOTE = record(
    tail=np.int64,  # the longest chain of work from its start to the end of the plan
    trip=np.int64,  # the travel to it
    late_weight=np.float64,  # the weight of the late tasks that move when it moves
    saved=np.int64,  # the edit that last put its gene in the journal
    rival=np.int32,  # the other crane's last operation timed before it
    held_by=np.int32,  # the operation that fixes its start, noted only if it has a late weight
    place=np.int32,  # of its leg in `Plan.legs`
    beneath=np.int32,  # for a box in a handshake stack: the pick of the box below
)
TRAIL = record(op=np.int64, start=np.int64, end=np.int64, low_row=np.int32, high_row=np.int32)
PILE = record(top=np.int32, height=np.int32)
SPAN = record(anchor=np.int64, since=np.int64, until=np.int64)
STATE = record(
    stamp=np.int64,
    trail_length=np.int64,
    edit=np.int64,
    journal_length=np.int64,
    span_count=np.int64,
    dispatch=np.int64,  # inside the spans, whoever can start sooner goes first, whatever the keys say
    bias=np.int64,  # the sea crane's head start when dispatching
    restacked=np.int64,  # the pass had to choose another handshake stack
)
SCORE = record(
    lateness=np.float64,  # weighted
    doubt=np.float64,  # what vehicles that are not here yet add to that, in the search's eyes
    makespan=np.int64,
    later=np.int64,  # what the change in the stacks will cost later, as time for both cranes
    changes=np.int64,  # from the previous plan
    finishes=np.int64,  # both cranes', summed
    travel=np.int64,
)


class ProblemArrays(NamedTuple):
    """What the kernels need to time any plan."""

    gantry: Integers  # travel time by distance in positions
    trolley: Integers  # by distance in rows
    handling: Integers  # by tier
    clearance: Integers  # by overlap (sea + safety - land): from one crane's end to the other's start
    safety: int  # in positions, rounded up
    opens: Integers  # [crane, position]: the earliest start that the cranes' initial stands allow
    kept_finish: Integers  # [crane]
    paused: Integers  # [crane, position, pause, 2]: times in which it cannot work there, in order; then NEVER
    breaks: Integers  # [crane, break, 2]: likewise, the times in which it is empty
    lanes: Records
    rules: Records
    predecessors: Integers
    moves: Records
    stacks: Records  # the handshake stacks, by size, position and row
    waiting: Integers  # picks of the boxes that are in handshake stacks at the start, bottom up
    sea_first: bool
    has_previous: bool


class Plan(NamedTuple):
    """One plan, with the room needed to edit and time it."""

    genes: Records
    times: Records
    notes: Records
    trail: Records  # operations in the order timed, with the times they had before
    legs: Integers  # [crane, place]: picks, as of the last settling
    leg_counts: Integers  # [crane], likewise
    piles: Records
    journal: Records  # genes as they were before the edit
    journal_ops: Integers
    spans: Records  # the stretches that the edit touches, in time order
    state: Records  # one record
    score: Records  # two records: of the last pass, and of the settled plan
    random: NDArray[np.uint64]  # one word


def new_plan(problem: ProblemArrays, genes: Records, times: Records, seed: int = 0) -> Plan:
    """A plan of its own that starts from copies of these genes and times."""
    size = len(genes)
    plan = Plan(
        genes=genes.copy(),
        times=times.copy(),
        notes=np.zeros(size, NOTE),
        trail=np.zeros(2 * size, TRAIL),
        legs=np.zeros((2, size // 2), np.int64),
        leg_counts=np.zeros(2, np.int64),
        piles=np.zeros(len(problem.stacks), PILE),
        journal=np.zeros(size, GENE),
        journal_ops=np.zeros(size, np.int64),
        spans=np.zeros(MAX_SPANS + 1, SPAN),
        state=np.zeros(1, STATE),
        score=np.zeros(2, SCORE),
        random=np.array([seed], np.uint64),
    )
    plan.times["stamp"] = 0
    return plan


def position_of(gantry_bay: float) -> int:
    """The position nearest to a gantry bay."""
    return round(POSITIONS_PER_BAY * gantry_bay)


def first_op(move: int) -> int:
    """The move's first pick."""
    return FIRST_OP + 4 * move
