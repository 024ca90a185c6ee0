"""What the terminal system knows during a run. Planners see this, and nothing of the future."""

from dataclasses import dataclass, field
from typing import Protocol

from app.model.base import CraneName
from app.model.request import Request
from app.simulation.controller import Controller, Order
from app.simulation.settings import SimulationSettings
from app.simulation.traffic import Visit
from app.simulation.yard import Yard


@dataclass(eq=False)
class Move:
    """An announced vehicle, until its box is stored or delivered."""

    box: Visit
    inbound: bool
    side: CraneName
    arrives_s: float
    served: bool = False
    """The crane has begun its operation at the vehicle."""

    @property
    def id(self) -> str:
        """Of its task."""
        return f"{'in' if self.inbound else 'out'} {self.box.container}"


@dataclass
class Terminal:
    """The block, the cranes and the open moves, in the order in which they were announced."""

    layout: Request
    settings: SimulationSettings
    yard: Yard
    controller: Controller
    moves: dict[str, Move] = field(default_factory=dict)
    held: dict[CraneName, tuple[Visit, Order]] = field(default_factory=dict)
    """Each loaded crane's box and its pick. A box counts as lifted, or set down, once that operation has begun."""
    refused: dict[str, str] = field(default_factory=dict)
    """The moves for which the planner has found no room, with its reason."""

    def expected_end_s(self, crane: CraneName, now_s: float) -> float:
        """When the crane's operation should end. One that is overdue is expected to need a little longer."""
        order = self.controller.cranes[crane].current
        return max(order.start_s + order.handling_s, now_s + order.handling_s / 10) if order else now_s


class Planner(Protocol):
    """Gives the cranes their orders."""

    plans: int
    """How many times it has done so."""

    def decide(self, now_s: float) -> float:
        """Called after each announcement and each operation. Returns when to call it again at the latest."""
