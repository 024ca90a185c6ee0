"""The weighted lateness that demands force by crowding a crane, beyond what each of them forces alone."""

import heapq
from collections.abc import Callable

import numpy as np

from app.solver.arrays import LAND, SEA, Integers
from app.solver.bounds.demands import EITHER, OTHER, OWN, Demands
from app.solver.bounds.linear import Floats

MOST_PRIORITIES = 4  # the preemptive bound lowers the others to the next of these
MOST_PERIODS = 20_000
WINDOW = 1.5  # of the longest wait that first come, first served would give
FIRST_STEP, LAST_STEP = 0.4, 0.001  # of a price, in the weight of the longest queue
MOMENTUM, MEMORY = 0.85, 0.95  # of the subgradient, and of its square
PERIODS_PER_SPAN = 3  # at most


def preemptive_bound(demands: Demands) -> float:
    """Spans may be interrupted, and the preparation is either free or possible from the start."""
    total, spans, whole = 0.0, demands.before.min(axis=0), demands.own_work(helped=True)
    for crane in SEA, LAND:
        own = demands.crane == crane
        if own.sum() < 2:
            continue
        relaxations = [(demands.earliest - spans, spans)]
        if (whole > spans)[own].any():
            relaxations.append((np.full(len(own), demands.opening[crane]), whole))
        levels = np.unique(demands.weight[own])
        levels = levels[np.unique(np.linspace(0, len(levels) - 1, MOST_PRIORITIES).astype(int))]
        # A demand of priority 3 counts once among all demands, and twice more among those of priority 3.
        for level, step in zip(levels, np.diff(levels, prepend=0), strict=True):
            chosen = own & (demands.weight >= level)
            after, dues = demands.after[chosen], np.sort((demands.due + demands.after)[chosen])
            ends = [_preemptive_ends(release[chosen], work[chosen] + after) for release, work in relaxations]
            total += float(step * (np.max(ends, axis=0) - dues).clip(min=0).sum())
    return total


def _preemptive_ends(releases: Floats, works: Floats) -> list[float]:
    """Shortest remaining work first. No schedule completes its k-th demand sooner than this one does."""
    arrivals = sorted(zip(releases.tolist(), works.tolist(), strict=True))
    now, waiting, ends = arrivals[0][0], list[float](), []
    for release, work in [*arrivals, (np.inf, 0)]:
        while waiting and now + waiting[0] <= release:
            now += heapq.heappop(waiting)
            ends.append(now)
        if waiting:
            waiting[0] -= release - now
        now = release
        heapq.heappush(waiting, work)
    return ends


def queue_ends(demands: Demands) -> Floats:
    """When each service would end if every crane took its demands as they come, with no help. This is no bound."""
    ends, work = np.zeros(len(demands.crane)), demands.own_work(helped=False) + demands.after
    for crane in SEA, LAND:
        own = np.flatnonzero(demands.crane == crane)
        own = own[np.argsort(demands.earliest[own], kind="stable")]
        done = work[own].cumsum() - demands.after[own]
        ends[own] = done + np.maximum.accumulate(demands.earliest[own] - done).clip(min=demands.opening[crane])
    return ends


class Lagrangian:
    """Each period of a crane's time has a price, and each demand takes the time that costs it least, lateness included.

    For any prices, the demands' costs less the price of all the time that there is are a bound. Prices then rise where
    the demands ask for too much. A price has two parts: one for spans alone, and one that never rises with time, which
    preparation pays too.

    A demand's cost is linear between the times at which its span begins or ends with a period, so trying those is
    exact. It tries the `periods` that follow its earliest end; any later, it pays for lateness alone.
    """

    def __init__(self, demands: Demands, periods: int) -> None:
        self._demands, self._periods = demands, periods
        wait, span = (
            float((queue_ends(demands) - demands.earliest).max()),
            float((demands.before[1] + demands.after).mean()) + 1,
        )
        origin = min(demands.opening.min(), (demands.earliest - demands.before).min()) - 1
        horizon = (demands.earliest + demands.after).max() - origin
        self._period = period = max(WINDOW * wait / periods, span / PERIODS_PER_SPAN, horizon / MOST_PERIODS)
        self._queue_weight = demands.weight.mean() * (1 + wait / span)
        size = int(horizon / period) + periods + 2
        self._capacity = (origin + period * np.arange(1, size + 1) - demands.opening[:, None]).clip(0, period)

        ends = np.empty((2, len(demands.crane), 2 * periods + 3))  # of the service, [mode, demand, trial]
        last = demands.earliest + periods * period
        ends[:, :, :3] = np.column_stack([demands.earliest, np.minimum(demands.due, last), last])
        for first, edge in (3, -demands.before[..., None]), (3 + periods, demands.after[:, None]):
            passed = (demands.earliest[:, None] + edge - origin) // period
            ends[:, :, first : first + periods] = origin + period * (passed + np.arange(1, periods + 1)) - edge
        self._lateness = demands.weight[:, None] * (ends - demands.due[:, None]).clip(min=0)
        self._lateness[0, ~demands.straight] = np.inf
        self._later = demands.weight * (last - demands.due).clip(min=0)

        # The two cranes' periods are numbered in one row. An edge of a period belongs to the later, cheaper one.
        own = size * demands.crane[:, None]
        edges = np.array([ends - demands.before[..., None], ends + demands.after[:, None]])
        self._edges = (edges - origin) / period + own + 1e-9  # [start or end, mode, demand, trial]
        self._in_period = self._edges.astype(np.int64)
        self._edges = (self._edges - self._in_period) * period
        self._helper = self._in_period[1] + size - 2 * own

    def bound(self, rounds: int, interrupted: Callable[[], bool]) -> float:
        """The best of so many rounds of subgradient ascent, with each price's step scaled as in Adam."""
        rises, mean, square = np.zeros((3, 2, *self._capacity.shape))
        scale, best = self._queue_weight * np.array([1, 1 / self._periods])[:, None, None], 0.0
        for step in np.geomspace(FIRST_STEP, LAST_STEP, rounds):
            if interrupted():
                break
            falling = rises[1, :, ::-1].cumsum(axis=1)[:, ::-1]
            cost, spans, preparation = self._cheapest(falling + rises[0], falling)
            best = max(best, cost - float(((falling + rises[0]) * self._capacity).sum()))
            excess = spans - self._capacity
            slope = np.array([excess, (excess + preparation).cumsum(axis=1)])
            mean += (1 - MOMENTUM) * (slope - mean)
            square += (1 - MEMORY) * (slope**2 - square)
            rises += step * scale * mean / (np.sqrt(square) + 1e-9)
            rises.clip(min=0, out=rises)
        return best * (1 - 1e-6)  # for the error of floating-point arithmetic

    def _cheapest(self, prices: Floats, preparing: Floats) -> tuple[float, Floats, Floats]:
        """The demands' least costs summed, and the time that their spans and their preparation then take by period."""
        demands, flat, every = self._demands, prices.ravel(), np.arange(len(self._demands.crane))
        paid = (flat.cumsum() - flat)[self._in_period] * self._period + flat[self._in_period] * self._edges
        costs = self._lateness + paid[1] - paid[0]
        if prepares := bool(demands.preparation.any()):
            rates = self._rates(preparing, self._in_period[0], self._helper)
            costs[0] += rates[EITHER, 0] * demands.preparation[0, EITHER, :, None]
            costs[1] += (demands.preparation[1:].transpose(2, 0, 1) @ rates[:, 1].transpose(1, 0, 2)).min(axis=1)
        trials = costs.argmin(axis=2)
        least = costs[[[0], [1]], every, trials]
        mode, cost = least.argmin(axis=0), least.min(axis=0)
        chosen, placed = (mode, every, trials[mode, every]), cost < self._later

        def summed(periods: Integers, times: Floats) -> Floats:
            return np.bincount(periods, times * placed, prices.size).astype(float)

        (first, last), (start, end) = self._in_period[:, *chosen], self._edges[:, *chosen]
        whole = np.full(len(every), self._period)
        spans = (summed(first, whole) - summed(last, whole)).cumsum() + summed(last, end) - summed(first, start)
        preparation = np.zeros(prices.size)
        if prepares:
            rate = rates[:, *chosen]
            option = mode * (1 + (demands.preparation[1:] * rate).sum(axis=1).argmin(axis=0))
            own, other, either = demands.preparation[option, :, every].T
            by_own = demands.lifts[OWN] & (rate[OWN] <= rate[EITHER])
            helping = (other + either * ~by_own) * demands.helps[1 - demands.crane]
            preparation = summed(first, own + either * by_own) + summed(self._helper[chosen], helping)
        return float(np.minimum(cost, self._later).sum()), spans.reshape(2, -1), preparation.reshape(2, -1)

    def _rates(self, preparing: Floats, own_periods: Integers, other_periods: Integers) -> Floats:
        """[OWN or OTHER or EITHER, mode, demand, trial]: the price of preparation."""
        demands, rates = self._demands, np.empty((3, *own_periods.shape))
        rates[OWN] = preparing.ravel()[own_periods]
        rates[OTHER] = (preparing * demands.helps[:, None]).ravel()[other_periods]
        unable = np.where(demands.lifts, 0, np.inf)[:, :, None]
        np.minimum(rates[OWN] + unable[OWN], rates[OTHER] + unable[OTHER], out=rates[EITHER])
        return rates
