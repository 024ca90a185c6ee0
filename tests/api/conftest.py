import pytest


@pytest.fixture
def client(sqlite_server):
    """For behaviour that does not depend on the database."""
    return sqlite_server.client


@pytest.fixture
def problem():
    """Asserts that an answer is a problem document of this status, and returns it."""

    def read(response, status):
        assert response.status_code == status, response.text
        assert response.headers["Content-Type"] == "application/problem+json"
        document = response.json()
        assert document["status"] == status
        assert all(document[member] for member in ("type", "title", "detail"))
        return document

    return read
