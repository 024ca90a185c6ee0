"""The interleavings that are too narrow to hit with real processes, stepped through on a real database."""

import logging
import threading
import time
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
from app.jobs.counters import read_counters
from app.jobs.database import commit_deadline
from app.jobs.heartbeat import Heartbeat, live_workers
from app.jobs.maintenance import Maintenance, prune_batch
from app.jobs.runner import Runner
from app.jobs.store import JobStore
from app.jobs.submission import Submission
from app.jobs.tables import documents, jobs
from app.jobs.tickets import Tickets
from app.jobs.worker import is_worth_logging
from app.model.progress import Progress
from app.model.request import Request
from app.model.schedule import FALLBACK_WARNING, Schedule
from app.planning import NoPlan
from app.settings import Settings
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
def maintenance(database):
    return Maintenance(database, Settings())


def claimed(database, job_id, ticket=1, lease_s=LONG):
    attempt = Attempt(database, job_id, ticket, lease_s)
    attempt.claim()
    return attempt


def test_a_ticket_is_good_for_one_claim(database, job_id):
    claimed(database, job_id)
    with pytest.raises(JobLost):
        claimed(database, job_id)


def test_a_replaced_worker_can_write_nothing_while_its_successor_runs(database, store, job_id, maintenance):
    stale = claimed(database, job_id, lease_s=LAPSED)
    maintenance.make_round()
    current = claimed(database, job_id, ticket=2)
    maintenance.make_round()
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
def test_a_stopped_job_keeps_the_plan_of_a_lost_worker(
    database, store, job_id, maintenance, findings, status, stop_first
):
    claimed(database, job_id, lease_s=LAPSED).renew(findings)
    if stop_first:
        store.stop(job_id)
    maintenance.make_round()
    if not stop_first:
        store.stop(job_id)
    assert store.get(job_id).status == status


def test_a_ticket_that_was_taken_but_never_claimed_is_replaced(database, job_id, maintenance):
    queue = DBOSClient(system_database_engine=database.engine)

    def tickets_after_two_rounds():
        maintenance.make_round()
        maintenance.make_round()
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
    Runner(database, Settings(), partial(searches.search, settings=Settings(), blocks=None)).run(job_id, 1)
    assert store.get(job_id).error.model_dump() == {"code": "no_plan", "detail": "The block is too full."}


def test_a_partial_plan_is_stored_again_when_only_its_bound_has_risen(database, store, job_id, monkeypatch):
    monkeypatch.setattr("app.jobs.running_job._PLAN_EVERY_S", 0)
    schedule = Schedule.model_validate_json(plan(9).documents["schedule"])
    figures = dict.fromkeys(Progress.model_fields, 9)

    def is_stored(bound_s):
        return (summary := store.get(job_id).summary) and summary.lower_bound_s == bound_s

    def search(job):
        for bound_s in 0, 8:
            best = partial(schedule.model_copy, update={"lower_bound_s": bound_s})
            job.on_progress(Progress(**figures | {"lower_bound_s": bound_s}), best)
            eventually(partial(is_stored, bound_s), "the partial plan")
        return Findings()

    Runner(database, Settings(), search).run(job_id, 1)
    assert (store.get(job_id).status, store.get(job_id).summary.lower_bound_s) == ("succeeded", 8)


def test_the_lease_is_renewed_while_a_partial_plan_is_drawn_up(database, store, job_id):
    drawing, drawn = threading.Event(), threading.Event()

    def best():
        drawing.set()
        drawn.wait(PATIENCE_S)
        return Schedule.model_validate_json(plan(9).documents["schedule"])

    def lease_ends_at():
        with database.read() as connection:
            return connection.scalar(sa.select(jobs.c.lease_ends_at))

    def search(job):
        job.on_progress(Progress(**dict.fromkeys(Progress.model_fields, 9)), best)
        drawing.wait(PATIENCE_S)
        first = lease_ends_at()
        eventually(lambda: lease_ends_at() > first + timedelta(seconds=0.3), "two renewals")
        assert store.get(job_id).summary is None
        drawn.set()
        return plan(1)

    Runner(database, Settings(), search).run(job_id, 1)
    assert (store.get(job_id).status, store.get(job_id).summary.makespan_s) == ("succeeded", 1)


@pytest.mark.parametrize("other_worker", ["none", "idle", "has a lower priority"])
def test_an_urgent_job_is_left_at_first_to_a_worker_that_is_better_placed(
    database, store, job_id, monkeypatch, other_worker
):
    monkeypatch.setattr("app.jobs.runner._LEAVE_TO_OTHERS_S", PATIENCE_S)
    if other_worker == "has a lower priority":
        claimed(database, store.submit(Submission.of(Request(tasks=[], priority=-1))).id)
    urgent = store.submit(Submission.of(Request(tasks=[], priority=10))).id
    statuses = []

    def search(job):
        if job.attempt.job_id == job_id:
            if other_worker != "none":
                time.sleep(0.3)
                statuses.append(store.get(urgent).status)
                monkeypatch.setattr("app.jobs.runner._LEAVE_TO_OTHERS_S", 0)
            eventually(lambda: store.get(urgent).status == "succeeded", "the urgent job")
        return plan(1)

    def ready_workers():
        with database.read() as connection:
            return list(live_workers(connection).values()).count("ready")

    with Heartbeat(database, "this", Settings()) as this, Heartbeat(database, "other", Settings()) as other:
        this.set_state("ready")
        other.set_state("draining" if other_worker == "none" else "ready")
        eventually(lambda: ready_workers() == (1 if other_worker == "none" else 2), "the workers")
        Runner(database, Settings(), search).run(job_id, 1)
    assert statuses == ([] if other_worker == "none" else ["queued"])
    assert store.get(job_id).status == "succeeded"
    eventually(lambda: Tickets(database).not_waiting([(urgent, 1)]), "its ticket to be withdrawn")


def test_a_write_that_its_caller_has_given_up_on_is_not_committed(store):
    token = commit_deadline.set(time.monotonic())
    try:
        with pytest.raises(sa.exc.TimeoutError):
            store.submit(Submission.of(Request(tasks=[])))
    finally:
        commit_deadline.reset(token)
    assert store.page(None, None, 10) == ([], None)


def test_the_previous_job_offers_its_schedule(database, store, job_id, monkeypatch):
    claimed(database, job_id).end("succeeded", plan(7))
    previous = Schedule.model_validate_json(plan(7).documents["schedule"])
    monkeypatch.setattr("app.planning.solve", solve := Mock(return_value=previous))
    follower = store.submit(Submission.of(Request(tasks=[], previous_job_id=job_id))).id
    Runner(database, Settings(), partial(searches.search, settings=Settings(), blocks=None)).run(follower, 1)
    assert solve.call_args.kwargs["previous"] == previous
    assert Schedule.model_validate_json(store.document(follower, "schedule")).warnings == []


@pytest.mark.parametrize(("found_s", "kept_s"), [(9, 7), (5, 5)])
def test_a_search_that_starts_again_keeps_the_stored_plan_unless_it_finds_a_better(
    database, store, job_id, maintenance, monkeypatch, found_s, kept_s
):
    claimed(database, job_id, lease_s=LAPSED).renew(plan(7))
    maintenance.make_round()
    monkeypatch.setattr("app.jobs.running_job._FIRST_PLAN_AFTER_S", 0)
    offered, midway = [], []

    def solve(_request, previous, on_progress, **_):
        found, drawn = Schedule.model_validate_json(plan(found_s).documents["schedule"]), threading.Event()
        on_progress(Progress(**dict.fromkeys(Progress.model_fields, 9)), lambda: drawn.set() or found)
        drawn.wait(PATIENCE_S)
        time.sleep(0.1)
        offered.append(previous.makespan_s)
        midway.append(store.get(job_id).summary.makespan_s)
        return found

    monkeypatch.setattr("app.planning.solve", solve)
    Runner(database, Settings(), partial(searches.search, settings=Settings(), blocks=None)).run(job_id, 2)
    assert (offered, store.get(job_id).status) == ([7], "succeeded")
    assert midway[0] <= 7
    assert store.document(job_id, "schedule") == plan(kept_s).documents["schedule"]


def test_a_fallback_plan_is_logged_and_counted(database, store, job_id, monkeypatch, caplog):
    def fallbacks():
        with database.read() as connection:
            return read_counters(connection)["fallbacks"][""]

    before, schedule = fallbacks(), Schedule.model_validate_json(plan(7).documents["schedule"])
    schedule.warnings.append(f"{FALLBACK_WARNING} The cranes meet.")
    monkeypatch.setattr("app.planning.solve", Mock(return_value=schedule))
    Runner(database, Settings(), partial(searches.search, settings=Settings(), blocks=None)).run(job_id, 1)
    assert (store.get(job_id).status, fallbacks()) == ("succeeded", before + 1)
    assert [record.job_id for record in caplog.records if "fallback" in record.message] == [job_id]


def test_an_unsafe_plan_midway_ends_the_search_and_fails_the_job(database, store, job_id):
    def best():
        raise UNSAFE

    def search(job):
        figures = dict.fromkeys(Progress.model_fields, 1)
        job.on_progress(Progress(**figures), best)
        eventually(job.should_stop, "the stop")
        return plan(1)

    Runner(database, Settings(), search).run(job_id, 1)
    assert (store.get(job_id).error.code, store.document(job_id, "schedule")) == ("unsafe_plan", None)


def test_a_finished_search_waits_for_a_database_that_is_away(database, store, job_id, monkeypatch):
    outages = [sa.exc.TimeoutError("away")]
    write = database.write

    def flaky_write(**options):
        if outages:
            raise outages.pop()
        return write(**options)

    def search(*_):
        monkeypatch.setattr(database, "write", flaky_write)
        return plan(7)

    Runner(database, Settings(), search).run(job_id, 1)
    assert (outages, store.get(job_id).status, store.get(job_id).attempts) == ([], "succeeded", 1)


def test_retention_is_off_by_default_and_takes_only_jobs_that_ended_long_ago(database, store, job_id, maintenance):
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

    maintenance.make_round()
    assert (prune_batch(database, 32), kept()) == (0, {job_id, old, recent})
    Maintenance(database, Settings(retention_days=30)).make_round()
    assert kept() == {job_id, recent}
