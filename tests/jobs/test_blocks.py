"""Live blocks on a real database. Each `BlockStore` stands for a process, and a test plays the worker."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import sqlalchemy as sa

from app.jobs.attempt import Attempt, Findings
from app.jobs.blocks.states import BlockConflict, UnknownBlock
from app.jobs.blocks.store import Awaited, BlockStore
from app.jobs.database import commit_deadline, now
from app.jobs.job import JobError
from app.jobs.maintenance import Maintenance
from app.jobs.tables import jobs, live_blocks, live_inputs, live_log, workers
from app.live import LiveBlock, make_plan
from app.live.events import Events
from app.model.parse import parse_request
from app.settings import Settings
from tests.harness.requests import obeying, opening, truck_for


@pytest.fixture(scope="module")
def database(open_store, backend):
    return open_store(backend)


@pytest.fixture
def process(database):
    with database.write() as connection:
        for table in (live_blocks, live_log, jobs, workers):
            connection.execute(table.delete())
    return lambda **settings: BlockStore(database, Settings(**settings))


@pytest.fixture
def store(process):
    (store := process()).open("A1", parse_request(opening()), [], False)
    return store


@pytest.fixture
def worker(database, process):
    with database.write() as connection:
        lease_ends_at = now(connection) + timedelta(hours=1)
        connection.execute(workers.insert().values(id="w", state="ready", lease_ends_at=lease_ends_at))
    return process()


def tell(store, events, await_plan=False):
    return store.tell("A1", Events(events=events), await_plan)


def tick(number):
    return [{"id": f"tick {number}", "type": "tick", "at_s": 20}]


def column(database, query):
    with database.read() as connection:
        return connection.scalars(query).all()


def waiting_jobs(database):
    return column(database, sa.select(jobs.c.id).filter_by(status="queued"))


def plan(database, worker, meanwhile=lambda: None, ticket=1):
    """Runs the waiting job, and gives the tasks that it planned."""
    (job_id,) = waiting_jobs(database)
    (attempt := Attempt(database, job_id, ticket, 600)).claim()
    step, asked = worker.plan_request("A1", job_id)
    made = make_plan(asked, threads=1)
    meanwhile()
    worker.take_plan("A1", job_id, step, *made)
    attempt.end("succeeded", Findings())
    return {task["id"] for task in asked.request["tasks"] if task["destination"] == "land"}


def test_every_process_has_the_same_state_whichever_took_the_events(database, process, store, worker, monkeypatch):
    monkeypatch.setattr("app.jobs.blocks.store._STEPS_FOR_THE_API", 3)
    stores, idle = [store, process()], process()
    idle.look("A1", LiveBlock.view)
    answer = tell(store, truck_for("A")).answer
    for turn in range(10):
        if waiting_jobs(database):
            plan(database, worker)
        answer = tell(stores[turn % 2], obeying(store.answer("A1").model_dump())).answer
        assert answer.rejected == []
        assert process().look("A1", LiveBlock.answer) == answer == store.answer("A1")
    assert len({one.look("A1", LiveBlock.snapshot) for one in (*stores, idle, worker, process())}) == 1
    assert store.summaries()[0].figures.ends.land.served == 1
    assert len(column(database, sa.select(live_inputs.c.step))) <= 8


def test_events_that_come_to_two_processes_at_once_are_all_taken(process, store):
    def add_box(number):
        changes = {"bay": 1 + number % 8, "row": 1 + number // 8, "tier": 1}
        event = {"id": f"e{number}", "at_s": 5, "type": "box_changed", "container": f"N{number}", "changes": changes}
        return tell(stores[number % 2], [event]).answer.version

    stores = [store, process()]
    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(add_box, range(24)))) == 24
    assert process().look("A1", LiveBlock.figures).boxes == 26


def test_events_that_were_not_committed_leave_nothing_behind(process, store):
    token = commit_deadline.set(time.monotonic())
    with pytest.raises(sa.exc.TimeoutError):
        tell(store, truck_for("A"))
    commit_deadline.reset(token)
    for number in range(3):  # the row passes the step that the lost events had
        tell(process(), tick(number))
    assert store.look("A1", LiveBlock.figures).open_tasks == 0


def test_one_job_waits_and_plans_the_newest_state(database, store, worker):
    tell(store, truck_for("A"))
    awaited = Awaited("A1", step=tell(store, truck_for("B"), await_plan=True).step)
    assert store.still_awaited([awaited]) == {awaited}
    assert plan(database, worker) == {"fetch A", "fetch B"}
    assert (store.still_awaited([awaited]), waiting_jobs(database)) == (set(), [])


def test_news_during_a_search_calls_for_another(database, store, worker):
    tell(store, truck_for("A"))
    receipts = []
    assert plan(database, worker, lambda: receipts.append(tell(store, truck_for("B")))) == {"fetch A"}
    assert store.still_awaited([Awaited("A1", step=receipts[0].step)])
    assert plan(database, worker) == {"fetch A", "fetch B"}


def test_a_plan_for_a_state_that_was_replaced_is_dropped(database, store, worker):
    tell(store, truck_for("A"))
    receipts = []
    plan(database, worker, lambda: receipts.append(store.open("A1", parse_request(opening(inventory=[])), [], False)))
    assert (store.answer("A1"), store.schedule("A1")) == (receipts[0].answer, None)


@pytest.mark.parametrize("mishap", ["the worker is gone", "the job fails"])
def test_a_wait_for_a_plan_that_cannot_come_ends_with_orders_by_rule(database, store, worker, mishap):
    receipt = tell(store, truck_for("A"), await_plan=True)
    assert receipt.is_plan_due
    if mishap == "the job fails":
        (attempt := Attempt(database, *waiting_jobs(database), 1, 600)).claim()
        attempt.end("failed", Findings(), JobError(code="internal_error", detail="It broke."))
    else:
        with database.write() as connection:
            connection.execute(workers.delete())
    assert store.still_awaited([Awaited("A1", step=receipt.step)]) == set()
    answer = store.answer_after_waiting("A1", receipt)
    assert (answer.orders.land.container, [alert.kind for alert in answer.alerts]) == ("B", ["no_plan"])


def test_a_process_that_leaves_leaves_no_step_to_repeat(database, process, store, monkeypatch):
    answer = tell(store, truck_for("A")).answer
    store.save_snapshots()
    monkeypatch.delattr(LiveBlock, "tell")
    assert process().look("A1", LiveBlock.answer) == answer


def test_an_engine_that_repeats_the_steps_otherwise_gives_no_orders_until_a_stocktaking(process, store, monkeypatch):
    given, upgraded, take = tell(store, truck_for("A")).answer, process(), LiveBlock.tell
    with monkeypatch.context() as patched:
        patched.setattr(LiveBlock, "tell", lambda block, events, await_plan: take(block, truck_for("B")))
        upgraded.save_snapshots()
        with pytest.raises(BlockConflict, match="PUT its present state"):
            tell(upgraded, tick(1))
        assert upgraded.answer("A1") == given
        upgraded.open("A1", parse_request(opening()), [], False)
    assert tell(upgraded, tick(1)).answer.version > given.version


def test_a_process_forgets_steps_that_the_database_has_lost(database, process, store):
    with database.read() as connection:
        before = connection.execute(live_blocks.select()).one()
    tell(store, truck_for("A"))
    with database.write() as connection:  # as when a standby takes over that had not got the last commit
        connection.execute(live_inputs.delete())
        connection.execute(live_blocks.update().values(**before._mapping))
    answer = tell(process(), truck_for("B")).answer
    assert store.look("A1", LiveBlock.answer) == answer


def test_the_plan_of_a_worker_that_was_killed_is_made_by_the_next(database, store, worker):
    tell(store, truck_for("A"))
    (job_id,) = waiting_jobs(database)
    Attempt(database, job_id, 1, lease_s=-1).claim()
    late = tell(store, [{"id": "later", "type": "tick", "at_s": 60}]).answer
    assert (late.orders.land.container, [alert.kind for alert in late.alerts]) == ("B", ["no_plan"])
    Maintenance(database, Settings()).make_round()
    assert plan(database, worker, ticket=2) == {"fetch A"}
    assert (store.answer("A1").orders.land, store.summaries()[0].figures.plans) == (late.orders.land, 1)


@pytest.mark.parametrize("is_closed", [True, False])
def test_a_search_for_a_state_that_is_gone_is_stopped(database, store, worker, is_closed):
    tell(store, truck_for("A"))
    (attempt := Attempt(database, *waiting_jobs(database), 1, 600)).claim()
    assert not attempt.renew(Findings())
    store.close("A1") if is_closed else store.open("A1", parse_request(opening()), [], False)
    assert attempt.renew(Findings())


def test_a_closed_block_is_gone_for_every_process_and_its_name_is_free(process, store):
    other, old = process(max_blocks=1), tell(store, truck_for("A"))
    with pytest.raises(BlockConflict, match="limit"):
        other.open("A2", parse_request(opening()), [], False)
    other.close("A1")
    with pytest.raises(UnknownBlock):
        tell(store, tick(1))
    other.open("A1", parse_request(opening()), [], False)
    assert store.look("A1", LiveBlock.figures).open_tasks == 0
    assert [entry.kind for entry in store.log_entries("A1", 0, 10)] == ["opened"]
    with pytest.raises(UnknownBlock):
        store.tell("A1", Events(events=tick(1)), False, old.block)


def test_demonstrations_are_few_and_one_that_nobody_drives_is_closed(database, store):
    for name in "abca":
        store.open(name, parse_request(opening()), [], False, is_demonstration=True)
    with pytest.raises(BlockConflict, match="3 demonstrations"):
        store.open("d", parse_request(opening()), [], False, is_demonstration=True)
    with database.write() as connection:
        silent = live_blocks.update().where(live_blocks.c.name != "b")
        connection.execute(silent.values(updated_at=now(connection) - timedelta(minutes=2)))
    Maintenance(database, Settings()).make_round()
    assert {block.name for block in store.summaries()} == {"A1", "b"}


def test_old_entries_and_spent_jobs_are_pruned_by_default_and_the_state_stays(database, process, store, worker):
    tell(store, truck_for("A"))
    plan(database, worker)
    with database.write() as connection:
        connection.execute(live_log.update().values(stored_at=now(connection) - timedelta(days=8)))
        connection.execute(jobs.update().values(finished_at=now(connection) - timedelta(minutes=2)))
    answer = tell(store, tick(1)).answer
    Maintenance(database, Settings()).make_round()
    assert [entry.event for entry in store.log_entries("A1", 0, 10)] == tick(1)
    assert column(database, sa.select(jobs.c.id).filter_by(status="succeeded")) == []
    assert process().look("A1", LiveBlock.answer) == answer
