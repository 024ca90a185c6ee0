"""How a move log is read and replayed."""

from typing import Annotated

from pydantic import Field

from app.model.base import CraneName, Mode, Number, Whole
from app.simulation.settings import HOUR_S, Conditions, PlannerName

Approach = Annotated[Number, Field(ge=0, le=HOUR_S)]


class ReplaySettings(Conditions):
    """What `cranes` and `handling_spread` leave out is fitted, and a block's size is taken from the files."""

    mode: Mode = "mixed"
    planner: PlannerName = "ga"
    seeds: Annotated[Whole, Field(ge=0, le=1_000)] = 4
    """How many times the live engine works the log's vehicles. 0 leaves that step out."""
    start_day: Annotated[Number, Field(ge=0, le=3_650)] = 0
    """The days from the log's first move to the part that is replayed."""
    days: Annotated[Number, Field(ge=0.001, le=90)] | None = None
    """The length of that part. Null: to the end."""
    max_generations: Annotated[Whole, Field(ge=0, le=1_000)] = 2
    """The search effort of each `ga` plan. It is half that of a simulation, so that a day's log is soon done."""
    loading_run: Annotated[Whole, Field(ge=1, le=10_000)] | None = None
    """Boxes are loaded in the log's order, within runs of so many. Null: all of them. 1: in any order."""
    sea_approach_s: Approach | None = None
    """From a logged arrival until the vehicle can be called to a lane. Null: what the quickest vehicles show."""
    land_approach_s: Approach | None = None

    def approach_s(self, side: CraneName) -> float | None:
        """That of this end."""
        return self.sea_approach_s if side == "sea" else self.land_approach_s
