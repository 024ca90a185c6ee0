"""A dispatcher's own task order, to be timed as it is."""

from app.model.base import CraneName, Document, Label


class CraneOrder(Document):
    """Each crane's tasks, first to last. A task in both lists is handed over."""

    sea: list[Label]
    land: list[Label]

    def __getitem__(self, name: CraneName) -> list[str]:
        return self.sea if name == "sea" else self.land
