"""A text file's grid, in the encoding that it is known or found to be in."""

from dataclasses import replace

from app.formats.csv_grid import csv_grid
from app.formats.decoding import NAME_THE_ENCODING
from app.formats.grid import Grid
from app.formats.headings import Layout
from app.formats.refusal import quoted, refusal
from app.model.limits import Limits

_Position = tuple[int, str]  # row and heading


def agreed_grid(readings: dict[str, str], layout: Layout, limits: Limits) -> Grid:
    """Several possible encodings do no harm as long as they agree on the columns that are used."""
    (first, text), *others = readings.items()
    grid = csv_grid(text, layout, limits)
    used = _used_text(grid, layout)
    rivals = {page: _used_text(csv_grid(other, layout, limits), layout) for page, other in others if other != text}
    for position, cell in used.items():
        if differing := {cells[position]: page for page, cells in rivals.items() if cells.get(position, cell) != cell}:
            choices = " or ".join(f"{quoted(value)} in {page}" for value, page in {cell: first, **differing}.items())
            detail = f"The file is not UTF-8, and its encoding is unclear: this cell could be {choices}."
            raise refusal(detail, NAME_THE_ENCODING, row=position[0], column=position[1])
    if used and first != "utf-8":
        return replace(grid, warnings=[detected_warning(first, next(iter(used.values())))])
    return grid


def detected_warning(page: str, example: str) -> str:
    return f"The file is not UTF-8 and was read as {page}, as in {quoted(example)}. If that is wrong, give `encoding`."


def _used_text(grid: Grid, layout: Layout) -> dict[_Position, str]:
    """The cells that the encoding could affect."""
    if (heading := layout.heading_row(grid.rows)) is None:
        return {}
    columns = {column: str(name) for column, name in enumerate(heading.cells) if layout.field_of(name)}
    return {
        (row.number, name): text
        for row in grid.rows
        if row.number > heading.number
        for column, name in columns.items()
        if not (text := str(row[column])).isascii()
    }
