"""Networks that carry an empty crane from a drop to a pick, at no more than the trip would take."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, product
from typing import Literal, NamedTuple, Protocol

from app.solver.arrays import ANY_ROW, ProblemArrays
from app.solver.bound.ways import Site

Kind = Literal["pick", "drop", "rail"]
MOST_BAYS_DIRECT = 6


class Node(NamedTuple):
    kind: Kind
    bay: int
    row: int = ANY_ROW


class Arc(NamedTuple):
    source: Node
    target: Node
    time: float


class Network(Protocol):
    def node(self, kind: Kind, site: Site) -> Node: ...

    def arcs(self, nodes: list[Node]) -> Iterable[Arc]: ...


class EveryPair:
    """Exact, trolley included, but quadratic in size."""

    def __init__(self, travel: Callable[[Site, Site], int]) -> None:
        self._travel = travel

    def node(self, kind: Kind, site: Site) -> Node:
        return Node(kind, site.bay, site.row)

    def arcs(self, nodes: list[Node]) -> Iterator[Arc]:
        drops, picks = ([(n, Site(n.bay, n.row, 0)) for n in nodes if n.kind == kind] for kind in ("drop", "pick"))
        for (drop, source), (pick, target) in product(drops, picks):
            yield Arc(drop, pick, self._travel(source, target))


class Rail:
    """The gantry alone, from bay to bay at full speed.

    With an acceleration, getting on costs what a long trip loses to it, and trips too short for that go direct.
    """

    def __init__(self, problem: ProblemArrays, cruising: float) -> None:
        self._gantry: list[int] = problem.gantry.tolist()
        self._cruising = cruising
        losses = [time - bays * cruising for bays, time in enumerate(self._gantry)]
        at_full_speed = next(bays for bays, loss in enumerate(losses) if loss > losses[-1] - 1)
        self._direct = min(at_full_speed, MOST_BAYS_DIRECT)
        self._boarding = min(losses[self._direct :])

    def node(self, kind: Kind, site: Site) -> Node:
        return Node(kind if self._direct else "rail", site.bay)

    def arcs(self, nodes: list[Node]) -> Iterator[Arc]:
        for low, high in pairwise(Node("rail", bay) for bay in sorted({node.bay for node in nodes})):
            time = (high.bay - low.bay) * self._cruising
            yield from (Arc(low, high, time), Arc(high, low, time))
        known = set(nodes)
        for node in nodes:
            if node.kind == "pick":
                yield Arc(Node("rail", node.bay), node, 0)
            elif node.kind == "drop":
                yield Arc(node, Node("rail", node.bay), self._boarding)
                for bays in range(1 - self._direct, self._direct):
                    if (pick := Node("pick", node.bay + bays)) in known:
                        yield Arc(node, pick, self._gantry[abs(bays)])
