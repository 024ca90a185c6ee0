"""twincrane: schedules for the two stacking cranes of a container-yard block."""

from importlib import import_module
from typing import TYPE_CHECKING

from app.model.faults import InvalidRequest
from app.model.request import Request
from app.model.schedule import Schedule

if TYPE_CHECKING:
    from app.planning import NoPlan, solve

__all__ = ["InvalidRequest", "NoPlan", "Request", "Schedule", "solve"]


def __getattr__(name: str) -> object:
    # Imported on first use, so that the API process never loads numba.
    if name in ("solve", "NoPlan"):
        return getattr(import_module("app.planning"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
