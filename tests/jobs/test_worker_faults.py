"""Workers that die, freeze or are told to leave: real processes on a real database."""

import signal
import sqlite3
from contextlib import closing, nullcontext

import pytest

from tests.harness.requests import endless, quick
from tests.harness.waiting import eventually


@pytest.fixture(scope="module")
def cluster(new_cluster, backend):
    with new_cluster(backend, lease_s=2, drain_s=0.2) as started:
        yield started


@pytest.fixture(scope="module")
def api(cluster):
    server = cluster.serve(workers=0)
    cluster.keep_workers(3)
    return server


def test_processes_that_start_together_on_an_empty_database_all_come_up(cluster, api):
    api.solved(quick())
    eventually(lambda: api.client.get("/ready").json() == {"status": "ready", "workers": 3}, "three workers")
    assert [event for process in (api, *cluster.workers) for event in process.events(level="error")] == []


def test_another_worker_finishes_the_job_of_one_that_is_killed(cluster, api):
    job_id = api.submit(endless())
    cluster.worker_on(job_id).kill()
    successor = cluster.worker_on(job_id, attempt=2)
    job = api.stop(job_id)
    assert (job["status"], job["attempts"]) == ("succeeded", 2)
    successor.wait_for("job succeeded", job_id=job_id)


def test_a_frozen_worker_that_wakes_cannot_overwrite_the_result(cluster, api):
    cluster.keep_workers(2)
    job_id = api.submit(endless())
    sleeper = cluster.worker_on(job_id)
    with holding_sqlite_write_lock(cluster):
        sleeper.send(signal.SIGSTOP)
    cluster.worker_on(job_id, attempt=2)
    job, schedule = api.stop(job_id), api.client.get(f"/jobs/{job_id}/schedule").text
    assert job["status"] == "succeeded"

    sleeper.send(signal.SIGCONT)
    sleeper.wait_for("job is no longer this worker's", job_id=job_id)
    assert (api.job(job_id), api.client.get(f"/jobs/{job_id}/schedule").text) == (job, schedule)


def test_sigterm_hands_the_job_back_at_no_cost_in_attempts(cluster, api):
    cluster.keep_workers(2)
    job_id = api.submit(endless())
    leaver = cluster.worker_on(job_id)
    api.job_when(job_id, lambda job: job["progress"])
    leaver.send(signal.SIGTERM)
    assert leaver.exit_code() == 0
    assert leaver.events("job handed back", job_id=job_id)
    cluster.worker_on(job_id, attempt=1)
    assert api.stop(job_id)["status"] == "succeeded"


def test_a_job_that_costs_three_workers_fails_and_the_queue_moves_on(cluster, api):
    cluster.keep_workers(1)
    poison = api.submit(endless())
    for attempt in (1, 2, 3):
        cluster.worker()
        cluster.worker_on(poison, attempt).kill()
    job = api.ended(poison)
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 3, "worker_lost")
    assert "3 attempts" in api.client.get(f"/jobs/{poison}/schedule").json()["detail"]
    assert 'twincrane_job_failures_total{code="worker_lost"} 1.0' in api.client.get("/metrics").text
    api.solved(quick())


def holding_sqlite_write_lock(cluster):
    """SQLite has one write lock, and a process frozen while it holds it stops everyone; Postgres evicts it."""
    if not cluster.database_url.startswith("sqlite"):
        return nullcontext()
    connection = sqlite3.connect(cluster.database_url.removeprefix("sqlite:///"), timeout=60)
    connection.execute("BEGIN IMMEDIATE")
    return closing(connection)
