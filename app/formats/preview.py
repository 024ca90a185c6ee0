"""What some files are, and how their columns would be read, before any job is made."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from app.formats.intake import Reader, Source, read_request
from app.formats.refusal import quoted, refusal, some
from app.formats.settings import READER_SETTINGS, as_object, merged, read_settings
from app.formats.tables.grid import Cell, Unreadable, column_letter
from app.formats.tables.layouts import Layouts
from app.formats.tables.table import UNREAD, Table, WordUse
from app.formats.tables.times import UNIT_NAMES
from app.formats.tables.words import TOPICS
from app.formats.upload import FileFormat, Opened, Upload, open_upload
from app.model.base import Document
from app.model.faults import Fault, InvalidRequest
from app.model.limits import Limits
from app.model.named_places import request_with_numbers
from app.model.parse import request_warnings
from app.model.slot_names import BadName

TableKind = Literal["tasks", "inventory", "moves"]
FileKind = Literal[TableKind, "request", "settings", "unknown"]
Part = Literal[TableKind, "settings"]

_PARTS: dict[str, Part] = {"tasks": "tasks", "request": "tasks", "inventory": "inventory", "settings": "settings"}
_SAMPLE_ROWS = 5
_MOST_COLUMNS = 200
_MOST_WORDS = 50  # of each topic
_LONGEST_TEXT = 200


class ColumnPreview(Document):
    """How one column is read."""

    letter: str
    heading: str
    """`column C` if it has none. The `columns` setting takes it as it stands here."""
    field: str | None
    """Null: it is ignored."""
    read_as: str | None
    """For times: the unit, or that they are clock times."""
    suggestion: str | None
    """A field that an ignored column may be meant for."""
    key: str
    """What to call it in `columns` or `group_by`, so that the choice fits no other column of another file."""


class MappableField(Document):
    """A field to which the `columns` setting can map a heading, or a meaning to which `words` can map a word."""

    name: str
    description: str


class WordPreview(Document):
    """A word in the cells that is not known, or that the `words` setting maps."""

    topic: str
    word: str
    column: str
    rows: int
    first_row: int
    is_mapped: bool
    meaning: str | None
    """What it is mapped to."""
    outcome: str
    """What becomes of its rows."""
    choices: list[MappableField]
    """What it can be mapped to, beside null."""


class RowPreview(Document):
    """One row, as it was written and as it was read."""

    row: int
    cells: list[str]
    """One for each of the table's `columns`."""
    read: dict[str, Any] | None
    """The task or box, without the values that could not be read."""


class TablePreview(Document):
    """A task list, an inventory or a move log."""

    kind: TableKind
    sheet: str | None
    heading_row: int
    """If it has no headings, the row above its values, which may be 0."""
    rows: int
    """Without those that are left out."""
    blocks: list[str]
    """The blocks that its rows name."""
    columns: list[ColumnPreview]
    ignored: list[str]
    fields: list[MappableField]
    sample: list[RowPreview]
    words: list[WordPreview]
    """The most frequent first."""


class FilePreview(Document):
    """What one file is, judged by its content."""

    name: str | None
    kind: FileKind
    """`request` is JSON with tasks, and `settings` is a JSON object without."""
    format: FileFormat | None = None
    part: Part | None = None
    """The part of `POST /schedule`, or of `POST /replay`, as which to send it."""
    rows: int | None = None
    """How many tasks or boxes it has."""
    sheets: list[str] = Field(default_factory=list)
    """A workbook's sheets, of which the `sheets` setting can name the task list and the inventory."""
    tables: list[TablePreview] = Field(default_factory=list)
    """A workbook may have both a task list and an inventory."""
    warnings: list[str] = Field(default_factory=list)
    faults: list[Fault] = Field(default_factory=list)


class Preview(Document):
    """Each file on its own, and then all of them as one request."""

    files: list[FilePreview]
    warnings: list[str]
    """Of the files and settings together, beyond each file's own."""
    faults: list[Fault]
    """The same for faults, which are looked for once every file is known."""
    ready: bool
    """Whether these files and settings would be taken."""


Files = Sequence[tuple[str, Upload]]  # each with the name of its part
Previewer = Callable[[Files, object | None, str | None, Limits], Preview]


def preview_json(previewer: Previewer, parts: Files, encoding: str | None, limits: Limits) -> str:
    """The preview of a form's parts, of which one may be named `settings`."""
    parts = [(name, upload) for name, upload in parts if not upload.is_blank]
    files, settings = ([part for part in parts if (part[0] == "settings") is wanted] for wanted in (False, True))
    if not files or len(settings) > 1:
        detail = "The part `settings` is sent twice." if files else "The form has no file."
        raise refusal(detail, "Parts named `files` and, if wanted, one named `settings`.")
    given = read_settings(settings[0][1].content, limits) if settings else None
    return previewer(files, given, encoding, limits).model_dump_json()


def preview(files: Files, settings: object | None, encoding: str | None, limits: Limits) -> Preview:
    """`files` have a part's name each, which decides their kind if it is `tasks` or `inventory`.

    Raises `InvalidRequest` only if the settings are no object; all other faults are in the answer.
    """
    given = as_object(settings)
    try:
        layouts = Layouts(given)
    except InvalidRequest:  # told below, once the files have been shown without the mapping
        layouts = Layouts({})
    previews, in_files = [], dict[str, object]()
    for part, upload in files:
        try:
            opened = open_upload(upload, layouts.tasks, encoding, limits)
        except InvalidRequest as invalid:
            previews.append(FilePreview(name=upload.filename, kind="unknown", faults=invalid.faults))
            continue
        kind = _kind(opened, part, layouts)
        previews.append(FilePreview(name=upload.filename, kind=kind, format=opened.format, part=_PARTS.get(kind)))
        previews[-1].sheets = [grid.name for grid in opened.grids if grid.name is not None]
        if not opened.grids:
            previews[-1].rows, previews[-1].warnings = _entries_in(opened.document, kind), opened.warnings
        if kind in ("request", "settings") and isinstance(opened.document, dict):
            in_files = merged(in_files, opened.document) if kind == "settings" else in_files
            context = {name: opened.document.get(name) for name in ("block", "start_time") if kind == "request"}
            given = merged({name: value for name, value in context.items() if value is not None}, given)
    given = merged(in_files, given)
    uploads = [upload for _, upload in files]
    has_inventory = any(file.kind == "inventory" for file in previews)
    try:
        for file, upload in zip(previews, uploads, strict=True):
            if file.format not in (None, "json"):
                _add_tables(file, upload, given, encoding, limits, has_inventory)
        warnings, faults = _together(previews, uploads, given, encoding, limits)
    except InvalidRequest as invalid:
        told = {_identity(fault) for file in previews for fault in file.faults}
        warnings, faults = [], [fault for fault in invalid.faults if _identity(fault) not in told]
    ready = not faults and not any(file.faults for file in previews)
    return Preview(files=previews, warnings=warnings, faults=faults, ready=ready)


def _identity(fault: Fault) -> tuple[object, ...]:
    return fault.pointer, fault.row, fault.column, fault.accepted


def _kind(opened: Opened, part: str, layouts: Layouts) -> FileKind:
    if not opened.grids:
        document = opened.document
        if part == "inventory" or not isinstance(document, dict) or document.keys() == {"inventory"}:
            return "inventory"
        return "request" if "tasks" in document else "settings"
    if part in ("tasks", "inventory"):
        return "tasks" if part == "tasks" else "inventory"
    found = [layouts.of(grid) for grid in opened.grids]
    if not any(found):  # a table that lacks a column, but of which the user has said what it is
        found = [layouts.mapped_as(grid) for grid in opened.grids]
    keys = {layout.key for layout in found if layout}
    return "tasks" if "tasks" in keys else "inventory" if keys else "unknown"


def _entries_in(document: object, kind: FileKind) -> int | None:
    if isinstance(document, dict):
        document = document.get("tasks" if kind == "request" else "inventory")
    return len(document) if isinstance(document, list) else None


def _add_tables(
    file: FilePreview,
    upload: Upload,
    settings: dict[str, object],
    encoding: str | None,
    limits: Limits,
    has_inventory: bool,
) -> None:
    try:
        reader = Reader(settings, encoding, limits)
    except InvalidRequest as invalid:
        file.faults = invalid.faults
        reader = Reader(settings | dict.fromkeys(READER_SETTINGS), encoding, limits)
    reader.read(*((None, upload) if file.kind == "inventory" else (upload, None)), expects_inventory=has_inventory)
    file.tables = [_table(source, reader.data.get("block")) for source in reader.sources]
    file.rows = file.tables[0].rows if file.tables else None
    file.warnings, file.faults = reader.warnings, file.faults or reader.faults()
    if file.kind == "unknown" and not file.faults:
        file.kind, file.part = "tasks", "tasks"


def _together(
    files: list[FilePreview], uploads: list[Upload], settings: dict[str, object], encoding: str | None, limits: Limits
) -> tuple[list[str], list[Fault]]:
    chosen: dict[str, Upload] = {}
    faults = []
    for part, title in ("tasks", "task list"), ("inventory", "inventory"):
        indices = [index for index, file in enumerate(files) if file.part == part]
        if len(indices) > 1:
            names = some([quoted(files[index].name or f"file {index + 1}") for index in indices])
            detail = f"More than one file is a{'n' * (part == 'inventory')} {title}: {names}."
            faults.append(Fault(pointer=f"/{part}", detail=detail, accepted=f"One {title}."))
        if indices:
            chosen[part] = uploads[indices[0]]
    if "tasks" not in chosen:
        faults.append(Fault(pointer="/tasks", detail="None of the files is a task list.", accepted="One task list."))
    if faults or any(file.kind == "unknown" for file in files):
        return [], faults
    intake = read_request(
        chosen["tasks"], inventory=chosen.get("inventory"), settings=settings, encoding=encoding, limits=limits
    )
    told = {warning for file in files for warning in file.warnings}
    return [warning for warning in request_warnings(intake.request) if warning not in told], []


def _table(source: Source, block: object) -> TablePreview:
    table, key = source.table, source.table.layout.key
    entries = request_with_numbers({"block": block, key: source.entries[:_SAMPLE_ROWS]})[key]
    return table_preview(table, "inventory" if key == "inventory" else "tasks", source.blocks, entries)


def table_preview(
    table: Table, kind: TableKind, blocks: Sequence[str], entries: Sequence[dict[str, object]] = ()
) -> TablePreview:
    """A table as it stands after reading. `entries` are what its first rows were read as."""
    shown = table.shown_columns()[:_MOST_COLUMNS]
    fields = {column: field for field, column in table.columns.items()}
    columns = [_column(table, column, fields.get(column)) for column in shown]
    ignored, uses = set(table.ignored_columns()), sorted(table.words.values(), key=lambda use: -len(use.rows))
    sample = [
        RowPreview(
            row=row.number,
            cells=[_text(row[column]) for column in shown],
            read=_readable(entries[index]) if index < len(entries) else None,
        )
        for index, row in enumerate(table.rows[:_SAMPLE_ROWS])
    ]
    return TablePreview(
        kind=kind,
        sheet=table.grid.name,
        heading_row=table.headings.row.number,
        rows=len(table.rows),
        blocks=[name[:_LONGEST_TEXT] for name in blocks[:_MOST_COLUMNS]],
        columns=columns,
        ignored=[column.heading for column, index in zip(columns, shown, strict=True) if index in ignored],
        fields=[MappableField(name=name, description=text) for name, text in table.layout.targets().items()],
        sample=sample,
        words=[_word(use) for topic in TOPICS for use in [use for use in uses if use.topic == topic][:_MOST_WORDS]],
    )


def _word(use: WordUse) -> WordPreview:
    return WordPreview(
        topic=use.topic,
        word=use.word[:_LONGEST_TEXT],
        column=use.column[:_LONGEST_TEXT],
        rows=len(use.rows),
        first_row=min(use.rows),
        is_mapped=use.is_mapped,
        meaning=use.meaning,
        outcome=use.outcome,
        choices=[MappableField(name=name, description=text) for name, text in TOPICS[use.topic].choices.items()],
    )


def _column(table: Table, column: int, field: str | None) -> ColumnPreview:
    read_as = None
    if field and (match := table.match(field)).unit_s:
        field, read_as = match.target, UNIT_NAMES[match.unit_s]
    elif field and field.endswith("_at"):
        read_as = f"clock times, {table.match(field).zone or 'local'}"
    return ColumnPreview(
        letter=column_letter(column),
        heading=table.column_name(column)[:_LONGEST_TEXT],
        field=field,
        read_as=read_as,
        suggestion=None if field else table.suggestion(column),
        key=table.headings.key(column)[:_LONGEST_TEXT],
    )


def _text(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        return ""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)[:_LONGEST_TEXT]


def _readable(entry: dict[str, object]) -> dict[str, object]:
    def plain(value: object) -> object:
        if isinstance(value, dict):
            return _readable(value)
        if isinstance(value, float) and value.is_integer():
            return int(value)
        return value.isoformat() if isinstance(value, datetime) else value

    known = (
        item for item in entry.items() if not (item[1] is None or item[1] is UNREAD or isinstance(item[1], BadName))
    )
    return {name: plain(value) for name, value in known}
