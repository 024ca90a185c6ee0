"""What a person reads. All of it goes to standard error, which leaves standard output to the result."""

import math
import sys
import time
from collections.abc import Iterator

from app.model.base import CRANE_NAMES
from app.model.faults import Fault
from app.model.progress import Progress
from app.model.schedule import Schedule
from app.model.wording import printable


class CommandError(Exception):
    """The command cannot be carried out; the message says why."""


class WrongInput(CommandError):
    """The options do not go together."""


def say(line: str) -> None:
    print(printable(line, len(line)), file=sys.stderr)


def say_on_terminal(line: str) -> None:
    if sys.stderr.isatty():
        say(line)


def describe_fault(fault: Fault) -> str:
    places = [
        f"row {fault.row}" if fault.row else fault.pointer,
        fault.column and f"column {fault.column}",
        fault.task_id and f"task {fault.task_id}",
    ]
    place = ", ".join(filter(None, places))
    return f"{place + ': ' if place else ''}{fault.detail} Accepted: {fault.accepted}"


class ProgressLine:
    """One line on a terminal, rewritten as the search goes on."""

    def __init__(self) -> None:
        self._due = 0.0 if sys.stderr.isatty() else math.inf

    def show(self, progress: Progress, _best: object) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.2
            figures = f"makespan {progress.makespan_s:,.0f} s"
            if progress.lower_bound_s:  # 0 until it is known
                figures += f", bound {progress.lower_bound_s:,.0f} s"
            self._write(f"{progress.elapsed_s:5.1f} s  {figures}  (Ctrl-C keeps this plan)")

    def clear(self) -> None:
        if self._due < math.inf:
            self._write("")

    def _write(self, text: str) -> None:
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)


def summary_lines(schedule: Schedule) -> Iterator[str]:
    yield f"{len(schedule.tasks)} tasks, {schedule.mode} mode, {schedule.algorithm}"
    quality = ""
    if schedule.optimal:
        quality = " (optimal)"
    elif schedule.gap is not None:
        quality = f" ({schedule.gap:.2%} over the lower bound of {schedule.lower_bound_s:,.1f} s)"
    yield f"Makespan    {schedule.makespan_s:,.1f} s{quality}"
    yield f"Lateness    {schedule.total_lateness_s:,.1f} s"
    yield f"Handovers   {schedule.handovers or 0}"
    if schedule.rehandles:
        yield f"Rehandles   {len(schedule.rehandles)}"
    for name in CRANE_NAMES:
        plan, label = schedule.cranes[name], f"{name.capitalize()} crane"
        yield f"{label:12}{len(plan.sequence)} legs, done at {plan.finish_s:,.1f} s, delayed {plan.delay_s:,.1f} s"
    for task in schedule.unscheduled:
        yield f"Unscheduled {task.task_id}: {task.reason}"
