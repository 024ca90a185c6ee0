"""The local search: simulated annealing on a list of legs, a window at a time.

A cursor sweeps along the list. Edits fall just after it and are judged on the next legs alone, from the yard as it is
at the cursor, so the cost of an edit does not grow with the plan. What the stacks hold for the rest is estimated.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.solver.arrays import NEVER, NONE, Integers, ProblemArrays, Records, record
from app.solver.ga.annealing import Annealing, draw_allowance
from app.solver.ga.leg_edits import edit_legs
from app.solver.jit import inlined, kernel, routine
from app.solver.random_numbers import below
from app.solver.yard.arrays import FINAL, LEG, TOTALS, VISIT, Yard
from app.solver.yard.decode import carry_out, decode, take_back

WINDOW = 200  # at most
STEP = 4  # legs by which the cursor moves
MOST_ADDED = 8  # legs that one edit may add

CURSOR = record(
    head=np.int64,  # the legs after the cursor are `Sweep.todo[head:]`
    best_legs=np.int64,
    improvements=np.int64,
    sweeps=np.int64,
    trials=np.int64,
    accepted=np.int64,
)
TUNING = record(
    window=np.int64,
    trials=np.int64,
    settle=np.int64,
    span=np.int64,
    margin=np.float64,
    later_end=np.float64,
    sea_end=np.float64,
    land_end=np.float64,
    busy=np.float64,
    outlook=np.float64,
    end_lateness=np.float64,
    relapse=np.float64,
    p0=np.float64,
    p1=np.float64,
    p2=np.float64,
    p3=np.float64,
    p4=np.float64,
    p5=np.float64,
    p6=np.float64,
    p7=np.float64,
)


class Sweep(NamedTuple):
    """One search's list, its room to work in, and the best plan that it has passed through."""

    cursor: Records  # one record
    tuning: Records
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
        tuning=np.zeros(1, TUNING),
        todo=np.zeros(2 * room, LEG),
        trial=np.zeros(WINDOW + MOST_ADDED, LEG),
        spare=np.zeros(WINDOW + MOST_ADDED, LEG),
        reference=np.zeros(WINDOW + 1, TOTALS),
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
def anneal_legs(problem: ProblemArrays, yard: Yard, sweep: Sweep, annealing: Annealing, effort: int) -> None:
    """Sweep on until the effort is spent, and then see what the whole list amounts to."""
    facts, cursor, tuning = yard.facts[0], sweep.cursor[0], sweep.tuning[0]
    effort += facts.effort
    trials = 0
    while True:
        if cursor.head == NONE:  # the edits have led to a list that cannot be finished
            take_back(yard, 0)
            _prepend(yard, sweep, sweep.best_legs, 0, cursor.best_legs, len(sweep.todo))
        done, is_last = facts.legs, facts.effort >= effort
        stop = len(sweep.todo) if is_last else min(len(sweep.todo), cursor.head + tuning.window)
        if carry_out(problem, yard, sweep.todo, cursor.head, stop, NEVER) < stop:
            cursor.head = NONE
            if is_last:
                return
            continue
        if stop == len(sweep.todo):
            _keep_if_better(yard, sweep)
        _prepend(yard, sweep, yard.legs, done, facts.legs, stop)
        length = min(facts.legs - done, tuning.window)
        for count in range(length + 1):
            sweep.reference[count] = yard.totals[done + count]
        take_back(yard, done)
        if is_last:
            return

        is_changed = False
        while length and trials < tuning.trials and not is_changed:
            trials += 1
            is_changed = _try_edit(problem, yard, sweep, annealing, length)
        if not is_changed:
            trials, stop = 0, min(len(sweep.todo), cursor.head + STEP)
            cursor.head = stop if decode(problem, yard, sweep.todo, cursor.head, stop, 0) == stop else NONE
            if cursor.head == len(sweep.todo):
                _begin_again(yard, sweep, annealing)


@inlined
def _try_edit(problem: ProblemArrays, yard: Yard, sweep: Sweep, annealing: Annealing, length: int) -> bool:
    """Edit the window, and keep that if it is good enough. A poor edit is given up a few legs after it."""
    facts, cursor, tuning = yard.facts[0], sweep.cursor[0], sweep.tuning[0]
    facts.effort += 4
    cursor.trials += 1
    for place in range(length):
        sweep.trial[place] = sweep.todo[cursor.head + place]
    edited, stop = edit_legs(yard, sweep, length)
    if stop == 0:
        return False
    done, trial, rechoose = facts.legs, sweep.trial[:edited], below(sweep, 4)
    allowance, start, step = draw_allowance(sweep, annealing), 0, tuning.settle
    while True:
        stop = min(edited, stop + step)
        if decode(problem, yard, trial, start, stop, rechoose) < stop:
            break
        is_whole = stop == edited and cursor.head + length == len(sweep.todo)
        loss = _cost(yard.totals[facts.legs], annealing, tuning, is_whole)
        loss -= _cost(sweep.reference[stop - edited + length], annealing, tuning, is_whole)
        if abs(loss) < 0.01 or loss > allowance + (tuning.margin if stop < edited else 0):
            break
        if stop == edited:
            _prepend(yard, sweep, yard.legs, done, facts.legs, cursor.head + length)
            take_back(yard, done)
            cursor.accepted += 1
            return True
        start, step = stop, 2 * step
    take_back(yard, done)
    return False


@inlined
def _cost(totals: Any, annealing: Annealing, tuning: Any, is_whole: bool) -> float:
    """Within the plan, both cranes' time counts, since more work is to come. At its end only the objective does."""
    later_end = max(totals.sea_finish, totals.land_finish)
    cost = annealing.change_weight * totals.changes
    if is_whole:
        cost += tuning.end_lateness * totals.lateness + later_end + totals.later / 2
        return float(cost + annealing.travel_weight * (totals.busy + totals.sea_finish + totals.land_finish))
    cost += annealing.lateness_weight * totals.lateness + tuning.busy * totals.busy
    cost += tuning.later_end * later_end + tuning.sea_end * totals.sea_finish + tuning.land_end * totals.land_finish
    return float(cost + tuning.outlook * (totals.outlook + totals.later))


@routine
def _prepend(yard: Yard, sweep: Sweep, legs: Records, first: int, stop: int, before: int) -> None:
    """Make `legs[first:stop]` all that lies between the cursor and `sweep.todo[before]`."""
    for place in range(stop - 1, first - 1, -1):
        before -= 1
        sweep.todo[before] = legs[place]
        if legs[place].kind == FINAL:
            yard.jobs[legs[place].move].turn = before
    sweep.cursor[0].head = before


@inlined
def _begin_again(yard: Yard, sweep: Sweep, annealing: Annealing) -> None:
    """Put the cursor back to the start, with the legs in time order as far as that changes no time."""
    count, cursor = yard.facts[0].legs, sweep.cursor[0]
    cursor.sweeps += 1
    first = len(sweep.todo) - count
    sea_visits = land_visits = 1
    for place in range(count):
        leg = yard.legs[place]
        earlier = land_visits if leg.crane else sea_visits
        visits = earlier + (1 if earlier == 1 and yard.cranes[leg.crane].holds != NONE else 2)
        sea_visits, land_visits = (sea_visits, visits) if leg.crane else (visits, land_visits)
        end, rival, goes_to = yard.visits[leg.crane, visits - 1].end, sea_visits if leg.crane else land_visits, place
        while rival > 2 and sweep.todo[first + goes_to - 1].crane != leg.crane:
            if yard.visits[1 - leg.crane, rival - 2].start < end:
                break
            sweep.todo[first + goes_to] = sweep.todo[first + goes_to - 1]
            goes_to, rival = goes_to - 1, rival - 2
        sweep.todo[first + goes_to] = leg
    tuning = sweep.tuning[0]
    relapse = _cost(yard.totals[count], annealing, tuning, True) - _cost(sweep.best_totals[0], annealing, tuning, True)
    take_back(yard, 0)
    _prepend(yard, sweep, sweep.todo, first, len(sweep.todo), len(sweep.todo))
    if relapse > tuning.relapse:
        cursor.head = NONE


@inlined
def _rank(totals: Any) -> tuple[float, float, int, int]:
    time = max(totals.sea_finish, totals.land_finish) + round(totals.later / 2)
    return totals.lateness, time, totals.changes, totals.sea_finish + totals.land_finish + totals.busy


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
