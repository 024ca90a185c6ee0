"""Markdown for the terminal and the docs."""

import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import psutil

from app.cpus import usable_cores


def print_hardware() -> None:
    machine = (
        f"{_processor()}, {usable_cores()} cores, {psutil.virtual_memory().total / 2**30:.0f} GB, {platform.system()}"
    )
    software = f"Python {platform.python_version()}, numba {version('numba')}, OR-Tools {version('ortools')}"
    print(f"Hardware: {machine}. {software}.")


def print_heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def mean(values: Iterable[float]) -> float:
    listed = list(values)
    return sum(listed) / len(listed)


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())
