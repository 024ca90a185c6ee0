"""Where compiled kernels are kept."""

import pickle
import shutil
import sys
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

from app.model.parse import parse_request
from app.model.replan import replan
from app.planning import solve, warm_up
from app.solver import jit
from tests.random_requests import random_request


@pytest.fixture
def solver_copy(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(jit.__file__).parent, tmp_path / "solver")
    monkeypatch.setattr(jit, "__file__", str(copy / "jit.py"))
    monkeypatch.setenv("TWINCRANE_CACHE_DIR", str(tmp_path / "cache"))
    return copy


@pytest.mark.parametrize("file", ["timing.py", "arrays.py", "yard/arrays.py", "jit.py"])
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
    assert copy != original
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
