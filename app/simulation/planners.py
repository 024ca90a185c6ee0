"""The live engine in this process, set up as each of the planners that can be compared."""

from collections.abc import Iterable, Iterator

from app.formats.refusal import refusal
from app.live import LiveBlock, PlannedBlock, RuleName
from app.simulation.settings import RULES, Conditions, PlannerName
from app.simulation.vehicles import Json

_RULE_EFFORT = 0.1  # of a run with `ga`
_ENGINE_RULES: dict[PlannerName, RuleName] = {
    "nearest_task": "nearest",
    "first_come": "first_come",
    "earliest_due": "earliest_due",
}


class Planner:
    """A live block that speaks JSON."""

    def __init__(self, name: PlannerName, conditions: Conditions, seed: int) -> None:
        self._name, self._conditions, self._seed = name, conditions, seed
        self._block: LiveBlock | None = None
        self._allowed_s: dict[str, float] = {}
        self._has_plan = True
        self.takeovers: list[str] = []
        """For each time that the plain rule had to take over from the search, why."""

    @property
    def plans(self) -> int:
        """How many the search has made."""
        return self._block.figures().plans if self._block else 0

    def open(self, request: Json) -> Json:
        """The answer to the opening request."""
        if self._name in RULES:
            self._block = LiveBlock(request, planned=False, rule=_ENGINE_RULES[self._name])
        else:
            # With no time limit, a run can be repeated exactly.
            solver = {"max_generations": self._conditions.max_generations, "seed": self._seed}
            settings = {"solver": solver, "housekeeping_until_s": None if self._name == "ga_housekeeping" else 0}
            self._block = PlannedBlock(request | settings)
        return self._block.answer().model_dump()

    def tell(self, events: list[Json]) -> Json:
        """The answer to these events, with any plan that they call for."""
        assert self._block
        answer = self._block.tell(list(self._with_due_times(events)) if self._name == "earliest_due" else events)
        causes = [alert.detail for alert in answer.alerts if alert.kind == "no_plan"]
        if self._has_plan:
            self.takeovers += causes[:1]
        self._has_plan = not causes
        return answer.model_dump()

    def _with_due_times(self, events: list[Json]) -> Iterator[Json]:
        """Each vehicle is due its `allowed_wait_s` after its arrival, expected or real."""
        for event in events:
            yield event
            if task := event.get("task"):
                side = task["origin"] if task["destination"] == "yard" else task["destination"]
                self._allowed_s[task["id"]] = self._conditions.vehicles(side).allowed_wait_s
            if event["type"] in ("task_added", "task_changed", "vehicle_arrived"):
                task_id = task["id"] if task else event["task_id"]
                comes_s = (task or event.get("changes", {})).get("release_s", event["at_s"])
                change = {"type": "task_changed", "changes": {"due_s": comes_s + self._allowed_s[task_id]}}
                yield {"id": f"{event['id']} due", "at_s": event["at_s"], "task_id": task_id} | change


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
