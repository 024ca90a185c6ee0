"""A broken rule, told with its cause."""

from collections.abc import Iterable
from typing import Literal

from app.model.base import CraneName, Document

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
]


class Violation(Document):
    """One way in which a schedule breaks the rules or misreports itself."""

    rule: Rule
    detail: str
    """The cause, with its figures."""
    task_id: str | None = None
    """The task concerned, if any."""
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
