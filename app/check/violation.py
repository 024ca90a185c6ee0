"""A broken rule, and how its figures and places are worded."""

from collections.abc import Iterable
from typing import Literal

from app.model.base import CraneName, Document
from app.model.block import Slot
from app.model.schedule import Location

Rule = Literal[
    "mode",
    "number",
    "coverage",
    "unscheduled",
    "place",
    "container",
    "range",
    "closed_stack",
    "pin",
    "handover",
    "travel",
    "handling",
    "path",
    "rail",
    "separation",
    "availability",
    "stack_order",
    "stack_height",
    "inventory",
    "rehandle",
    "release",
    "after",
    "figure",
    "history",
    "long_box_bay",
    "zone",
    "held_box",
    "first_tasks",
    "waits_for",
    "housekeeping",
    "lane",
    "rack",
    "segregation",
    "fixed",
    "closure",
    "break",
    "any_of",
]


class Violation(Document):
    """One way in which a schedule breaks the rules or misreports itself."""

    rule: Rule
    detail: str
    """The cause, with its figures."""
    task_id: str | None = None
    """The task concerned, if any."""
    container: str | None = None
    """For a task that is wrongly left out: a box with which it can be done."""
    crane: CraneName | None = None
    """The crane concerned, if any."""
    time_s: float | None = None
    """When it happens, in seconds from the start of the plan."""
    pointer: str | None = None
    """JSON pointer (RFC 6901) into the schedule."""

    def __str__(self) -> str:
        subject = "" if self.task_id is None else f" (task {self.task_id})"
        return f"{self.rule}{subject}: {self.detail}"


class UnsafePlan(Exception):
    """A plan failed the check and must not be stored or shown; `violations` lists why."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = list(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        shown, hidden = self.violations[:10], self.violations[10:]
        lines = ["The plan failed the safety check:", *map(str, shown)]
        return "\n".join([*lines, f"... and {len(hidden)} more."] if hidden else lines)


def number_text(value: float) -> str:
    """At most three decimals."""
    return f"{round(value, 3) + 0.0:.15g}"  # adding zero turns -0 into 0


def seconds_text(value: float) -> str:
    """A time with its unit."""
    return f"{number_text(value)} s"


def slot_text(place: Location | Slot) -> str:
    """A slot or a lane, in numbers."""
    return f"bay {place.bay}, row {place.row}, tier {place.tier or 1}"


def box_text(container: str | None) -> str:
    """A box, by its number if it has one."""
    return "an unnamed box" if container is None else f"container {container}"
