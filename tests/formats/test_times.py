from datetime import date, time, timedelta

import pytest

from tests.formats.uploads import faults, only_fault, read, upload, workbook

MORNING = {"start_time": "2026-03-02T06:00:00+01:00"}


def column(heading, *cells):
    return f"kind;slot;{heading}\n" + "".join(f"DLVR;{n}-1-1;{cell}\n" for n, cell in enumerate(cells, 1))


def due(content, settings=MORNING):
    request = read(content, settings=settings).request
    return [request.due_of(task) for task in request.tasks]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Due (min)", "30"),
        ("due_minutes", "30 min"),
        ("Deadline [h]", "0,5"),
        ("截止时间(分钟)", "30"),
        ("截止时间 Due (min)", "30"),
        ("Due", "30 min"),
        ("Due", "1800 s"),
        ("Due", "06:30"),
        ("Due time", "6:30:00 AM"),
        ("Due", "6h30"),
        ("Due (UTC+8)", "1:30 pm"),
        ("Due at (local)", "2026-03-02 06:30"),
        ("due_at", "2026-03-02t06:30"),
        ("due_at", "2026年3月2日 6:30"),
        ("due_at", "2026/3/2 上午 6:30"),
        ("due_at", "02.03.2026 06:30"),
        ("due_at", "2 Mar 2026 06:30"),
        ("due_at", "March 2, 2026, 6:30 AM"),
        ("due_at", "26-Mar-02 0630"),
        ("due_at", "02-Mar-26 0630"),
        ("due_at", "202603020630"),
        ("due_at", "20260302063000"),
        ("due_at", "20260302 0630"),
        ("due_at", "26-03-02 0630"),
        ("due_at", "02.03.26 06:30"),
        ("due_at", "2026-03-02T06:30+01"),
        ("due_at", "20260302T053000Z"),
        ("due_at", "2026-03-02 05:30 UTC"),
    ],
)
def test_half_an_hour_after_the_start(heading, cell):
    assert due(column(heading, cell)) == [1800]


def test_a_row_of_units_belongs_to_the_headings():
    assert due("kind;slot;Due\n;;min\nDLVR;1-1-1;30\n") == [1800]
    assert due("kind;slot;Due (min)\n;;min\nDLVR;1-1-1;30\n") == [1800]
    assert faults("kind;slot;due_s\n;;min\nDLVR;1-1-1;30\n")[0].row == 2


def test_what_a_database_writes_for_no_time():
    assert due(column("Due", "NULL", "NaT", "n/a", "06:30")) == [None, None, None, 1800]


def test_a_night_shift_runs_past_midnight():
    intake = read(column("Due", "21:50", "23:00", "00:30"), settings={"start_time": "2026-03-02T22:00+08:00"})
    assert [intake.request.due_of(task) for task in intake.request.tasks] == [-600, 3600, 9000]
    assert ["next day" in warning for warning in intake.warnings] == [True]


def test_a_year_of_two_digits_is_read_near_the_start_with_a_warning():
    intake = read(column("Due", "25-06-11 0815", "25-06-12 0815"), settings={"start_time": "2025-06-11T08:00+08:00"})
    assert [intake.request.due_of(task) for task in intake.request.tasks] == [900, 87_300]
    assert ["near `start_time`" in warning for warning in intake.warnings] == [True]


@pytest.mark.parametrize(("zone", "hours"), [("UTC+1", 10), ("+01:00", 10), ("Europe/Berlin", 9), ("CET", 9)])
def test_a_time_zone_gives_the_start_its_offset_and_may_know_summer_time(zone, hours):
    settings = {"start_time": "2026-03-28T22:00", "time_zone": zone}
    assert due(column("Due", "2026-03-28T21:30Z", "2026-03-29 08:00"), settings) == [1800, hours * 3600]
    assert faults(column("Due", "23:00"), settings=settings | {"time_zone": "../Mars"})[0].pointer == "/time_zone"


def test_a_day_above_twelve_shows_the_order_for_its_whole_column():
    assert due(column("Due", "03/02/2026 06:30", "03/13/2026 06:00")) == [1800, 11 * 86_400]
    assert due(column("Due", "02/03/2026 06:30", "13/03/2026 06:00")) == [1800, 11 * 86_400]


@pytest.mark.parametrize("cell", ["06:30", "2026-03-02 06:30"])
def test_without_a_start_time_a_column_of_clock_times_is_refused_once(cell):
    fault = only_fault(column("Due", cell, cell, cell))
    assert (fault.row, fault.column) == (2, "Due")
    assert "start_time" in fault.accepted


@pytest.mark.parametrize(
    ("heading", "cell", "row", "words"),
    [
        ("Due", "30", 2, "without a unit"),
        ("Due", "25:00", 2, "not a time that exists"),
        ("Due", "soon", 2, "not a time"),
        ("Due", "02/03/26 06:30", 2, "either way round"),
        ("Due", "27-Mar-28 0630", 2, "could be 2027-03-28 or 2028-03-27"),
        ("Due (min)", "06:30", 2, "not a number of minutes"),
        ("Due (min)", "2 h", 2, "hours under a heading in minutes"),
        ("Due (CET)", "06:30", 1, "unit or time zone"),
        ("due [ms]", "30", 1, "unit or time zone"),
    ],
)
def test_a_time_that_is_unclear_is_never_dropped(heading, cell, row, words):
    fault = only_fault(column(heading, cell), settings=MORNING)
    assert (fault.row, fault.column) == (row, heading)
    assert words in fault.detail


def test_a_cells_format_tells_its_unit():
    def book(heading, value, number_format):
        def edit(sheet):
            sheet["C2"].number_format = number_format

        return workbook(edit, Moves=[["kind", "slot", heading], ["DLVR", "1-1-1", value]])

    assert "minutes under a heading in seconds" in only_fault(book("due_s", 30, '0 "min"')).detail
    assert due(book("Due (min)", 30, r"0\ \m\i\n")) == due(book("Due", 0.5, '0.0" h"')) == [1800]
    assert due(book("Due", time(6, 30), "hh:mm")) == [1800]
    (warning,) = read(book("Due", date(2026, 3, 3), "yyyy-mm-dd"), settings=MORNING).warnings
    assert "read as 00:00" in warning
    assert "duration" in only_fault(book("Due", timedelta(minutes=30), "[h]:mm"), settings=MORNING).detail


def test_departure_estimates():
    stock = "container,slot,ETD,Leaves (h),Leaves by\nA,1-1-1,2026-03-03,,Vessel\nB,2-1-1,,-2,truck\nC,3-1-1,-,,\n"
    intake = read("kind,container\nDLVR,C", inventory=upload(stock), settings=MORNING)
    request = intake.request
    assert [(request.leaves_of(box), box.leaves_by) for box in request.inventory] == [
        (18 * 3600, "sea"),
        (-7200, "land"),
        (None, None),
    ]
    assert ["00:00" in warning for warning in intake.warnings] == [True]


def test_date_order_settles_a_date_that_could_be_read_either_way():
    text = column("Due", "02/03/2026 06:30", "02/03/2026 07:00")
    assert "`date_order`" in only_fault(text, settings=MORNING).accepted
    assert due(text, MORNING | {"date_order": "dmy"}) == [1800, 3600]
    assert due(column("Due", "03/02/2026 06:30", "2026-03-02 07:00"), MORNING | {"date_order": "mdy"}) == [1800, 3600]
    wrong = only_fault(column("Due", "13/03/2026 06:30"), settings=MORNING | {"date_order": "mdy"})
    assert (wrong.row, "is no date in the order mdy" in wrong.detail) == (2, True)
    assert only_fault(text, settings=MORNING | {"date_order": ["dmy"]}).pointer == "/date_order"
