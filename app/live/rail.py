"""Where on the rail each gantry is, and where it may be ordered now: closures, breaks and cranes that are down."""

from app.live.books import Books
from app.live.state import Pause
from app.model.base import CRANE_NAMES, CraneName, other_crane

Span = tuple[float, float]
OUTWARD: dict[CraneName, int] = {"sea": 1, "land": -1}
TOLERANCE = 1e-9

_BRAKING_S = 4  # a gantry that drives stops about where it would be this much later
# An order cannot be called back, so it must be over in time even if it takes this many times as long as it should.
_TRAVEL_SLIP, _HANDLING_SLIP = 1.5, 3


def position(books: Books, name: CraneName, *, stopping: bool = False) -> float:
    """Where the gantry should be by now or, with `stopping`, where it would come to rest."""
    crane = books.cranes[name]
    if not crane.order or crane.from_bay == crane.bay:
        return crane.bay
    driven_s = books.now_s - crane.since_s
    share = (driven_s + min(driven_s, _BRAKING_S * stopping)) / max(crane.travel_s, 1e-3)
    return crane.from_bay + (crane.bay - crane.from_bay) * min(1, max(0, share))


def lead_s(books: Books, closure: Pause) -> float:
    """For how long before a closure no order is given in its bays."""
    trips = 1 if closure.travel else 2  # there, and out again
    return trips * _TRAVEL_SLIP * books.motion.gantry_s(books.block.bays) + _HANDLING_SLIP * books.longest_handling_s


def is_over(books: Books, pause: Pause) -> bool:
    """A leap of the clock ends nothing until a second batch has borne it out."""
    clock = books.state.clock
    if clock.is_doubted and clock.leap and clock.leap[0] < pause.until_s <= clock.now_s:
        return books.has_come(clock.now_s + 1)
    return pause.until_s <= clock.now_s


class Rail:
    """The room that the cranes have at this moment."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self.closures = [each for each in books.state.closures if self._is_near(each, lead_s(books, each))]
        self.stopped = {name: books.is_stopped(name) for name in CRANE_NAMES}
        self.limits: dict[CraneName, Span] = dict.fromkeys(CRANE_NAMES, (0.0, books.block.bays + 1.0))
        for zone in self._zones():
            self._keep_out(*zone)
        for name in CRANE_NAMES:
            if self.stopped[name]:
                self.limits[name] = books.cranes[name].bay, books.cranes[name].bay
        self._leave_room()
        self.breaks = {name: self._break_of(name) for name in CRANE_NAMES}
        for name, pause in self.breaks.items():
            crane = books.cranes[name]
            if pause and not crane.holds and not crane.operation:
                bay = self.clipped(name, pause.bays[0])
                self.limits[name] = bay, bay
                self._leave_room()
        self._ranges = {name: books.state.layout.range_of(name) for name in CRANE_NAMES}

    def clipped(self, name: CraneName, bay: float) -> float:
        """The nearest place to which the gantry may be ordered."""
        low, high = self.limits[name]
        return min(high, max(low, bay))

    def is_closed(self, bay: int, is_long: bool) -> bool:
        """Whether a closure bars picks and drops there."""
        return any(each.bays[0] - is_long <= bay <= each.bays[1] for each in self.closures)

    def in_range(self, name: CraneName, bay: int, is_long: bool) -> bool:
        """Whether the crane could work such a box if nothing were closed or down."""
        first, last = self._ranges[name]
        return first <= bay <= last - (is_long and self._books.block.contains(bay))

    def works(self, name: CraneName, bay: int, is_long: bool) -> bool:
        """Whether the crane may be ordered to pick or drop such a box now."""
        low, high = self.limits[name]
        is_long = is_long and self._books.block.contains(bay)
        if self.stopped[name] or not low - TOLERANCE <= bay + is_long / 2 <= high + TOLERANCE:
            return False
        if self.breaks[name] and not self._books.cranes[name].holds:
            return False
        return self.in_range(name, bay, is_long) and not (self.closures and self.is_closed(bay, is_long))

    def has_time(self, name: CraneName, work_s: float, last_bay: float) -> bool:
        """Whether the crane can do so much work, and still be in time for its next break."""
        books = self._books
        return not any(
            not is_over(books, pause) and books.now_s + 1.3 * work_s + self._way_s(last_bay, pause) > pause.from_s
            for pause in books.cranes[name].breaks
        )

    def _is_near(self, pause: Pause, lead: float) -> bool:
        books = self._books
        if is_over(books, pause) or not books.has_come(pause.from_s - lead):
            return False
        books.has_come(pause.until_s)
        return True

    def _way_s(self, bay: float, pause: Pause) -> float:
        return _TRAVEL_SLIP * self._books.motion.gantry_s(bay - pause.bays[0]) + 10

    def _break_of(self, name: CraneName) -> Pause | None:
        """The break that the crane has, or must set out for. The lead is the same wherever it is, so it stays."""
        books = self._books
        for pause in books.cranes[name].breaks:
            way_s = max(self._way_s(bay, pause) for bay in books.state.layout.range_of(name))
            if self._is_near(pause, way_s):
                return pause
        return None

    def _zones(self) -> list[tuple[float, float, float]]:
        """From the sea end, the stretches that no gantry may enter: the bays beside each, and when it begins."""
        zones: list[tuple[float, float, float]] = []
        for each in sorted((each for each in self.closures if not each.travel), key=lambda each: each.bays):
            before, behind, from_s = each.bays[0] - 1, each.bays[1] + 1, each.from_s
            if zones and before < zones[-1][1]:
                before, last, earlier_s = zones.pop()
                behind, from_s = max(behind, last), min(from_s, earlier_s)
            zones.append((before, behind, from_s))
        return zones

    def _keep_out(self, before: float, behind: float, from_s: float) -> None:
        """Give each gantry a side of the zone: its own, unless it would have to cross too late."""
        books, best = self._books, None
        for sides in (False, True), (False, False), (True, True):  # whether sea, and land, are landward of it
            limits, cost = {}, 0.0
            for name, is_behind in zip(CRANE_NAMES, sides, strict=True):
                low, high = self.limits[name]
                limits[name] = (max(low, behind), high) if is_behind else (low, min(high, before))
                cost += self._cost_of_side(name, before, behind, from_s, is_behind)
            (sea_low, sea_high), (land_low, land_high) = limits["sea"], limits["land"]
            is_possible = sea_low <= sea_high and land_low <= land_high and sea_low + books.safety <= land_high
            if is_possible and (best is None or cost < best[0]):
                best = cost, limits
        if best:
            self.limits = best[1]

    def _cost_of_side(self, name: CraneName, before: float, behind: float, from_s: float, is_behind: bool) -> float:
        books, crane = self._books, self._books.cranes[name]
        is_bound = self.stopped[name] or crane.operation is not None
        bay = crane.bay if is_bound else position(books, name, stopping=True)
        way = max(0, behind - bay) if is_behind else max(0, bay - before)
        if not way:
            return 0 if is_behind == (name == "land") else 1
        needs_s = _TRAVEL_SLIP * books.motion.gantry_s(way) + _HANDLING_SLIP * books.longest_handling_s * is_bound
        has_set_out = not is_bound and (crane.bay >= behind if is_behind else crane.bay <= before)
        if not self.stopped[name] and books.now_s + needs_s + 10 * (not has_set_out) <= from_s:
            return 0 if is_behind == (name == "land") else 1
        return 10 + way + (1e6 if way >= behind - before else 0)  # never across it, and else the short way out

    def _leave_room(self) -> None:
        """Neither may go where the other could not make way."""
        books = self._books
        for name in CRANE_NAMES:
            if not self.stopped[name]:
                (low, high), (other_low, other_high) = self.limits[name], self.limits[other_crane(name)]
                if name == "sea":
                    high = max(0, min(high, other_high - books.safety))
                    self.limits[name] = min(low, high), high
                else:
                    low = min(books.block.bays + 1, max(low, other_low + books.safety))
                    self.limits[name] = low, max(low, high)
