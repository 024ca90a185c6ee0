"""Ever tighter bounds, cheapest first, as far as their share of the time limit goes."""

from dataclasses import replace

import numpy as np

from app.solver.arrays import NONE, Integers
from app.solver.bounds.closed_forms import critical_release, crossing_bound, journey_bound, release_bound
from app.solver.bounds.demands import demands_of, services_of
from app.solver.bounds.journeys import Journeys, journeys_of
from app.solver.bounds.lateness import Lagrangian, preemptive_bound, queue_ends
from app.solver.bounds.linear import MS, Outcome
from app.solver.bounds.operations import Operations, chains_of, shifts_any_of
from app.solver.bounds.relaxed import relaxed
from app.solver.bounds.routes import CompleteNetwork, Interference, LineNetwork
from app.solver.bounds.stocked import DETAILS, StockedWorkload, estimated_size
from app.solver.bounds.ways import Ways
from app.solver.bounds.workload import Workload
from app.solver.encode import least_trip_bays
from app.solver.search import Search

Choices = tuple[Integers, Integers]

ROUNDS_OF_CUTS = 4
SHARE_OF_LIMIT = 0.1
MOST_MS = 1_500
FEW_LINKS = 25_000  # these are followed however little time there is
ROOT_COST = 10  # the first node of branching, in linear programmes
NODES_PER_PROGRAMME = 10
MOST_NODES = 200
SHARE_FOR_LATENESS = 0.6
LEAST_ROUNDS, MOST_ROUNDS = 80, 300  # of the Lagrangian relaxation; fewer seldom beat the preemptive bound
PERIODS = 48, 24, 12
MOST_GAIN = 1.25  # it is rare for the stocked programme to lift its closed form by more
FLOAT_ERROR_MS = 1e-6  # a weighted sum that should meet a plan's must not fall short of it


class Budget:
    """What the bounds may spend. Costs are estimated from sizes, never timed, so that a bound can be repeated."""

    def __init__(self, operations: Operations, time_limit_s: float) -> None:
        self._operations = operations
        self._left_ms = min(1000 * SHARE_OF_LIMIT * time_limit_s, MOST_MS) - 0.015 * len(operations.stop)

    def programme_ms(self, *, grouped: bool, every_pair: bool) -> float:
        """To build a workload programme and solve it with fractions allowed."""
        operations, moves = self._operations, self._operations.problem.moves
        stack_stops = operations.rail.stacks[:, 0]
        stops_before = np.concatenate([[0], np.cumsum(np.diff(stack_stops, prepend=-1) > 0)])
        legs = 1 + 2 * (stops_before[moves["end_stack"]] - stops_before[moves["first_stack"]])
        if grouped:
            _, distinct = np.unique(np.hstack([operations.stop, operations.handling]), axis=0, return_index=True)
            legs = legs[distinct]
        arcs = 4 * len(np.unique(operations.stop))
        if every_pair:
            places = operations.stop * (len(operations.problem.trolley) + 1) + operations.row
            arcs = sum(
                (len(np.unique(places[able[:, 0], 0])) + stops_before[-1])
                * (len(np.unique(places[able[:, 1], 1])) + stops_before[-1])
                for able in operations.able
            )
        size = float(2 * legs.sum() + arcs)
        return 2 + size * (0.015 + size * 3e-7)

    def spend(self, cost_ms: float) -> bool:
        """False, and nothing is spent, if that is more than is left."""
        if cost_ms > self._left_ms:
            return False
        self._left_ms -= cost_ms
        return True

    def spend_on_links(self, links: int) -> bool:
        """False if there are so many precedences that they cannot all be followed."""
        return links <= FEW_LINKS or self.spend(0.0012 * links)

    def spend_on_prices(self, demands: int, *, prepared: bool) -> tuple[int, int]:
        """The periods and the rounds of the Lagrangian relaxation; no rounds if too few would fit."""
        for periods in PERIODS:
            round_ms = (0.12 + demands * periods * 6e-5) * (1 + prepared)
            rounds = min(
                MOST_ROUNDS, max(LEAST_ROUNDS, 20 * demands), int(SHARE_FOR_LATENESS * self._left_ms / round_ms)
            )
            if rounds >= LEAST_ROUNDS and self.spend(rounds * round_ms):
                return periods, rounds
        return 0, 0

    def spend_on_nodes(self, programme_ms: float) -> int:
        """How many nodes branching may take; 0 if there is no time for the first."""
        if not self.spend(ROOT_COST * programme_ms):
            return 0
        nodes = min(MOST_NODES, int(self._left_ms / programme_ms * NODES_PER_PROGRAMME))
        self._left_ms -= nodes * programme_ms / NODES_PER_PROGRAMME
        return 1 + nodes


class Stages:
    """The bounds of one search."""

    def __init__(self, search: Search) -> None:
        self._data, operations, self._vehicles_lateness, self.has_same_ways = relaxed(search.encoded)
        self._search, self._operations = search, operations
        self._budget = Budget(operations, 0 if search.quick_bounds else search.settings.time_limit_s)
        if not self._budget.spend_on_links(len(links := operations.links)):
            latest = np.diff(links[:, 1], append=NONE) != 0  # of each operation's predecessors
            self._operations = replace(operations, links=links[latest])
        self._chains = chains_of(self._operations)
        self._rail = self._operations.rail
        self._is_stocked = self._data.state.stacks is not None
        # Which boxes must be lifted, and from where, is not known once a task may have shifted any of a group.
        # Quick bounds do not ask: a loop of short plans would spend a twentieth of its time on that.
        self._has_chains_only = self._is_stocked and (search.quick_bounds or shifts_any_of(self._data))
        self._journeys = (
            journeys_of(self._data, self._operations) if self._is_stocked and not self._has_chains_only else None
        )
        self.choices: Choices | None = None

    def run(self) -> None:
        """The closed forms are worked out however little time there is. Lateness comes before the programmes."""
        operations, journeys = self._operations, self._journeys
        self._raise(release_bound(operations, self._chains))
        if self._has_chains_only:
            self._bound_lateness()
            return
        self._raise(work := journey_bound(operations, journeys) if journeys else crossing_bound(operations))
        self._bound_lateness()
        if not journeys:
            self._programmes()
        elif self._search.target < MOST_GAIN * work:
            self._relax_stocked(journeys)

    def _bound_lateness(self) -> None:
        search, services = self._search, services_of(self._data, self._operations, self._chains)
        if not (len(services.move) or self._vehicles_lateness):
            return
        alone, rounding = self._vehicles_lateness + services.lateness, services.rounded_lateness - services.lateness
        search.raise_lateness_bound(alone + rounding + FLOAT_ERROR_MS, rounding)
        if self._lateness_settled() or len(services.move) < 2 or self._has_chains_only:
            return
        demands = demands_of(self._data, self._operations, services, self._journeys)
        if not (queue_ends(demands) > demands.due).any():
            return
        search.raise_lateness_bound(alone + preemptive_bound(demands) + FLOAT_ERROR_MS)
        periods, rounds = self._budget.spend_on_prices(len(demands.crane), prepared=bool(demands.preparation.any()))
        if rounds and not self._lateness_settled():
            crowding = Lagrangian(demands, periods).bound(rounds, search.interrupted)
            search.raise_lateness_bound(alone + crowding)

    def _lateness_settled(self) -> bool:
        search = self._search
        return search.rank is not None and search.rank.lateness <= search.lateness_target

    def _relax_stocked(self, journeys: Journeys) -> None:
        for detail in DETAILS:
            size = estimated_size(self._data, self._operations, journeys, detail)
            if not self._settled() and self._budget.spend(2 + size * (0.012 + size * 3.5e-6)):
                workload = StockedWorkload(self._data, self._operations, journeys, detail)
                if outcome := workload.programme.relax(self._search):
                    self._raise(outcome.bound / MS)
                return

    def _programmes(self) -> None:
        coarse_ms = self._budget.programme_ms(grouped=True, every_pair=False)
        if not (coarse := self._relax(coarse_ms, fine=False)):
            return
        if since := critical_release(self._operations, self._chains, coarse[1].bound / MS):
            self._relax(self._budget.programme_ms(grouped=False, every_pair=False), fine=False, since=since)
        fine_ms = self._budget.programme_ms(grouped=False, every_pair=True)
        fine = self._relax(fine_ms, fine=True)
        if fine is None or not fine[1].whole:
            self._branch(*coarse, coarse_ms)
        if fine:
            self._branch(*fine, fine_ms)

    def _relax(self, cost_ms: float, *, fine: bool, since: int = 0) -> tuple[Workload, Outcome] | None:
        if self._settled() or not self._budget.spend(cost_ms):
            return None
        ways, rail = Ways(self._operations, self._chains), self._rail
        network = CompleteNetwork(ways.travel) if fine else LineNetwork(rail)
        safety = self._data.request.cranes.safety_distance_bays / least_trip_bays(self._data)
        interference = Interference(safety, rail.cruising)
        workload = Workload(ways.groups(with_rows=fine, since=since), network, interference)
        if not (outcome := workload.programme.relax(self._search)):
            return None
        self._raise(outcome.bound / MS)
        for _ in range(ROUNDS_OF_CUTS):
            cut = workload.cut_subtours(outcome)
            cut |= not since and workload.cut_interference(outcome, int(rail.free.min()))
            if not (cut and not self._settled() and self._budget.spend(cost_ms / 2)):
                break
            if not (outcome := workload.programme.relax(self._search)):
                return None
            self._raise(outcome.bound / MS)
        if not since and (self.choices is None or outcome.whole):
            self.choices = workload.choices(outcome)
        return workload, outcome

    def _branch(self, workload: Workload, fractional: Outcome, programme_ms: float) -> None:
        if fractional.whole or self._settled():
            return
        nodes = self._budget.spend_on_nodes(programme_ms)
        if nodes and (outcome := workload.programme.branch(self._search, nodes)):
            self._raise(outcome.bound / MS)
            self.choices = workload.choices(outcome)

    def _settled(self) -> bool:
        search = self._search
        return search.interrupted() or (search.rank is not None and search.rank.makespan <= search.target)

    def _raise(self, bound: float) -> None:
        # With an inventory, only the time that they take limits the operations of a plan.
        most = int(bound / max(1, self._operations.quickest - 1)) if self._is_stocked else 4 * len(self._data.moves)
        self._search.raise_bound(self._rail.round_up(bound), self._rail.rounding(most))
