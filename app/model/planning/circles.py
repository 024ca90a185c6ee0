"""Tasks that wait for one another."""

from collections.abc import Iterable, Iterator, Sequence

from app.model.faults import Fault
from app.model.planning.links import Link, links_from
from app.model.task import Task
from app.model.wording import listed

_MOST_LINKS_TOLD = 12


def circle_faults(tasks: Sequence[Task], links: Iterable[Link]) -> Iterator[Fault]:
    for circle in _disjoint_circles(links):
        names = listed([tasks[link.first].id for link in circle])
        reasons = "; ".join(link.text(tasks) for link in circle[:_MOST_LINKS_TOLD])
        ending = "; and so on." if len(circle) > _MOST_LINKS_TOLD else "."
        easiest_to_cut = next((link for link in reversed(circle) if link.cause == "after"), circle[-1])
        yield easiest_to_cut.fault(
            tasks,
            f"Tasks {names} wait for one another in a circle: {reasons}{ending}",
            "Tasks that can be done one after another: remove an `after` or change a slot.",
        )


def _disjoint_circles(links: Iterable[Link]) -> Iterator[list[Link]]:
    """A depth-first search that sets a circle's tasks aside once found, which keeps it linear."""
    untried = {task: iter(outgoing) for task, outgoing in sorted(links_from(links).items())}
    for root in list(untried):
        depth_of = {root: 0} if root in untried else {}  # the current trail's tasks, in order
        trail: list[Link] = []
        while depth_of:
            link = next(untried[next(reversed(depth_of))], None)
            if link is None:
                back_to = len(depth_of) - 1
            elif link.then in depth_of:
                back_to = depth_of[link.then]
                yield [*trail[back_to:], link]
            else:
                if link.then in untried:
                    depth_of[link.then] = len(depth_of)
                    trail.append(link)
                continue
            while len(depth_of) > back_to:
                del untried[depth_of.popitem()[0]]
            del trail[max(0, back_to - 1) :]
