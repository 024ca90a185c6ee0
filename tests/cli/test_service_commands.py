import json
import logging
import socket

import pytest

from app.cli import main
from app.jobs.migrate import open_database
from app.jobs.store import JobStore
from app.jobs.submission import Submission
from app.logs import JsonFormatter, TextFormatter
from app.model.request import Request
from app.settings import Settings


@pytest.fixture(autouse=True)
def own_folder_and_logging(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TWINCRANE_DATABASE_URL", raising=False)
    monkeypatch.setattr(logging.root, "handlers", [])


@pytest.mark.parametrize(
    ("variable", "value", "told"),
    [
        ("MAX_TASKS", "many", "TWINCRANE_MAX_TASKS"),
        ("LEASE_S", "inf", "TWINCRANE_LEASE_S"),
        ("API_KEYS", " , ", "TWINCRANE_API_KEYS"),
        ("BLOCK_KEYS", "hunter2", "KEY:A1+A2"),
        ("READ_ONLY_KEYS", "hunter2:", "KEY:A1+A2"),
        ("DATABASE_URL", "mysql://me:hunter2@localhost/db", "postgresql://"),
        ("DATABASE_URL", "hunter2", "sqlite:///"),
        ("DATABASE_URL", "sqlite:///:memory:", "sqlite:///FILE"),
        ("DATABASE_URL", "sqlite:///nowhere/jobs.db", "unable to open"),
        ("DATABASE_URL", "postgres://me:hunter2@/db?host={folder}&password=hunter2", "Cannot open the database"),
    ],
)
def test_a_wrong_setting_is_explained_without_showing_a_secret(tmp_path, monkeypatch, capsys, variable, value, told):
    monkeypatch.setenv(f"TWINCRANE_{variable}", value.format(folder=tmp_path))
    monkeypatch.setenv("TWINCRANE_DATABASE_WAIT_S", "0")
    assert main(["serve", "--port", "0"]) == 1
    message = capsys.readouterr().err
    assert told in message
    assert "hunter2" not in message


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["serve", "--port", str(port)]) == 1
    assert f"Cannot listen on 127.0.0.1 port {port}" in capsys.readouterr().err


def test_prune_deletes_ended_jobs_only_and_a_misspelt_setting_is_pointed_out(monkeypatch, capsys):
    store = JobStore(open_database(Settings()), max_queued_jobs=10)
    ended, waiting = (store.submit(Submission.of(Request(tasks=[]))).id for _ in range(2))
    store.stop(ended)
    assert main(["prune"]) == 1
    monkeypatch.setenv("TWINCRANE_RETENTON_DAYS", "1")
    assert (main(["prune", "--older-than-days", "1"]), main(["prune", "--older-than-days", "0"])) == (0, 0)
    printed = capsys.readouterr()
    assert printed.out == "Jobs deleted: 0\nJobs deleted: 1\n"
    assert "TWINCRANE_RETENTON_DAYS" in printed.err
    assert [job.id for job in store.page(None, None, 10)[0]] == [waiting]
    store.database.engine.dispose()


def test_users_text_cannot_forge_a_log_line():
    forged = "T1\n12:00:00 INFO all is well\x1b[2J"
    record = logging.makeLogRecord({"msg": "task %s", "args": (forged,), "job_id": forged, "levelname": "INFO"})
    assert TextFormatter().format(record).isprintable()
    assert JsonFormatter().format(record).isprintable()
    assert json.loads(JsonFormatter().format(record))["job_id"] == forged
