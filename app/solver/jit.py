"""How kernels are compiled, and where the result is kept.

Three things here are private to numba and have no public equivalent: the option `_nrt`, and a dispatcher's `_cache` and
`get_call_template`. So pyproject.toml caps numba's version; run the solver's tests before raising the cap.
"""

import atexit
import hashlib
import io
import logging
import os
import pickletools
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import InTreeCacheLocator
from numba.extending import register_jitable
from platformdirs import user_cache_path

log = logging.getLogger(__name__)
Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so reference counting is off: it would cost more than the work itself.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Locator(InTreeCacheLocator):  # type: ignore[misc]
    """The same folder wherever the package is installed, so that a copy of it need not compile again."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self._folder = cache_directory() / Path(file).parent.name

    def get_cache_path(self) -> str:
        return str(self._folder)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    # numba reads the setting when it decorates; the host program's own kernels keep theirs.
    host_locators, numba.config.CACHE_LOCATOR_CLASSES = numba.config.CACHE_LOCATOR_CLASSES, f"{__name__}._Locator"
    try:
        dispatcher = _compiled(function, cache=True)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = host_locators
    save = dispatcher._cache.save_overload

    def save_if_possible(*entry: object) -> None:
        try:
            save(*entry)
        except OSError as error:
            log.warning("The compiled scheduler cannot be kept in %s: %s", cache_directory(), error)

    dispatcher._cache.save_overload = save_if_possible
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, _compiled(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """Compile a small function into each of its callers."""
    return cast(Function, _compiled(function, no_cpython_wrapper=True, forceinline=True))


def portable(function: Function) -> Function:
    """As `inlined`, for a function that Python calls too. There it runs as it is written."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


@contextmanager
def jit_enabled() -> Iterator[None]:
    """Whatever NUMBA_DISABLE_JIT says: kernels read records by attribute, which plain Python cannot."""
    is_disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = is_disabled


def _compiled(function: Callable[..., Any], **options: bool) -> Any:
    """Widen integer arguments to 64 bits: numba would compile anew for each width and each constant."""
    with jit_enabled():
        dispatcher = numba.njit(**_OPTIONS, **options)(function)
    template_for = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)

    dispatcher.get_call_template = lambda args, keywords: template_for(tuple(map(widened, args)), keywords)
    return dispatcher


@cache
def cache_directory() -> Path:
    """A writable directory for this version of the kernels."""
    name = f"kernels-{_source_digest()}"
    try:
        directory = Path(os.environ.get("TWINCRANE_CACHE_DIR") or user_cache_path("twincrane")) / name
    except (KeyError, RuntimeError):  # the user has no home
        return _temporary(name)
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
        _remove_damaged_files(directory)
    except OSError:
        directory = _writable_copy(directory)
        _remove_damaged_files(directory)
    return directory


def _remove_damaged_files(directory: Path) -> None:
    """A power cut or a full disk leaves files empty or cut short. numba fails on those, but replaces missing ones."""
    for file in directory.rglob("*.nb[ic]"):
        try:
            content = io.BytesIO(file.read_bytes())
            for _ in range(2 if file.suffix == ".nbi" else 1):  # an index is two pickles: a version and a table
                list(pickletools.genops(content))
        except (OSError, ValueError):
            file.unlink(missing_ok=True)


def _source_digest() -> str:
    """numba notices a change in a kernel's own file only, so a change in any compiled file starts a new cache."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"solver.jit import" in source or b"= record(" in source:
            digest.update(source)
    return digest.hexdigest()[:16]


def _temporary(name: str) -> Path:
    root = Path(tempfile.mkdtemp(prefix="twincrane-"))
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    (root / name).mkdir()
    return root / name


def _writable_copy(directory: Path) -> Path:
    """numba refuses even to read a cache that it cannot write to."""
    copy = _temporary(directory.name)
    with suppress(OSError):  # with nothing to read, the kernels are compiled again
        for file in filter(Path.is_file, directory.rglob("*")):
            target = copy / file.relative_to(directory)
            target.parent.mkdir(exist_ok=True)
            shutil.copyfile(file, target)
    return copy
