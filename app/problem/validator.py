"""The faults of a request, found while its draft is filled in."""

from collections.abc import Iterator

from app.model.faults import Fault, task_fault
from app.model.places import slot_in_block
from app.model.wording import shown, slot_text
from app.problem.containers import Containers, container_links
from app.problem.draft import Draft
from app.problem.first_tasks import first_task_faults
from app.problem.fixed_drops import FixedDrops
from app.problem.groups import group_faults
from app.problem.precedence import ReadyTasks, after_links, cycle_faults, work_through
from app.problem.replan.contradictions import order_contradictions, task_contradictions
from app.problem.trusted_slots import claim_faults, stack_links
from app.problem.unscheduled import reach_faults
from app.validation import clocks, inventory, lanes, layout, tasks
from app.validation.storage import cells_of
from app.validation.unread import ALL_READ, Unread


class Validator:
    """Fills in a draft and finds its faults.

    Each step goes on with the tasks found sound so far, so that one fault neither hides nor breeds others.
    """

    def __init__(self, draft: Draft, unread: Unread = ALL_READ, *, has_plan: bool = False) -> None:
        self.fixed_drops: FixedDrops | None = None
        self._draft, self._request, self._unread, self._has_plan = draft, draft.request, unread, has_plan
        self._sound: list[int] = []
        self._boxes: dict[int, str] = {}
        self._layout_is_sound = False

    def faults(self) -> Iterator[Fault]:
        """The draft is complete once this has run out without a fault."""
        skipped = {self._request.tasks[index].id for index in self._draft.skipped}
        return (fault for fault in self._faults() if fault.task_id not in skipped)

    def _faults(self) -> Iterator[Fault]:
        request, draft = self._request, self._draft
        yield from tasks.name_faults(request)
        yield from clocks.clock_faults(request, self._unread)
        draft.links = after_links(request, draft.left_out)
        yield from inventory.variety_faults(request)
        if not self._unread.block:
            yield from self._layout_faults()
            yield from self._place_faults()
        if request.inventory is None:
            yield from claim_faults(request, draft.described, self._sound)
            # A task that is skipped leaves its box in the way of others.
            named = range(len(request.tasks)) if request.skips_bad_tasks else self._sound
            draft.links += stack_links(request, draft.described, named)
            numbers = {index: number for index in self._sound if (number := request.tasks[index].container)}
            draft.links += container_links(request, numbers)
        else:
            yield from self._inventory_faults()
        if draft.history:
            yield from order_contradictions(request, draft.kept, draft.links)
            yield from task_contradictions(draft, self._sound)
        draft.set_moves(self._sound, self._boxes)
        if request.inventory is None:
            draft.links += draft.kept.waiting_links(request.tasks)
        elif draft.stacks is not None:
            yield from self._fixed_drop_faults()
        open_links = [link for link in draft.links if link.then not in draft.skipped] if draft.skipped else draft.links
        cycles = list(cycle_faults(request.tasks, open_links))
        if self._layout_is_sound:
            yield from reach_faults(draft)
            open_tasks = draft.moves.keys() - draft.left_out.keys()
            jams = [] if cycles else list(draft.lanes.deadlocks(open_tasks, open_links))
            yield from jams if cycles or jams else first_task_faults(draft)
        yield from cycles

    def _layout_faults(self) -> Iterator[Fault]:
        request = self._request
        yield from layout.closed_stack_faults(request.block, self._unread)
        yield from lanes.lane_faults(request.block.lanes, request.block.rows)
        yield from layout.pause_faults(request)
        yield from (zone_faults := list(layout.zone_faults(request.block)))
        if not self._unread.reach:
            faults = list(layout.handshake_faults(request.block))
            self._layout_is_sound = not (faults or zone_faults)
            yield from faults or layout.range_faults(request)
            yield from layout.start_faults(request)

    def _place_faults(self) -> Iterator[Fault]:
        request, draft = self._request, self._draft
        yield from tasks.held_box_faults(request.tasks)
        yield from lanes.standing_vehicle_faults(request, draft.kept.containers)
        for index, task in enumerate(request.tasks):
            if index not in self._unread.places and index not in draft.skipped:
                faults = tasks.place_faults(request, index, draft.described[index], draft.stock.closed)
                faults += () if self._unread.lanes else lanes.own_lane_faults(request.block, index, task)
                faults += group_faults(draft, index) if task.any_of else ()
                faults = faults or list(self._blocked_slot_faults(index))
                yield from faults
                if not faults and (task.container or not task.any_of):
                    self._sound.append(index)

    def _blocked_slot_faults(self, index: int) -> Iterator[Fault]:
        """A destination from which a box that is never lifted would have to be moved."""
        task, is_long = self._request.tasks[index], self._draft.described[index].is_long
        if not (slot := slot_in_block(self._request.block, task.destination)):
            return
        for cell in cells_of(slot.bay, slot.row, is_long):
            other = self._draft.stock.highest_immovable.get(cell)
            if other and (other.tier >= (slot.tier or 1) or (other.bay, other.is_long) != (slot.bay, is_long)):
                why = self._draft.stock.immovable[other.container]
                detail = f"Container {shown(other.container)} at {slot_text(other)} is in the way, and {why}."
                yield task_fault(index, task, "destination", detail, 'Another slot, or "yard".')
                return

    def _inventory_faults(self) -> Iterator[Fault]:
        request, draft = self._request, self._draft
        yield from draft.stock.faults()
        if self._unread.stock:
            self._sound = []
            return
        containers = Containers(request, self._sound, draft.stock, draft.history is not None or self._has_plan)
        # What a faulty entry or task says of a container is unknown, so nothing more is said of that container.
        sound = {*self._sound, *draft.skipped}
        doubtful = {task.container for index, task in enumerate(request.tasks) if index not in sound}
        if not draft.stock.is_sound:  # another box in its slot may hide it
            doubtful |= draft.stock.by_name.keys() - draft.stock.by_slot.values()
        doubted_tasks = {task.id for task in request.tasks if task.container and task.container in doubtful}
        yield from (fault for fault in containers.faults if fault.task_id not in doubted_tasks)
        if self._has_plan:  # its rehandles may free slots and bring boxes within reach in ways that we would not try
            self._sound = []
            return
        self._boxes, self._sound = containers.box_of, list(containers.box_of)
        draft.links += container_links(request, containers.box_of)
        draft.stacks = draft.stock.stacks
        self._layout_is_sound &= draft.stock.is_sound

    def _fixed_drop_faults(self) -> Iterator[Fault]:
        draft = self._draft
        if not any(move.destination and move.destination.row for move in draft.moves.values()):
            return
        order = work_through(ReadyTasks(draft.moves, draft.links + draft.given_order_links())).order
        self.fixed_drops = FixedDrops(draft, order)
        draft.links += self.fixed_drops.links()
        if len(order) == len(draft.moves) and len(self._sound) + len(draft.skipped) == len(self._request.tasks):
            yield from self.fixed_drops.faults()
