"""A live block: events in, answer out. It says when it wants a plan, but does not make one."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import TypeAdapter

from app.collector import without_collections
from app.live import events as told
from app.live.answer import Answer, Call, Figures, Order, Pair, Rejection, View
from app.live.block_news import BlockNews
from app.live.books import Books
from app.live.clock import CannotBeTrue, Timekeeper
from app.live.opening import open_books
from app.live.plans import Plan, PlanRequest, make_plan
from app.live.present import PLANNED_AHEAD_S, Present
from app.live.state import RuleName, State
from app.live.steering import fit, steer
from app.live.task_news import TaskNews
from app.live.views import figures_of, view_of
from app.model.limits import Limits
from app.model.request import Request
from app.model.schedule import Schedule

Batch = told.Events | Sequence[told.Event | Mapping[str, Any]]

_DEFAULT_LIMITS = Limits()
_SNAPSHOT = TypeAdapter(State)


class LiveBlock:
    """Keeps the stock and the open tasks, calls vehicles to lanes, and gives each crane one order at a time.

    Its state follows from the opening request and the calls of `tell` and `take_plan` alone.
    """

    def __init__(
        self,
        request: Request | Mapping[str, Any],
        *,
        planned: bool = True,
        rule: RuleName = "nearest",
        replaces: "LiveBlock | None" = None,
        await_plan: bool = False,
        limits: Limits = _DEFAULT_LIMITS,
    ) -> None:
        """Open it from a request with `start_time` and `inventory`. Raises `InvalidRequest`.

        Without `planned`, the plain rule gives all orders, in the order of work that `rule` names.
        A block that `replaces` another goes on with its version, its order ids and the event ids that it has seen.
        """
        books = open_books(request, limits, planned=planned, rule=rule)
        state = books.state
        if replaces:
            old = replaces._books.state
            state.version, state.serial, state.planning.version = old.version, old.serial + state.serial, old.version
            state.clock.seen = list(old.clock.seen)
        self._attach(books)
        state.version += 1
        if state.tasks:
            books.note_news()
        steer(books, await_plan=await_plan)

    @classmethod
    def restore(cls, snapshot: str | bytes) -> Self:
        """The block as it was when `snapshot` was taken."""
        block = cls.__new__(cls)
        with without_collections():
            block._attach(Books(_SNAPSHOT.validate_json(snapshot)))
        return block

    def snapshot(self) -> str:
        """All that the block knows, as JSON."""
        return _SNAPSHOT.dump_json(self._books.state, exclude_defaults=True).decode()

    @property
    def version(self) -> int:
        """That of its answer."""
        return self._books.state.version

    @property
    def now_s(self) -> float:
        """The latest time that it has been told, in seconds from its `start_time`."""
        return self._books.now_s

    @property
    def wants_plan(self) -> bool:
        """Whether a new plan could change what it does next."""
        return self._books.state.planning.wanted_since_s is not None

    def tell(self, events: Batch, *, await_plan: bool = False) -> Answer:
        """Take events, in order. Raises `InvalidRequest`, and takes none, if one is malformed.

        With `await_plan`, if they call for a plan, new work waits for `take_plan` or for the next `tell`.
        """
        batch = events if isinstance(events, told.Events) else told.parse_events({"events": list(events)})
        books, state, clock = self._books, self._books.state, self._timekeeper
        before, taken, rejected = self._said(), 0, []
        state.version += 1
        for event in batch.events:
            if not clock.has_seen(event.id):
                cause = self._try(event, is_first=not taken)
                clock.remember(event.id, cause)
                taken += cause is None
            if cause := state.clock.rejections.get(event.id):
                rejected.append(Rejection(event_id=event.id, detail=cause))
        if taken or state.planning.is_holding:
            steer(books, await_plan=await_plan)
        if not taken and self._said() == before:
            state.version -= 1
            if state.planning.news_version:
                state.planning.news_version = min(state.planning.news_version, state.version)
        return self._answer(rejected)

    def plan_request(self) -> PlanRequest:
        """What to plan now."""
        present = Present(self._books)
        return PlanRequest.model_construct(
            version=self.version,
            at_s=self.now_s,
            request=present.request(for_planner=True),
            previous=present.previous(),
        )

    def take_plan(self, plan: Plan) -> Answer:
        """Follow what still fits of a plan. One that is older than the last is dropped."""
        state = self._books.state
        if state.is_planned and state.planning.version < plan.version <= state.version:
            is_fresh = plan.version == state.version
            state.version += 1
            fit(self._books, plan)
            steer(self._books, is_fresh=is_fresh)
        return self.answer()

    def answer(self) -> Answer:
        """All orders and calls that are open."""
        return self._answer([])

    def request(self) -> dict[str, Any]:
        """The present state as JSON for `app.solve`, with all open tasks. Second 0 is now."""
        return Present(self._books).request(for_planner=False)

    def view(self) -> View:
        """The whole block, for a person to look at."""
        return view_of(self._books)

    def figures(self) -> Figures:
        """How the block is doing."""
        return figures_of(self._books)

    def _attach(self, books: Books) -> None:
        self._books, self._timekeeper = books, Timekeeper(books.state.clock, books.last_s)
        self._tasks = TaskNews(books)
        self._news = BlockNews(books, self._tasks)

    def _said(self) -> tuple[object, ...]:
        answer = self._answer([])
        return answer.orders, answer.calls, answer.alerts, answer.ask_again_s

    def _answer(self, rejected: list[Rejection]) -> Answer:
        books, state = self._books, self._books.state
        called = (task for task in books.tasks.values() if task.vehicle == "called")
        return Answer(
            version=state.version,
            now_s=books.now_s,
            orders=Pair[Order | None](sea=books.cranes["sea"].order, land=books.cranes["land"].order),
            calls=[Call(task_id=task.told.id, lane=task.lane or "") for task in called],
            ask_again_s=state.ask_again_s,
            ask_again_at=None if state.ask_again_s is None else books.moment(state.ask_again_s),
            rejected=rejected,
            alerts=state.alerts,
        )

    def _try(self, event: told.Event, *, is_first: bool) -> str | None:
        """Take the event, or say why it cannot be true."""
        books, clock = self._books, self._books.state.clock
        at_s, before_s = books.seconds(event.at) if event.at else event.at_s or 0, clock.now_s
        try:
            self._timekeeper.check(at_s)
            clock.now_s = max(before_s, at_s)
            is_news = self._take(event, at_s)
        except CannotBeTrue as cause:
            return str(cause)
        finally:
            clock.now_s = before_s
        if self._timekeeper.advance(at_s, is_first=is_first):
            books.set_times_back()
            is_news = True
        if is_news:
            books.note_news()
        return None

    def _take(self, event: told.Event, at_s: float) -> bool:
        """True if the present plan does not foresee the event."""
        books, tasks, news = self._books, self._tasks, self._news
        match event:
            case told.TaskAdded():
                tasks.add(event.task, at_s)
                return books.tasks[event.task.id].release_s <= books.now_s + PLANNED_AHEAD_S or bool(event.task.vehicle)
            case told.TaskChanged():
                tasks.change(event.task_id, event.changes)
            case told.TaskRemoved():
                tasks.remove(event.task_id)
            case told.VehicleArrived():
                return tasks.arrive(event.task_id, at_s)
            case told.VehicleInLane():
                return tasks.enter_lane(event.task_id, event.lane, at_s)
            case told.VehicleLeft():
                return tasks.leave(event.task_id, at_s)
            case told.OrderDone():
                news.order_done(event.order_id, at_s)
                return False
            case told.OrderFailed():
                news.order_failed(event.order_id, event.reason, event.bay, event.row)
            case told.CraneDown():
                news.crane_down(event.crane, event.bay, event.row)
            case told.CraneUp():
                news.crane_up(event.crane)
            case told.BoxChanged():
                news.box_changed(event.container, event.changes)
            case told.BoxRemoved():
                news.box_removed(event.container)
            case told.BlockChanged():
                news.block_changed(event.changes)
            case told.Tick():
                return False
        return True


class PlannedBlock(LiveBlock):
    """A live block that makes its plans in this process, before it answers. It takes the arguments of `LiveBlock`."""

    schedule: Schedule | None = None
    """The last one that was made."""

    def __init__(self, request: Request | Mapping[str, Any], **options: Any) -> None:
        options["await_plan"] = True
        super().__init__(request, **options)
        self._plan()

    def tell(self, events: Batch, *, await_plan: bool = True) -> Answer:
        """Take events, in order, and make any plan that they call for."""
        rejected = super().tell(events, await_plan=await_plan).rejected
        self._plan()
        return self._answer(rejected)

    def _plan(self) -> None:
        if self.wants_plan:
            plan, schedule = make_plan(self.plan_request())
            self.schedule = schedule or self.schedule
            self.take_plan(plan)
