import pytest

from tests.harness.processes import run_twincrane
from tests.harness.requests import opening, quick

KEYS = ["first-secret-key", "second-secret-key"]
OPEN_ROUTES = {"/health", "/ready"}


@pytest.fixture(scope="module")
def keyed(new_cluster):
    lesser = {"read_only_keys": "reader,watcher:A1,both:A2", "block_keys": "terminal:A1+A2,both:A1"}
    with new_cluster(api_keys=" , ".join(KEYS), log_level="DEBUG", **lesser) as cluster:
        yield cluster.serve(workers=0)


def guarded_routes(client, block="A1"):
    paths = client.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path in paths.keys() - OPEN_ROUTES for method in paths[path]]
    assert ("get", "/metrics") in routes
    return [(method, path.format(id="0" * 32, name=block)) for method, path in routes]


@pytest.mark.parametrize(
    "authorization", [None, "Bearer", "Bearer wrong", f"Bearer {KEYS[0][:-1]}", f"Basic {KEYS[0]}", b"Bearer \xe9"]
)
def test_every_route_with_data_refuses_a_missing_or_wrong_key(keyed, problem, authorization):
    for method, path in guarded_routes(keyed.client):
        response = keyed.client.request(method, path, headers={"Authorization": authorization} if authorization else {})
        problem(response, 401)
        assert response.headers["WWW-Authenticate"].startswith("Bearer")


def test_each_key_works_under_any_host_name_and_none_is_logged(keyed):
    for key in KEYS:
        job_id = keyed.submit(quick(), headers={"Authorization": f"Bearer {key}", "Host": "yard.example"})
        keyed.wait_for("job accepted", job_id=job_id)
    assert "secret-key" not in keyed.log_path.read_text()


@pytest.mark.parametrize(
    ("key", "block", "is_allowed"),
    [
        ("reader", "A1", lambda method, path: method == "get"),
        ("terminal", "A2", lambda method, path: path.startswith("/blocks")),
        ("terminal", "A3", lambda method, path: path == "/blocks"),
        ("watcher", "A1", lambda method, path: method == "get" and path.startswith("/blocks")),
        ("both", "A1", lambda method, path: path.startswith("/blocks")),
        ("both", "A2", lambda method, path: method == "get" and path.startswith("/blocks")),
    ],
)
def test_a_key_opens_only_what_it_is_for(keyed, key, block, is_allowed):
    for method, path in guarded_routes(keyed.client, block):
        # The unknown parameter ends each call that is let in.
        response = keyed.client.request(method, f"{path}?unknown=1", headers={"Authorization": f"Bearer {key}"})
        assert (response.status_code in (200, 422), method, path) == (is_allowed(method, path), method, path)


def test_a_key_lists_only_its_own_blocks(keyed):
    def names(key):
        blocks = keyed.client.get("/blocks", headers={"Authorization": f"Bearer {key}"}).json()["blocks"]
        return [block["name"] for block in blocks]

    for name in "A1", "B1":
        keyed.client.put(f"/blocks/{name}", json=opening(), headers={"Authorization": f"Bearer {KEYS[0]}"})
    assert (names("terminal"), names("reader")) == (["A1"], ["A1", "B1"])


def test_probes_need_no_key(keyed, problem):
    assert keyed.client.get("/health").json() == {"status": "ok"}
    assert "No worker" in problem(keyed.client.get("/ready"), 503)["detail"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
        {"Host": "rebound.example", "Origin": "http://rebound.example", "Sec-Fetch-Site": "same-origin"},
        {"Host": "localhost.rebound.example", "Sec-Fetch-Dest": "document"},
        {"Host": "["},
    ],
    ids=str,
)
def test_without_keys_a_foreign_page_can_neither_drive_nor_read(client, problem, headers):
    for method, path in guarded_routes(client):
        response = client.request(method, path, headers=headers)
        problem(response, 403)
        assert "Access-Control-Allow-Origin" not in response.headers


def test_without_keys_the_own_page_and_followed_links_work_but_a_foreign_form_does_not(sqlite_server, client):
    own_page = {"Origin": sqlite_server.url, "Sec-Fetch-Site": "same-origin"}
    navigation = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert client.post("/schedule", json=quick(), headers=own_page).status_code == 202
    assert client.get("/jobs", headers=navigation).status_code == 200
    assert client.post("/schedule", json=quick(), headers=navigation).status_code == 403
    for host in ("localhost:8000", "[::1]:8000"):
        assert client.get("/jobs", headers={"Host": host}).status_code == 200


def test_binding_beyond_loopback_without_keys_is_refused(tmp_path):
    result = run_twincrane("serve", "--host", "0.0.0.0", "--port", 0, cwd=tmp_path)
    assert result.returncode == 1
    assert b"TWINCRANE_ALLOW_NO_KEYS" in result.stderr
