"""A request's open tasks as moves, before they are put in order."""

from dataclasses import dataclass, field

from app.model.base import CraneName
from app.model.history import History
from app.model.planning.fleet import Fleet, Options
from app.model.planning.kept import Kept
from app.model.planning.links import Link
from app.model.planning.piles import Piles
from app.model.request import Request
from app.model.work import Move, Stack


@dataclass
class Draft:
    """Tasks are known by their index in the request. The moves' options are still empty."""

    request: Request
    history: History | None
    kept: Kept
    closed: frozenset[Stack] = frozenset()
    handshake_stacks: tuple[Stack, ...] = ()
    piles: Piles | None = None
    moves: dict[int, Move] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    box_bays: dict[int, int] = field(default_factory=dict)  # where a move will find its box, if not rehandled

    def full_fleet(self) -> Fleet:
        """Both cranes, as if neither were out of service."""
        return Fleet(
            {"sea": self.request.range_of("sea"), "land": self.request.range_of("land")}, self.handshake_stacks
        )

    def sole_crane(self, index: int) -> CraneName | None:
        task = self.request.tasks[index]
        return box.receiver if (box := self.kept.waiting.get(task.id)) else task.crane

    def destination_bay(self, index: int) -> int | None:
        destination = self.moves[index].destination
        return destination.bay if destination else None

    def permitted(self, fleet: Fleet, index: int) -> Options:
        """Judged by the move's fixed ends alone."""
        origin = self.moves[index].origin
        return fleet.options(origin.bay if origin else None, self.destination_bay(index), self.sole_crane(index))

    def can_serve(self, fleet: Fleet, index: int) -> bool:
        return fleet.options(self.box_bays.get(index), self.destination_bay(index), self.sole_crane(index)).possible

    def route_text(self, index: int) -> str:
        ends = self.box_bays.get(index), self.destination_bay(index)
        return "from {} to {}".format(*("the yard" if bay is None else f"bay {bay}" for bay in ends))
