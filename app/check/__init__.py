"""Judges any schedule against its request. It shares no code with the solver, so one mistake cannot fool both."""

from app.check.rules import check
from app.check.violation import Rule, UnsafePlan, Violation

__all__ = ["Rule", "UnsafePlan", "Violation", "check"]
