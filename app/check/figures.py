"""Compares the figures that a schedule reports with the true ones."""

from collections.abc import Iterator
from dataclasses import dataclass

from app.check import tolerance
from app.check.violation import Violation
from app.model.base import CraneName, Document


def is_reported(document: Document, field: str) -> bool:
    """A user's own schedule may leave optional figures out; their defaults are then no claim."""
    return field in document.model_fields_set and getattr(document, field) is not None


@dataclass(slots=True)
class Figures:
    """The figures in one object of a schedule."""

    document: Document
    pointer: str
    crane: CraneName | None = None
    task_id: str | None = None

    def compare(self, field: str, true_value: float, slack: float = tolerance.TIME_S) -> Iterator[Violation]:
        if is_reported(self.document, field) and abs((reported := getattr(self.document, field)) - true_value) > slack:
            yield self.violation(field, f"{field} is {reported:.15g}, but should be {round(true_value, 4):.15g}.")

    def violation(self, field: str, detail: str) -> Violation:
        pointer = f"{self.pointer}/{field}"
        return Violation(rule="figure", detail=detail, task_id=self.task_id, crane=self.crane, pointer=pointer)
