"""The number of threads follows the operator's setting and the container's CPU quota."""

import os

import pytest

from app.cpus import default_threads, usable_cores

V1 = "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n0::/"


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "12800000 100000"}, 64),
        ("0::/pod/a:b", {"pod/cpu.max": "300000 100000", "pod/a:b/cpu.max": "800000 100000"}, 3),
        (V1, {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        (V1, {"cpu/docker/a/cpu.cfs_quota_us": "100000", "cpu/docker/a/cpu.cfs_period_us": "50000"}, 2),
        (V1, {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
        (None, {}, 64),
    ],
)
def test_cores_are_capped_by_the_quota(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    contents = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (contents | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cores(tmp_path) == cores


@pytest.mark.parametrize(("value", "threads"), [("7", 7), (" 3 ", 3), ("2.0", 2), ("", usable_cores())])
def test_the_setting_decides(monkeypatch, value, threads):
    monkeypatch.setenv("TWINCRANE_THREADS", value)
    assert default_threads() == threads


@pytest.mark.parametrize("value", ["0", "-1", "1.5", "many", "inf"])
def test_a_bad_setting_is_named(monkeypatch, value):
    monkeypatch.setenv("TWINCRANE_THREADS", value)
    with pytest.raises(ValueError, match="TWINCRANE_THREADS must be a whole number"):
        default_threads()
