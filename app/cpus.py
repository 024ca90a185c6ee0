"""How many threads a search uses."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

THREADS_VARIABLE = "TWINCRANE_THREADS"


def default_threads() -> int:
    """`TWINCRANE_THREADS` if it is set, and otherwise the usable cores. Raises `ValueError` for a bad value."""
    if not (value := os.environ.get(THREADS_VARIABLE, "").strip()):
        return usable_cores()
    with suppress(ValueError):
        if (threads := float(value)).is_integer() and threads >= 1:
            return int(threads)
    raise ValueError(f"{THREADS_VARIABLE} must be a whole number of at least 1, but it is {value!r}.")


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that this process may run on, but no more than its container's CPU quota, rounded up."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *(math.ceil(quota) for group in _control_groups(root) if (quota := _quota(group)))])


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's CPU control groups and of their parents: the quota of each one applies."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:  # not Linux
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):  # version 2 names no controller
            mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
            group = PurePosixPath(path.lstrip("/"))
            yield from (mount / folder for folder in (group, *group.parents))


def _quota(group: Path) -> float | None:
    """The cores that a control group allows, or None if it sets no limit."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):  # no limit is written "max" in version 2, and -1 in version 1
            quota, period = (int(word) for name in files for word in (group / name).read_text().split())
            if quota > 0:
                return quota / period
    return None
