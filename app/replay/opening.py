"""The stacks at the start of a log, from its inventory and its moves, and the rows that cannot be true."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from app.model.block import Block
from app.model.places import Spot
from app.model.slot_names import slot_namer
from app.replay.report import Contradiction
from app.simulation.moves import Move
from app.simulation.stacks import Stacks
from app.simulation.vehicles import Json

Cell = tuple[int, int]


class Entry(NamedTuple):
    """One row of the log."""

    row: int
    move: Move
    box: Json
    """What describes its box."""


class Standing(NamedTuple):
    """A box in a slot."""

    box: Json
    spot: Spot
    row: int | None = None
    """The row that says so."""
    is_implied: bool = False
    """By a row of the log, not of the inventory."""


@dataclass
class Opening:
    """The block when the log begins."""

    inventory: list[Json] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    """A box that the log has in two places at once has a second name in them."""
    implied: int = 0
    """The boxes that only the log names."""
    unknown: int = 0
    """The boxes that no file names, but on which others stand."""
    contradictions: list[Contradiction] = field(default_factory=list)


def opening_of(entries: Sequence[Entry], inventory: Sequence[Standing] | None, block: Block) -> Opening:
    """Where the log and the inventory disagree, the log counts."""
    builder = _Builder(block, has_inventory=inventory is not None)
    standing = builder.follow_boxes(entries, inventory or ())
    builder.stack(standing)
    builder.follow_stacks()
    return builder.opening


def rolled_forward(inventory: Sequence[Standing], entries: Sequence[Entry]) -> list[Standing]:
    """The inventory after these moves."""
    boxes = {standing.box["container"]: standing for standing in inventory}
    for _, move, box in entries:
        before = boxes.pop(move.container, None)
        if not move.leaves:
            boxes[move.container] = Standing(before.box if before and not move.brings else box, move.destination)
    return list(boxes.values())


def cells_of(spot: Spot) -> list[Cell]:
    """Bay and row of the ground that the box covers."""
    return [(spot.bay + extra, spot.row or 0) for extra in range(1 + (spot.gantry_bay > spot.bay))]


class _Builder:
    def __init__(self, block: Block, *, has_inventory: bool) -> None:
        self.opening, self._block, self._has_inventory = Opening(), block, has_inventory
        self._stacks, self._namer = Stacks(block.tiers), slot_namer(block)
        self._blamed: set[int] = set()

    def follow_boxes(self, entries: Sequence[Entry], inventory: Sequence[Standing]) -> list[Standing]:
        """Each box's own story must hold together. Gives the boxes that stand in the block at the start."""
        standing = {each.box["container"]: each for each in inventory}
        places: dict[str, Spot | None] = {name: each.spot for name, each in standing.items()}  # None: it has left
        names: dict[str, str] = {}
        moved: set[str] = set()
        for entry in entries:
            row, move, box = entry
            name = names.get(move.container, move.container)
            is_known, place = name in places, places.get(name)
            if move.brings and place and name not in moved:
                self._blame(entry, "It comes, but the inventory has it already. It is taken out of the inventory.")
                del standing[name]
            elif is_known and move.brings == bool(place):
                story = "comes again, but has not left" if place else "is lifted, but has left the block"
                self._blame(entry, f"It {story}. It is taken to be another box.")
                name = names[move.container] = f"{move.container[:180]} (row {row})"
                is_known = False
            elif place and place[:3] != move.origin[:3]:
                source = "the log last put it" if name in moved else "the inventory has it"
                self._blame(
                    entry, f"It is lifted from {self._named(move.origin)}, but {source} at {self._named(place)}."
                )
                if name not in moved:
                    standing[name] = Standing(standing[name].box, move.origin, row, is_implied=True)
            elif not is_known and not move.brings and self._has_inventory:
                self._blame(entry, "It is not in the inventory, and has not come. It is added to the inventory.")
            box = box | {"container": name}
            if not is_known and not move.brings:
                standing[name] = Standing(box, move.origin, row, is_implied=True)
                self.opening.implied += 1
            moved.add(name)
            places[name] = None if move.leaves else move.destination
            self.opening.entries.append(Entry(row, replace(move, container=name), box))
        return list(standing.values())

    def stack(self, standing: list[Standing]) -> None:
        """From the ground up. A box whose slot is taken goes to the nearest stack with room."""
        wanted = {entry.move.container for entry in self.opening.entries}
        homeless = []
        for each in sorted(standing, key=lambda each: (each.spot.tier, each.box["container"] not in wanted)):
            if (top := self._stacks.top_for(each.spot)) is None or top.tier > each.spot.tier:
                homeless.append(each)
                continue
            if top.tier < each.spot.tier and self._has_inventory:
                self._blame_box(each, f"Nothing is under it at {self._named(each.spot)}. Unknown boxes are put there.")
            self._fill_under(each.spot)
            self._put(each.box, each.spot)
        if not self._has_inventory:
            lowest: dict[Cell, Spot] = {}
            for spot in sorted(self._spots(), key=lambda spot: -spot.tier):
                lowest.update(dict.fromkeys(cells_of(spot), spot))
            for spot in dict.fromkeys(lowest.values()):
                if all(lowest[cell].tier == spot.tier for cell in cells_of(spot)):
                    self._fill_under(spot)
        for each in homeless:
            free = next(filter(None, map(self._stacks.top_for, self._around(each.spot))), None)
            outcome = f"It is put at {self._named(free)}." if free else "There is no room for it, so it is left out."
            self._blame_box(each, f"Another box stands at {self._named(each.spot)} when the log begins. {outcome}")
            if free:
                self._put(each.box, free)

    def follow_stacks(self) -> None:
        """No box is lifted from under another, or set down in another or in the air.

        Of operations that the log's times do not put in order, those go first that can be true.
        """
        stacks: defaultdict[Cell, dict[int, str]] = defaultdict(dict)
        places = dict(self._stacks.spots)
        for name, spot in places.items():
            for cell in cells_of(spot):
                stacks[cell][spot.tier] = name

        def fault(entry: Entry, picks: bool) -> str | None:
            spot = entry.move.origin if picks else entry.move.destination
            for stack in (stacks[cell] for cell in cells_of(spot) if self._block.contains(spot.bay)):
                if picks and stack.get(spot.tier) != entry.move.container:
                    return ""  # the box's own story has that
                if picks and spot.tier + 1 in stack:
                    return f"It is lifted from under {stack[spot.tier + 1]} at {self._named(spot)}."
                if not picks and spot.tier in stack:
                    return f"It is set down at {self._named(spot)}, where {stack[spot.tier]} stands."
                if not picks and spot.tier > 1 and spot.tier - 1 not in stack:
                    return f"It is set down at {self._named(spot)}, with nothing under it."
            return None

        def carry_out(entry: Entry, picks: bool) -> None:
            name, spot = entry.move.container, entry.move.destination
            if picks and (old := places.pop(name, None)):
                for stack in (stacks[cell] for cell in cells_of(old) if stacks[cell].get(old.tier) == name):
                    del stack[old.tier]
            elif not picks and not entry.move.leaves:
                places[name] = spot
                for cell in cells_of(spot):
                    stacks[cell][spot.tier] = name

        waiting: list[tuple[float, Entry, bool]] = []
        for now_s, due in itertools.groupby(sorted(self._operations(), key=lambda op: op[0]), key=lambda op: op[0]):
            waiting += [operation[1:] for operation in due]
            while True:
                unpicked = {entry.row for _, entry, picks in waiting if picks}
                ready = [op for op in waiting if op[2] or op[1].row not in unpicked]
                possible = (op for op in ready if fault(*op[1:]) is None)
                if (chosen := next(itertools.chain(possible, (op for op in ready if op[0] <= now_s)), None)) is None:
                    break
                waiting.remove(chosen)
                if detail := fault(*chosen[1:]):
                    self._blame(chosen[1], detail)
                carry_out(*chosen[1:])

    def _operations(self) -> Iterator[tuple[float, float, Entry, bool]]:
        """The earliest and the latest time of each pick (True) and drop."""
        last_s: dict[str, float] = {}
        for entry in self.opening.entries:
            move = entry.move
            known = (last_s.get(move.crane, 0), move.put_s) if move.fetch_s is None else (move.fetch_s, move.fetch_s)
            yield *known, entry, True
            yield move.put_s, move.put_s, entry, False
            last_s[move.crane] = move.put_s

    def _spots(self) -> Iterator[Spot]:
        spots = (spot for entry in self.opening.entries for spot in (entry.move.origin, entry.move.destination))
        return (spot for spot in spots if self._block.contains(spot.bay))

    def _around(self, spot: Spot) -> list[Spot]:
        block, half = self._block, spot.gantry_bay - spot.bay
        bays = [bay for bay in range(1, block.bays + 1 - bool(half)) if not half or (bay - spot.bay) % 2 == 0]
        spots = [Spot(bay, row, 1, bay + half) for bay in bays for row in range(1, block.rows + 1)]
        spots = [other for other in spots if other[:2] != spot[:2]]  # there it would bury the box that has its slot
        return sorted(spots, key=lambda other: (abs(other.bay - spot.bay), abs((other.row or 0) - (spot.row or 0))))

    def _fill_under(self, spot: Spot) -> None:
        while (top := self._stacks.top_for(spot)) and top.tier < spot.tier:
            self.opening.unknown += 1
            size_ft = 40 if spot.gantry_bay > spot.bay else 20
            self._put({"container": f"unknown box {self.opening.unknown}", "size_ft": size_ft, "fixed": True}, top)

    def _put(self, box: Json, spot: Spot) -> None:
        self._stacks.put(box["container"], spot)
        self.opening.inventory.append(box | {"bay": spot.bay, "row": spot.row, "tier": spot.tier})

    def _named(self, spot: Spot) -> str:
        place = spot.bay, spot.row or 0, spot.tier
        return self._namer(*place, spot.gantry_bay > spot.bay) if self._namer else "{}-{}-{}".format(*place)

    def _blame(self, entry: Entry, detail: str) -> None:
        self._blame_box(Standing(entry.box, entry.move.origin, entry.row, is_implied=True), detail)

    def _blame_box(self, each: Standing, detail: str) -> None:
        """A row of the log is named once."""
        if each.is_implied and each.row in self._blamed:
            return
        if each.is_implied and each.row:
            self._blamed.add(each.row)
        file = "moves" if each.is_implied else "inventory"
        found = Contradiction(file=file, row=each.row, container=each.box["container"], detail=detail)
        self.opening.contradictions.append(found)
