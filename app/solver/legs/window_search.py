"""The local search: simulated annealing on a list of legs, a window at a time.

A cursor sweeps along the list. Edits fall just after it and are judged on the next legs alone, from the yard as it is
at the cursor, so the cost of an edit does not grow with the plan. What the stacks hold for the rest is estimated.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.solver.arrays import DROP, FIRST_OP, LAND, NEVER, NONE, SEA, Integers, ProblemArrays, Records, record
from app.solver.jit import inlined, kernel, routine
from app.solver.legs.decode import carry_out, decode, take_back
from app.solver.legs.leg_edits import MOST_ADDED, edit_legs
from app.solver.legs.yard import FINAL, LEG, TOTALS, VISIT, Yard
from app.solver.random_numbers import below, draw_allowance

LONGEST_WINDOW = 384  # in legs; edits may add some to those of `SweepParameters.window`
STEP = 4  # legs by which the cursor moves on
TRIAL_EFFORT = 8  # beside that of its legs
FIRST_LOOK = 4  # legs after the edit. If it has lost more than the margin by then, it is given up
MARGIN = 0.3  # in rehandles; it halves while the distance to the next look doubles

# The cost of a window, in which 1 is the weight of the cranes' ends. They were set by measurement.
LATER_END_SHARE = 0.7
FINAL_BUSY_WEIGHT = 0.1  # at the end of the plan, to give the search a slope to follow
WAIT_THAT_ABSORBS = 8  # in rehandles: a delay from before such a wait is not passed on
PRICE_STEP, LEAST_PRICE = 2.0, 0.1  # how the price of a crane's time follows its share of the work

CURSOR = record(
    head=np.int64,  # the legs after the cursor are `Sweep.todo[head:]`; NONE to go back to the best list
    best_legs=np.int64,  # how many it has
    improvements=np.int64,
    lateness_weight=np.float64,  # in the present window
)


class SweepParameters(NamedTuple):
    """What a batch minimises, and how hot it is. Costs are in milliseconds of makespan."""

    temperature: float
    lateness_weight: float
    final_lateness_weight: float  # where the window reaches the end of the plan
    change_weight: float
    busy_weight: float
    work_ahead_weight: float  # of the work that the stacks hold for the rest of this plan
    later_weight: float  # of the work that the stacks hold for the time after this plan
    final_later_weight: float
    window: int  # legs on which an edit is judged
    late_weight_share: float
    trials: int  # edits at each place of the cursor
    in_time_order: bool  # else a crane with time to spare keeps its legs beside those that they serve
    returns_to_best: bool  # after a sweep that has lost ground


class Sweep(NamedTuple):
    """One search's list, its room to work in, and the best plan that it has passed through."""

    cursor: Records  # one record
    todo: Records
    trial: Records
    spare: Records
    reference: Records  # [legs after the cursor]: the totals of the list as it stands
    best_legs: Records
    best_visits: Records
    best_counts: Integers  # [crane]
    best_totals: Records  # one record
    random: NDArray[np.uint64]


def new_sweep(yard: Yard, legs: Records, seed: int) -> Sweep:
    """A search from these legs, which can be carried out as they are on a yard where nothing is done yet."""
    room = len(yard.legs)
    sweep = Sweep(
        cursor=np.zeros(1, CURSOR),
        todo=np.zeros(2 * room, LEG),
        trial=np.zeros(LONGEST_WINDOW + MOST_ADDED, LEG),
        spare=np.zeros(LONGEST_WINDOW + MOST_ADDED, LEG),
        reference=np.zeros(LONGEST_WINDOW + 1, TOTALS),
        best_legs=np.zeros(room, LEG),
        best_visits=np.zeros(yard.visits.shape, VISIT),
        best_counts=np.zeros(2, np.int64),
        best_totals=np.zeros(1, TOTALS),
        random=np.array([seed], np.uint64),
    )
    sweep.best_legs[: len(legs)], sweep.cursor["best_legs"], sweep.cursor["head"] = legs, len(legs), NONE
    sweep.best_totals["lateness"] = np.inf
    return sweep


@kernel
def anneal_legs(problem: ProblemArrays, yard: Yard, sweep: Sweep, parameters: SweepParameters, effort: int) -> None:
    """Sweep on until the effort is spent, and then see what the whole list amounts to."""
    facts, cursor = yard.facts[0], sweep.cursor[0]
    effort += facts.effort
    while True:
        if cursor.head == NONE:
            take_back(yard, 0)
            _prepend(sweep, sweep.best_legs, 0, cursor.best_legs, len(sweep.todo))
            _set_turns(yard, sweep, len(sweep.todo))
        done, is_last = facts.legs, facts.effort >= effort
        stop = len(sweep.todo) if is_last else min(len(sweep.todo), cursor.head + parameters.window)
        if carry_out(problem, yard, sweep.todo, cursor.head, stop, NEVER) < stop:
            cursor.head = NONE  # the edits have led to a list that cannot be finished
            if is_last:
                return
            continue
        length = _adopt(yard, sweep, done, stop)
        if is_last:
            return
        late_weight = parameters.late_weight_share * _late_weight_after(yard, sweep, cursor.head + length)
        cursor.lateness_weight = parameters.lateness_weight / (1 + parameters.lateness_weight * late_weight)
        for _ in range(parameters.trials if length else 0):
            length = _try_edit(problem, yard, sweep, parameters, length)
        _set_turns(yard, sweep, cursor.head + length)
        stop = min(len(sweep.todo), cursor.head + STEP)
        cursor.head = stop if decode(problem, yard, sweep.todo, cursor.head, stop, 0) == stop else NONE
        if cursor.head == len(sweep.todo):
            _begin_again(problem, yard, sweep, parameters)


@routine
def _adopt(yard: Yard, sweep: Sweep, done: int, stop: int) -> int:
    """Make the legs decoded since `done` the window, in place of all up to `sweep.todo[stop]`. Returns its length."""
    count = yard.facts[0].legs
    if stop == len(sweep.todo):
        _keep_if_better(yard, sweep)
    _prepend(sweep, yard.legs, done, count, stop)
    length = min(count - done, LONGEST_WINDOW)
    for place in range(length + 1):
        sweep.reference[place] = yard.totals[done + place]
    take_back(yard, done)
    return int(length)


@inlined
def _set_turns(yard: Yard, sweep: Sweep, stop: int) -> None:
    """The turns stay as they are while the cursor stands, so that all its trials value the stacks alike."""
    for place in range(sweep.cursor[0].head, stop):
        if sweep.todo[place].kind == FINAL:
            yard.tasks[sweep.todo[place].move].turn = place


@inlined
def _try_edit(problem: ProblemArrays, yard: Yard, sweep: Sweep, parameters: SweepParameters, length: int) -> int:
    """Edit the window, keep that if it is good enough, and return its length. A poor edit is given up early."""
    facts, cursor = yard.facts[0], sweep.cursor[0]
    facts.effort += TRIAL_EFFORT
    for place in range(length):
        sweep.trial[place] = sweep.todo[cursor.head + place]
    edited, stop = edit_legs(problem, yard, sweep, sweep.trial, sweep.spare, sweep.todo[cursor.head :], length)
    if stop == 0:
        return length
    done, trial, rechoose = facts.legs, sweep.trial[:edited], below(sweep, 4)
    allowance, start, step = draw_allowance(sweep, parameters.temperature), 0, FIRST_LOOK
    margin = MARGIN * yard.prices[0].rehandle
    while True:
        stop = min(edited, stop + step)
        if decode(problem, yard, trial, start, stop, rechoose) < stop:
            break
        is_whole = stop == edited and cursor.head + length == len(sweep.todo)
        loss = _cost(yard, sweep, yard.totals[facts.legs], parameters, is_whole)
        loss -= _cost(yard, sweep, sweep.reference[stop - edited + length], parameters, is_whole)
        is_idle = abs(loss) < 0.01  # such as the order of two legs that have nothing to do with each other
        if is_idle or loss > allowance + (margin if stop < edited else 0):
            break
        if stop == edited:
            return _adopt(yard, sweep, done, cursor.head + length)
        start, step, margin = stop, 2 * step, margin / 2
    take_back(yard, done)
    return length


@inlined
def _cost(yard: Yard, sweep: Sweep, totals: Any, parameters: SweepParameters, is_whole: bool) -> float:
    """Within the plan, both cranes' time counts, since more work is to come. At its end the objective takes over."""
    sea, land = yard.cranes[SEA].price, yard.cranes[LAND].price
    later_end, busy = max(totals.sea_finish, totals.land_finish), sea * totals.sea_busy + land * totals.land_busy
    ends, cost = sea * totals.sea_finish + land * totals.land_finish, parameters.change_weight * totals.changes
    if is_whole:
        cost += parameters.final_lateness_weight * totals.lateness + later_end
        return float(cost + parameters.final_later_weight * totals.later + FINAL_BUSY_WEIGHT * (busy + ends))
    share = LATER_END_SHARE * min(sea, land)
    cost += sweep.cursor[0].lateness_weight * totals.lateness + share * later_end + (1 - share) * ends / 2
    cost += parameters.busy_weight * busy + parameters.work_ahead_weight * totals.work_ahead
    return float(cost + parameters.later_weight * totals.later)


@routine
def _prepend(sweep: Sweep, legs: Records, first: int, stop: int, before: int) -> None:
    """Make `legs[first:stop]` all that lies between the cursor and `sweep.todo[before]`."""
    for place in range(stop - 1, first - 1, -1):
        before -= 1
        sweep.todo[before] = legs[place]
    sweep.cursor[0].head = before


@inlined
def _begin_again(problem: ProblemArrays, yard: Yard, sweep: Sweep, parameters: SweepParameters) -> None:
    """Put the cursor back to the start, and price each crane's time by its share of the work."""
    totals, sea = yard.totals[yard.facts[0].legs], yard.cranes[SEA]
    has_lost = _cost(yard, sweep, totals, parameters, True) > _cost(yard, sweep, sweep.best_totals[0], parameters, True)
    excess = (totals.sea_busy - totals.land_busy) / (totals.sea_busy + totals.land_busy)
    sea.price = min(max(sea.price + PRICE_STEP * excess, LEAST_PRICE), 2 - LEAST_PRICE)
    yard.cranes[LAND].price = 2 - sea.price
    _prepend(sweep, yard.legs, 0, yard.facts[0].legs, len(sweep.todo))
    if parameters.in_time_order:
        _note_late_weight(problem, yard)
        _sort_by_time(yard, sweep.todo[sweep.cursor[0].head :])
    take_back(yard, 0)
    _set_turns(yard, sweep, len(sweep.todo))
    if has_lost and parameters.returns_to_best:
        sweep.cursor[0].head = NONE


@inlined
def _note_late_weight(problem: ProblemArrays, yard: Yard) -> None:
    """A delay is passed on from leg to leg, until the crane has to wait anyway."""
    sea = land = 0.0
    for count in range(yard.facts[0].legs, 0, -1):
        leg, after, before = yard.legs[count - 1], yard.totals[count], yard.totals[count - 1]
        first = FIRST_OP + 4 * leg.move
        late = (
            problem.rules[first].preferred_weight + problem.rules[first + DROP].preferred_weight
            if after.lateness > before.lateness
            else 0
        )
        taken = after.sea_finish + after.land_finish - before.sea_finish - before.land_finish
        waited = taken - (after.sea_busy + after.land_busy - before.sea_busy - before.land_busy)
        passed_on = ((land if leg.crane == LAND else sea) + late) * max(
            0.0, 1 - waited / (WAIT_THAT_ABSORBS * yard.prices[0].rehandle)
        )
        sea, land = (sea, passed_on) if leg.crane == LAND else (passed_on, land)
        if leg.kind == FINAL:
            yard.tasks[leg.move].late_weight = sea + land


@inlined
def _late_weight_after(yard: Yard, sweep: Sweep, place: int) -> float:
    """As of the last sweep. Where many tasks are late, time saved in the window counts for all of them."""
    for later in range(place, min(len(sweep.todo), place + LONGEST_WINDOW)):
        if sweep.todo[later].kind == FINAL:
            return float(yard.tasks[sweep.todo[later].move].late_weight)
    return 0.0


@inlined
def _sort_by_time(yard: Yard, legs: Records) -> None:
    """Put each of the yard's legs before those of the other crane that begin after it ends. No time changes."""
    sea_visits = land_visits = 1
    for place in range(len(legs)):
        leg = yard.legs[place]
        earlier, rival = (land_visits, sea_visits) if leg.crane == LAND else (sea_visits, land_visits)
        visits = earlier + (1 if earlier == 1 and yard.cranes[leg.crane].holds != NONE else 2)
        sea_visits, land_visits = (rival, visits) if leg.crane == LAND else (visits, rival)
        end, goes_to = yard.visits[leg.crane, visits - 1].end, place
        while rival > 2 and legs[goes_to - 1].crane != leg.crane and yard.visits[1 - leg.crane, rival - 2].start >= end:
            legs[goes_to] = legs[goes_to - 1]
            goes_to, rival = goes_to - 1, rival - 2
        legs[goes_to] = leg


@inlined
def _rank(totals: Any) -> tuple[float, float, int, int]:
    time = max(totals.sea_finish, totals.land_finish) + round(totals.later / 2)
    return (
        totals.lateness,
        time,
        totals.changes,
        totals.sea_finish + totals.land_finish + totals.sea_busy + totals.land_busy,
    )


@inlined
def _keep_if_better(yard: Yard, sweep: Sweep) -> None:
    count, cursor = yard.facts[0].legs, sweep.cursor[0]
    if not _rank(yard.totals[count]) < _rank(sweep.best_totals[0]):
        return
    sweep.best_totals[0], cursor.best_legs = yard.totals[count], count
    cursor.improvements += 1
    for place in range(count):
        sweep.best_legs[place] = yard.legs[place]
    for crane in range(2):
        sweep.best_counts[crane] = yard.cranes[crane].visits
        for place in range(yard.cranes[crane].visits):
            sweep.best_visits[crane, place] = yard.visits[crane, place]
