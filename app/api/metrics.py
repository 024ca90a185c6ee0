"""The figures for Prometheus. They come from the database, so each API process reports the whole service."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import accumulate, product
from typing import get_args

import sqlalchemy as sa
from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from app.jobs.blocks.store import BlockSummary, block_summaries
from app.jobs.counters import BUCKETS, read_counters
from app.jobs.database import Database, now
from app.jobs.heartbeat import WorkerState, live_workers
from app.jobs.job import ENDED, ErrorCode
from app.jobs.tables import jobs
from app.live.answer import AlertKind
from app.model.base import CRANE_NAMES

_HISTOGRAMS = {
    "wait_seconds": "From a job's arrival to the start of its last attempt.",
    "solve_seconds": "From the start of a job's last attempt to its success.",
    "gap_ratio": "A finished schedule's makespan over its lower bound, less 1.",
}
_Figures = dict[str, tuple[type[GaugeMetricFamily | CounterMetricFamily], str, str]]
_END_FIGURES: _Figures = {
    "vehicles_expected": (GaugeMetricFamily, "expected", "Vehicles that are announced."),
    "vehicles_waiting": (GaugeMetricFamily, "waiting", "Vehicles that have arrived and are not served."),
    "longest_wait_seconds": (GaugeMetricFamily, "longest_wait_s", "Of the vehicles that wait now."),
    "vehicles_served": (CounterMetricFamily, "served", "Vehicles that were served."),
    "wait_seconds": (CounterMetricFamily, "total_wait_s", "The waits of the vehicles that were served."),
}
_BLOCK_FIGURES: _Figures = {
    "boxes": (GaugeMetricFamily, "boxes", "Boxes in the block."),
    "open_tasks": (GaugeMetricFamily, "open_tasks", "Tasks that are not done."),
    "plans": (CounterMetricFamily, "plans", "Plans that the block has taken."),
    "plan_age_seconds": (GaugeMetricFamily, "plan_age_s", "The age of its plan, on its own clock."),
}


class ServiceMetrics(Collector):
    """Reads the database at each scrape."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        """Every metric."""
        count_and_oldest = sa.select(sa.func.count(), sa.func.min(jobs.c.created_at))
        with self._database.read() as connection:
            queued, oldest = connection.execute(count_and_oldest.where(jobs.c.status == "queued")).one()
            running, _ = connection.execute(count_and_oldest.where(jobs.c.status == "running")).one()
            waited_s = (now(connection) - oldest).total_seconds() if oldest else 0
            workers = Counter(live_workers(connection).values())
            totals = read_counters(connection)
            blocks, moment = block_summaries(connection), now(connection)

        yield GaugeMetricFamily("twincrane_queue_depth", "Jobs waiting for a worker.", queued)
        yield GaugeMetricFamily("twincrane_queue_oldest_seconds", "The age of the oldest waiting job.", waited_s)
        yield GaugeMetricFamily("twincrane_jobs_running", "Jobs being searched.", running)
        by_state = GaugeMetricFamily("twincrane_workers", "Live workers.", labels=["state"])
        for state in get_args(WorkerState):
            by_state.add_metric([state], workers[state])
        yield by_state

        yield _counter("twincrane_jobs_ended", "Jobs that ended.", "status", ENDED, totals["ended"])
        yield _counter("twincrane_job_failures", "Jobs that failed.", "code", get_args(ErrorCode), totals["failures"])
        yield CounterMetricFamily("twincrane_job_retries", "Jobs taken from a lost worker.", totals["retries"][""])
        meaning = "Plans that stand in for one that the checker refused."
        yield CounterMetricFamily("twincrane_fallback_plans", meaning, totals["fallbacks"][""])
        for name, meaning in _HISTOGRAMS.items():
            counts = accumulate(totals[name][str(bound)] for bound in BUCKETS[name])
            buckets = list(zip(map(floatToGoString, BUCKETS[name]), counts, strict=True))
            yield HistogramMetricFamily(f"twincrane_job_{name}", meaning, buckets, totals[name]["sum"])
        yield from _of_ends(blocks)
        yield from _of_blocks(blocks, moment)


def _of_ends(blocks: list[BlockSummary]) -> Iterator[Metric]:
    for name, (kind, figure, meaning) in _END_FIGURES.items():
        family = kind(f"twincrane_block_{name}", meaning, labels=["block", "end"])
        for block, end in product(blocks, CRANE_NAMES):
            family.add_metric([block.name, end], getattr(block.figures.ends[end], figure))
        yield family


def _of_blocks(blocks: list[BlockSummary], moment: datetime) -> Iterator[Metric]:
    for name, (kind, figure, meaning) in _BLOCK_FIGURES.items():
        family = kind(f"twincrane_block_{name}", meaning, labels=["block"])
        for block in blocks:
            if (value := getattr(block.figures, figure)) is not None:
                family.add_metric([block.name], value)
        yield family
    silence = GaugeMetricFamily("twincrane_block_silence_seconds", "Since it last changed.", labels=["block"])
    alerts = GaugeMetricFamily("twincrane_block_alerts", "Alerts that hold now.", labels=["block", "kind"])
    for block in blocks:
        silence.add_metric([block.name], (moment - block.updated_at).total_seconds())
        counts = Counter(alert.kind for alert in block.alerts)
        for alert_kind in get_args(AlertKind):
            alerts.add_metric([block.name, alert_kind], counts[alert_kind])
    yield from (silence, alerts)


def _counter(name: str, meaning: str, label: str, values: tuple[str, ...], totals: Mapping[str, float]) -> Metric:
    family = CounterMetricFamily(name, meaning, labels=[label])
    for value in values:
        family.add_metric([value], totals[value])
    return family
