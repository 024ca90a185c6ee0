"""The columns of a task list and of an inventory, and how the two are told apart."""

import re
from collections.abc import Mapping

from app.formats.refusal import quoted, refusal
from app.formats.tables.boxes import BOX_COLUMNS, SIDES
from app.formats.tables.grid import Grid
from app.formats.tables.headings import Column, Layout

_ROWS_LOOKED_AT = 20
_CONTAINER = Column(
    "The container number.",
    ("container no", "container nr", "container number", "container id"),
    vague=("container nbr", "unit nbr", "unit no", "unit number", "unit id", "cntr no", "箱号", "箱號", "集装箱号"),
)
# The field, what it holds, its other English headings, and its Chinese ones.
_PLACE_PARTS = (
    ("bay", "bay, counted from 1 at the sea end", (), ()),
    ("bay_name", "bay, as `block.slot_names` counts them", (), ("贝位", "贝", "贝号", "貝位", "倍位")),
    ("row", "row: its number or its letter", (), ("排", "排号", "排位", "列", "列号")),
    ("column", "row, where the column headed Row holds the bay, as in Navis N4", ("col",), ()),
    ("tier", "tier", (), ("层", "层号", "层高", "層")),
    ("block", "block's name", ("yard block", "block name"), ("箱区", "箱區", "街区")),
)
_SLOT_COLUMNS = {
    "slot": Column(
        "The slot in the block: bay-row-tier, or its name.",
        ("position", "location", "yard slot", "yard position"),
        vague=("current position", "yard location", "箱位", "场位", "位置", "堆场位置", "场箱位"),
    ),
    **{part: Column(f"The {holds}.", (*english, *chinese)) for part, holds, english, chinese in _PLACE_PARTS},
}


def _end_columns(end: str, short: str, chinese: tuple[str, ...]) -> dict[str, Column]:
    wholes = [f"{word} {whole}" for word in (end, short) for whole in ("position", "location", "slot")]
    wholes += [word + whole for word in chinese for whole in ("位置", "箱位", "场位")]
    columns = {end: Column(f"The {end}: sea, land, yard, bay-row-tier or a slot's name.", (short,), vague=wholes)}
    for part, holds, _, in_chinese in _PLACE_PARTS:
        synonyms = (f"{short} {part}", *(word + name for word in chinese for name in in_chinese))
        columns[f"{end}_{part}"] = Column(f"The {end}'s {holds}.", synonyms)
    return columns


TASKS = Layout(
    key="tasks",
    title="task list",
    example="container, origin, destination",
    columns={
        "id": Column(
            "The task's id. Without it, ids are made.",
            ("task", "task id", "move id", "job id", "任务号", "任務號", "任务编号", "指令号", "作业号"),
            vague=("序号", "序號"),
        ),
        "container": _CONTAINER,
        "kind": Column(
            "The move kind, such as DSCH or Delivery.",
            ("move kind", "move type", "move", "作业类型", "作業類型", "任务类型", "作业方式"),
        ),
        **_end_columns("origin", "from", ("起始", "起点", "原", "源")),
        **_end_columns("destination", "to", ("目标", "目的", "终点")),
        **_SLOT_COLUMNS,
        "crane": Column("The crane that must do the task: sea or land."),
        "release": Column(
            "When the task may start.", ("not before", "earliest start", "最早", "最早开始"), is_time=True
        ),
        "due": Column(
            "When the task should be done.", ("due by", "deadline", "截止", "最晚", "最晚完成"), is_time=True
        ),
        "latest": Column(
            "When the task's lateness begins to count ten times.", is_time=True, guessed=("latest", "latest end")
        ),
        "release_spread": Column(
            "The standard deviation of an estimated release.", is_time=True, guessed=("spread",), is_duration=True
        ),
        "vehicle": Column(
            "Where the vehicle is: expected, waiting or in lane.",
            guessed=("vehicle state", "vehicle status", "vehicle"),
        ),
        "lane": Column("The name of the lane that serves the task.", guessed=("lane", "lane name", "车道")),
        "any_of": Column("In place of a container: a group, of which any box will do."),
        "priority": Column("The weight of the task's lateness.", ("优先级", "優先級")),
        "after": Column("The ids of the tasks that come first.", ("前置任务",)),
        **BOX_COLUMNS,
    },
    numbers=("priority",),
)
INVENTORY = Layout(
    key="inventory",
    title="inventory",
    example="container, bay, row, tier",
    columns={"container": _CONTAINER, **_SLOT_COLUMNS, **BOX_COLUMNS},
)


class Layouts:
    """Both layouts, under the settings `columns`, `group_by` and `sheets`."""

    def __init__(self, settings: Mapping[str, object]) -> None:
        """Raises `InvalidRequest` if one of those is faulty."""
        columns, group_by, sheets = (settings.get(name) for name in ("columns", "group_by", "sheets"))
        self.tasks = TASKS.with_mapping(columns, INVENTORY).with_groups(group_by)
        self.inventory = INVENTORY.with_mapping(columns, TASKS).with_groups(group_by)
        self._own_names = {layout.key: layout for layout in (self.tasks, self.inventory)}
        sheets = {} if sheets is None else sheets
        if not isinstance(sheets, dict) or not all(
            key in self._own_names and isinstance(name, str | None) for key, name in sheets.items()
        ):
            accepted = 'The names of sheets, such as {"tasks": "Moves", "inventory": "Yard"}.'
            raise refusal("The `sheets` setting cannot be read.", accepted, pointer="/sheets")
        self._given_names = {name.strip().lower(): self._own_names[key] for key, name in sheets.items() if name}

    def of(self, grid: Grid) -> Layout | None:
        """A sheet named `tasks` or `inventory`, or named in `sheets`, is that; otherwise the headings decide."""
        name = _name(grid)
        return self._given_names.get(name) or self._own_names.get(name) or self._by_headings(grid)

    def mapped_as(self, grid: Grid) -> Layout | None:
        """The layout whose part of the `columns` setting alone names a heading of this sheet."""
        mapped = [
            layout
            for layout in (self.tasks, self.inventory)
            if len(layout.unused_mapping(layout.headings(grid.rows))) < len(layout.mapping)
        ]
        return mapped[0] if len(mapped) == 1 else None

    def choose_sheet(self, grids: list[Grid], layout: Layout) -> Grid | None:
        """The workbook's only sheet of this kind. Raises `InvalidRequest` if there are several."""
        own = [grid for grid in grids if self.of(grid) is layout]
        given, named = (
            [grid for grid in own if _name(grid) in names] for names in (self._given_names, self._own_names)
        )
        mapped = (grid for grid in grids if self.of(grid) is None and self.mapped_as(grid) is layout)
        return only_sheet(given or named or own or list(mapped), layout)

    def _by_headings(self, grid: Grid) -> Layout | None:
        of_tasks, of_boxes = self.tasks.headings(grid.rows), self.inventory.headings(grid.rows).fields
        is_inventory = "container" in of_boxes and not of_boxes.isdisjoint(("slot", "bay", "bay_name", "column"))
        ends = [column for column, match in of_tasks.matches.items() if match.field.startswith(("origin", "dest"))]
        if is_inventory:  # whose Origin and Destination may be ports
            below = [row for row in grid.rows if row.number > of_tasks.row.number][:_ROWS_LOOKED_AT]
            ends = [column for column in ends if any(_looks_like_a_place(str(row[column])) for row in below)]
        if of_tasks.are_found and ("kind" in of_tasks.fields or ends):
            return self.tasks
        return self.inventory if is_inventory else None


def only_sheet(candidates: list[Grid], layout: Layout) -> Grid | None:
    """Raises `InvalidRequest` if there is more than one."""
    if len(candidates) > 1:
        raise refusal(
            f"Sheets {' and '.join(quoted(grid.name) for grid in candidates)} could each be the {layout.title}.",
            f"One such sheet, or the right one named '{layout.key}' or given in `sheets`.",
            pointer=f"/{layout.key}",
        )
    return candidates[0] if candidates else None


def _name(grid: Grid) -> str:
    return (grid.name or "").strip().lower()


def _looks_like_a_place(text: str) -> bool:
    return text.casefold() in (*SIDES, "yard", "load", "dlvr", "dsch", "recv") or bool(re.search(r"\d", text))
