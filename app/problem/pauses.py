"""Closures and breaks: where they leave each gantry free to be, and the faults of those that cannot be kept.

While bays are closed to travel, each crane stays on the side of its own end. One that cannot get there in time is
*cut off*: it stays on the far side until the closure ends.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.faults import Fault
from app.model.motion import Motion, to_ms
from app.model.request import Request
from app.model.wording import seconds_text
from app.problem.data import CraneState, Stand

OUTWARD: Mapping[CraneName, int] = {"sea": 1, "land": -1}
_NOISE = 1e-9  # bays


class Window(NamedTuple):
    """A stretch of time in whole milliseconds."""

    start: int
    end: int


@dataclass
class CranePauses:
    """What binds one gantry. Each entry has a bay and a time."""

    breaks: list[Stand] = field(default_factory=list)  # it stands there; in time order, and apart
    limits: list[Stand] = field(default_factory=list)  # it is there or nearer to its own end
    cut_off: list[Stand] = field(default_factory=list)  # it is there or farther from its own end, from now on


class Pauses:
    """The closures and breaks that are not over when the cranes' new orders begin."""

    def __init__(self, request: Request, states: Mapping[CraneName, CraneState], now_s: float = 0) -> None:
        self.of = {name: CranePauses() for name in CRANE_NAMES}
        self.faults: list[Fault] = []
        self._request, self._states, self._now_s = request, states, now_s
        self._motion, self._safety = Motion(request.block, request.cranes), request.cranes.safety_distance_bays
        closures = [(*request.times_of(closure), index) for index, closure in enumerate(request.block.closures)]
        self._closures = sorted(entry for entry in closures if max(entry[0], now_s) < entry[1])
        working = [name for name in CRANE_NAMES if states[name].in_service]
        for name in working:
            self._choose_sides(name)
        self._add_breaks(working)

    def __bool__(self) -> bool:
        return bool(self._closures) or any(own.breaks for own in self.of.values())

    def windows(self, name: CraneName, bay: float) -> list[Window]:
        """In time order and apart, the times in which no part of the crane's work at this gantry bay may fall."""
        found = [*self._kept_away(name, bay), *self._closed(bay)]
        for stand in self.of[name].breaks:
            found.append(self._around(stand, self._trip(bay - stand.bay)))
        for stand in self.of[other_crane(name)].breaks:
            found += self._out_of(stand, self._depth(name, bay, stand.bay))
        merged: list[Window] = []
        for window in sorted(found):
            if merged and window.start <= merged[-1].end:
                window = Window(merged[-1].start, max(window.end, merged.pop().end))
            merged.append(window)
        return merged

    def _closed(self, bay: float) -> Iterator[Window]:
        for from_s, until_s, index in self._closures:
            first, last = self._request.block.closures[index].bays
            if first - 1 < bay < last + 1:  # a long box's gantry bay lies between its two
                yield self._around(Stand(bay, from_s, until_s), 0)

    def _kept_away(self, name: CraneName, bay: float) -> Iterator[Window]:
        """By closures without travel."""
        outward = OUTWARD[name]
        for limit in self.of[name].limits:
            yield from self._out_of(limit, outward * (bay - limit.bay))
        for crane, needed in (name, bay), (other_crane(name), bay + outward * self._safety):
            if free := self._freed_for(crane, needed):
                yield Window(-1, free)

    def _freed_for(self, name: CraneName, bay: float) -> int:
        """When a crane that is cut off from this bay is sure to be able to be there; 0 if it is not cut off."""
        outward, state = OUTWARD[name], self._states[name]
        barriers = [barrier for barrier in self.of[name].cut_off if outward * (barrier.bay - bay) > _NOISE]
        if not barriers:
            return 0
        # It may be anywhere beyond them, and may stop once before each.
        rail_end, trips = (self._request.block.bays + 1) * (name == "sea"), len(barriers) + 1
        free_s = max(state.free_s, *(barrier.end_s for barrier in barriers))
        return to_ms(free_s) + trips * (self._trip((rail_end - bay) / trips) + 1)

    def _out_of(self, stand: Stand, depth: float) -> list[Window]:
        return [self._around(stand, self._trip(depth) + 1)] if depth > _NOISE else []  # 1: trips are rounded up

    def _depth(self, name: CraneName, bay: float, rival_bay: float) -> float:
        return self._safety + OUTWARD[name] * (bay - rival_bay)

    def _trip(self, bays: float) -> int:
        return to_ms(self._motion.gantry_s(bays))

    @staticmethod
    def _around(stand: Stand, lead: int) -> Window:
        return Window(-to_ms(-stand.start_s) - lead, to_ms(stand.end_s) + lead)

    def _soonest(self, name: CraneName, bay: float) -> int:
        """When the gantry can be at a bay that it has to go to."""
        state = self._states[name]
        return max(to_ms(state.free_s) + self._trip(bay - state.bay), self._freed_for(name, bay))

    def _choose_sides(self, name: CraneName) -> None:
        own, faults = self.of[name], len(self.faults)
        barriers = [
            (index, max(from_s, self._now_s), until_s)
            for from_s, until_s, index in self._closures
            if not self._request.block.closures[index].travel
            and self._states[name].stands[-1].start_s < until_s  # else the orders that a re-plan keeps outlast it
        ]
        while True:  # a closure that cuts the crane off may bar its way out of one that was looked at before
            cut_off = len(own.cut_off)
            for barrier in barriers:
                self._choose_side(name, *barrier)
            if len(own.cut_off) == cut_off:
                return
            del own.limits[:], self.faults[faults:]

    def _choose_side(self, name: CraneName, index: int, from_s: float, until_s: float) -> None:
        (first, last), state, own = self._request.block.closures[index].bays, self._states[name], self.of[name]
        near, far = (first - 1, last + 1) if name == "sea" else (last + 1, first - 1)
        outward, is_in_force = OUTWARD[name], from_s <= self._now_s
        if outward * (state.bay - near) <= _NOISE:
            is_in_time = True
        else:
            is_in_time = self._soonest(name, near) < self._around(Stand(near, from_s, until_s), 0).start
        if not is_in_time and outward * (state.bay - far) >= -_NOISE:
            own.cut_off += {Stand(far, 0, until_s)} - set(own.cut_off)
        elif is_in_time or (is_in_force and not self._freed_for(name, near)):
            is_out_s = 0 if is_in_time else self._soonest(name, near) / 1000  # it does not turn on its way out
            own.limits.append(Stand(near, from_s, max(until_s, is_out_s)))
        else:
            detail = f"The {name} crane stands in bay {state.bay:g} and cannot leave the closed bays"
            accepted = "A later closure, or one that is in force from the start: the gantry then leaves at once."
            if is_in_force:
                detail, accepted = f"{detail} without crossing other closed bays.", "A start outside them."
            else:
                detail += f" by {seconds_text(from_s)}."
            self.faults.append(Fault(pointer=f"/block/closures/{index}", detail=detail, accepted=accepted))

    def _add_breaks(self, working: list[CraneName]) -> None:
        request, sound = self._request, []
        for name in working:
            for index, pause in enumerate(request.cranes[name].breaks):
                from_s, until_s = request.times_of(pause)
                stand = Stand(request.bay_of_break(name, pause), max(from_s, self._now_s), until_s)
                rests = self._states[name].stands
                if stand.start_s >= until_s:
                    continue
                if self._still_holds_a_box(name, stand.start_s):
                    detail = f"The {name} crane holds a box, and cannot put it down before this break begins."
                    accepted = "A break that begins later, so that the crane can stand empty."
                    pointer = f"/cranes/{name}/breaks/{index}"
                    self.faults.append(Fault(pointer=pointer, detail=detail, accepted=accepted))
                elif any(_is_there(rest, stand) and rest.end_s >= until_s for rest in rests):
                    continue
                elif obstacle := self._obstacle(name, stand):
                    self._refuse_break(name, index, obstacle)
                else:
                    sound.append((stand, name, index))
        sound.sort(key=lambda entry: entry[0].start_s)
        for (earlier, one, _), (later, name, index) in combinations(sound, 2):
            bays = abs(later.bay - earlier.bay) if one == name else self._depth(name, later.bay, earlier.bay)
            if any(self._around(later, 0).start < window.end for window in self._out_of(earlier, bays)):
                until = seconds_text(earlier.end_s)
                self._refuse_break(name, index, f"the {one} crane has a break in bay {earlier.bay:g} until {until}")
        for stand, name, _ in sound:
            own = self.of[name].breaks
            if own and to_ms(own[-1].end_s) >= self._around(stand, 0).start:
                stand = Stand(stand.bay, own[-1].start_s, max(stand.end_s, own.pop().end_s))
            own.append(stand)

    def _still_holds_a_box(self, name: CraneName, time_s: float) -> bool:
        """Whether it has a box from the start, and is not at work before then. Time alone never refuses a re-plan."""
        request = self._request
        is_held = not self._now_s and any(task.held_by == name for task in request.tasks)
        return is_held and time_s <= request.cranes[name].available_s

    def _obstacle(self, name: CraneName, stand: Stand) -> str | None:
        state, rival, own = self._states[name], self._states[other_crane(name)], self._around(stand, 0)
        if self._depth(name, stand.bay, (self._request.block.bays + 1) * (name == "sea")) > _NOISE:
            return "that leaves the other crane no room on the rail"
        for rest in rival.stands:
            in_the_way = self._out_of(rest, self._depth(name, stand.bay, rest.bay))
            if in_the_way and (own.start < in_the_way[0].end or (not rival.in_service and rest is rival.stands[-1])):
                return f"the other crane stands in bay {rest.bay:g}"
        if any(window.start < own.end and own.start < window.end for window in self._kept_away(name, stand.bay)):
            return "bays that are closed to travel lie in its way"
        if not _is_there(state.stands[-1], stand) and own.start < (soonest := self._soonest(name, stand.bay)):
            return f"it cannot be there before {seconds_text(soonest / 1000)}"
        return None

    def _refuse_break(self, name: CraneName, index: int, obstacle: str) -> None:
        bay = self._request.bay_of_break(name, self._request.cranes[name].breaks[index])
        detail = f"The {name} crane cannot stand in bay {bay:g} for this break: {obstacle}."
        accepted = "Another time, or another `bay`, such as the one in which the crane starts."
        self.faults.append(Fault(pointer=f"/cranes/{name}/breaks/{index}", detail=detail, accepted=accepted))


def _is_there(rest: Stand, pause: Stand) -> bool:
    """Whether the gantry comes to this rest in the break's bay, and in time. Its orders are in whole milliseconds."""
    return rest.bay == pause.bay and to_ms(rest.start_s) <= to_ms(pause.start_s)
