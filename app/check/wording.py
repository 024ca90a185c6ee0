"""Figures and places as they appear in violations."""

from app.model.block import Slot
from app.model.schedule import Location


def figure(value: float) -> str:
    return f"{round(value, 3) + 0.0:.15g}"  # adding zero turns -0 into 0


def seconds(value: float) -> str:
    return f"{figure(value)} s"


def slot(place: Location | Slot) -> str:
    return f"bay {place.bay}, row {place.row}, tier {place.tier or 1}"


def box(container: str | None) -> str:
    return "an unnamed box" if container is None else f"container {container}"
