import pytest

from tests.formats.uploads import CLOCK, only_fault, read, tasks


def column(heading, *cells, separator=";"):
    rows = [["id", "origin", "destination", heading]]
    rows += [[f"T{n}", "sea", f"{n}-1-1", f'"{cell}"'] for n, cell in enumerate(cells, 1)]
    return "\n".join(separator.join(row) for row in rows)


@pytest.mark.parametrize(
    ("separator", "cells", "seconds"),
    [
        (",", ["1.234"], [1.234]),
        (",", ["1,234", "0.5"], [1234, 0.5]),
        (",", ["1.234", "0,5"], [1234, 0.5]),
        (";", ["1,234", "12,5"], [1.234, 12.5]),
        (";", ["1.234", "12.5"], [1.234, 12.5]),
        (";", ["0,125", "1234,567", "1\u00a0234,5", "1.234.567"], [0.125, 1234.567, 1234.5, 1234567]),
        (";", ["1.5E+03", "90 s", "\uff11\uff12"], [1500, 90, 12]),
    ],
)
def test_the_table_shows_its_decimal_mark(separator, cells, seconds):
    assert [task["due_s"] for task in tasks(column("due_s", *cells, separator=separator))] == seconds


@pytest.mark.parametrize(("separator", "cells"), [(",", ["1.234"]), (";", ["1,234", "1500"])])
def test_a_decimal_mark_that_is_only_implied_gets_a_warning(separator, cells):
    intake = read(column("due_s", *cells, separator=separator))
    assert intake.request.tasks[0].due_s == 1.234
    assert intake.warnings == [f"Numbers such as '{cells[0]}' were read as decimals, not as thousands."]


@pytest.mark.parametrize(
    ("separator", "cells"), [(";", ["1.234"]), (";", ["1,234"]), (",", ["1,234"]), (",", ["1.234", "0,5", "0.5"])]
)
def test_one_or_a_thousand_is_never_guessed(separator, cells):
    fault = only_fault(column("due_s", *cells, separator=separator))
    assert (fault.row, fault.column, fault.task_id) == (2, "due_s", "T1")
    assert "could be 1.234 or 1234" in fault.detail


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("due_s", "5 min", "minutes under a heading in seconds"),
        ("due_s", "NaN", "not a number"),
        ("due_s", "1_000", "not a number"),
        ("due_s", "08:30", "time of day"),
        ("container", "#N/A", "spreadsheet error"),
        ("container", "1.23457E+11", "rounded"),
        ("due_at", "01/03/2026 08:30", "day and month"),
        ("due_at", "46082.354", "date serial"),
        ("due_at", "2026-02-30T08:30Z", "not a time that exists"),
    ],
)
def test_a_cell_without_one_meaning_is_refused(heading, cell, words):
    fault = only_fault(column(heading, cell), settings=CLOCK)
    assert (fault.pointer, fault.row, fault.column) == (f"/tasks/0/{heading}", 2, heading)
    assert words in fault.detail


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("due_at", "2026-03-01T08:30:00+08:00"),
        ("due_at", "2026-03-01 00:30Z"),
        ("due_at", "2026/3/1 6:00:00 +0530"),
        ("Due at (UTC+8)", "2026-03-01 08:30"),
        ("due_at UTC-03:30", "2026-02-28 21:00"),
        ("due_at (UTC+8)", "2026-03-01T00:30Z"),
    ],
)
def test_clock_times(heading, cell):
    request = read(column(heading, cell), settings=CLOCK).request
    assert request.due_of(request.tasks[0]) == 1800


@pytest.mark.parametrize("cell", ["T1,T2", "T1; T2;", "T1 T2", "T1|T2", "T1\nT2", "['T1', 'T2']", "T1\u3001T2"])
def test_after_lists(cell):
    assert tasks(column("after", "", "", cell))[2]["after"] == ["T1", "T2"]


def test_an_id_with_a_separator_in_it_can_be_waited_for_unless_it_is_also_a_list():
    text = "id;from;to;after\nA, B;sea;1-1-1;\nC;sea;2-1-1;A, B\n"
    assert tasks(text)[1]["after"] == ["A, B"]
    assert "also a list" in only_fault(text + "A;sea;3-1-1;\nB;sea;4-1-1;\n").detail
