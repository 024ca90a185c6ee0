"""twincrane: schedules for the two stacking cranes of a container-yard block."""

from typing import TYPE_CHECKING

from app.model.faults import InvalidRequest
from app.model.request import Request
from app.model.schedule import Schedule

if TYPE_CHECKING:
    from app.planning import solve

__all__ = ["InvalidRequest", "Request", "Schedule", "solve"]


def __getattr__(name: str) -> object:
    # Imported on first use, so that the API process never loads numba.
    if name == "solve":
        from app.planning import solve

        return solve
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
