"""Where compiled kernels are kept."""

import shutil
from pathlib import Path

import pytest

from app.solver.core import jit


@pytest.fixture
def solver_copy(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(jit.__file__).parents[1], tmp_path / "solver")
    monkeypatch.setattr(jit, "__file__", str(copy / "core" / "jit.py"))
    monkeypatch.setenv("TWINCRANE_CACHE_DIR", str(tmp_path / "cache"))
    return copy


@pytest.mark.parametrize("file", ["core/starts.py", "core/arrays.py", "stocked/arrays.py", "core/jit.py"])
def test_a_change_to_a_callee_starts_a_new_cache(solver_copy, file):
    before = jit.cache_directory.__wrapped__()
    assert jit.cache_directory.__wrapped__() == before
    (solver_copy / file).write_text((solver_copy / file).read_text() + "\n")
    assert jit.cache_directory.__wrapped__() != before


def test_a_cache_that_cannot_be_written_is_used_through_a_copy(solver_copy, monkeypatch):
    original = jit.cache_directory.__wrapped__()
    (original / "core_1").mkdir()
    (original / "core_1" / "timing.nbi").write_text("index")
    (original / "compiled").touch()

    def refuse(**_):
        raise PermissionError

    monkeypatch.setattr(jit.tempfile, "TemporaryFile", refuse)
    copy = jit.cache_directory.__wrapped__()
    assert copy != original
    assert (copy / "core_1" / "timing.nbi").read_text() == "index"
    assert (copy / "compiled").exists()
