"""How fast polls are answered, and how much time the service adds to a job."""

import random
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import sqlalchemy as sa

from app.jobs.database import Database
from app.jobs.tables import documents, jobs
from app.settings import Settings
from benchmarks.service_client import Client, median_and_p99_ms
from tests.harness.processes import Server
from tests.harness.requests import endless, task_list

POLL_HEADING = """\
| Database | Stored jobs | Polls | Poll median (ms) | Poll p99 (ms) | List median (ms) | List p99 (ms) |
| --- | ---: | ---: | ---: | ---: | ---: | ---: |"""
TURNAROUND_HEADING = """\
| Database | Job | Runs | Median (ms) | p99 (ms) |
| --- | --- | ---: | ---: | ---: |"""
POLL_EVERY_S = 0.25


def turnaround(server: Server, request: object, runs: int) -> str:
    """From the POST to the fetched schedule, on an idle queue."""
    client, seconds = Client(server.url), []
    for _ in range(runs):
        time.sleep(random.uniform(0.1, 0.2))  # arrive at any phase of the worker's polling
        started = time.perf_counter()
        job_id = client.json("POST", "/schedule", request)["id"]
        client.json("GET", f"/jobs/{job_id}?wait=60")
        client.json("GET", f"/jobs/{job_id}/schedule")
        seconds.append(time.perf_counter() - started)
    return f"{runs} | {median_and_p99_ms(seconds)}"


def urgent_start(server: Server, runs: int) -> str:
    """From the POST to `started_at`. The study must keep its one attempt throughout."""
    client, seconds, study = Client(server.url), [], server.submit(endless())
    server.job_when(study, lambda job: job["summary"])
    for _ in range(runs):
        time.sleep(random.uniform(0.1, 0.2))
        posted = time.time()
        job = client.json("POST", "/schedule?wait=60", task_list(20, time_limit_s=0.1) | {"priority": 10})
        seconds.append(datetime.fromisoformat(job["started_at"]).timestamp() - posted)
    if ((job := server.job(study))["status"], job["attempts"]) != ("running", 1):
        raise RuntimeError(f"The study did not outlast the urgent jobs: {job}")
    return f"{runs} | {median_and_p99_ms(seconds)}"


def polls_while_solving(server: Server, database_url: str, stored: int, clients: int, seconds: float) -> str:
    """Each client polls the running job and, every other time, an old one; one more client lists jobs."""
    old_ids = _fill(server, database_url, stored)
    url, busy = server.url, server.submit(endless())
    server.job_when(busy, lambda job: job["summary"])

    def poll(number: int) -> list[float]:
        client = Client(url)
        for _ in range(round(seconds / POLL_EVERY_S)):
            time.sleep(random.uniform(0.5, 1.5) * POLL_EVERY_S)
            job_id = random.choice([busy, random.choice(old_ids)])
            client.json("GET", "/jobs?status=succeeded" if number == 0 else f"/jobs/{job_id}")
        return client.seconds

    with ThreadPoolExecutor(clients + 1) as pool:
        lists, *per_client = pool.map(poll, range(clients + 1))
    if server.job(busy)["status"] != "running":
        raise RuntimeError("The search ended before the polls did; use a shorter --seconds.")
    server.client.delete(f"/jobs/{busy}")
    polls = [one for client_seconds in per_client for one in client_seconds]
    return f"{len(old_ids):,} | {len(polls):,} | {median_and_p99_ms(polls)} | {median_and_p99_ms(lists)}"


def _fill(server: Server, database_url: str, stored: int) -> list[str]:
    """Copies a solved job, documents and all, until so many are stored."""
    model_id = server.solved(task_list(1))
    database = Database(Settings(database_url=database_url))
    with database.read() as connection:
        job = dict(connection.execute(jobs.select().filter_by(id=model_id)).mappings().one())
        parts = connection.execute(documents.select().filter_by(job_id=model_id)).mappings().all()
        ids = list(connection.scalars(sa.select(jobs.c.id)))
    del job["number"]
    while batch := [uuid.uuid4().hex for _ in range(min(500, stored - len(ids)))]:
        with database.write() as connection:
            connection.execute(jobs.insert(), [job | {"id": job_id} for job_id in batch])
            connection.execute(documents.insert(), [{**part, "job_id": job_id} for job_id in batch for part in parts])
        ids += batch
    database.engine.dispose()
    return ids
