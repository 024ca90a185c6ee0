"""The block's clock, which one wrong time must not wreck, and its memory of event ids."""

from hashlib import blake2b

from app.live.state import Clock

_LEAP_S = 6 * 3600  # a longer step may be a mistake
_LONGEST_LEAP_YEARS, _YEAR_S = 10, 365.25 * 86_400
_LEAP_STANDS_AFTER_S = 86_400
_IDS_KEPT = 4_000  # at least, and twice as many at most
_REJECTIONS_KEPT = 200


class CannotBeTrue(ValueError):
    """An event is rejected. It is raised before anything has changed."""


class Timekeeper:
    """Keeps a `Clock`."""

    def __init__(self, clock: Clock, last_s: float) -> None:
        self._clock, self._seen, self._last_s = clock, set(clock.seen), last_s

    def has_seen(self, event_id: str) -> bool:
        """Whether an event with this id was taken or rejected."""
        return _digest(event_id) in self._seen

    def remember(self, event_id: str, rejection: str | None) -> None:
        """A rejection is kept too, since the answer that told it may be lost."""
        clock = self._clock
        clock.seen.append(_digest(event_id))
        self._seen.add(clock.seen[-1])
        if len(clock.seen) % _IDS_KEPT == 0:
            if len(clock.seen) > _IDS_KEPT:
                del clock.seen[:-_IDS_KEPT]
                self._seen, clock.forgotten_s = set(clock.seen), clock.marked_s
            clock.marked_s = clock.now_s
        if rejection:
            clock.rejections[event_id] = rejection
            if len(clock.rejections) > _REJECTIONS_KEPT:
                del clock.rejections[next(iter(clock.rejections))]

    def check(self, at_s: float) -> None:
        """Raises `CannotBeTrue` if no event can have this time."""
        clock = self._clock
        if at_s > min(self._last_s, clock.now_s + _LONGEST_LEAP_YEARS * _YEAR_S):
            years = (at_s - clock.now_s) / _YEAR_S
            raise CannotBeTrue(f"Its time is {years:,.0f} years after the block's clock, which is too far ahead.")
        if clock.forgotten_s is not None and at_s < clock.forgotten_s and not self._undoes_leap(at_s):
            raise CannotBeTrue("It is older than the oldest event whose id is remembered, so it may be a repeat.")

    def advance(self, at_s: float, *, is_first: bool) -> bool:
        """Take the time of an event, which may be the first of its batch. True if that has set the clock back."""
        clock = self._clock
        if clock.leap and self._undoes_leap(at_s):
            clock.now_s, clock.leap, clock.is_doubted = max(clock.leap[0], at_s), None, False
            clock.marked_s = clock.marked_s and min(clock.marked_s, clock.now_s)
            clock.forgotten_s = clock.forgotten_s and min(clock.forgotten_s, clock.now_s - _LEAP_S)
            return True
        if is_first:
            clock.is_doubted = False
        if at_s > clock.now_s + _LEAP_S:
            clock.leap = (clock.leap[0] if clock.leap and clock.is_doubted else clock.now_s), at_s
            clock.is_doubted = True
        elif clock.leap and at_s > clock.leap[1] + _LEAP_STANDS_AFTER_S:
            clock.leap = None
        clock.now_s = max(clock.now_s, at_s)
        return False

    def _undoes_leap(self, at_s: float) -> bool:
        leap = self._clock.leap
        return leap is not None and leap[0] - _LEAP_S <= at_s < leap[1] - _LEAP_S / 2


def _digest(event_id: str) -> str:
    return blake2b(event_id.encode(errors="replace"), digest_size=7).hexdigest()
