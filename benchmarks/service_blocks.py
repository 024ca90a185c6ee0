"""Live blocks behind the service, as Markdown: `python -m benchmarks.service_blocks`. It takes about three minutes.

The terminals are the simulation's. They judge every order, so a run with a fault ends with an error.
"""

import argparse
import json
import statistics
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from itertools import groupby, pairwise

import psutil

from app.jobs.database import Database
from app.jobs.tables import live_blocks, live_documents, live_inputs, live_log
from app.settings import Settings
from app.simulation.demo import TYPICAL_BLOCK, demonstration
from app.simulation.settings import DAY_S, HOUR_S
from benchmarks.generate import Json
from benchmarks.service_benchmark import empty_cluster
from benchmarks.service_client import Client
from tests.harness.processes import Server

_STEP_S = 0.5  # how often a terminal looks at its cranes and vehicles
_SAMPLE_EVERY_S = 5


class Block:
    """A terminal and its block."""

    def __init__(self, url: str, seed: int, moves_per_day: float) -> None:
        self._url, self._path, self._client = url, f"/blocks/B{seed}", Client(url)
        self.terminal = demonstration(seed, {"rates": {"boxes_per_day": moves_per_day / 2}})
        self.calls: list[tuple[float, float]] = []  # when each batch was sent, and how long its answer took
        self.answers_by_rule = self.refusals = 0
        self._answer: Json = {"version": 0}
        self._lock = threading.Lock()

    def work_in_real_time(self, begin: float, end: float) -> None:
        """It never waits for a plan, and learns of newer orders through a held call."""
        time.sleep(max(0, begin - time.time()))
        self._send(self._client, "PUT", "", self.terminal.request)
        threading.Thread(target=self._follow, daemon=True).start()
        while time.time() < end:
            events = self.terminal.advance(self._answer, self.terminal.now_s + _STEP_S)
            time.sleep(max(0, begin + self.terminal.now_s - time.time()))
            if events:
                sent = time.time()
                self._send(self._client, "POST", "/events", {"events": events})
                self.calls.append((sent, time.time() - sent))

    def work_at_full_speed(self, seconds: float) -> None:
        """It waits for each plan."""
        self._send(self._client, "PUT", "?wait=60", self.terminal.request)
        while events := self.terminal.advance(self._answer, max(seconds, self.terminal.now_s)):
            self._send(self._client, "POST", "/events?wait=60", {"events": events})

    def _follow(self) -> None:
        client = Client(self._url)
        with suppress(OSError):  # the server is killed at the end
            while True:
                self._send(client, "GET", f"?after_version={self._answer['version']}&wait=60")

    def _send(self, client: Client, method: str, route: str, body: Json | None = None) -> None:
        while (response := client.call(method, self._path + route, body))[0] == 503:
            self.refusals += 1
        if response[0] != 200:
            raise RuntimeError(f"{method} {self._path}{route} answered {response}")
        answer = json.loads(response[1])
        with self._lock:
            if answer["version"] > self._answer["version"]:
                self._answer = answer
                self.answers_by_rule += any(alert["kind"] == "no_plan" for alert in answer["alerts"])


def many_blocks(server: Server, options: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """The blocks are opened one by one in the warm-up."""
    blocks = [Block(server.url, seed, options.moves_per_day) for seed in range(options.blocks)]
    main, client, jobs, memory_mb = psutil.Process(server.pid), Client(server.url), {}, 0.0
    if options.simulation:
        client.json("POST", "/simulate", TYPICAL_BLOCK | {"days": 10, "seeds": 1})
    start = time.time() + options.warm_up
    end = start + options.seconds
    with ThreadPoolExecutor(len(blocks)) as pool:
        begins = (start - options.warm_up * (1 - number / len(blocks)) for number in range(len(blocks)))
        running = [pool.submit(one.work_in_real_time, begin, end) for one, begin in zip(blocks, begins, strict=True)]
        time.sleep(options.warm_up)
        processes = [main, *main.children(recursive=True)]
        cpu_before = [_cpu_s(process) for process in processes]
        while (left_s := end - time.time()) > 0:
            time.sleep(min(left_s, _SAMPLE_EVERY_S))
            memory_mb = max(memory_mb, sum(one.memory_info().rss for one in [main, *main.children(True)]) / 1e6)
            jobs |= {job["id"]: job for job in client.json("GET", "/jobs?kind=block_plan&limit=100")["jobs"]}
        api, *others = ((_cpu_s(one) - was) / options.seconds for one, was in zip(processes, cpu_before, strict=True))
    for run in running:
        run.result()
    answers_s = [seconds for block in blocks for sent, seconds in block.calls if sent >= start]
    plans_s = list(_plan_seconds(list(jobs.values()), start, end))
    yield "Batches of events, and plans", f"{len(answers_s):,} and {len(plans_s):,}"
    yield "Orders without `wait`: median, p95, most (ms)", _spread_ms(answers_s)
    yield "A new plan: median, p95, most (ms)", _spread_ms(plans_s)
    by_rule, refusals = sum(block.answers_by_rule for block in blocks), sum(block.refusals for block in blocks)
    yield "Answers by the plain rule, and 503s", f"{by_rule:,} and {refusals:,}"
    yield "Resident memory of all processes (MB)", f"{memory_mb:,.0f}"
    yield "Cores used by the API, and by the workers", f"{api:.2f} and {sum(others):.2f}"


def one_block(server: Server, database: Database, options: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """Only the log grows with time. The database must have no other block."""
    block, began, empty = Block(server.url, 0, options.moves_per_day), time.time(), _bytes_of(database, live_log.name)
    block.work_at_full_speed(options.hours * HOUR_S)
    yield "One block that waits for each plan: an hour takes (s)", f"{(time.time() - began) / options.hours:.0f}"
    log_mb = (_bytes_of(database, live_log.name) - empty) / 1e6 * DAY_S / (options.hours * HOUR_S)
    state_mb = sum(_bytes_of(database, table.name) for table in (live_blocks, live_documents, live_inputs)) / 1e6
    yield "Its log in a day, and its state (MB)", f"{log_mb:.1f} and {state_mb:.1f}"
    server.client.delete("/blocks/B0").raise_for_status()


def _plan_seconds(jobs: Sequence[Json], start: float, end: float) -> Iterator[float]:
    """From the news to its plan. News that came during a search counts from the start of that search."""

    def at(job: Json, moment: str) -> float:
        return datetime.fromisoformat(job[f"{moment}_at"]).timestamp() if job[f"{moment}_at"] else end

    ordered = sorted(jobs, key=lambda job: (job["name"], at(job, "created")))
    for _, own in groupby(ordered, key=lambda job: job["name"]):
        for before, job in pairwise([None, *own]):
            assert job
            if start <= (news := at(job, "created")) < end:
                yield at(job, "finished") - (
                    at(before, "started") if before and news < at(before, "finished") else news
                )


def _bytes_of(database: Database, table: str) -> int:
    """With its indexes."""
    query = f"SELECT sum(pgsize) FROM dbstat JOIN sqlite_master USING (name) WHERE tbl_name = '{table}'"
    if not database.is_sqlite:
        query = f"SELECT pg_total_relation_size('{table}')"
    with database.read() as connection:
        return int(connection.exec_driver_sql(query).scalar_one())


def _cpu_s(process: psutil.Process) -> float:
    times = process.cpu_times()
    return float(times.user + times.system)


def _spread_ms(seconds: Sequence[float]) -> str:
    p95 = statistics.quantiles(seconds, n=20, method="inclusive")[-1]
    return ", ".join(f"{1000 * value:.0f}" for value in (statistics.median(seconds), p95, max(seconds)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=["sqlite", "postgres"], default="sqlite")
    parser.add_argument("--blocks", type=int, default=30)
    parser.add_argument("--moves-per-day", type=float, default=900, help="vehicles that bring or fetch a box")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--warm-up", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--seconds", type=float, default=120, help="measured, in real time")
    parser.add_argument("--hours", type=float, default=1, help="of the one block at full speed")
    parser.add_argument("--simulation", action="store_true", help="a long simulation runs beside the blocks")
    options = parser.parse_args()
    with empty_cluster(options.database) as cluster:
        server = cluster.serve(workers=options.workers, **({"threads": 1} if options.workers > 1 else {}))
        server.wait_for("worker ready", count=options.workers)
        database = Database(Settings(database_url=cluster.database_url))
        print(f"| {options.blocks} blocks at {options.moves_per_day:g} moves a day | {options.database} |")
        print("| --- | ---: |")
        for part in one_block(server.wait_until_ready(), database, options), many_blocks(server, options):
            for figure, value in part:
                print(f"| {figure} | {value} |", flush=True)
        database.engine.dispose()


if __name__ == "__main__":
    main()
