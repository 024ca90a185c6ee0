"""The interleavings that are too narrow to hit with real processes, stepped through on a real database."""

import logging
from datetime import timedelta
from functools import partial
from unittest.mock import Mock

import pytest
import sqlalchemy as sa
from dbos import DBOSClient
from dbos import error as dbos_errors

from app.check import UnsafePlan, Violation
from app.jobs import searches
from app.jobs.attempt import Attempt, Findings, JobLost
from app.jobs.janitor import Janitor
from app.jobs.retention import prune_batch
from app.jobs.runner import Runner
from app.jobs.store import JobStore
from app.jobs.submission import Submission
from app.jobs.tables import documents, jobs
from app.jobs.tickets import Tickets
from app.jobs.worker import is_worth_logging
from app.model.progress import Progress
from app.model.request import Request
from app.model.schedule import Schedule
from app.settings import Settings
from app.solver.list_order import NoPlan
from tests.harness.waiting import PATIENCE_S, eventually

LAPSED, LONG = -1, 600  # leases
UNSAFE = UnsafePlan([Violation(rule="separation", detail="The cranes meet.")])


def plan(makespan_s):
    crane = {"finish_s": makespan_s, "sequence": [], "path": []}
    return Findings.of(None, Schedule(mode="relay", makespan_s=makespan_s, cranes={"sea": crane, "land": crane}))


@pytest.fixture(scope="module")
def database(open_store, backend):
    return open_store(backend)


@pytest.fixture
def store(database):
    with database.write() as connection:
        connection.execute(jobs.delete())
    return JobStore(database, max_queued_jobs=10)


@pytest.fixture
def job_id(store):
    return store.submit(Submission.of(Request(tasks=[]))).id


@pytest.fixture
def janitor(database):
    return Janitor(database, Tickets(database), Settings())


def claimed(database, job_id, ticket=1, lease_s=LONG):
    attempt = Attempt(database, job_id, ticket, lease_s)
    attempt.claim()
    return attempt


def test_a_ticket_is_good_for_one_claim(database, job_id):
    claimed(database, job_id)
    with pytest.raises(JobLost):
        claimed(database, job_id)


def test_a_replaced_worker_can_write_nothing_while_its_successor_runs(database, store, job_id, janitor):
    stale = claimed(database, job_id, lease_s=LAPSED)
    janitor.make_round()
    current = claimed(database, job_id, ticket=2)
    janitor.make_round()
    tickets = Tickets(database)
    for write in (
        lambda: stale.renew(plan(1)),
        lambda: stale.end("succeeded", plan(1)),
        lambda: stale.hand_back(tickets),
    ):
        with pytest.raises(JobLost):
            write()
    current.end("succeeded", plan(2))
    assert store.document(job_id, "schedule") == plan(2).documents["schedule"]


def test_a_stopped_job_cannot_be_claimed_and_a_deleted_one_cannot_be_finished(database, store, job_id):
    other = claimed(database, store.submit(Submission.of(Request(tasks=[]))).id)
    store.stop(job_id)
    store.delete(other.job_id)
    with pytest.raises(JobLost):
        claimed(database, job_id)
    with pytest.raises(JobLost):
        other.end("succeeded", plan(1))
    assert store.document(other.job_id, "request") is None


@pytest.mark.parametrize(
    ("findings", "status"), [(plan(5), "succeeded"), (Findings(), "cancelled")], ids=["plan", "none"]
)
@pytest.mark.parametrize("stop_first", [True, False])
def test_a_stopped_job_keeps_the_plan_of_a_lost_worker(database, store, job_id, janitor, findings, status, stop_first):
    claimed(database, job_id, lease_s=LAPSED).renew(findings)
    if stop_first:
        store.stop(job_id)
    janitor.make_round()
    if not stop_first:
        store.stop(job_id)
    assert store.get(job_id).status == status


def test_a_ticket_that_was_taken_but_never_claimed_is_replaced(database, job_id, janitor):
    queue = DBOSClient(system_database_engine=database.engine)

    def tickets_after_two_rounds():
        janitor.make_round()
        janitor.make_round()
        found = queue.list_workflows(workflow_id_prefix=job_id, load_input=False)
        return [(ticket.workflow_id, ticket.status) for ticket in found]

    assert tickets_after_two_rounds() == [(f"{job_id}.1", "ENQUEUED")]
    table = "workflow_status" if database.is_sqlite else "dbos.workflow_status"
    with database.write() as connection:
        connection.execute(sa.text(f"UPDATE {table} SET status = 'PENDING', executor_id = 'dead'"))
    assert tickets_after_two_rounds() == [(f"{job_id}.2", "ENQUEUED")]


@pytest.mark.parametrize(
    ("error", "code", "told"),
    [(UNSAFE, "unsafe_plan", "The cranes meet."), (MemoryError(), "internal_error", "MemoryError")],
)
def test_a_search_that_raises_fails_its_job_with_the_reason(database, store, job_id, error, code, told):
    def search(*_):
        raise error

    Runner(database, Settings(), search).run(job_id, 1)
    job = store.get(job_id)
    assert (job.status, job.error.code) == ("failed", code)
    assert told in job.error.detail
    assert store.document(job_id, "schedule") is None


def test_a_ticket_withdrawn_as_it_is_taken_is_not_logged_as_an_error():
    errors = dbos_errors.DBOSAwaitedWorkflowCancelledError("job.1"), OSError()
    records = [logging.makeLogRecord({"exc_info": (type(error), error, None)}) for error in errors]
    assert [is_worth_logging(record) for record in records] == [False, True]


def test_a_job_for_which_no_plan_is_found_says_why(database, store, job_id, monkeypatch):
    monkeypatch.setattr("app.planning.solve", Mock(side_effect=NoPlan("The block is too full.")))
    Runner(database, Settings(), searches.search).run(job_id, 1)
    assert store.get(job_id).error.model_dump() == {"code": "no_plan", "detail": "The block is too full."}


def test_a_partial_plan_is_stored_again_when_only_its_bound_has_risen(database, store, job_id, monkeypatch):
    monkeypatch.setattr("app.jobs.reporter._PLAN_EVERY_S", 0)
    schedule = Schedule.model_validate_json(plan(9).documents["schedule"])
    figures = dict.fromkeys(Progress.model_fields, 9)

    def is_stored(bound_s):
        return (summary := store.get(job_id).summary) and summary.lower_bound_s == bound_s

    def search(_claim, reporter, _threads):
        for bound_s in 0, 8:
            best = partial(schedule.model_copy, update={"lower_bound_s": bound_s})
            reporter.on_progress(Progress(**figures | {"lower_bound_s": bound_s}), best)
            eventually(partial(is_stored, bound_s), "the partial plan")
        return Findings()

    Runner(database, Settings(), search).run(job_id, 1)
    assert (store.get(job_id).status, store.get(job_id).summary.lower_bound_s) == ("succeeded", 8)


def test_an_unsafe_plan_midway_ends_the_search_and_fails_the_job(database, store, job_id):
    def best():
        raise UNSAFE

    def search(_claim, reporter, _threads):
        figures = dict.fromkeys(Progress.model_fields, 1)
        reporter.on_progress(Progress(**figures), best)
        assert reporter.stop_search.wait(PATIENCE_S)
        return plan(1)

    Runner(database, Settings(), search).run(job_id, 1)
    assert (store.get(job_id).error.code, store.document(job_id, "schedule")) == ("unsafe_plan", None)


def test_a_finished_search_waits_for_a_database_that_is_away(database, store, job_id, monkeypatch):
    outages = [sa.exc.TimeoutError("away")]
    write = database.write

    def flaky_write():
        if outages:
            raise outages.pop()
        return write()

    def search(*_):
        monkeypatch.setattr(database, "write", flaky_write)
        return plan(7)

    Runner(database, Settings(), search).run(job_id, 1)
    assert (outages, store.get(job_id).status, store.get(job_id).attempts) == ([], "succeeded", 1)


def test_retention_is_off_by_default_and_takes_only_jobs_that_ended_long_ago(database, store, job_id, janitor):
    old, recent = (store.submit(Submission.of(Request(tasks=[]))).id for _ in range(2))
    store.stop(old)
    store.stop(recent)
    long_ago = store.get(old).finished_at - timedelta(days=31)
    with database.write() as connection:
        connection.execute(jobs.update().values(created_at=long_ago))
        connection.execute(jobs.update().filter_by(id=old).values(finished_at=long_ago))

    def kept():
        with database.read() as connection:
            return set(connection.scalars(sa.select(documents.c.job_id)))

    janitor.make_round()
    assert (prune_batch(database, 32), kept()) == (0, {job_id, old, recent})
    Janitor(database, Tickets(database), Settings(retention_days=30)).make_round()
    assert kept() == {job_id, recent}
