"""Carry out one schedule while times slip, and check that nothing unsafe happens."""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import simpy

from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Closure
from app.model.request import Request
from app.model.schedule import Schedule
from app.problem.clashes import PlacedOperation, segregation_order
from app.simulation.controller import Controller, Order, UnsafeRun, orders_of
from app.simulation.pauses import SLACK_S
from app.simulation.rail import TOLERANCE_BAYS, Process, Rail

_LOOK_EVERY_S = 0.5


@dataclass(frozen=True)
class Execution:
    """What really happened."""

    makespan_s: float
    """The end of the last drop, housekeeping aside."""
    closest_bays: float
    """The least distance between the gantries at any instant."""
    orders: dict[CraneName, list[Order]]
    """Each crane's picks and drops, with their real `start_s` and `end_s`."""


def execute(
    request: Request,
    schedule: Schedule,
    *,
    handling: tuple[float, float] = (1, 1),
    stalls_per_hour: float = 0,
    mean_stall_s: float = 60,
    seed: int = 0,
) -> Execution:
    """Follow a schedule by the rule of motion. With the defaults, everything takes as long as planned.

    Each pick and drop takes its planned time multiplied by a random factor in the range `handling`. A stall stops one
    crane, also while it moves. Raises `UnsafeRun` if the gantries come too close, if a stack, a handover, `after` or
    segregation is taken out of order, or if the cranes deadlock. Without stalls, it also does so if a closure is not
    kept.
    """
    clock, chance, orders = simpy.Environment(), random.Random(seed), orders_of(schedule)
    everything = sorted([*orders["sea"], *orders["land"]], key=lambda order: order.planned_start_s)
    controller = Controller(
        clock, request, orders, lambda order: order.handling_s * chance.uniform(*handling), max(handling)
    )
    if stalls_per_hour:
        clock.process(controller.rail.stall_at_random(chance, 3600 / stalls_per_hour, mean_stall_s))
    else:
        for closure in request.block.closures:
            clock.process(_watch(clock, controller.rail, request, closure, everything))
    clock.run(controller.finished)
    for first, then, tie in _ties(request, everything):
        if then.start_s < first.end_s:
            raise UnsafeRun(f"Out of order ({tie}): {then} began at {then.start_s:,.1f} s, before {first} had ended.")
    makespan_s = max((order.end_s for order in everything if order.purpose != "housekeeping"), default=0)
    return Execution(makespan_s, controller.rail.closest_bays, orders)


def _watch(clock: simpy.Environment, rail: Rail, request: Request, closure: Closure, orders: list[Order]) -> Process:
    """A process that looks at the closed bays. A gantry that is in them at second 0 may leave."""
    (from_s, until_s), (first, last) = request.times_of(closure), closure.bays

    def is_inside(bay: float) -> bool:
        return first - 1 + TOLERANCE_BAYS < bay < last + 1 - TOLERANCE_BAYS

    there = [order for order in orders if is_inside(order.gantry_bay)]
    leaving = set(CRANE_NAMES if from_s <= 0 else ())
    yield clock.timeout(max(0, from_s) + 2 * SLACK_S)
    while clock.now < until_s:
        inside = {name for name in CRANE_NAMES if is_inside(rail.bay(name)) and not request.cranes[name].out_of_service}
        leaving &= inside
        works = any(order.start_s <= clock.now < order.end_s for order in there)
        if works or (inside - leaving and not closure.travel):
            raise UnsafeRun(f"At {clock.now:,.1f} s a crane is in bays {first} to {last}, which are closed.")
        yield clock.timeout(_LOOK_EVERY_S)


def _ties(request: Request, planned: list[Order]) -> Iterator[tuple[Order, Order, str]]:
    """Pairs that must keep their planned order. They are found without a look at `waits_for`."""
    chains: defaultdict[tuple[str, object], list[Order]] = defaultdict(list)
    for order in planned:
        if order.task_id is not None:
            chains["handover", order.task_id].append(order)
        if order.container is not None:
            chains["same box", order.container].append(order)
        if request.block.contains(order.bay):
            for cell in order.cells:
                chains["stack", cell].append(order)
    for (tie, _), chain in chains.items():
        yield from ((first, then, tie) for first, then in pairwise(chain))
    placed = (
        PlacedOperation(one, one.operation == "drop", one.container, one.task_id, (one.bay, one.row)) for one in planned
    )
    yield from ((pick, drop, "segregation") for pick, drop in segregation_order(request, placed))

    services = {}
    for task in request.tasks:
        if own := chains.get(("handover", task.id)):
            from_vehicle = own[0].operation == "pick" and not request.block.contains(own[0].bay)
            services[task.id] = own[0] if from_vehicle and request.block.contains(own[-1].bay) else own[-1]
    for task in request.tasks:
        if task.id in services:
            yield from ((services[first], services[task.id], "after") for first in task.after if first in services)
