"""Whatever order the solver picks within the precedences, every fixed destination has its boxes beneath it."""

import random

from app.model.faults import InvalidRequest
from tests.model.builders import pile, slot, task, work_of

BAYS = (1, 2)


def crowded_tasks(rng, present):
    for number in range(rng.randint(2, 7)):
        target = slot(rng.choice(BAYS), 1, rng.randint(1, 3))
        after = [f"T{rng.randrange(number)}"] if number and rng.random() < 0.2 else []
        if present and rng.random() < 0.5:
            box, destination = rng.choice(present), rng.choice(["sea", "sea", "yard", target])
            if destination == "sea":
                present.remove(box)
            yield task(f"T{number}", None, destination, container=box, after=after)
        else:
            present.append(f"new{number}")
            yield task(f"T{number}", "sea", target, container=present[-1], after=after)


def random_order(rng, work):
    left = set(range(len(work.moves)))
    while left:
        index = rng.choice(sorted(left - {link.then for link in work.precedences if link.first in left}))
        left.remove(index)
        yield work.moves[index]


def test_any_order_within_the_precedences_finds_its_supports():
    supported_drops = 0
    for seed in range(600):
        rng = random.Random(seed)
        stock = {bay: [f"old{bay}{tier}" for tier in range(rng.randint(0, 3))] for bay in BAYS}
        tasks = crowded_tasks(rng, [box for boxes in stock.values() for box in boxes])
        try:
            work = work_of(*tasks, inventory=[box for bay in BAYS for box in pile(bay, 1, *stock[bay])])
        except InvalidRequest:
            continue
        for move in random_order(rng, work):
            for boxes in stock.values():
                if move.box in boxes:
                    del boxes[boxes.index(move.box) :]
            if move.destination and move.destination.bay in BAYS:
                boxes = stock[move.destination.bay]
                boxes[move.destination.tier - 1 :] = [move.box]
                assert len(boxes) == move.destination.tier, seed
                supported_drops += move.destination.tier > 1
    assert supported_drops > 200
