"""Which vehicle gets which lane. A lane is given only to one that can be served without another lane."""

from app.live.prospects import Prospects
from app.live.state import OpenTask
from app.model.base import CRANE_NAMES
from app.model.block import Lane

_LANES_TO_KEEP_ONE = 3  # an end with so many keeps its last free lane for the vehicle that is served next


class Lanes:
    """The lanes at one moment."""

    def __init__(self, prospects: Prospects) -> None:
        self._prospects, self._books = prospects, prospects.books

    def has_turn(self, task: OpenTask) -> bool:
        """Whether all that it must follow has been served."""
        return not any(self._books.leaders(task))

    def is_ready(self, task: OpenTask) -> bool:
        """Whether the crane could work at its vehicle or its rack at once."""
        if self._books.has_rack(task):
            return task.takes or task.is_served
        return task.vehicle == "in_lane" and self.has_turn(task)

    def is_in_sight(self, task: OpenTask) -> bool:
        """Whether the task has a lane, or could have one without waiting for any crane."""
        books = self._books
        if task.lane or not (task.end and books.lanes[task.end]):
            return True
        users = books.lane_users(task.end)
        leaving = [name for name, user in users.items() if user.is_served and user.is_handled]
        return any(lane.name in leaving for lane in books.lanes_for(task)) or bool(self._free(task))

    def rack_for(self, task: OpenTask) -> Lane | None:
        """A rack on which the task's box may wait. The last lane is only for a vehicle that can be served."""
        racks, books = [lane for lane in self._free(task) if lane.rack], self._books
        if not racks or not task.end or not all(leader.lane for leader in books.leaders(task)):
            return None
        users = books.lane_users(task.end).values()
        free = len(books.lanes[task.end]) - sum(not self._needs_only_crane(user) for user in users)
        is_sure = task.vehicle != "expected" and self._follows_called(task)
        return self._best(task, racks) if is_sure or (free > 1 and not self._is_asked_for(task, racks)) else None

    def call_vehicles(self) -> None:
        """In the order in which the cranes are to serve them, and else in the order in which they came."""
        books, left_out = self._books, self._books.state.planning.left_out
        for end in CRANE_NAMES:
            waiting = [task for task in books.tasks.values() if task.end == end and task.vehicle == "waiting"]
            if not waiting:
                continue
            legs = [leg for leg in books.cranes[end].legs if books.end_of(leg.drop) or books.end_of(leg.next)]
            ranks = {leg.task: rank for rank, leg in enumerate(legs)}
            waiting.sort(key=lambda task: (ranks.get(task.key, len(ranks)), task.arrived_s))
            for task in waiting * 2:  # a call may make way for a follower that came sooner
                if task.vehicle != "waiting":
                    continue
                if not task.lane:
                    if task.key in self._prospects.obstacles or task.key in left_out or not self._follows_called(task):
                        continue
                    free = self._free(task)
                    ahead = (books.tasks.get(leg.task or "") for leg in legs[: min(2, ranks.get(task.key, 2))])
                    promised = any(other and not other.lane and other.end == end for other in ahead)
                    if not free or (promised and self._is_last_lane(task)):
                        continue
                    task.lane = self._best(task, free).name
                elif not task.is_carried and task.key in self._prospects.obstacles:
                    continue
                task.vehicle, task.called_s = "called", books.now_s

    def _needs_only_crane(self, task: OpenTask) -> bool:
        """Whether the task's lane comes free without any vehicle that is still to come."""
        return task.is_served and task.key not in self._prospects.obstacles

    def _is_last_lane(self, task: OpenTask) -> bool:
        books = self._books
        assert task.end
        count = len(books.lanes[task.end])
        held = books.cranes[task.end].holds
        is_needed = any(other.box == held and other.takes and not other.lane for other in books.tasks.values() if held)
        return count - len(books.lane_users(task.end)) == 1 and (count >= _LANES_TO_KEEP_ONE or is_needed)

    def _is_asked_for(self, task: OpenTask, racks: list[Lane]) -> bool:
        """Whether these are all the lanes that some other task may use."""
        books = self._books
        others = (other for other in self._prospects.tasks if other.end == task.end and other is not task)
        return len(racks) == 1 and any(not other.lane and books.lanes_for(other) == racks for other in others)

    def _follows_called(self, task: OpenTask) -> bool:
        """Whether all that it must follow will be served without the need of another lane or vehicle."""
        books, unvisited, seen = self._books, [task], {task.key}
        while unvisited:
            for leader in books.leaders(unvisited.pop()):
                if leader.vehicle in ("expected", "waiting"):
                    return False
                if leader.key not in seen:
                    seen.add(leader.key)
                    unvisited.append(leader)
        return True

    def _free(self, task: OpenTask) -> list[Lane]:
        books = self._books
        users, taken_s = books.lane_users(task.end) if task.end else {}, books.state.lanes_taken_s
        return [
            lane
            for lane in books.lanes_for(task)
            if lane.name not in users and books.has_come(taken_s.get(lane.name, 0))
        ]

    def _best(self, task: OpenTask, lanes: list[Lane]) -> Lane:
        """The nearest to the row that is planned, or else to the middle."""
        books = self._books
        legs = books.cranes[task.end].legs if task.end else []
        stops = (stop for leg in legs if leg.task == task.key for stop in (leg.pick, leg.drop) if stop)
        planned = next((stop for stop in stops if books.end_of(stop)), None)
        row = planned.row if planned else (books.block.rows + 1) / 2
        return min(lanes, key=lambda lane: (not planned or lane.name != planned.lane, abs(lane.row - row)))
