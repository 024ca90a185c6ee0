"""Many clients post jobs and poll them while workers are killed."""

import os
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import datetime

from benchmarks.service_client import Client, median_and_p99_ms
from tests.harness.processes import Cluster, Server
from tests.harness.requests import task_list

HEADING = """\
| Database | Jobs | Succeeded | Lost | Two results | Workers killed | Jobs run again | Slowest recovery (s) \
| Poll median (ms) | Poll p99 (ms) | Time (s) |
| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |"""
_POLL_EVERY_S = 0.5
_GIVE_UP_S = 300


def measure(cluster: Cluster, jobs: int, clients: int, kill_every_s: float) -> str:
    server = cluster.serve(workers=2, threads=1)
    server.wait_for("worker ready", count=2)
    url, started = server.url, time.monotonic()
    results: dict[str, bytes | None] = {}
    poll_seconds: list[float] = []
    killed_at: dict[int, float] = {}

    def post_and_poll(first: int) -> None:
        client = Client(url)
        for seed in range(first, jobs, clients):
            job = client.json("POST", "/schedule", task_list(20, seed, time_limit_s=0.2))
            deadline = time.monotonic() + _GIVE_UP_S
            while job["status"] in ("queued", "running") and time.monotonic() < deadline:
                time.sleep(_POLL_EVERY_S)
                job = client.json("GET", f"/jobs/{job['id']}")
                poll_seconds.append(client.seconds[-1])
            status, schedule = client.call("GET", f"/jobs/{job['id']}/schedule")
            results[job["id"]] = schedule if status == 200 else None

    with ThreadPoolExecutor(clients) as pool:
        running = [pool.submit(post_and_poll, first) for first in range(clients)]
        while wait(running, timeout=kill_every_s).not_done:
            # The worker that started a job last is the likeliest to be in the middle of one.
            for event in server.events("job started")[-1:]:
                if event["pid"] not in killed_at:
                    with suppress(ProcessLookupError):
                        os.kill(event["pid"], signal.SIGKILL)
                        killed_at[event["pid"]] = time.time()
    for client_run in running:
        client_run.result()
    took_s = time.monotonic() - started

    client = Client(url)
    endings = Counter(event["job_id"] for event in server.events("job succeeded"))
    succeeded = {job_id: schedule for job_id, schedule in results.items() if schedule}
    doubled = sum(
        endings[job_id] > 1 or client.call("GET", f"/jobs/{job_id}/schedule")[1] != schedule
        for job_id, schedule in succeeded.items()
    )
    recoveries = _recovery_seconds(server, killed_at)
    counts = [jobs, len(succeeded), jobs - len(succeeded), doubled, len(killed_at), len(recoveries)]
    cells = [*(f"{count:,}" for count in counts), f"{max(recoveries, default=0):.1f}"]
    return " | ".join([*cells, median_and_p99_ms(poll_seconds), f"{took_s:.0f}"])


def _recovery_seconds(server: Server, killed_at: dict[int, float]) -> list[float]:
    """For each job that was run again: from the kill of its first worker to its success."""
    first_worker = {event["job_id"]: event["pid"] for event in server.events("job started", attempt=1)}
    again = {event["job_id"] for event in server.events("job started", attempt=2)}
    return [
        datetime.fromisoformat(event["time"]).timestamp() - killed_at[first_worker[event["job_id"]]]
        for event in server.events("job succeeded")
        if event["job_id"] in again and first_worker.get(event["job_id"]) in killed_at
    ]
