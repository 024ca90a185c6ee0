"""The service behind a reverse proxy."""

import socket
from urllib.parse import urljoin

import pytest
from pydantic import ValidationError

from app.api.server import _Server
from app.api.service import Service
from app.jobs.database import Database
from app.jobs.supervisor import Supervisor
from app.settings import Settings
from tests.harness.requests import quick
from tests.harness.waiting import PATIENCE_S

PREFIX = "/schedule"  # the hardest one, since it is a route too


@pytest.fixture(scope="module")
def prefixed(new_cluster):
    with new_cluster(root_path="schedule/", keep_alive_s=1) as cluster:
        yield cluster.serve(workers=0)


@pytest.mark.parametrize("arrives_with", ["", PREFIX], ids=["the proxy strips the prefix", "it keeps it"])
def test_every_address_given_out_has_the_prefix(prefixed, arrives_with):
    def call(method, address, **options):
        assert address.startswith(f"{PREFIX}/")
        return prefixed.client.request(method, arrives_with + address.removeprefix(PREFIX), **options)

    older, newer = (call("POST", f"{PREFIX}/schedule", json=quick()) for _ in range(2))
    assert call("GET", newer.headers["Location"]).json() == newer.json()
    following = call("GET", f"{PREFIX}/jobs?limit=1").json()["next"]
    assert call("GET", following).json()["jobs"] == [older.json()]
    assert call("GET", f"{PREFIX}/openapi.json").json()["servers"] == [{"url": PREFIX}]
    assert call("PUT", newer.headers["Location"]).headers["Allow"] == "DELETE, GET"
    assert call("GET", f"{PREFIX}/jobs/").headers["Location"] == f"{prefixed.url}{PREFIX}/jobs"
    for page in ("", "docs", "static/icon.svg", "samples", "health"):
        assert call("GET", urljoin(f"{PREFIX}/", page)).status_code == 200


def test_the_bare_prefix_leads_to_the_page(prefixed):
    assert prefixed.client.get(PREFIX).headers["Location"] == f"{PREFIX}/"


@pytest.mark.parametrize("path", ["https://example.org/yard", "/a b", "/a/../b", "/a?b"])
def test_a_prefix_that_is_no_plain_path_is_refused(path):
    with pytest.raises(ValidationError, match="root_path"):
        Settings(root_path=path)


def test_an_idle_connection_is_kept_as_long_as_is_set(prefixed):
    with socket.create_connection(("127.0.0.1", prefixed.client.base_url.port), timeout=PATIENCE_S) as connection:
        connection.sendall(b"GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n")
        with connection.makefile("rb") as answer:
            assert answer.read().endswith(b'{"status":"ok"}')  # reading ends when the server closes


def test_by_default_an_idle_connection_outlasts_that_of_a_load_balancer(tmp_path):
    settings = Settings(database_url=f"sqlite:///{tmp_path / 'jobs.db'}")
    server = _Server(Service(Database(settings), settings), Supervisor(0, settings))
    assert server.config.timeout_keep_alive > 600
