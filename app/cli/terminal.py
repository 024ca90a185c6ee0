"""What a person reads. All of it goes to standard error, which leaves standard output to the result."""

import math
import shutil
import sys
import time
from collections.abc import Iterable, Iterator

from app.formats.causes import wait_parts
from app.formats.schedule_sheet import block_text
from app.model.base import CRANE_NAMES
from app.model.block import Block
from app.model.faults import Fault
from app.model.progress import Progress
from app.model.schedule import Schedule
from app.model.wording import printable


class CommandError(Exception):
    """The command cannot be carried out; the message says why."""


class WrongInput(CommandError):
    """The options do not go together."""


def say(line: str) -> None:
    """Print a line in which a user's text cannot drive the terminal."""
    print(printable(line, len(line)), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    """Print each one, also into a pipe."""
    for warning in warnings:
        say(f"warning: {warning}")


def say_on_terminal(line: str) -> None:
    """Print a line only if a person is watching."""
    if sys.stderr.isatty():
        say(line)


def describe_fault(fault: Fault) -> str:
    """One line: where it is, what is wrong, and what would be accepted."""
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
        """A callback for `solve`."""
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.2
            self._write(progress_text(progress))

    def clear(self) -> None:
        """Make room for the summary."""
        if self._due < math.inf:
            self._write("")

    def _write(self, text: str) -> None:
        # A line that wraps could not be rewritten.
        print(f"\r\x1b[K{text[: shutil.get_terminal_size().columns - 1]}", end="", file=sys.stderr, flush=True)


def progress_text(progress: Progress) -> str:
    """The best plan so far. Lateness is what the search lowers first, so it leads wherever there is any."""
    if progress.weighted_lateness_s:
        figures = f"lateness {progress.weighted_lateness_s:,.0f} s"
        if progress.lateness_lower_bound_s is not None:
            figures += f" (bound {progress.lateness_lower_bound_s:,.0f})"
        figures += f", makespan {progress.makespan_s:,.0f} s"
    else:
        figures = f"makespan {progress.makespan_s:,.0f} s"
        if progress.lower_bound_s:  # 0 until it is known
            figures += f", bound {progress.lower_bound_s:,.0f} s"
    return f"{progress.elapsed_s:5.1f} s  {figures}  (Ctrl-C keeps it)"


def summary_lines(schedule: Schedule, block: Block) -> Iterator[str]:
    """The plan's key figures, and the block on which it was made."""
    yield f"{len(schedule.tasks)} tasks, {schedule.mode} mode, {schedule.algorithm}"
    yield f"Block       {block_text(block)}"
    makespan = f"Makespan    {schedule.makespan_s:,.1f} s{_makespan_proof(schedule)}"
    yield from (_lateness(schedule), makespan) if schedule.total_lateness_s else (makespan, "Lateness    none")
    if waits := [task.vehicle_wait_s for task in schedule.tasks if task.vehicle_wait_s is not None]:
        yield f"Vehicles    wait {sum(waits) / len(waits):,.0f} s on average, {max(waits):,.0f} s at most"
    parts = wait_parts(task.wait_causes for task in schedule.tasks if task.wait_causes)
    if total_s := sum(wait_s for wait_s, _ in parts):
        yield "            " + ", ".join(f"{wait_s / total_s:.0%} {cause}" for wait_s, cause in parts[:3])
    yield f"Handovers   {schedule.handovers or 0}"
    tidying = sum(leg.housekeeping for name in CRANE_NAMES for leg in schedule.cranes[name].sequence)
    if schedule.rehandles or tidying:
        yield f"Rehandles   {len(schedule.rehandles)}" + (f", {tidying} of them housekeeping" if tidying else "")
    if expected := schedule.expected_rehandles:
        yield f"Stacks      {expected.after:,.1f} rehandles expected later, {expected.before:,.1f} before this plan"
    for name in CRANE_NAMES:
        plan, label = schedule.cranes[name], f"{name.capitalize()} crane"
        yield f"{label:12}{len(plan.sequence)} legs, done at {plan.finish_s:,.1f} s, delayed {plan.delay_s:,.1f} s"
    for task in schedule.unscheduled:
        yield f"Unscheduled {task.task_id}: {task.reason}"


def _lateness(schedule: Schedule) -> str:
    late, weighted = sum(task.lateness_s > 0 for task in schedule.tasks), schedule.weighted_lateness_s
    text = f"Lateness    {schedule.total_lateness_s:,.1f} s in {late} task{'s' * (late != 1)}"
    if weighted not in (None, schedule.total_lateness_s):
        text += f", {weighted:,.1f} s weighted by priority"
    if schedule.optimal:
        return f"{text} (optimal)"
    bound = schedule.lateness_lower_bound_s
    return f"{text} ({'no bound is known' if bound is None else f'no plan has less than {bound:,.1f} s'})"


def _makespan_proof(schedule: Schedule) -> str:
    if schedule.optimal:
        return " (the shortest with this lateness)" if schedule.total_lateness_s else " (optimal)"
    if schedule.gap is None or schedule.lower_bound_s is None:
        return ""
    caveat = "; this says nothing about lateness" if schedule.total_lateness_s else ""
    return f" ({schedule.gap:.2%} over the lower bound of {schedule.lower_bound_s:,.1f} s{caveat})"
