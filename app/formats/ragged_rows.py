"""Lines with more or fewer cells than the heading row, whose values may have slipped into the wrong column."""

from app.formats.record import Record
from app.formats.table import Table


def check_row_lengths(table: Table) -> None:
    width, last_used = len(table.heading.cells), max(table.columns.values())
    some_fit = any(len(row.cells) == width for row in table.rows)
    named = max(column for column, name in enumerate(table.heading.cells) if name != "") + 1
    for index, row in enumerate(table.rows):
        # An empty cell too many is harmless if every line has it; in one line alone, it may have been pushed there.
        if len(row.cells) > width and (some_fit or any(cell != "" for cell in row.cells[named:])):
            Record(table, index).refuse(
                "",
                f"The row has {len(row.cells)} cells under {width} headings, so its values may have shifted.",
                f"One cell for each heading, with quotes around any value that holds {table.grid.separator!r}.",
                into="",
            )
    if not some_fit:
        long = [row for row in table.rows if len(row.cells) > width]
        table.warn_of_rows(long, "More cells than headings, but the extra ones are empty")
    short = [row for row in table.rows if len(row.cells) <= last_used]
    table.warn_of_rows(short, "Fewer cells than headings, so the last were taken as empty")
