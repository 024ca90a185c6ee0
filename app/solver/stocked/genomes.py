"""Genomes to start from."""

from collections.abc import Iterator

import numpy as np

from app.model.motion import to_ms
from app.problem.data import ProblemData
from app.solver.arrays import FIRST_OP, LAND, NONE, RELAY, SEA, Records
from app.solver.encode import Encoded
from app.solver.previous import old_moves, planned_legs, urgency_s
from app.solver.stocked.arrays import CHOICE, Genome, Stock, Yard
from app.solver.stocked.encode import cell_of

MOST_PATIENCE = 3_600_000


def list_genome(encoded: Encoded, yard: Yard, stock: Stock) -> Genome:
    """The moves one after another, each by the crane on its box's side, stored close by."""
    count = len(yard.errands)
    cells, bays = stock.boxes["cell"][yard.errands["box"]], encoded.genes["bay"][FIRST_OP::4][:count]
    origins = np.where(yard.errands["from_vehicle"] | (cells == NONE), bays * yard.rows + (yard.rows - 1) // 2, cells)
    middle = (yard.first_handshake_bay + yard.last_handshake_bay) // 2
    choices = np.zeros(count, CHOICE)
    choices["way"] = np.where(origins // yard.rows <= middle, SEA, LAND)
    other_alone = encoded.problem.moves["cranes"] == 1 << (1 - choices["way"])
    choices["way"][other_alone] = 1 - choices["way"][other_alone]
    choices["slot"], choices["handover"] = origins, middle * yard.rows + origins % yard.rows
    return Genome(np.arange(2 * count), choices)


def random_genome(encoded: Encoded, yard: Yard, stock: Stock, random: np.random.Generator) -> Genome:
    (order, choices), block = list_genome(encoded, yard, stock), encoded.data.request.block
    count = len(choices)
    choices["way"] = random.integers(3, size=count)
    choices["dig_offset"] = random.integers(-block.bays, block.bays + 1, size=count)
    for cell in "slot", "handover":
        choices[cell] = random.integers(block.rows, (block.bays + 1) * block.rows, size=count)
    disorder = np.repeat(random.normal(0, random.uniform(0, count), count), 2)
    return Genome(np.argsort(order // 2 + disorder, kind="stable"), choices)


def fresh_genomes(data: ProblemData, listed: Genome) -> Iterator[Genome]:
    """List order; then by due time and release."""
    yield listed.copy()
    times = [(move.due_s if move.due_s is not None else np.inf, urgency_s(move)) for move in data.moves]
    if len(set(times)) > 1:
        due, release = np.repeat(times, 2, axis=0).T
        yield Genome(np.lexsort((release, due)), listed.choices.copy())


def old_genomes(data: ProblemData, default_choices: Records) -> Iterator[Genome]:
    """The old plan, with new moves put in when they are released; then with them at the end."""
    prompt, patience = default_choices.copy(), np.zeros((len(data.moves), 2), np.int32)
    starts = np.repeat([float(urgency_s(move)) for move in data.moves], 2)
    is_new = np.ones(len(starts), bool)
    diggers = _diggers(data)
    for index, (way, crane, legs) in old_moves(data).items():
        choice, first, last = prompt[index], legs[0], legs[-1]
        choice["helped"] = diggers.get((first.pick.bay, first.pick.row, first.pick.tier + 1), crane) != crane
        choice["way"], choice["slot"] = way, cell_of(data, last.drop.bay, last.drop.row)
        if way == RELAY:
            choice["handover"] = cell_of(data, first.drop.bay, first.drop.row)
        starts[2 * index : 2 * index + 2], is_new[2 * index : 2 * index + 2] = (
            (first.pick.start_s, last.pick.start_s),
            False,
        )
        yielded = (leg.delay_causes.other_crane_s if leg.delay_causes else 0 for leg in (first, last))
        patience[index] = [min(to_ms(time), MOST_PATIENCE) for time in yielded]
    patient = prompt.copy()  # gives way where the old plan did
    patient["first_patience"], patient["second_patience"] = patience.T
    for wanted in starts, starts + is_new * starts.max():
        yield from (Genome(np.argsort(wanted, kind="stable"), choices.copy()) for choices in (patient, prompt))


def _diggers(data: ProblemData) -> dict[tuple[int, int, int], int]:
    """By slot, the crane that rehandled its box in the old plan."""
    rehandles = ((crane, leg.pick) for crane, leg in planned_legs(data) if leg.task_id is None)
    return {(pick.bay, pick.row, pick.tier): crane for crane, pick in rehandles}
