"""The live engine in this process, set up as each of the planners that can be compared."""

from collections.abc import Iterable

from app.formats.refusal import refusal
from app.live import LiveBlock, PlannedBlock
from app.simulation.settings import RULES, Conditions, PlannerName
from app.simulation.vehicles import Json

_RULE_EFFORT = 0.1  # of a run with `ga`
_HOUSEKEEPING_S = 900
_TIME_LIMIT_S = 60  # never reached: `max_generations` ends the search, so that a run can be repeated


class Planner:
    """A live block that speaks JSON."""

    def __init__(self, name: PlannerName, conditions: Conditions, seed: int) -> None:
        self._name, self._conditions, self._seed = name, conditions, seed
        self._block: LiveBlock | None = None

    @property
    def plans(self) -> int:
        """How many the search has made."""
        return self._block.figures().plans if self._block else 0

    def open(self, request: Json) -> Json:
        """The answer to the opening request."""
        if self._name in RULES:
            self._block = LiveBlock(request, planned=False, rule=self._name)
        else:
            effort = {"max_generations": self._conditions.max_generations, "time_limit_s": _TIME_LIMIT_S}
            housekeeping_s = _HOUSEKEEPING_S if self._name == "ga_housekeeping" else None
            settings = {"solver": effort | {"seed": self._seed}, "housekeeping_until_s": housekeeping_s}
            self._block = PlannedBlock(request | settings)
        return self._block.answer().model_dump()

    def tell(self, events: list[Json]) -> Json:
        """The answer to these events, with any plan that they call for."""
        assert self._block
        return self._block.tell(events).model_dump()


def load_planners(names: Iterable[PlannerName]) -> None:
    """Load the compiled kernels once, before the workers are forked. The rules do without them."""
    if any(name not in RULES for name in names):
        from app.planning import warm_up

        warm_up()


def effort_of(name: PlannerName) -> float:
    """What an hour with this planner counts as."""
    return _RULE_EFFORT if name in RULES else 1


def refuse_over_limit(hours: float, max_hours: float | None, what: str) -> None:
    """Raises `InvalidRequest`, which advises fewer of `what`."""
    if max_hours is not None and hours > max_hours:
        detail = f"The runs come to {hours:,.0f} simulated hours, where one with a rule counts a tenth."
        raise refusal(detail, f"At most {max_hours:,g} hours: fewer {what}.", pointer="/days")
