"""Drafts a request's work, and finds on the way every fault that needs no dry run."""

from collections.abc import Iterator

from app.model.faults import Fault
from app.model.planning.circles import circle_faults
from app.model.planning.claims import Claims
from app.model.planning.containers import Containers
from app.model.planning.contradictions import order_contradictions, task_contradictions
from app.model.planning.draft import Draft
from app.model.planning.frontier import Frontier, work_through
from app.model.planning.links import after_links, stack_links
from app.model.planning.moves import box_bays, handshake_stacks, open_links, open_moves
from app.model.planning.piles import piles_of
from app.model.planning.service import service_faults
from app.model.rules.clocks import clock_faults
from app.model.rules.layout import closed_stack_faults, handshake_faults, range_faults, start_faults
from app.model.rules.names import name_faults
from app.model.rules.stock import stock_faults
from app.model.rules.task_places import double_claim_faults, place_faults
from app.model.rules.unread import ALL_READ, Unread


class Survey:
    """Each step goes on with the tasks found sound so far, so that one fault neither hides nor breeds others."""

    def __init__(self, draft: Draft, unread: Unread = ALL_READ, *, has_plan: bool = False) -> None:
        self.draft = draft
        self.claims: Claims | None = None
        self._request, self._unread = draft.request, unread
        self._has_plan = has_plan
        self._sound: list[int] = []
        self._boxes: dict[int, str] = {}
        self._ranges_known = False

    def faults(self) -> Iterator[Fault]:
        """The draft is complete once this has run out without a fault."""
        request, draft = self._request, self.draft
        yield from name_faults(request.tasks)
        yield from clock_faults(request, self._unread)
        draft.links = list(after_links(request))
        if not self._unread.block:
            yield from self._layout_faults()
            yield from self._place_faults()
        if request.inventory is None:
            yield from double_claim_faults(request, self._sound)
            draft.links += stack_links(request, self._sound)
        else:
            yield from self._inventory_faults()
        if draft.history:
            yield from order_contradictions(request, draft.kept, draft.links)
            yield from task_contradictions(request, draft.kept, self._sound)
        draft.moves = open_moves(draft, self._sound, self._boxes, draft.links)
        draft.box_bays = box_bays(draft, list(draft.moves))
        draft.links = open_links(draft, draft.links)
        if request.inventory is None:
            draft.links += draft.kept.waiting_links(request.tasks)
        elif draft.piles is not None:
            yield from self._claim_faults()
        if self._ranges_known:
            draft.handshake_stacks = handshake_stacks(draft)
            yield from service_faults(draft)
        yield from circle_faults(request.tasks, draft.links)

    def _layout_faults(self) -> Iterator[Fault]:
        request = self._request
        yield from closed_stack_faults(request.block, self._unread)
        self.draft.closed = request.block.closed()
        if not self._unread.reach:
            faults = list(handshake_faults(request.block))
            self._ranges_known = not faults
            yield from faults or range_faults(request)
            yield from start_faults(request)

    def _place_faults(self) -> Iterator[Fault]:
        for index in range(len(self._request.tasks)):
            if index not in self._unread.places:
                faults = place_faults(self._request, index, self.draft.closed)
                yield from faults
                if not faults:
                    self._sound.append(index)

    def _inventory_faults(self) -> Iterator[Fault]:
        request, draft = self._request, self.draft
        stock_is_sound = True
        for fault in stock_faults(request.block, request.inventory or (), self._unread):
            stock_is_sound = False
            yield fault
        if self._unread.stock:
            self._sound = []
            return
        replanning = draft.history is not None or self._has_plan
        containers = Containers(request, self._sound, draft.closed, replanning)
        # What a faulty entry or task says of a container is unknown, so nothing more is said of that container.
        sound = set(self._sound)
        doubtful = {task.container for index, task in enumerate(request.tasks) if index not in sound}
        doubtful |= containers.hidden
        doubted_tasks = {task.id for task in request.tasks if task.container and task.container in doubtful}
        yield from (fault for fault in containers.faults if fault.task_id not in doubted_tasks)
        if self._has_plan:  # its rehandles may free slots and bring boxes within reach in ways that we would not try
            self._sound = []
            return
        self._boxes, self._sound = containers.box_of, list(containers.box_of)
        draft.links += containers.links
        if stock_is_sound:
            draft.piles = piles_of(request, draft.history)

    def _claim_faults(self) -> Iterator[Fault]:
        draft = self.draft
        order = work_through(Frontier(draft.moves, draft.links)).order
        self.claims = Claims(self._request.block, draft.moves, draft.links, order)
        draft.links += self.claims.links()
        if len(order) == len(draft.moves) and len(self._sound) == len(self._request.tasks):
            yield from self.claims.double_claim_faults()
            yield from self.claims.floating_faults(draft.piles or {})
