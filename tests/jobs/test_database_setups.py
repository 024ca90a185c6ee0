"""Databases as terminals set them up: each works, or gets one clear line at the start."""

import json
import logging
import socket
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
import sqlalchemy as sa

from app.jobs.attempt import Attempt
from app.jobs.database_url import parse_database_url
from app.jobs.maintenance import Maintenance
from app.jobs.postgres import with_connection_options
from app.jobs.store import JobStore
from app.jobs.submission import Submission
from app.jobs.tickets import Tickets
from app.model.faults import InvalidRequest
from app.model.request import Request
from app.settings import Settings, SetupError
from tests.harness.databases import pgbouncer
from tests.harness.processes import Cluster
from tests.harness.requests import opening, quick, truck_for

TEXT = "Kai 7 \N{LATIN SMALL LETTER E WITH ACUTE} 箱🚢"


def set_up(url, *statements, **parameters):
    with psycopg.connect(url, autocommit=True) as connection:
        for name, value in parameters.items():
            connection.execute(f"ALTER DATABASE {connection.info.dbname} SET {name} = {value}")
        for statement in statements:
            connection.execute(statement)
    return url


def in_the_repeated_hour(url):
    """The database's clock reads 02:10 in Amsterdam for the second time that night."""
    clock = "SELECT timestamptz '2030-10-27 01:10:00+00' + (pg_catalog.clock_timestamp() - pg_postmaster_start_time())"
    function = f"CREATE FUNCTION public.clock_timestamp() RETURNS timestamptz LANGUAGE sql AS $$ {clock} $$"
    return set_up(url, function, search_path="public, pg_catalog", timezone="'Europe/Amsterdam'")


def test_a_lease_holds_in_the_hour_that_is_repeated_when_summer_time_ends(postgres, open_store):
    database = open_store("postgres", in_the_repeated_hour(postgres.new_database()))
    store = JobStore(database, max_queued_jobs=1)
    job = store.submit(Submission.of(Request(tasks=[])))
    Attempt(database, job.id, 1, lease_s=600).claim()
    Maintenance(database, Settings()).make_round()
    assert (store.get(job.id).status, job.created_at.isoformat()[:13]) == ("running", "2030-10-27T01")


def test_the_service_runs_on_an_old_shared_database_with_a_second_host(postgres, tmp_path):
    url = in_the_repeated_hour(postgres.new_database(encoding="SQL_ASCII"))
    foreign = "CREATE TABLE alembic_version (version_num text PRIMARY KEY); INSERT INTO alembic_version VALUES ('0001')"
    set_up(url, foreign, datestyle="'German, DMY'")
    name = sa.make_url(url).database
    url = url.replace(f"/{name}?", f"/?dbname={name}&").replace("host=", f"host={tmp_path},")
    assert "dbname=" in url
    with Cluster(url, tmp_path, threads=1) as cluster:
        server = cluster.serve().wait_until_ready()
        job = server.job(server.solved(quick(name=TEXT)))
        assert (job["name"], job["attempts"], job["finished_at"][:13]) == (TEXT, 1, "2030-10-27T01")
        assert server.client.get(f"/jobs/{job['id']}/request").json()["name"] == TEXT
        assert server.events(level="warning") == []


def test_the_service_runs_behind_pgbouncer_in_transaction_mode(postgres, tmp_path):
    with (
        pgbouncer(postgres.new_database()) as url,
        Cluster(f"{url}&prepare_threshold=None", tmp_path, threads=1) as cluster,
    ):
        server, worker = cluster.serve(workers=0), cluster.worker()
        worker.wait_for("worker ready")
        with ThreadPoolExecutor(4) as pool:
            assert len(set(pool.map(lambda _: server.solved(quick()), range(12)))) == 12
        server.client.put("/blocks/A1", json=opening()).raise_for_status()
        server.client.post("/blocks/A1/events?wait=60", json={"events": truck_for("A")}).raise_for_status()
        assert server.client.get("/blocks/A1/schedule").json()["tasks"]
        assert [event for process in (server, worker) for event in process.events() if event["level"] != "info"] == []
        with psycopg.connect(url, autocommit=True, prepare_threshold=None) as connection:
            for setting in ["lock_timeout", "idle_in_transaction_session_timeout"] * 6:  # on each pooled connection
                assert connection.execute(f"SHOW {setting}").fetchone() == ("0",)
            databases = {name for (name,) in connection.execute("SELECT datname FROM pg_database")}
            assert databases.isdisjoint({"yard", "None"})
            queue_lock = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND objid = 1234567890"
            assert connection.execute(queue_lock).fetchone() == (0,)


def test_a_first_host_that_never_answers_is_passed_over_and_not_tried_again(postgres, open_store, tmp_path):
    url = postgres.new_database().replace("host=", f"host={tmp_path},")
    with socket.socket(socket.AF_UNIX) as silent:
        silent.bind(str(tmp_path / ".s.PGSQL.5432"))
        silent.listen()
        store = JobStore(open_store("postgres", url), max_queued_jobs=1)
        store.database.engine.dispose()
        assert store.submit(Submission.of(Request(tasks=[])))
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()


@pytest.mark.parametrize(("hosts", "seconds"), [("one", "5"), ("one,two", "2")])
def test_a_call_has_time_left_for_the_last_host(hosts, seconds):
    url = with_connection_options(parse_database_url(f"postgresql://{hosts}/yard"), Settings())
    assert url.query["connect_timeout"] == seconds


def test_installations_in_two_schemas_of_one_database_have_a_queue_each(postgres, open_store):
    url = set_up(postgres.new_database(), 'CREATE SCHEMA "North Quay"')
    first, second = open_store("postgres", url), open_store("postgres", f'{url}&options=-csearch_path="North\\ Quay"')
    ticket = JobStore(second, max_queued_jobs=1).submit(Submission.of(Request(tasks=[]))).id, 1
    assert [Tickets(database).not_waiting([ticket]) for database in (first, second)] == [[ticket], []]


def test_a_latin1_database_is_pointed_out_and_refuses_only_a_name_that_it_cannot_store(postgres, open_store, caplog):
    with caplog.at_level(logging.WARNING):
        store = JobStore(open_store("postgres", postgres.new_database(encoding="LATIN1")), max_queued_jobs=9)
    assert [record.encoding for record in caplog.records] == ["LATIN1"]
    request = Request(name=TEXT[:7], tasks=[{"id": TEXT, "origin": "sea", "destination": "land"}])
    job = store.submit(Submission.of(request, [TEXT]))
    assert (job.name, job.warnings) == (TEXT[:7], [TEXT])
    assert json.loads(store.document(job.id, "request"))["tasks"][0]["id"] == TEXT
    with pytest.raises(InvalidRequest, match=r"/name: .* LATIN1"):
        store.submit(Submission.of(Request(name=TEXT, tasks=[])))


@pytest.mark.parametrize("table", ["alembic_version", "jobs"])
def test_another_applications_table_is_left_alone(new_cluster, open_store, backend, table):
    url = new_cluster(backend).database_url
    engine = sa.create_engine(parse_database_url(url), poolclass=sa.NullPool)
    with engine.begin() as connection:
        connection.exec_driver_sql(f"CREATE TABLE {table} AS SELECT 'a1b2' AS version_num")
    if table == "jobs":
        with pytest.raises(SetupError, match='another application\'s table "jobs"'):
            open_store(backend, url)
    else:
        open_store(backend, url)
        assert JobStore(open_store(backend, url), max_queued_jobs=1).submit(Submission.of(Request(tasks=[])))
    with engine.connect() as connection:
        assert connection.exec_driver_sql(f"SELECT * FROM {table}").all() == [("a1b2",)]


def test_an_old_sqlite_is_named(open_store, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(SetupError, match=r"needs 3\.35 or later"):
        open_store("sqlite")


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        (
            "postgresql://me:a,b@one:5433,[::1]/yard",
            {"password": "a,b", "host": "one,::1", "port": "5433,5432", "target_session_attrs": "read-write"},
        ),
        ("postgres://one,two/yard?target_session_attrs=any", {"host": "one,two", "target_session_attrs": "any"}),
        ("postgresql://me@/yard?host=one:1&host=two:2", {"host": "one,two", "port": "1,2"}),
        ("postgresql://me@site:a%40b@one/yard", {"user": "me@site", "password": "a@b", "host": "one"}),
        ("postgresql://me:a/b?c@one/yard?application_name=x@y", {"password": "a/b?c", "application_name": "x@y"}),
        ("postgresql://one/yard?password=a@b", {"password": "a@b", "host": "one"}),
    ],
)
def test_a_url_is_read_as_it_is_meant(url, expected):
    parsed = parse_database_url(url)
    _, options = parsed.get_dialect()().create_connect_args(parsed)
    assert (options["dbname"], {name: options[name] for name in expected}) == ("yard", expected)


@pytest.mark.parametrize(
    "url",
    [
        *(f"postgresql://me:{password}@localhost/yard" for password in ("hun@ter", "hun@ter:2", "hun@ter/2", "hun@")),
        *(f"postgresql://me:{password}@localhost/yard" for password in ("hun@ter?2", "hun@x?ter=2", "hun@ter,2")),
        "postgresql://me:hun@ter@localhost,localhost/yard",
        "postgresql://localhost:5432/yard?password=hun@ter",
        "postgresql://localhost/yard?password=hun&ter=2",
    ],
)
def test_a_url_that_could_be_misread_is_refused_without_showing_its_password(url):
    with pytest.raises(SetupError, match="write @ as %40") as refusal:
        parse_database_url(url)
    assert "hun" not in str(refusal.value)
    assert " ter" not in str(refusal.value).replace("@", " ")
