import pytest

from app.jobs.migrate import open_database
from app.settings import Settings


@pytest.fixture(scope="module")
def open_store(new_cluster):
    """Opens a database in this process: a given one, or a new one of a backend."""
    opened = []

    def open_one(backend, url=None):
        opened.append(open_database(Settings(database_url=url or new_cluster(backend).database_url)))
        return opened[-1]

    yield open_one
    for database in opened:
        database.engine.dispose()
