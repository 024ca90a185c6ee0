"""Carry out one schedule while times slip, and check that nothing unsafe happens."""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import simpy

from app.model.base import CraneName
from app.model.request import Request
from app.model.schedule import Schedule
from app.simulation.controller import Controller, Order, UnsafeRun, orders_of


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
    crane, also while it moves. Raises `UnsafeRun` if the gantries come too close, if a stack, a handover or `after` is
    taken out of order, or if the cranes deadlock.
    """
    clock, chance, orders = simpy.Environment(), random.Random(seed), orders_of(schedule)
    everything = sorted([*orders["sea"], *orders["land"]], key=lambda order: order.planned_start_s)
    controller = Controller(clock, request, orders, lambda order: order.handling_s * chance.uniform(*handling))
    if stalls_per_hour:
        clock.process(controller.rail.stall_at_random(chance, 3600 / stalls_per_hour, mean_stall_s))
    clock.run(controller.finished)
    for first, then, tie in _ties(request, everything):
        if then.start_s < first.end_s:
            raise UnsafeRun(f"Out of order ({tie}): {then} began at {then.start_s:,.1f} s, before {first} had ended.")
    makespan_s = max((order.end_s for order in everything if order.purpose != "housekeeping"), default=0)
    return Execution(makespan_s, controller.rail.closest_bays, orders)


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

    services = {}
    for task in request.tasks:
        if own := chains.get(("handover", task.id)):
            from_vehicle = own[0].operation == "pick" and not request.block.contains(own[0].bay)
            services[task.id] = own[0] if from_vehicle and request.block.contains(own[-1].bay) else own[-1]
    for task in request.tasks:
        if task.id in services:
            yield from ((services[first], services[task.id], "after") for first in task.after if first in services)
