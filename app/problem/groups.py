"""`any_of`: a good first box for each task that takes any of a group, and the others to which the search may switch."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES, CraneName
from app.model.container import Container
from app.model.faults import Fault, task_fault
from app.model.order import CraneOrder
from app.model.places import at_vehicle, spot_of
from app.model.schedule import Schedule
from app.model.wording import shown
from app.problem.data import Stack, is_private
from app.problem.draft import Choice, Draft
from app.problem.reach import Reach
from app.validation.storage import Requirements, requirements_of

_Mask = NDArray[np.bool_]
_LAST_RESORT = 1_000  # as if so many boxes lay on one that another task must bring first


class _Candidate(NamedTuple):
    name: str
    box: Container
    stack: Stack | None  # None: it is not in the block yet
    above: int
    brought_by: int = -1  # the last task that names it


def choose_boxes(
    draft: Draft, working: Reach, previous: Schedule | None, known: Mapping[str, str]
) -> dict[int, Choice]:
    """By task, its box; a task for which none is left has no entry. `draft` is of the request as it was given.

    `known` has, by task id, a box that is known to do.
    """
    tasks = draft.request.tasks
    wanting = [i for i, task in enumerate(tasks) if task.any_of and not (task.container or task.origin)]
    if not wanting or draft.stock.stacks is None:
        return {}
    sequences = [draft.history[name].planned for name in CRANE_NAMES] if draft.history else []
    sequences += [previous.cranes[name].sequence for name in CRANE_NAMES] if previous and not sequences else []
    earlier = {leg.task_id: leg.container for legs in sequences for leg in legs if leg.container}
    earlier.update(known.items())
    begun = {index: name for index in wanting if (name := draft.kept.containers.get(tasks[index].id))}
    choices = {index: Choice(name, ()) for index, name in begun.items()}
    by_group: dict[str | None, list[int]] = defaultdict(list)
    for index in sorted(wanting, key=lambda index: draft.request.release_of(tasks[index]) or 0):
        if index not in begun and index not in draft.skipped:
            by_group[tasks[index].any_of].append(index)
    for group, candidates in _candidates(draft, by_group.keys(), set(begun.values())).items():
        choices |= _Group(draft, working, candidates).share_out(by_group[group], earlier)
    return choices


def group_faults(draft: Draft, index: int) -> Iterator[Fault]:
    """Why a task with `any_of` has no box."""
    task = draft.given.tasks[index]
    if task.container or task.origin:
        detail = f"The task has both any_of and {'a container' if task.container else 'an origin'}."
        yield task_fault(index, task, "container" if task.container else "origin", detail, "One of the two.")
    elif draft.given.inventory is None:
        yield task_fault(index, task, "any_of", "A box can be chosen only with an inventory.", "An inventory.")
    elif draft.choices is not None and index not in draft.choices and draft.stock.stacks is not None:
        boxes, takers = (counts[task.any_of] for counts in draft.group_counts)
        detail = f"No box is of the group {shown(task.any_of)}."
        if boxes:
            detail = (
                f"The group {shown(task.any_of)} has too few boxes: {boxes}, for {takers} "
                f"{'task' if takers == 1 else 'tasks'}. Each is taken by another task, cannot be lifted, "
                "is out of reach, or comes only with a later task."
            )
        yield task_fault(index, task, "any_of", detail, "A box of the group for each task that takes one.")


def _candidates(draft: Draft, groups: Iterable[str | None], taken: set[str]) -> dict[str | None, list[_Candidate]]:
    """By group, the boxes that can be lifted, and that are in the block once the tasks that name them are done."""
    request, stock = draft.request, draft.stock
    found: dict[str | None, list[_Candidate]] = {group: [] for group in groups}
    last_task = {name: index for index, box in enumerate(draft.described) if (name := getattr(box, "container", None))}
    places = {}
    for stack, names in (stock.stacks or {}).items():
        above = 0
        for name in reversed(names):
            places[name] = stack, above
            above += name not in last_task  # another task takes it away
    for name, box in draft.boxes.items():
        if box.group not in found or box.fixed or name in taken or name in stock.immovable or is_private(name):
            continue
        if (index := last_task.get(name)) is None:
            found[box.group] += [_Candidate(name, box, *places[name])] if name in places else []
        elif draft.kept.operation(request.tasks[index], "drop"):
            found[box.group] += [_Candidate(name, box, *places[name], index)] if name in places else []
        elif index not in draft.left_out and not at_vehicle(request.block, request.tasks[index].destination):
            found[box.group].append(_Candidate(name, box, None, _LAST_RESORT, index))
    return found


class _Group:
    """The boxes of one group. Their facts are in arrays, since a group of empties may have thousands."""

    def __init__(self, draft: Draft, working: Reach, candidates: list[_Candidate]) -> None:
        self._draft, self._working, self._candidates = draft, working, candidates
        self._number = {candidate.name: number for number, candidate in enumerate(candidates)}
        self._bays = np.array([c.stack[0] if c.stack else 0 for c in candidates], np.int64)
        self._above = np.array([c.above for c in candidates], np.int64)
        self._brought_by = np.array([c.brought_by for c in candidates], np.int64)
        self._kinds = [requirements_of(c.box) for c in candidates]
        bays = (c.stack and c.stack[0] + c.box.is_long / 2 for c in candidates)
        self._origins = list(zip(self._kinds, bays, strict=True))
        self._in_stack: dict[Stack | None, list[int]] = defaultdict(list)
        for number, candidate in enumerate(candidates):
            self._in_stack[candidate.stack].append(number)
        self._masks: dict[tuple[object, ...], _Mask] = {}
        self._ordered = {id_: name for name in CRANE_NAMES for id_ in draft.first_tasks(name)}
        order = draft.given_order or CraneOrder(sea=[], land=[])
        self._relayed = {*order.sea} & {*order.land}
        self._ordered |= {id_: name for name in CRANE_NAMES for id_ in {*order[name]} - self._relayed}

    def share_out(self, indices: list[int], earlier: Mapping[str | None, str]) -> dict[int, Choice]:
        """A box for as many of these tasks as can have one. `earlier` has an older plan's box for each task id."""
        taken = self._take(indices, earlier)
        if len(taken) < min(len(indices), len(self._candidates)):  # one that could do without may have taken its box
            taken = max(taken, self._take(sorted(indices, key=taken.__contains__), {}), key=len)
        spare = self._spare(taken.values())
        shared: dict[tuple[int, Requirements], tuple[str, ...]] = {}
        choices = {}
        for index, number in taken.items():
            mask, kind = self._reachable(index, self._working, self._crane_of(index)), self._kinds[number]
            if (key := (id(mask), kind)) not in shared:
                others = np.flatnonzero(mask & spare).tolist()
                shared[key] = tuple(self._candidates[other].name for other in others if self._kinds[other] == kind)
            # A box that stays in the block would be free for the next task to take again.
            leaves = at_vehicle(self._draft.request.block, self._draft.request.tasks[index].destination)
            choices[index] = Choice(self._candidates[number].name, shared[key] if leaves else ())
        return choices

    def _take(self, indices: list[int], earlier: Mapping[str | None, str]) -> dict[int, int]:
        draft, tasks = self._draft, self._draft.request.tasks
        free, above = np.ones(len(self._candidates), bool), self._above.copy()
        taken: dict[int, int] = {}

        def offer(index: int, allowed: _Mask) -> None:
            allowed = allowed & free & (self._brought_by < index)
            if index in taken or not allowed.any():
                return
            exit_ = spot_of(draft.request.block, tasks[index].destination)
            costs = above * 1_000 + (abs(self._bays - exit_.bay) if exit_ else 0)
            taken[index] = number = int(np.flatnonzero(allowed)[costs[allowed].argmin()])
            free[number] = False
            if stack := self._candidates[number].stack:
                above[[other for other in self._in_stack[stack] if self._above[other] > self._above[number]]] -= 1

        wanted = [index for index in indices if index not in draft.left_out]
        for index in wanted:
            if (number := self._number.get(earlier.get(tasks[index].id, ""))) is not None:
                is_it = np.arange(len(free)) == number
                offer(index, is_it & self._reachable(index, self._working, self._crane_of(index)))
        for index in wanted:
            offer(index, self._reachable(index, self._working, self._crane_of(index)))
            offer(index, self._reachable(index, self._working, tasks[index].crane))
        for index in indices:  # these will be left out, but for their true reason
            offer(index, self._reachable(index, draft.full_reach, tasks[index].crane))
        return taken

    def _spare(self, taken: Iterable[int]) -> _Mask:
        """A box in a stack on which a task names a slot may have to carry that task's box."""
        spare: _Mask = self._brought_by < 0
        spare[list(taken)] = False
        for cell in self._in_stack.keys() & self._draft.filled_cells:
            spare[self._in_stack[cell]] = False
        return spare

    def _crane_of(self, index: int) -> CraneName | None:
        task = self._draft.request.tasks[index]
        return task.crane or self._ordered.get(task.id)

    def _reachable(self, index: int, reach: Reach, crane: CraneName | None) -> _Mask:
        block, destination = self._draft.request.block, self._draft.request.tasks[index].destination
        ends = [
            spot.gantry_bay if (spot := spot_of(block, destination, is_long)) else None for is_long in (False, True)
        ]
        is_relayed = reach is self._working and self._draft.request.tasks[index].id in self._relayed
        if (key := (id(reach), crane, is_relayed, *ends)) not in self._masks:
            possible = {}
            for kind, bay in set(self._origins):
                options = reach.options(kind, bay, ends[kind.size_ft > 20], crane)
                possible[kind, bay] = bool(options.handover_bays) if is_relayed else options.possible
            self._masks[key] = np.array([possible[origin] for origin in self._origins], bool)
        return self._masks[key]
