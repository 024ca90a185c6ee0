"""Each crane's finish, delays and use of time are reported truly."""

from collections.abc import Iterator

from app.check import tolerance, wording
from app.check.figures import Figures
from app.check.plan import Plan
from app.check.violation import Violation
from app.model.base import CRANE_NAMES, CraneName
from app.model.schedule import DelayCauses

ROUNDINGS_PER_LEG = 4  # two trips, a pick and a drop
CAUSES = tuple(DelayCauses.model_fields)


def violations(plan: Plan) -> Iterator[Violation]:
    for name in CRANE_NAMES:
        yield from _crane(plan, name)
    slack = tolerance.summed_s(ROUNDINGS_PER_LEG * len(plan.all_carries))
    yield from Figures(plan.schedule, "").compare("total_delay_s", sum(step.wait_s for step in plan.steps), slack)


def _crane(plan: Plan, name: CraneName) -> Iterator[Violation]:
    orders, carries = plan.schedule.cranes[name], plan.carries[name]
    delay_s, leg_slack = 0.0, tolerance.summed_s(ROUNDINGS_PER_LEG)
    for pick, drop in carries:
        leg_delay_s = pick.wait_s + drop.wait_s
        figures = Figures(pick.leg, pick.leg_pointer, name, pick.leg.task_id)
        yield from _delay(figures, pick.leg.delay_causes, leg_delay_s, leg_slack)
        delay_s += leg_delay_s

    figures, slack = Figures(orders, f"/cranes/{name}", name), tolerance.summed_s(ROUNDINGS_PER_LEG * len(carries))
    finish_s = carries[-1].drop.operation.end_s if carries else 0
    yield from figures.compare("finish_s", finish_s)
    yield from _delay(figures, orders.delay_causes, delay_s, slack)
    moves_per_hour = len(carries) * 3600 / finish_s if finish_s > tolerance.TIME_S else 0
    yield from figures.compare("moves_per_hour", moves_per_hour, tolerance.MOVES_PER_HOUR)

    if orders.time_split:
        split = Figures(orders.time_split, f"/cranes/{name}/time_split", name)
        handling_s = sum(step.operation.end_s - step.operation.start_s for carry in carries for step in carry)
        yield from split.compare("handling_s", handling_s, slack)
        yield from split.compare("loaded_s", sum(carry.drop.travel_s for carry in carries), slack)
        yield from split.compare("empty_s", sum(carry.pick.travel_s for carry in carries), slack)
        yield from split.compare("delayed_s", delay_s, slack)
    if orders.delay_causes and all(leg.delay_causes for leg in orders.sequence):
        causes = Figures(orders.delay_causes, f"/cranes/{name}/delay_causes", name)
        for cause in CAUSES:
            yield from causes.compare(cause, sum(getattr(leg.delay_causes, cause) for leg in orders.sequence), slack)


def _delay(figures: Figures, causes: DelayCauses | None, delay_s: float, slack: float) -> Iterator[Violation]:
    yield from figures.compare("delay_s", delay_s, slack)
    if causes is None:
        return
    parts = [getattr(causes, cause) for cause in CAUSES]
    if min(parts) < -tolerance.TIME_S:
        yield figures.violation("delay_causes", f"A cause of delay is negative: {wording.seconds(min(parts))}.")
    elif abs(sum(parts) - delay_s) > slack:
        detail = f"The causes add up to {wording.seconds(sum(parts))}, but the delay is {wording.seconds(delay_s)}."
        yield figures.violation("delay_causes", detail)
