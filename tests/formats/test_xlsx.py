import struct
from datetime import datetime

import pytest

from app.model.limits import Limits
from tests.formats.uploads import CLOCK, archive, faults, only_fault, read, slot, tasks, with_sheet_xml, workbook

HEADINGS = ["id", "origin", "destination", "due_s"]
WORK = [HEADINGS, ["A", "sea", "12-3-1", 1.234], [7, "sea", "13-3-1"]]
STOCK = [["Container", "Bay", "Row", "Tier"], ["BOX", 3, 1, 1]]


def test_cells_keep_their_values_and_an_id_its_zeros():
    def pad(sheet):
        sheet["A3"].number_format = "000"

    assert tasks(workbook(pad, Moves=WORK)) == [
        {"id": "A", "origin": "sea", "destination": slot(12, 3, 1), "due_s": 1.234},
        {"id": "007", "origin": "sea", "destination": slot(13, 3, 1)},
    ]


def test_sheets_are_told_apart_by_their_headings():
    intake = read(workbook(Notes=[["Exported on Monday"]], Stock=STOCK, Moves=WORK))
    assert [task.id for task in intake.request.tasks] == ["A", "7"]
    assert [box.model_dump(exclude_defaults=True) for box in intake.request.inventory] == [
        {"container": "BOX", **slot(3, 1, 1)}
    ]
    assert intake.warnings == ["Ignored sheets: 'Notes'."]


def test_two_task_sheets_need_a_name_to_decide():
    assert "'Monday' and 'Tuesday'" in only_fault(workbook(Monday=WORK, Tuesday=WORK)).detail
    assert len(tasks(workbook(Monday=WORK, Tasks=WORK[:2]))) == 1


def test_a_fault_on_the_inventory_sheet_names_it():
    fault = only_fault(workbook(Moves=WORK, Stock=[*STOCK, ["BOX2", 4, "x", 1]]))
    assert (fault.row, fault.column) == (3, "Row")
    assert fault.detail.startswith("Inventory sheet 'Stock': ")


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        (["A", "sea", datetime(2001, 12, 3)], "destination", "into a date"),
        (["A", "sea", 37228], "destination", "serial number"),
        ([datetime(2026, 1, 2), "sea", "1-1-1"], "id", "into a date"),
        ([12345678901234567890, "sea", "1-1-1"], "id", "rounded"),
        (["A", "sea", "1-1-1", "=60*5"], "due_s", "formula"),
        (["A", "sea", "1-1-1", "#DIV/0!"], "due_s", "#DIV/0!"),
        (["A", "sea", "1-1-1", True], "due_s", "not a number"),
        (["A", "sea", "1-1-1", "1.234"], "due_s", "could be"),
    ],
)
def test_what_the_spreadsheet_has_spoilt_is_refused(row, column, words):
    fault = only_fault(workbook(Moves=[["Title"], [], HEADINGS, row]))
    assert (fault.row, fault.column) == (4, column)
    assert words in fault.detail


def test_a_formula_counts_by_its_stored_result():
    content = workbook(Moves=[HEADINGS, ["A", "sea", "1-1-1", 300]])
    assert tasks(with_sheet_xml(content, b"<v>300</v>", b"<f>60*5</f><v>300</v>"))[0]["due_s"] == 300
    empty_text = with_sheet_xml(content, b't="n"><v>300</v>', b't="str"><f>""</f><v></v>')
    assert "due_s" not in tasks(empty_text)[0]
    assert "formula" in only_fault(with_sheet_xml(content, b"<v>300</v>", b"<f>60*5</f><v>0</v>")).detail


def test_a_date_cell_is_on_the_clock_of_its_heading_or_else_of_the_start():
    row = ["A", "sea", "1-1-1", datetime(2026, 3, 1, 8, 30)]
    for heading, due_s in ("due_at", 8.5 * 3600), ("due_at (UTC+8)", 1800):
        request = read(workbook(Moves=[[*HEADINGS[:3], heading], row]), settings=CLOCK).request
        assert request.due_of(request.tasks[0]) == due_s


def test_a_cell_merged_downward_counts_for_each_row_but_one_merged_across_is_a_fault():
    def merge(sheet):
        sheet.merge_cells("A1:D1")
        sheet.merge_cells("D3:D4")

    assert [task["due_s"] for task in tasks(workbook(merge, Moves=[["Title"], *WORK]))] == [1.234, 1.234]
    fault = only_fault(workbook(lambda sheet: sheet.merge_cells("C3:D3"), Moves=WORK))
    assert (fault.row, fault.column) == (3, "due_s")
    assert "merged" in fault.detail


def test_hidden_rows_are_read_with_a_warning():
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    intake = read(workbook(hide, Moves=WORK))
    assert len(intake.request.tasks) == 2
    assert intake.warnings == ["Hidden in the sheet, but included: row 3."]


@pytest.mark.parametrize("dimension", [b"A1:A1", b"A1:XFD1048576"])
def test_the_cells_decide_a_sheets_size_whatever_it_says_of_itself(dimension):
    assert len(tasks(with_sheet_xml(workbook(Moves=WORK), b"A1:D3", dimension))) == 2


def test_a_sheet_with_a_far_cell_is_refused():
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert "1,048,576 rows" in only_fault(with_sheet_xml(workbook(Moves=WORK), b"</sheetData>", far)).detail


def test_millions_of_empty_cells_are_refused():
    padding = b"<row>" + b"<c/>" * 2_000_000 + b"</row></sheetData>"
    assert "more than 2,000,000" in only_fault(with_sheet_xml(workbook(Moves=WORK), b"</sheetData>", padding)).detail


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused_even_if_it_hides_its_size():
    limits = Limits(max_body_bytes=100_000)
    content = archive({"xl/sharedStrings.xml": b" " * 1_000_000})
    assert "unpacks to 1,000,000 bytes" in only_fault(content, limits=limits).detail
    understated = content.replace(struct.pack("<I", 1_000_000), struct.pack("<I", 1_000))
    assert "damaged" in only_fault(understated, limits=limits).detail


OLE = bytes.fromhex("d0cf11e0a1b11ae1")
OTHER_FILES = {
    "is damaged": lambda: OLE + bytes(500),
    "password": lambda: OLE + "EncryptedPackage".encode("utf-16-le"),
    "OpenDocument": lambda: archive({"mimetype": "", "content.xml": ""}),
    "not a workbook": lambda: archive({"word/document.xml": ""}),
    "not text": lambda: bytes(range(1, 256)),
    "HTML": lambda: b"<html><table></table></html>",
    "incomplete": lambda: workbook(Moves=WORK)[:-200],
    "damaged": lambda: with_sheet_xml(workbook(Moves=WORK), b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
}


@pytest.mark.parametrize("words", OTHER_FILES)
def test_other_files_are_named_for_what_they_are(words):
    (fault,) = faults(OTHER_FILES[words]())
    assert words in fault.detail
    assert ".xlsx" in fault.accepted
