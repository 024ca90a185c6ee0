"""The service under load, on loopback, as Markdown: `python -m benchmarks.service_benchmark [--quick]`."""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from benchmarks import service_control_loop, service_kills, service_latency, service_refusals
from tests.harness.databases import Postgres
from tests.harness.processes import Cluster
from tests.harness.requests import task_list


@contextmanager
def empty_cluster(backend: str) -> Iterator[Cluster]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = f"sqlite:///{folder / 'jobs.db'}"
        if backend == "postgres":
            url = stack.enter_context(closing(Postgres())).new_database()
        yield stack.enter_context(Cluster(url, folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--databases", nargs="+", choices=["sqlite", "postgres"], default=["sqlite", "postgres"])
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--clients", type=int, default=60)
    parser.add_argument("--jobs", type=int, default=1_000, help="posted while workers are killed")
    parser.add_argument("--kill-every", type=float, default=10, metavar="SECONDS")
    parser.add_argument("--stored", type=int, default=100_000, help="jobs in the large database")
    parser.add_argument("--seconds", type=float, default=20, help="of polling at each size")
    parser.add_argument("--runs", type=int, default=50, help="of each job on the idle queue")
    parser.add_argument("--plans", type=int, default=500, help="of the control loop")
    parser.add_argument("--quick", action="store_true", help="only to see that every part runs")
    if parser.parse_args().quick:
        parser.set_defaults(databases=["sqlite"], clients=4, jobs=12, stored=200, seconds=1, runs=2, plans=10)
    options = parser.parse_args()
    for part in options.parts:
        for line in PARTS[part](options):
            print(line, flush=True)
        print()


def kills(options: argparse.Namespace) -> Iterator[str]:
    yield f"### {options.clients} clients, two workers, one killed every {options.kill_every:g} s\n"
    yield "Each job has 20 tasks and a time limit of 0.2 s.\n"
    yield service_kills.HEADING
    for backend in options.databases:
        with empty_cluster(backend) as cluster:
            yield f"| {backend} | {service_kills.measure(cluster, options.jobs, options.clients, options.kill_every)} |"


def polls(options: argparse.Namespace) -> Iterator[str]:
    yield f"### {options.clients} clients poll every {service_latency.POLL_EVERY_S} s while a search takes every core\n"
    yield service_latency.POLL_HEADING
    for backend in options.databases:
        with empty_cluster(backend) as cluster:
            server = cluster.serve().wait_until_ready()
            for stored in (100, options.stored):
                cells = service_latency.polls_while_solving(
                    server, cluster.database_url, stored, options.clients, options.seconds
                )
                yield f"| {backend} | {cells} |"


def idle(options: argparse.Namespace) -> Iterator[str]:
    yield "### From POST to fetched schedule on an idle queue\n"
    yield "One task needs next to no search, so its time is what the service adds.\n"
    yield service_latency.TURNAROUND_HEADING
    requests = {"1 task": task_list(1, max_generations=0), "20 tasks, default settings": task_list(20)}
    for backend in options.databases:
        with empty_cluster(backend) as cluster:
            server = cluster.serve().wait_until_ready()
            for name, request in requests.items():
                yield f"| {backend} | {name} | {service_latency.turnaround(server, request, options.runs)} |"


def loop(options: argparse.Namespace) -> Iterator[str]:
    yield "### A control loop, from POST to fetched schedule\n"
    yield "Each request has about 1,300 boxes, 40 open tasks with due times, `previous_job_id` and a limit of 0.3 s.\n"
    yield service_control_loop.HEADING
    for backend in options.databases:
        with empty_cluster(backend) as cluster:
            server = cluster.serve().wait_until_ready()
            yield from (f"| {backend} | {row} |" for row in service_control_loop.measure(server.url, options.plans))


def urgent(options: argparse.Namespace) -> Iterator[str]:
    yield "### From POST to the start of an urgent job, while the only worker runs a study\n"
    yield service_latency.TURNAROUND_HEADING
    for backend in options.databases:
        with empty_cluster(backend) as cluster:
            server = cluster.serve().wait_until_ready()
            yield f"| {backend} | priority 10 | {service_latency.urgent_start(server, options.runs)} |"


def refusals(options: argparse.Namespace) -> Iterator[str]:
    yield "### The costliest bodies within the size limit\n"
    yield service_refusals.HEADING
    for name in list(service_refusals.BODIES)[: 2 if options.quick else None]:
        with empty_cluster("sqlite") as cluster:
            yield f"| {name} | {service_refusals.measure(cluster, name)} |"


PARTS = {part.__name__: part for part in (kills, polls, idle, loop, urgent, refusals)}

if __name__ == "__main__":
    main()
