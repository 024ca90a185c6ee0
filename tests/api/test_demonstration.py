import signal

from tests.harness.requests import opening
from tests.harness.waiting import eventually


def served(client, name):
    ends = client.get(f"/blocks/{name}/view").raise_for_status().json()["figures"]["ends"]
    return sum(end["served"] for end in ends.values())


def test_a_demonstration_serves_vehicles_by_plans_until_it_is_closed(sqlite_server, client, problem):
    path = "/blocks/shown"
    client.post(f"{path}/demonstration?speed=1000").raise_for_status()
    eventually(lambda: served(client, "shown"), "a vehicle to be served")
    (listed,) = (block for block in client.get("/blocks").json()["blocks"] if block["name"] == "shown")
    assert (listed["demonstration"], listed["figures"]["plans"] > 0) == (True, True)
    assert "own events" in problem(client.post(f"{path}/events", json={"events": []}), 409)["detail"]
    problem(client.put(path, json=opening()), 409)

    client.post(f"{path}/demonstration?speed=1").raise_for_status()
    client.get(path, params={"after_version": 10**9, "wait": 0.5})  # the first one ends, and must not close this one
    assert served(client, "shown") == 0
    client.delete(path).raise_for_status()
    client.put(path, json=opening()).raise_for_status()
    problem(client.post(f"{path}/demonstration"), 409)
    client.delete(path).raise_for_status()
    assert sqlite_server.events("the demonstration has failed") == []


def test_the_command_runs_one_and_leaves_the_configured_database_alone(new_cluster, capfd):
    with new_cluster() as cluster:
        demo = cluster.demo("--speed", "1000")
        eventually(lambda: demo.client.get("/blocks/demonstration").json()["now_s"] > 60, "its clock to move")
        demo.send(signal.SIGINT)
        assert demo.exit_code() == 0
        assert f"{demo.url}/?view=blocks&block=demonstration " in capfd.readouterr().out
        assert [file.suffix for file in demo.log_path.parent.iterdir()] == [".log"]
        assert demo.events(level="error") == []
