"""Fixtures that start the real service. Nothing is started until a test asks for it."""

import gc

import pytest

from tests.harness.databases import Postgres
from tests.harness.processes import Cluster

# One search thread at normal priority: several tests share the cores, and none measures time.
SHARED_CORES = {"threads": 1, "worker_nice": 0}
_shared_servers = []


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    """Each shared server's tests run in one process, so that it starts once. They take longest, so they begin first."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_shared_server_of(item) or item.path.stem))
    yield
    items.sort(key=lambda item: not _shared_server_of(item))
    gc.freeze()  # or every full collection would look at all libraries and tests again


def pytest_runtest_teardown(item, nextitem):
    """After the last test that needs them, the shared servers end: even an idle worker takes a share of a core."""
    if _shared_server_of(item) and not (nextitem and _shared_server_of(nextitem)):
        while _shared_servers:
            _shared_servers.pop().kill()


def _shared_server_of(item):
    if "server" in item.fixturenames:
        return item.callspec.params["backend"]
    if "postgres_server" in item.fixturenames:
        return "postgres"
    return "sqlite" if {"sqlite_server", "browser"} & set(item.fixturenames) else None


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    server.skip_disk_flushes()
    yield server
    server.close()


@pytest.fixture(scope="session", params=["sqlite", "postgres"])
def backend(request):
    return request.param


@pytest.fixture(scope="session")
def new_cluster(request, tmp_path_factory):
    """`with new_cluster("postgres", lease_s=2) as cluster:` gives an empty database on which to start processes."""

    def make(backend="sqlite", **settings):
        folder = tmp_path_factory.mktemp(backend)
        url = f"sqlite:///{folder / 'jobs.db'}"
        if backend == "postgres":
            url = request.getfixturevalue("postgres").new_database()
        return Cluster(url, folder, **SHARED_CORES | settings)

    return make


@pytest.fixture(scope="session")
def sqlite_server(new_cluster):
    """A warm `twincrane serve` with default settings. A test that starts a long job must end it."""
    with new_cluster("sqlite") as cluster:
        _shared_servers.append(server := cluster.serve())
        yield server.wait_until_ready()


@pytest.fixture(scope="session")
def postgres_server(new_cluster):
    with new_cluster("postgres") as cluster:
        _shared_servers.append(server := cluster.serve())
        yield server.wait_until_ready()


@pytest.fixture
def server(request, backend):
    """The shared server, once on each database."""
    return request.getfixturevalue(f"{backend}_server")
