"""The public import path of `replan`."""

from app.problem.replan.apply import replan

__all__ = ["replan"]
