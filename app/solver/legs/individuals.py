"""Plans as the genetic algorithm holds them: lists of legs."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from app.model.base import CRANE_NAMES
from app.solver.arrays import NONE, Records, position_of
from app.solver.encode import Encoded
from app.solver.ga.evolution import Efforts, draw_seed
from app.solver.legs import first_plans
from app.solver.legs.making_room import Builder
from app.solver.legs.old_plan import as_before, old_keys
from app.solver.legs.opening_yard import encode_yard
from app.solver.legs.plans import decoded, legs_done, solution_from, timed
from app.solver.legs.window_search import Sweep, SweepParameters, anneal_legs, new_sweep
from app.solver.legs.yard import DONE, Yard
from app.solver.list_order import NoPlan
from app.solver.previous import mostly_planned
from app.solver.search import Search
from app.solver.solution import Rank, Solution

MOST_BACKTRACKS = 200  # in a row, without one more move done
MOST_STARTS = 30  # random ones, if the block is so full that the plain starts find no room
LEAST_STARTS = 3  # and one for each of `max_generations`
LAST_CHANCE = 3  # times as many, if giving up means no plan at all
# Temperatures, in rehandles. With due times, a short round cannot mend what more heat does to the order of vehicles.
HOT, HOT_IN_SHORT_ROUND_WITH_DUE_TIMES, COLD = 0.25, 0.15, 0.01
# For the makespan, work counts more than waiting, which later edits can take away. With due times, work done in a
# quiet spell costs next to nothing. Windows of half the length lose 0.3% of makespan, and more of lateness.
BUSY_WEIGHT, BUSY_WEIGHT_WITH_DUE_TIMES = 1.0, 0.1
LATER_WEIGHT, LATER_WEIGHT_WITH_DUE_TIMES = 1.5, 0.75
WINDOW, WINDOW_WITH_DUE_TIMES = 192, 96
# Good stacks shorten a plan only once its later legs are edited to use them, for which a short round has no time.
WORK_AHEAD_WEIGHT, WORK_AHEAD_WEIGHT_IN_LONG_ROUND = 0.75, 2.0
WORK_AHEAD_WEIGHT_WITH_DUE_TIMES = 1.2
LONG_ROUND_EFFORT_PER_MOVE = 100_000
LATENESS_WEIGHT = 0.9  # for a task of the usual priority
LATE_WEIGHT_SHARE = 0.15
FINAL_LATENESS_RISE = 1_000  # in the end, lateness comes first
# An edit upsets the legs after its window, and the more so in a long plan. So a round there is colder, and spends its
# effort on a few thorough sweeps.
LONG_PLAN_MOVES = 200
LEAST_SWEEPS, MOVES_WITH_LEAST_SWEEPS = 3, 2_000
# For first plans in which one crane helps. Its time is the cheaper, the less work of its own it has.
LEAST_MOVES_HELPED, HELPED_SHARES, HELPER_DISCOUNT, LEAST_HELPER_PRICE = 100, (0.6, 1.0), 1.3, 0.3
LEAST_TRIALS = 48  # at each place of the cursor
TRIAL_EFFORT_PER_MOVE = 50  # of a sweep with one trial at each place


class LegList:
    """One individual: its best legs, and the search that goes on from them."""

    def __init__(self, representation: "LegLists", legs: Records, best: Solution, seed: int, prices: Records) -> None:
        self.legs, self.best = legs, best
        self.prices = prices  # of each crane's time, which offspring inherit
        self._representation, self._seed = representation, seed
        self._search: tuple[Yard, Sweep] | None = None

    def improve(self, heat: float, progress: float, effort: int, round_effort: int) -> None:
        """Anneal for a batch, without holding the interpreter lock."""
        encoded = self._representation.encoded
        parameters = self._representation.parameters(heat, progress, round_effort)
        if self._search is None:
            yard = self._representation.yard.fresh()
            yard.cranes["price"], self.prices = self.prices, yard.cranes["price"]
            self._search = yard, new_sweep(yard, self.legs, self._seed)
        yard, sweep = self._search
        before = int(sweep.cursor["improvements"][0])
        anneal_legs(encoded.problem, yard, sweep, parameters, effort)
        if sweep.cursor["improvements"][0] > before:
            found = self._representation.scored(
                timed(encoded, sweep.best_visits, sweep.best_counts, sweep.best_totals[0])
            )
            if found and found.rank < self.best.rank:
                self.legs, self.best = sweep.best_legs[: sweep.cursor["best_legs"][0]].copy(), found


class LegLists:
    """Makes and crosses lists of legs, for any request."""

    def __init__(self, encoded: Encoded) -> None:
        self.encoded, self.yard = encoded, encode_yard(encoded)
        moves = len(encoded.data.moves)
        self.efforts = Efforts(
            first=12_000 * moves, full=int(80_000 * moves * min(moves, 200) ** 0.5), patience=min(2 + moves, 20)
        )
        weights = encoded.problem.rules["preferred_weight"]
        self._usual_priority = float(weights[weights > 0].mean()) if weights.any() else 0.0
        self._cooling = max(1, moves / LONG_PLAN_MOVES) ** 0.6
        sweeps = LEAST_SWEEPS * max(1, MOVES_WITH_LEAST_SWEEPS / max(1, moves)) ** 2
        self._effort_per_trial = TRIAL_EFFORT_PER_MOVE * max(1, moves) * sweeps
        self._old_rehandles = Counter(
            (
                CRANE_NAMES.index(leg.crane),
                leg.box,
                position_of(leg.drop.bay) + encoded.data.boxes[leg.box].is_long,
                leg.drop.row,
            )
            for leg in encoded.data.previous or ()
            if leg.move is None
        )

    def heat(self, best: Rank, bound: int) -> float:
        """The same for any plan: the temperatures follow the cost of a rehandle."""
        return 1.0

    def parameters(self, heat: float, progress: float, round_effort: int) -> SweepParameters:
        """Those of a batch, so far into a round."""
        has_due_times = self._usual_priority > 0
        hot = HOT_IN_SHORT_ROUND_WITH_DUE_TIMES if has_due_times and round_effort < self.efforts.full else HOT
        hot = max(COLD, heat * hot / (self._cooling if has_due_times else 1))
        temperature = float(self.yard.prices["rehandle"][0] * hot * (COLD / hot) ** progress)
        lateness_weight = LATENESS_WEIGHT * self._cooling / (self._usual_priority or 1)
        is_long = round_effort > LONG_ROUND_EFFORT_PER_MOVE * len(self.encoded.data.moves)
        work_ahead_weight = WORK_AHEAD_WEIGHT_IN_LONG_ROUND if is_long else WORK_AHEAD_WEIGHT
        counts_later = float(not self.yard.prices["later_work"][0])  # else it is in the lateness already
        return SweepParameters(
            temperature=temperature,
            lateness_weight=lateness_weight,
            final_lateness_weight=float(lateness_weight * FINAL_LATENESS_RISE ** (progress**6)),
            change_weight=temperature,
            busy_weight=BUSY_WEIGHT_WITH_DUE_TIMES if has_due_times else BUSY_WEIGHT,
            work_ahead_weight=WORK_AHEAD_WEIGHT_WITH_DUE_TIMES if has_due_times else work_ahead_weight,
            later_weight=counts_later * (LATER_WEIGHT_WITH_DUE_TIMES if has_due_times else LATER_WEIGHT),
            final_later_weight=counts_later / 2,  # the two cranes share that work
            window=WINDOW_WITH_DUE_TIMES if has_due_times else WINDOW,
            late_weight_share=LATE_WEIGHT_SHARE / self._cooling,
            trials=max(LEAST_TRIALS, int(round_effort / self._effort_per_trial)),
            in_time_order=has_due_times,
            returns_to_best=bool(progress > 0.4),
        )

    def initial(self, random: np.random.Generator, search: Search) -> Iterator[LegList]:
        """At least one plan. Raises `NoPlan` if none is found."""
        encoded, data, found = self.encoded, self.encoded.data, False
        for last in (False, True) if data.previous else ():
            legs = as_before(encoded, self.yard, new_moves_last=last)
            if decoded(encoded, yard := self.yard.fresh(), legs):
                for starts in old_keys(encoded, yard), None:
                    if individual := self._individual(yard, random, starts):
                        found = True
                        yield individual
        if found and mostly_planned(data):
            # Vehicles that came out of turn can make the old order a very poor one.
            if encoded.has_doubt and (individual := self._in_order(first_plans.by_urgency(data), random)):
                yield individual
            return
        orders = [first_plans.evenly_spread(encoded), np.arange(len(data.moves), dtype=float)]
        if encoded.problem.rules["preferred_weight"].any():
            orders.insert(0, first_plans.by_urgency(data))
        lateness = np.inf
        for keys in [*orders, first_plans.outbound_first(data)]:
            if individual := self._in_order(keys, random):
                found, lateness = True, min(lateness, individual.best.rank.lateness)
                yield individual
        if found and data.request.hands_over_anywhere and len(data.moves) >= LEAST_MOVES_HELPED:
            yield from self._helped(orders[0], random)
        if (
            0 < lateness < np.inf
            and encoded.problem.rules["preferred_weight"].any()
            and len({move.task.priority for move in data.moves}) > 1
        ):
            mean_s = lateness / 1000 / encoded.problem.rules["preferred_weight"].sum()
            tries = (self._in_order(first_plans.by_urgency(data, mean_s * scale), random) for scale in (0.5, 2, 8))
            yield from filter(None, tries)
        if not found:
            yield self._with_room_made(random, orders[0], search)

    def random_individual(self, random: np.random.Generator) -> LegList | None:
        """The moves in a random order; None if that cannot be carried out."""
        yard = self.yard.fresh()
        legs = self._shuffled(random, random.random(len(self.encoded.data.moves)))
        return self._individual(yard, random) if decoded(self.encoded, yard, legs) else None

    def offspring(self, mother: LegList, father: LegList, random: np.random.Generator) -> LegList:
        """The start of the mother's list, continued as in the father's. A clone if they are the same."""
        if mother is not father:
            legs, yard = (
                np.concatenate([mother.legs[: random.integers(len(mother.legs))], father.legs]),
                self.yard.fresh(),
            )
            yard.cranes["price"] = mother.prices
            if decoded(self.encoded, yard, legs) and (child := self._individual(yard, random)):
                return child
        return LegList(self, mother.legs, mother.best, draw_seed(random), mother.prices)

    def scored(self, solution: Solution | None) -> Solution | None:
        """The solution, with the rehandles that differ from the previous plan's counted among its changes."""
        if solution and self.encoded.problem.has_previous:
            names = list(self.encoded.data.boxes)
            drops = solution.genes[len(self.encoded.genes) + 1 :: 2][["crane", "box", "position", "row"]].tolist()
            new = Counter((crane, names[box], position, row) for crane, box, position, row in drops)
            solution.score["changes"] += (new - self._old_rehandles).total() + (self._old_rehandles - new).total()
        return solution

    def _in_order(self, keys: first_plans.Keys, random: np.random.Generator) -> LegList | None:
        yard = self.yard.fresh()
        is_done = decoded(self.encoded, yard, first_plans.in_order(self.encoded, yard, keys))
        return self._individual(yard, random) if is_done else None

    def _helped(self, keys: first_plans.Keys, random: np.random.Generator) -> Iterator[LegList]:
        """Edits add one handover at a time, which is slow where a crane should help with most of the other's boxes."""
        legs = first_plans.in_order(self.encoded, yard := self.yard.fresh(), keys)
        if not decoded(self.encoded, yard, legs):
            return
        totals = yard.totals[yard.facts["legs"][0]]
        excess = (totals["sea_busy"] - totals["land_busy"]) / (totals["sea_busy"] + totals["land_busy"])
        helper, price = int(excess > 0), max(LEAST_HELPER_PRICE, 1 - HELPER_DISCOUNT * abs(excess))
        for share in HELPED_SHARES:
            yard = self.yard.fresh()
            yard.cranes["price"][[helper, 1 - helper]] = price, 2 - price
            is_done = decoded(self.encoded, yard, first_plans.with_help(yard, legs, helper, share))
            if is_done and (individual := self._individual(yard, random)):
                yield individual

    def _with_room_made(self, random: np.random.Generator, keys: first_plans.Keys, search: Search) -> LegList:
        encoded, data = self.encoded, self.encoded.data
        obstacles, most_done = {}, (NONE, NONE)
        planned = list({leg.move for leg in data.previous or () if leg.move is not None})  # these give way last
        kept_back_s = search.remaining_s / 2 if data.may_leave_tasks_out else 0  # for planning the rest

        def is_late() -> bool:
            return search.interrupted() or search.remaining_s <= kept_back_s

        generations = search.settings.max_generations
        starts = MOST_STARTS if generations is None else LEAST_STARTS + generations
        for start in range(min(MOST_STARTS, starts * (1 if data.may_leave_tasks_out else LAST_CHANCE))):
            yard = self.yard.fresh()
            ranks = keys.argsort().argsort() / len(keys) + start % 2 * first_plans.outbound_first(data)
            noisy = ranks + random.normal(0, min(1, start // 2 / 4), len(keys))
            legs = self._shuffled(random, noisy) if start > 1 else first_plans.in_order(encoded, yard, ranks)
            if start > 1:
                legs = self._backtracked(random, legs, is_late)
            elif start == 0 and data.previous:  # it has found the room for its own tasks
                legs = as_before(encoded, yard, new_moves_last=True)
            builder = Builder(encoded, yard, random)
            if builder.complete(legs, is_late if start else search.stopped) and (
                individual := self._individual(yard, random)
            ):
                return individual
            stages = yard.tasks["stage"]
            if (done := (int(np.count_nonzero(stages[planned])), int(np.count_nonzero(stages)))) > most_done:
                obstacles, most_done = builder.obstacles(), done
            if is_late():
                break
        raise NoPlan.for_tasks(obstacles)

    def _backtracked(self, random: np.random.Generator, legs: Records, give_up: Callable[[], bool]) -> Records:
        """A list that gets at least as far: again and again, its last legs are taken back and drawn anew."""
        moves, most_done, kept, stalled = len(self.encoded.data.moves), NONE, legs[:0], 0
        trial = legs
        while stalled < MOST_BACKTRACKS and most_done < moves and not give_up():
            decoded(self.encoded, yard := self.yard.fresh(), trial)
            done = int(np.count_nonzero(yard.tasks["stage"] == DONE))
            stalled = 0 if done > most_done else stalled + 1
            if done >= most_done:
                legs, most_done, kept = trial, done, legs_done(yard)
            back = int((len(kept) + 1) ** random.random())  # mostly a few legs, now and then nearly all
            keys = np.arange(moves) + random.normal(0, random.choice([0, 2, moves]), moves)
            trial = np.concatenate([kept[: max(0, len(kept) - back)], self._shuffled(random, keys)])
        return legs

    def _shuffled(self, random: np.random.Generator, keys: first_plans.Keys) -> Records:
        """A list in which cranes and chosen slots are drawn too."""
        legs = first_plans.in_order(self.encoded, self.yard, keys)
        legs["crane"] = random.integers(2, size=len(legs))
        stride, rows = int(self.yard.facts["stride"][0]), self.encoded.data.request.block.rows
        cells = stride * random.integers(rows, size=len(legs)) + random.integers(1, stride - 1, size=len(legs))
        legs["target"] = np.where(random.random(len(legs)) < 0.5, cells, NONE)
        return legs

    def _individual(
        self, yard: Yard, random: np.random.Generator, keys: dict[int, int] | None = None
    ) -> LegList | None:
        solution = self.scored(solution_from(self.encoded, yard, keys))
        return solution and LegList(self, legs_done(yard), solution, draw_seed(random), yard.cranes["price"])
