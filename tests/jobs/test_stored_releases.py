"""Databases that earlier releases wrote must open, show their jobs and finish their queue."""

import sqlite3
from contextlib import closing

import psycopg
import pytest

from app.check import check
from app.model.comparison import Comparison
from app.model.request import Request
from app.model.schedule import Schedule
from tests.harness.requests import opening, truck_for
from tests.jobs.store_release import RELEASES


def restore(dump, url):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(dump)
    else:
        with psycopg.connect(url) as connection:
            connection.execute(dump)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_each_release_is_stored(release):
    assert {path.suffixes[-2] for path in RELEASES.glob(f"{release}.*.sql")} == {".sqlite", ".postgres"}


@pytest.mark.parametrize("dump", sorted(RELEASES.glob("*.sql")), ids=lambda path: path.stem)
def test_a_stored_database_opens(new_cluster, dump):
    with new_cluster(dump.suffixes[-2].lstrip(".")) as cluster:
        restore(dump.read_text(), cluster.database_url)
        server = cluster.serve()
        ids = {job["name"]: job["id"] for job in server.client.get("/jobs").json()["jobs"]}
        stocked = [] if dump.name.startswith("0.1.0") else ["stocked", "stocked, queued"]
        assert {name: server.ended(job_id)["status"] for name, job_id in ids.items()} == {
            "solved": "succeeded",
            "re-planned": "succeeded",
            "compared": "succeeded",
            "cancelled": "cancelled",
            "queued": "succeeded",
        } | dict.fromkeys(stocked, "succeeded")

        def fetch(name, part):
            return server.client.get(f"/jobs/{ids[name]}/{part}").raise_for_status().json()

        request = fetch("solved", "request")
        assert check(Request.model_validate(request), Schedule.model_validate(fetch("solved", "schedule"))) == []
        assert Comparison.model_validate(fetch("compared", "comparison")).rows
        assert "mode" in fetch("compared", "comparison")["verdict"]
        server.solved({"now_s": 120}, route=f"/jobs/{ids['re-planned']}/replan")
        assert server.submit(request, headers={"Idempotency-Key": "kept"}) == ids["solved"]
        server.client.put("/blocks/new", json=opening()).raise_for_status()
        server.client.post("/blocks/new/events?wait=60", json={"events": truck_for("A")}).raise_for_status()
        assert server.client.get("/blocks/new/schedule").json()["tasks"]
        for name in stocked:
            request = Request.model_validate(fetch(name, "request"))
            assert request.inventory
            assert check(request, Schedule.model_validate(fetch(name, "schedule"))) == []
            server.solved({"now_s": 30, "solver": {"max_generations": 1}}, route=f"/jobs/{ids[name]}/replan")
