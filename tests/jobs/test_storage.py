"""How much room a job takes, and that the room is given back."""

import json
import random
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import sqlalchemy as sa

from app import solve
from app.cli import main
from app.jobs.attempt import Attempt, Findings
from app.jobs.blocks.store import BlockStore
from app.jobs.documents import load_bytes
from app.jobs.store import JobStore
from app.jobs.submission import Submission
from app.live.events import Events
from app.model.parse import parse_request
from app.settings import Settings
from tests.harness.processes import ROOT
from tests.harness.requests import opening, truck_for
from tests.jobs.store_release import RELEASES


def stocked_request():
    """60 tasks and 1,300 boxes, whose numbers and departures are as hard to compress as real ones."""
    chance = random.Random(1)
    request = json.loads((ROOT / "benchmarks/cases/stocked/clocked-60.json").read_text())
    numbers = {}
    for box in request["inventory"]:
        number = chance.choice(["AAAU", "BCDU", "EFGU", "HIJU", "KLMU"]) + str(chance.randrange(10**6, 10**7))
        numbers[box["container"]] = number
        box |= {"container": number, "leaves_s": chance.randrange(400_000), "leaves_by": chance.choice(["sea", "land"])}
    for task in request["tasks"]:
        task["container"] = numbers.get(task["container"], task["container"])
    return parse_request(request | {"solver": {"max_generations": 1}})


def file_size(database):
    database.checkpoint()
    return Path(database.url.database).stat().st_size


def store_ended_jobs(database, count, size):
    store = JobStore(database, max_queued_jobs=count)
    for _ in range(count):
        store.stop(store.submit(Submission("schedule", documents={"request": random.randbytes(size)})).id)


def prune(monkeypatch, url, *arguments):
    monkeypatch.setenv("TWINCRANE_DATABASE_URL", url)
    monkeypatch.setattr("logging.root.handlers", [])
    assert main(["prune", *arguments]) == 0


def test_a_plan_for_a_stocked_block_takes_at_most_30_kb_until_it_is_pruned(open_store, monkeypatch):
    database, request = open_store("sqlite"), stocked_request()
    submission, findings = Submission.of(request), Findings.of(None, solve(request, threads=1, quick_bounds=True))
    store, empty = JobStore(database, max_queued_jobs=1), file_size(database)
    for _ in range(8):
        attempt = Attempt(database, store.submit(submission).id, 1, lease_s=600)
        attempt.claim()
        attempt.end("succeeded", findings)
    assert store.document(attempt.job_id, "request") == request.model_dump_json()
    assert 10_000 < (file_size(database) - empty) / 8 <= 30_000
    prune(monkeypatch, str(database.url), "--older-than-days", "0")
    assert Path(database.url.database).stat().st_size <= empty + 20_000


def test_a_large_file_of_an_older_release_shrinks_once_it_is_compacted(open_store, tmp_path, monkeypatch, caplog):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((RELEASES / "0.2.0.sqlite.sql").read_text())
    monkeypatch.setattr("app.jobs.migrate._LARGEST_REWRITE_BYTES", 0)
    database = open_store("sqlite", url := f"sqlite:///{tmp_path / 'old.db'}")
    assert "prune --compact" in caplog.text
    for arguments in (["--compact"], []):
        store_ended_jobs(database, 3, 300_000)
        full = file_size(database)
        prune(monkeypatch, url, "--older-than-days", "0", *arguments)
        assert file_size(database) < full - 800_000


def test_compacting_gives_space_back_on_postgres(postgres, open_store, monkeypatch):
    database = open_store("postgres", url := postgres.new_database())
    store_ended_jobs(database, 3, 300_000)
    waiting = JobStore(database, 1).submit(Submission("schedule", documents={"request": b"{}"}))
    prune(monkeypatch, url, "--older-than-days", "0", "--compact")
    with psycopg.connect(url) as connection:
        assert connection.execute("SELECT pg_total_relation_size('job_documents')").fetchone()[0] < 100_000
    with database.read() as connection:
        assert load_bytes(connection, waiting.id, "request") == b"{}"


def test_on_sqlite_only_what_a_caller_is_told_waits_for_the_disk(open_store):
    database, flushes = open_store("sqlite"), []
    store, blocks = JobStore(database, max_queued_jobs=1), BlockStore(database, Settings())

    @sa.event.listens_for(database.engine, "commit")
    def note(connection):
        flushes.append(connection.connection.execute("PRAGMA synchronous").fetchone() == (2,))

    attempt = Attempt(database, store.submit(Submission("schedule")).id, 1, lease_s=600)
    attempt.claim()
    blocks.open("A1", parse_request(opening()), [], False)
    attempt.renew(Findings())
    blocks.tell("A1", Events(events=truck_for("A")), False)
    attempt.end("succeeded", Findings(documents={"schedule": "{}"}))
    assert flushes == [True, False, True, False, True, True]


def test_the_write_ahead_log_stays_short_and_is_copied_only_while_writers_are_kept_out(open_store, monkeypatch):
    database, connect, were_kept_out = open_store("sqlite"), sqlite3.connect, []

    def try_to_write(statement):
        if "wal_checkpoint" in statement:
            with closing(connect(database.url.database, timeout=0)) as writer:
                try:
                    writer.execute("BEGIN IMMEDIATE")
                    were_kept_out.append(False)
                except sqlite3.OperationalError:
                    were_kept_out.append(True)

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(try_to_write)
        return connection

    monkeypatch.setattr(sqlite3, "connect", traced)
    store_ended_jobs(database, 9, 1_100_000)
    assert were_kept_out == [True, True]
    assert Path(f"{database.url.database}-wal").stat().st_size < 6_000_000
    with database.read() as connection:
        assert connection.exec_driver_sql("PRAGMA wal_autocheckpoint").scalar() == 0
