"""What the page is served from; no browser needed."""

import pytest

from tests.harness.processes import ROOT


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_pages_allow_their_own_origin_only(sqlite_server, path):
    policy = sqlite_server.client.get(path).raise_for_status().headers["Content-Security-Policy"]
    sources = {source for directive in policy.split(";") for source in directive.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert sources <= {"'none'", "'self'", "data:"}


@pytest.mark.parametrize("name", ["missing.js", "js", "%2e%2e/routes.py", "samples/%2e%2e/pyproject.toml"])
def test_only_the_pages_files_are_served(sqlite_server, name):
    response = sqlite_server.client.get(f"/static/{name}")
    assert (response.status_code, response.headers["Content-Type"]) == (404, "application/problem+json")


def test_every_sample_on_offer_is_accepted(sqlite_server):
    client = sqlite_server.client
    samples = client.get("/samples").json()
    assert {"minimal.json", "work-list.csv", "stocked-work-list.csv"} <= {sample["file"] for sample in samples}
    for sample in samples:
        names = {"tasks": sample["file"], "inventory": sample["inventory_file"]}
        files = {part: client.get(f"/static/samples/{name}").content for part, name in names.items() if name}
        assert files["tasks"] == (ROOT / "sample_requests" / sample["file"]).read_bytes()
        response = client.post("/schedule", files=files, params={"time_limit_s": 0.05})
        assert response.status_code == 202, response.text
        client.delete(response.headers["Location"])
