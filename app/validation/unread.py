"""The parts of a request that could not be read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unread:
    """Stand-ins fill these parts, so that the rest can be judged. Nothing may be concluded from them."""

    block: bool = False  # its size
    reach: bool = False  # the mode, the handshake bays, or the cranes' starts, reaches or safety distance
    lanes: bool = False
    start_time: bool = False
    inventory: bool = False  # the whole list
    boxes: frozenset[int] = frozenset()  # entries of the inventory
    closed_stacks: frozenset[int] = frozenset()
    places: frozenset[int] = frozenset()  # tasks whose origin, destination or container is unread

    @property
    def stock(self) -> bool:
        """Whether the stacks are not fully known."""
        return self.block or self.inventory or bool(self.boxes)


ALL_READ = Unread()
