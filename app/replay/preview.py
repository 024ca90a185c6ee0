"""Which file is the move log, and how its columns and words would be read, before any replay is run."""

from contextlib import suppress

from app.formats.preview import FilePreview, Files, Preview, TableKind, TablePreview, table_preview
from app.formats.settings import as_object
from app.formats.tables.headings import Layout
from app.formats.tables.layouts import INVENTORY
from app.formats.tables.selection import blocks_named, select_rows
from app.formats.tables.table import Table
from app.formats.tables.words import Words
from app.formats.upload import Upload, open_table
from app.model.faults import Fault, InvalidRequest
from app.model.limits import Limits
from app.replay.block import block_to_read, guessed_slot_names
from app.replay.log import read_log
from app.replay.rows import MOVES


def preview_log(files: Files, settings: object | None, encoding: str | None, limits: Limits) -> Preview:
    """A file whose part is named `moves` or `inventory` is taken to be that, and any other is judged by its headings.

    Raises `InvalidRequest` if the settings that say how to read a table are faulty; other faults are in the answer.
    """
    given = as_object(settings)
    layouts: dict[TableKind, Layout] = {
        "moves": MOVES.with_mapping(given.get("columns"), INVENTORY).with_groups(given.get("group_by")),
        "inventory": INVENTORY.with_mapping(given.get("columns"), MOVES).with_groups(given.get("group_by")),
    }
    words, previews = Words(given.get("words")), []
    for part, upload in files:
        try:
            kind, table = _opened(part, upload, layouts, encoding, limits)
        except InvalidRequest as invalid:
            previews.append(FilePreview(name=upload.filename, kind="unknown", faults=invalid.faults))
            continue
        shown = _shown(table, kind, given.get("block"), words, limits)
        previews.append(FilePreview(name=upload.filename, kind=kind, part=kind, rows=shown.rows, tables=[shown]))
    logs, inventories = (
        [upload for (_, upload), file in zip(files, previews, strict=True) if file.kind == kind] for kind in layouts
    )
    warnings, faults = list[str](), list[Fault]()
    if len(logs) != 1:
        detail = f"{'More than one' if logs else 'None'} of the files is a move log."
        faults.append(Fault(pointer="/moves", detail=detail, accepted=f"One, with headings such as {MOVES.example}."))
    if len(inventories) > 1:
        faults.append(Fault(pointer="/inventory", detail="Several files are an inventory.", accepted="At most one."))
    if not faults:
        try:
            warnings = read_log(
                logs[0], next(iter(inventories), None), given, encoding=encoding, limits=limits
            ).warnings
        except InvalidRequest as invalid:
            faults = invalid.faults
    ready = not faults and not any(file.faults for file in previews)
    return Preview(files=previews, warnings=warnings, faults=faults, ready=ready)


def _opened(
    part: str, upload: Upload, layouts: dict[TableKind, Layout], encoding: str | None, limits: Limits
) -> tuple[TableKind, Table]:
    """A table of which nothing is known counts as the log, so that its columns can be mapped."""
    if part == "inventory":
        return "inventory", open_table(upload, layouts["inventory"], encoding, limits)
    table = open_table(upload, layouts["moves"], encoding, limits)
    # An inventory too may have an origin and a destination, which are ports, or the kind of a box's last move.
    has_moves = any(field.startswith(("kind", "origin", "destination")) for field in table.columns)
    has_time = any(field.startswith(("fetch", "put")) for field in table.columns)
    has_slot = any(map(table.has, ("slot", "bay", "bay_name", "column")))
    if part != "moves" and has_slot and not (has_moves and has_time):
        return _opened("inventory", upload, layouts, encoding, limits)
    return "moves", table


def _shown(table: Table, kind: TableKind, block: object, words: Words, limits: Limits) -> TablePreview:
    """As far as it can be read. `read_log` names the faults."""
    given = {name: value for name, value in block.items() if value is not None} if isinstance(block, dict) else {}
    if guess := None if "slot_names" in given else guessed_slot_names([table]):
        given["slot_names"] = guess
    words.translate(table)
    blocks = list[str]()
    with suppress(InvalidRequest):
        blocks = blocks_named(table, block_to_read({"name": "any"} | given, [table], limits))
        select_rows(table, block_to_read(given, [table], limits), words)
    return table_preview(table, kind, blocks)
