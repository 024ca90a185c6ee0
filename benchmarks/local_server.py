"""A `twincrane serve` of a benchmark's own, on loopback with an empty SQLite database."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks.generate import Json
from tests.harness.processes import Cluster, Server


@contextmanager
def warm_server() -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, Cluster(f"sqlite:///{folder}/jobs.db", Path(folder)) as cluster:
        server = cluster.serve().wait_until_ready()
        fetch_schedule(server, {"tasks": [{"id": "T1", "origin": "sea", "destination": "land"}]})
        yield server


def fetch_schedule(server: Server, request: Json) -> tuple[Json, float]:
    """The schedule, and the seconds from posting the request to having it."""
    began = time.perf_counter()
    job_id = server.submit(request)
    while (job := server.job(job_id, wait=60))["status"] in ("queued", "running"):
        pass
    if job["status"] != "succeeded":
        raise RuntimeError(f"The job for {request.get('name')} did not succeed: {job['error']}")
    response = server.client.get(f"/jobs/{job_id}/schedule").raise_for_status()
    seconds = time.perf_counter() - began
    return response.json(), seconds


def worker_peak_mb(server: Server) -> float:
    """The most resident memory that the worker has had since it started. Linux only."""
    (worker,) = (child for child in psutil.Process(server.pid).children() if "worker" in child.cmdline())
    status = dict(line.split(":", 1) for line in Path(f"/proc/{worker.pid}/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024 / 1e6
