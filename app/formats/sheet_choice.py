"""Which of a workbook's sheets is the task list, and which the inventory."""

from app.formats.grid import Grid
from app.formats.headings import INVENTORY, TASKS, Layout
from app.formats.refusal import quoted, refusal

_NAMES = {"tasks": TASKS, "inventory": INVENTORY}


def choose_sheet(grids: list[Grid], layout: Layout) -> Grid | None:
    """A sheet named `tasks` or `inventory` wins; otherwise the headings decide."""
    named = [grid for grid in grids if _by_name(grid) is layout]
    matches = named or [grid for grid in grids if _by_name(grid) is None and _by_headings(grid) is layout]
    if len(matches) > 1:
        raise refusal(
            f"Sheets {' and '.join(quoted(grid.name) for grid in matches)} could each be the {layout.title}.",
            f"One such sheet, or the right one named '{layout.key}'.",
            pointer=f"/{layout.key}",
        )
    return matches[0] if matches else None


def _by_name(grid: Grid) -> Layout | None:
    return _NAMES.get((grid.name or "").strip().lower())


def _by_headings(grid: Grid) -> Layout | None:
    heading = TASKS.heading_row(grid.rows)
    fields = TASKS.fields_in(heading) if heading else set()
    if "kind" in fields or any(field.startswith(("origin", "destination")) for field in fields):
        return TASKS
    return INVENTORY if "container" in fields and fields & {"slot", "bay"} else None
