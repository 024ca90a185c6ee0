"""What a re-plan inherits from the plan before it."""

from pydantic import Field

from app.model.base import CraneName, Document
from app.model.schedule import Leg, Waypoint


class CraneHistory(Document):
    """One crane's part of the old plan, cut in two."""

    kept: list[Leg]
    """Legs that stay exactly as they are."""
    path: list[Waypoint]
    """The orders that stay. The crane is free from the last point on, which is never before `now_s`."""
    planned: list[Leg]
    """The rest of the old sequence, from which the search starts. It may name tasks since removed or altered."""
    out_of_service: bool = False
    """The crane stays at the end of `path` and cannot make way."""
    available_s: float = 0
    """The end of its last reported delay, which binds later re-plans too. `path` already stands until then."""


class History(Document):
    """The old plan as seen at `now_s`. A re-plan keeps the old clock, and its schedule begins with what is kept."""

    now_s: float
    sea: CraneHistory
    land: CraneHistory
    handed_over: list[str] = Field(default_factory=list)
    """Tasks whose first leg is kept and whose box still waits for its second."""
    in_lane: list[str] = Field(default_factory=list)
    """Tasks whose vehicle has come into its lane since the start. Each is the first there after the kept legs."""
    rack_services_s: dict[str, float] = Field(default_factory=dict)
    """By task whose service is kept and at a rack: when its vehicle sets down or takes the box."""

    def __getitem__(self, name: CraneName) -> CraneHistory:
        return self.sea if name == "sea" else self.land
