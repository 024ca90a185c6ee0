"""Where compiled kernels are kept."""

import errno
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import numba
import pytest
from numba.core.dispatcher import Dispatcher

from app.model.parse import parse_request
from app.model.replan import replan
from app.planning import solve, warm_up
from app.solver import jit
from app.solver import warm_up as warming
from tests.random_requests import random_request


@pytest.fixture
def solver_copy(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(jit.__file__).parent, tmp_path / "solver")
    monkeypatch.setattr(jit, "__file__", str(copy / "jit.py"))
    monkeypatch.setenv("TWINCRANE_CACHE_DIR", str(tmp_path / "cache"))
    return copy


@pytest.mark.parametrize("file", ["sequences/timing_pass.py", "arrays.py", "legs/yard.py", "jit.py"])
def test_a_change_to_a_callee_starts_a_new_cache(solver_copy, file):
    before = jit.cache_directory.__wrapped__()
    assert jit.cache_directory.__wrapped__() == before
    (solver_copy / file).write_text((solver_copy / file).read_text() + "\n")
    assert jit.cache_directory.__wrapped__() != before


def test_a_cache_that_cannot_be_written_is_used_through_a_copy(solver_copy, monkeypatch):
    original = jit.cache_directory.__wrapped__()
    (original / "solver_1").mkdir()
    (original / "solver_1" / "timing.nbc").write_bytes(pickle.dumps("code"))

    def refuse(**_):
        raise PermissionError

    monkeypatch.setattr(jit.tempfile, "TemporaryFile", refuse)
    copy = jit.cache_directory.__wrapped__()
    assert (copy != original, copy.name) == (True, original.name)
    assert (copy / "solver_1" / "timing.nbc").read_bytes() == pickle.dumps("code")


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-9], lambda data: bytes(len(data))],
    ids=["empty", "cut short", "zeroed"],
)
def test_a_damaged_cache_file_is_compiled_again(tmp_path, monkeypatch, suffix, damage):
    monkeypatch.setenv("TWINCRANE_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "cache_directory", jit.cache_directory.__wrapped__)

    def add_one(number):
        return number + 1

    def is_loaded_from_the_cache():
        compiled = jit.kernel(add_one)
        assert compiled(1) == 2
        return bool(compiled.stats.cache_hits)

    assert not is_loaded_from_the_cache()
    [file] = tmp_path.rglob(f"*{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert not is_loaded_from_the_cache()
    assert is_loaded_from_the_cache()


def test_warming_up_leaves_nothing_to_compile_inside_a_time_limit():
    warm_up()
    for seed in range(30):
        request = parse_request(random_request(seed) | {"solver": {"max_generations": 20, "time_limit_s": 0.1}})
        schedule = solve(request, threads=1)
        request, history = replan(request, schedule, None, {"now_s": 1})
        solve(request, history=history, threads=1)
    modules = [module for name, module in sys.modules.items() if name.startswith("app.solver")]
    compiled = {one for module in modules for one in vars(module).values() if isinstance(one, Dispatcher)}
    kernels = [one for one in compiled if not one.targetoptions.get("no_cpython_wrapper")]
    assert len(kernels) > 5
    assert {one.__name__: one.signatures for one in kernels if len(one.signatures) > 1} == {}


def test_a_kernel_has_one_form_whoever_calls_it(tmp_path, monkeypatch):
    """Two processes that compile different forms of a kernel at once could give both the same file."""
    monkeypatch.setattr(jit, "cache_directory", lambda: tmp_path)
    add_one = jit.kernel(lambda number: number + 1)
    assert (numba.njit(lambda: add_one(1))(), add_one(2)) == (2, 3)
    assert add_one.signatures == [(numba.int64,)]


@pytest.mark.parametrize(
    ("compiles", "threads", "python", "exit_codes"),
    [(True, 2, sys.executable, [0]), (False, 2, sys.executable, []), (True, 1, sys.executable, []), (True, 2, "-", [])],
    ids=["compiling", "loading", "one core", "no Python to start"],
)
def test_a_second_process_helps_to_compile_and_is_waited_for(monkeypatch, compiles, threads, python, exit_codes):
    warm_up()
    started, seen, popen = [], [], subprocess.Popen

    def start(*arguments, **options):
        started.append(popen(*arguments, **options))
        return started[-1]

    monkeypatch.setenv("TWINCRANE_THREADS", str(threads))
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(warming, "_warm", threading.Event())
    monkeypatch.setattr(warming, "_run_first_half", lambda: compiles and numba.njit(lambda: 1)())
    monkeypatch.setattr(warming, "_run_second_half", lambda: seen.append([one.returncode for one in started]))
    warm_up(second_process=True)
    assert seen == [exit_codes]


def test_a_kernel_works_although_the_cache_cannot_take_it(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(jit, "cache_directory", lambda: tmp_path)
    add_one = jit.kernel(lambda number: number + 1)

    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full_disk)
    assert add_one(1) == 2
    assert "No space left on device" in caplog.text


def test_a_user_without_a_home_gets_a_temporary_cache(monkeypatch):
    def unknown(uid):
        raise KeyError(uid)

    for name in "HOME", "XDG_CACHE_HOME", "TWINCRANE_CACHE_DIR":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("pwd.getpwuid", unknown)
    directory = jit.cache_directory.__wrapped__()
    assert directory.is_dir()
    assert directory.is_relative_to(tempfile.gettempdir())


def test_kernels_are_compiled_even_where_numba_is_switched_off(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "cache_directory", lambda: tmp_path)
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    assert isinstance(jit.kernel(lambda number: number + 1), Dispatcher)
    assert numba.config.DISABLE_JIT == 1
