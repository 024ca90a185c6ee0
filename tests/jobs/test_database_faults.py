"""A database that restarts, freezes, is locked or is full: 503 meanwhile, and no accepted job is lost."""

import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import timedelta

import psutil
import psycopg
import pytest

from app.jobs.attempt import Attempt
from app.jobs.database import now
from app.jobs.heartbeat import Heartbeat
from app.jobs.transitions import update_job
from app.settings import Settings
from tests.harness.requests import endless, quick
from tests.harness.waiting import eventually


@pytest.fixture(scope="module")
def cluster(new_cluster, backend):
    with new_cluster(backend, database_timeout_s=1) as started:
        yield started


@pytest.fixture(scope="module")
def api(cluster):
    return cluster.serve().wait_until_ready()


@contextmanager
def locked(url, _api):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"), timeout=60)) as connection:
            connection.execute("BEGIN EXCLUSIVE")
            yield
    else:
        with psycopg.connect(url) as connection:
            connection.execute("LOCK TABLE jobs IN ACCESS EXCLUSIVE MODE")
            yield


@contextmanager
def full(url, api):
    if url.startswith("sqlite"):
        if not hasattr(psutil, "RLIMIT_FSIZE"):
            pytest.skip("needs Linux, to limit the file size of a running process")
        # The kernel refuses writes beyond this offset: the logs are far shorter, and the write-ahead log is longer.
        processes = [psutil.Process(api.pid), psutil.Process(api.wait_for("worker ready")["pid"])]
        for process in processes:
            process.rlimit(psutil.RLIMIT_FSIZE, (40_000, psutil.RLIM_INFINITY))
        yield
        for process in processes:
            process.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY, psutil.RLIM_INFINITY))
    else:
        # A test cannot fill Postgres's disk without a mount of its own, so the server raises the same error itself.
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(
                "CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS "
                "$$ BEGIN RAISE disk_full USING MESSAGE = 'No space left on device'; END $$"
            )
            for table in ("jobs", "workers", "dbos.workflow_status"):
                connection.execute(
                    f"CREATE TRIGGER no_space BEFORE INSERT OR UPDATE ON {table} EXECUTE FUNCTION no_space()"
                )
            yield
            for table in ("jobs", "workers", "dbos.workflow_status"):
                connection.execute(f"DROP TRIGGER no_space ON {table}")


def assert_survives(api, fault):
    running = api.submit(endless())
    api.job_when(running, lambda job: job["summary"])
    waiting = api.submit(quick())
    with fault:
        refusal = api.client.post("/schedule", json=quick(name="refused"))
        assert refusal.status_code == 503
        assert refusal.headers["Content-Type"] == "application/problem+json"
        assert int(refusal.headers["Retry-After"]) > 0
        assert "database" in api.client.get("/ready").json()["detail"]
        assert api.client.get("/health").is_success
        api.wait_for("cannot report", job_id=running)
    eventually(lambda: api.client.get("/ready").is_success, "recovery")
    eventually(lambda: api.client.post(f"/jobs/{running}/stop").is_success, "a write")
    assert [api.ended(job_id)["status"] for job_id in (running, waiting)] == ["succeeded", "succeeded"]
    assert "refused" not in {job["name"] for job in api.client.get("/jobs").json()["jobs"]}
    assert api.events("worker died: starting another") == []


@pytest.mark.parametrize("fault", [full, locked])
def test_a_database_that_takes_no_writes(cluster, api, fault):
    assert_survives(api, fault(cluster.database_url, api))


def test_postgres_restarts(postgres_server, postgres):
    @contextmanager
    def restart():
        with postgres.stopped():
            assert postgres_server.client.get("/ready").status_code == 503
            yield
            time.sleep(4.5)  # left to itself, DBOS would be at its third and ever longer pause by now

    assert_survives(postgres_server, restart())
    # DBOS meets no error at all if the heartbeat notices the outage first.
    assert "(attempt 3)" not in postgres_server.log_path.read_text()


def test_postgres_freezes(new_cluster, postgres):
    with new_cluster("postgres", database_timeout_s=1) as cluster:
        assert_survives_a_freeze(cluster.serve().wait_until_ready(), postgres)


def assert_survives_a_freeze(api, postgres):
    job_id = api.solved(quick())
    routes = ["/ready", "/metrics", "/jobs", f"/jobs/{job_id}", f"/jobs/{job_id}/schedule"] * 12  # more than the pool

    @contextmanager
    def freeze():
        with postgres.frozen(), ThreadPoolExecutor(len(routes)) as pool:
            assert {answer.status_code for answer in pool.map(api.client.get, routes)} == {503}
            yield

    assert_survives(api, freeze())


def test_ready_is_refused_while_a_worker_lives_but_takes_no_job(new_cluster, open_store):
    with new_cluster() as cluster:
        server = cluster.serve(workers=0)
        job_id = server.submit(quick())
        database = open_store("sqlite", cluster.database_url)
        with Heartbeat(database, "stuck", Settings()) as heartbeat:
            heartbeat.set_state("ready")
            eventually(lambda: server.client.get("/metrics").text.count('state="ready"} 1'), "the worker")
            with database.write() as connection:
                update_job(connection, job_id, created_at=now(connection) - timedelta(seconds=6))
            assert "no worker has taken it" in server.client.get("/ready").json()["detail"]
            Attempt(database, job_id, 1, lease_s=600).claim()
            assert server.client.get("/ready").status_code == 200
