"""The yard's own rules, by which the simulated terminal judges what its cranes are told to do."""

from collections.abc import Mapping

from app.model.container import Container
from app.model.places import Spot
from app.model.request import Request
from app.simulation.rail import TOLERANCE_BAYS, UnsafeRun
from app.simulation.stacks import Stacks
from app.simulation.vehicles import Json
from app.validation.storage import Storage, are_too_close, cells_of, requirements_of


def container_of(box: Json) -> Container:
    """What an inventory entry or a task says about its box."""
    return Container.model_validate({field: box[field] for field in Container.model_fields if field in box})


class YardRules:
    """Each method raises `UnsafeRun`, and is called before the stacks change."""

    def __init__(self, layout: Request, stacks: Stacks, boxes: Mapping[str, Json]) -> None:
        self._layout, self._stacks, self._boxes = layout, stacks, boxes
        self._storage = Storage(layout.block)
        self._dangerous = {name: container_of(box) for name, box in boxes.items() if box.get("hazards")}

    def judge_lift(self, name: str, spot: Spot) -> None:
        """The box is not fixed, and its stack is open."""
        cells = cells_of(spot.bay, spot.row or 0, spot.gantry_bay > spot.bay)
        if self._boxes[name].get("fixed") or not all(self._storage.open[cell] for cell in cells):
            raise UnsafeRun(f"{name} must not be lifted, since it is fixed or its stack is closed.")

    def judge_drop(self, name: str, spot: Spot) -> None:
        """An order does not say whether it is a handover, so of a box's needs only the strict ones are judged."""
        box, place = container_of(self._boxes[name]), (spot.bay, spot.row or 0)
        where = f"{name} must not stand at bay {spot.bay}, row {spot.row}"
        if not self._storage.for_handover(requirements_of(box))[place]:
            raise UnsafeRun(f"{where}, which is closed or does not suit it.")
        pile = [container_of(self._boxes[other]) for other in self._stacks.under(spot)[0]]
        if not self._storage.is_low_enough(pile, box, place):
            raise UnsafeRun(f"{where}, since the stack would be too high.")
        for other, described in self._dangerous.items() if box.hazards else ():
            at = self._stacks.spots.get(other)
            if at and are_too_close(self._layout.block, box, place, described, (at.bay, at.row or 0)):
                raise UnsafeRun(f"{where}, which is too close to {other}.")

    def judge_way(
        self, order: str, from_bay: float, to_bay: float, times_s: tuple[float, float], *, works: bool
    ) -> None:
        """A gantry may leave closed bays, but not enter or cross them. A closure counts if it holds at both times."""
        for closure in self._layout.block.closures:
            (from_s, until_s), (first, last) = self._layout.times_of(closure), closure.bays
            low, high = first - 1 + TOLERANCE_BAYS, last + 1 - TOLERANCE_BAYS
            enters = low < to_bay < high and (works or not closure.travel)
            crosses = min(from_bay, to_bay) <= low and high <= max(from_bay, to_bay) and not closure.travel
            if (enters or crosses) and from_s <= times_s[0] and times_s[1] < until_s:
                raise UnsafeRun(
                    f"{order} goes {'into' if enters else 'over'} bays {first} to {last}, which are closed."
                )
