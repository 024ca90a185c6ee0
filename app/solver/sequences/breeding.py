"""Plans in which the genes are the cranes' sequences themselves."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from app.model.motion import to_ms
from app.solver.arrays import FIRST_OP, LAND, NEVER, RELAY, SEA, Integers, Plan, first_op, new_plan
from app.solver.encode import Encoded
from app.solver.ga.evolution import FEW_MOVES, Efforts, draw_seed
from app.solver.list_order import plan_in_list_order
from app.solver.previous import mostly_planned, old_moves, urgency_s
from app.solver.sequences.annealing import Cooling
from app.solver.sequences.arrange import arrange, assign_ways, legs_in_move_order, link_legs
from app.solver.sequences.dispatching import balanced_ways, construct
from app.solver.sequences.local_search import anneal, settle
from app.solver.sequences.neighbourhood import NeighbourLists, neighbour_lists
from app.solver.sequences.timing_pass import time_plan
from app.solver.solution import Rank, solution_of

CANDIDATES = 300
URGENT_CANDIDATES = 8, 2, 4, 16, 48, CANDIDATES  # few keep to the due times, many save travel


class SequenceIndividual:
    """One plan, and the annealing that goes on from it."""

    def __init__(self, encoded: Encoded, neighbours: NeighbourLists, cooling: Cooling, plan: Plan) -> None:
        """`plan` has just been timed."""
        self._problem, self._neighbours, self._plan = encoded.problem, neighbours, plan
        self._cooling = cooling
        settle(self._problem, plan)
        self.best = solution_of(plan)

    def improve(self, heat: float, progress: float, effort: int, round_effort: int) -> None:
        """Anneal for a batch, without holding the interpreter lock."""
        annealing = self._cooling.annealing(heat, progress)
        anneal(self._problem, self._plan, self.best, self._neighbours, annealing, effort)


class Sequences:
    """Makes and crosses plans that are the cranes' sequences themselves."""

    def __init__(self, encoded: Encoded) -> None:
        self._encoded, self._problem, self._neighbours = encoded, encoded.problem, neighbour_lists(encoded)

        moves, self._cooling = len(encoded.data.moves), Cooling(encoded.problem)
        self.efforts = Efforts(
            first=6_000 * moves,
            full=3_000 * moves * (moves if moves <= FEW_MOVES else moves + 20),
            patience=3 * moves if moves <= FEW_MOVES else 5 + moves // 10,
        )

    def heat(self, best: Rank, bound: int) -> float:
        """Hotter, the further the best plan is from the bound."""
        return self._cooling.heat_for((best.makespan - bound) / len(self._problem.moves))

    def initial(self, random: np.random.Generator) -> Iterator[SequenceIndividual]:
        """At least one."""
        ways, stacks = balanced_ways(self._encoded)
        if self._problem.has_previous:
            yield from (continued := list(self._from_old_plan(ways.copy(), stacks.copy(), random)))
            if continued and mostly_planned(self._encoded.data):
                return
        yield from self.built_with(ways, stacks, random)
        yield self._in_list_order(random)

    def built_with(self, ways: Integers, stacks: Integers, random: np.random.Generator) -> Iterator[SequenceIndividual]:
        """Plans built leg by leg from these ways and handshake stacks."""
        has_due_times = (self._problem.rules["due"] < NEVER).any()
        for candidates in URGENT_CANDIDATES if has_due_times else (CANDIDATES,):
            plan = self._with_ways(ways, stacks, random)
            ordered = construct(self._problem, plan, self._by_due_time(plan), candidates)
            if ordered and time_plan(self._problem, plan, True):
                yield self._individual(plan)

    def random_individual(self, random: np.random.Generator) -> SequenceIndividual | None:
        """A random plan; None if the draw cannot be carried out."""
        moves = self._problem.moves
        stack_counts = moves["end_stack"] - moves["first_stack"]
        allowed = np.stack([moves["cranes"] & 1 << SEA, moves["cranes"] & 1 << LAND, stack_counts], axis=1) > 0
        ways = (allowed * (1 + random.random(allowed.shape))).argmax(axis=1)
        stacks = moves["first_stack"] + (stack_counts * random.random(len(moves))).astype(np.int64)
        plan = self._with_ways(ways, stacks, random)
        arranged = arrange(self._problem, plan, random.permutation(legs_in_move_order(plan)))
        return self._individual(plan) if arranged and time_plan(self._problem, plan, True) else None

    def offspring(
        self, mother: SequenceIndividual, father: SequenceIndividual, random: np.random.Generator
    ) -> SequenceIndividual:
        """The start of the mother's plan, continued as in the father's. A clone if they are the same."""
        if mother is not father and (child := self._cross(mother, father, random)):
            return child
        plan = new_plan(self._problem, mother.best.genes, mother.best.times, draw_seed(random))
        return self._individual(plan) if time_plan(self._problem, plan, False) else self._in_list_order(random)

    def _cross(
        self, mother: SequenceIndividual, father: SequenceIndividual, random: np.random.Generator
    ) -> SequenceIndividual | None:
        cut = random.choice(mother.best.genes["key"][FIRST_OP::4])
        maternal = np.repeat(mother.best.genes["key"][FIRST_OP::4] <= cut, 4)
        plan = new_plan(self._problem, father.best.genes, father.best.times, draw_seed(random))
        genes, left = plan.genes[FIRST_OP:], mother.best.rank.makespan - cut
        genes["key"] = cut + genes["key"] * (left / max(1, father.best.rank.makespan))
        genes[maternal] = mother.best.genes[FIRST_OP:][maternal]
        picks = legs_in_move_order(plan)
        picks = picks[np.argsort(plan.genes["key"][picks], kind="stable")]
        timed = arrange(self._problem, plan, picks) and time_plan(self._problem, plan, True)
        return self._individual(plan) if timed else None

    def _from_old_plan(
        self, ways: Integers, stacks: Integers, random: np.random.Generator
    ) -> Iterator[SequenceIndividual]:
        """The old plan as it was, with new moves put in when they are released; then with them at the end."""
        data = self._encoded.data
        keys, is_new = np.zeros(len(self._encoded.genes), np.int64), np.ones(len(self._encoded.genes), bool)
        keys[FIRST_OP:] = np.repeat([to_ms(urgency_s(move)) for move in data.moves], 4)
        for index, (way, legs) in old_moves(data).items():
            first, ways[index] = first_op(index), way
            if way == RELAY:
                (handshake_stacks,) = data.handshake_stacks.values()
                stack = bisect_left(handshake_stacks, (legs[0].drop.bay, legs[0].drop.row))
                stacks[index] = min(stack, self._problem.moves["end_stack"][index] - 1)
            starts_s = legs[0].pick_s, legs[0].drop_s, legs[-1].pick_s, legs[-1].drop_s
            keys[first : first + 4], is_new[first : first + 4] = list(map(to_ms, starts_s)), False

        for wanted in keys, keys + is_new * keys.max():
            plan = self._with_ways(ways, stacks, random)
            picks = legs_in_move_order(plan)
            picks = picks[np.argsort(wanted[picks], kind="stable")]
            link_legs(plan, picks)
            plan.genes["key"][FIRST_OP:] = wanted[FIRST_OP:]
            if time_plan(self._problem, plan, False):
                yield self._individual(plan)
            plan = self._with_ways(ways, stacks, random)
            if arrange(self._problem, plan, picks) and time_plan(self._problem, plan, True):
                yield self._individual(plan)

    def _by_due_time(self, plan: Plan) -> Integers:
        """Legs by their move's due time, then by its release."""
        picks, rules = legs_in_move_order(plan), self._problem.rules[FIRST_OP:]
        moves = (picks - FIRST_OP) // 4
        due, release = rules["due"].reshape(-1, 4).min(axis=1), rules["release"].reshape(-1, 4).max(axis=1)
        return picks[np.lexsort((release[moves], due[moves]))]

    def _with_ways(self, ways: Integers, stacks: Integers, random: np.random.Generator) -> Plan:
        plan = self._encoded.new_plan(draw_seed(random))
        assign_ways(self._problem, plan, ways, stacks)
        return plan

    def _in_list_order(self, random: np.random.Generator) -> SequenceIndividual:
        plan = self._encoded.new_plan(draw_seed(random))
        plan_in_list_order(self._problem, plan)
        return self._individual(plan)

    def _individual(self, plan: Plan) -> SequenceIndividual:
        return SequenceIndividual(self._encoded, self._neighbours, self._cooling, plan)
