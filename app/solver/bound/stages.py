"""Ever tighter bounds, cheapest first."""

from app.solver.arrays import Integers
from app.solver.bound.chains import chains_of
from app.solver.bound.crossings import crossing_bound, cruising_ms
from app.solver.bound.effort import Effort
from app.solver.bound.empty_trips import EveryPair, Rail
from app.solver.bound.errands import errands_of
from app.solver.bound.hauls import hauls_of
from app.solver.bound.interference import Occupancy
from app.solver.bound.linear import Outcome
from app.solver.bound.precision import grid_ms, round_up, rounding_ms
from app.solver.bound.releases import most_telling_time, release_bound
from app.solver.bound.ways import Ways
from app.solver.bound.workload import MS, Workload
from app.solver.search import Search

Choices = tuple[Integers, Integers]

ROUNDS_OF_CUTS = 4


class Stages:
    def __init__(self, search: Search) -> None:
        encoded = search.encoded
        self._search, self._work = search, encoded.data
        self._errands = errands_of(encoded)
        self._chains = chains_of(self._errands, self._work.precedences)
        self._hauls = hauls_of(self._work, self._errands)
        self._grid = grid_ms(encoded, self._errands.openings)
        self._rounding = rounding_ms(encoded, 4 * len(self._work.moves) + 2 * self._hauls.extra_legs)
        self._effort = Effort(self._errands, search.settings.time_limit_s)
        self.choices: Choices | None = None

    def closed_forms(self) -> None:
        self._raise(crossing_bound(self._work, self._errands, self._hauls))
        self._raise(release_bound(self._errands, self._chains))

    def programmes(self) -> None:
        coarse_ms = self._effort.programme_ms(grouped=True, every_pair=False)
        if not (coarse := self._relax(coarse_ms, fine=False)):
            return
        if since := most_telling_time(self._errands, self._chains, coarse[1].bound / MS):
            self._relax(self._effort.programme_ms(grouped=False, every_pair=False), fine=False, since=since)
        fine_ms = self._effort.programme_ms(grouped=False, every_pair=True)
        fine = self._relax(fine_ms, fine=True)
        if fine is None or not fine[1].whole:
            self._branch(*coarse, coarse_ms)
        if fine:
            self._branch(*fine, fine_ms)

    def _relax(self, cost_ms: float, *, fine: bool, since: int = 0) -> tuple[Workload, Outcome] | None:
        if self._settled() or not self._effort.spend(cost_ms):
            return None
        ways, cruising = Ways(self._errands, self._chains), cruising_ms(self._work)
        network = EveryPair(ways.travel) if fine else Rail(self._errands.problem, cruising)
        occupancy = Occupancy(self._work.request.cranes.safety_distance_bays, cruising)
        workload = Workload(ways.groups(with_rows=fine, since=since), network, occupancy)
        if not (outcome := workload.programme.relax(self._search)):
            return None
        self._raise(outcome.bound / MS)
        for _ in range(ROUNDS_OF_CUTS):
            cut = workload.connect(outcome) | (not since and workload.decongest(outcome, int(self._errands.free.min())))
            if not (cut and not self._settled() and self._effort.spend(cost_ms / 2)):
                break
            if not (outcome := workload.programme.relax(self._search)):
                return None
            self._raise(outcome.bound / MS)
        if not since and (self.choices is None or outcome.whole):
            self.choices = workload.choices(outcome)
        return workload, outcome

    def _branch(self, workload: Workload, relaxed: Outcome, programme_ms: float) -> None:
        if relaxed.whole or self._settled():
            return
        nodes = self._effort.spend_on_nodes(programme_ms)
        if nodes and (outcome := workload.programme.branch(self._search, nodes)):
            self._raise(outcome.bound / MS)
            self.choices = workload.choices(outcome)

    def _settled(self) -> bool:
        search = self._search
        return search.interrupted() or (search.rank is not None and search.rank.makespan <= search.target)

    def _raise(self, bound: float) -> None:
        self._search.raise_bound(round_up(bound, self._grid), self._rounding)
