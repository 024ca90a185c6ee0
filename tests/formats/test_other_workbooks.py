"""Old Excel and OpenDocument workbooks, and the rarer forms of .xlsx."""

import io
import struct
from datetime import datetime, time
from pathlib import Path

import pytest
import xlwt
from openpyxl.styles import Font

from tests.formats.uploads import CLOCK, archive, only_fault, parts_of, read, slot, tasks, workbook

SAVED_BY_LIBREOFFICE = Path(__file__).parent / "files"
WORK_LIST = Path(__file__).parents[2] / "sample_requests/work-list.csv"
HEADINGS = ["id", "kind", "slot", "due_s"]


@pytest.mark.parametrize("name", ["list.xls", "list.ods"])
def test_a_workbook_reads_like_the_csv_file_that_it_was_saved_from(name):
    assert tasks((SAVED_BY_LIBREOFFICE / name).read_bytes()) == tasks(WORK_LIST.read_bytes())


def xls(edit, heading="due_s"):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Moves", cell_overwrite_ok=True)
    for number, row in enumerate([[*HEADINGS[:3], heading], [1, "DLVR", "12-3-1"], [2, "DLVR", "13-3-1"]]):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    edit(sheet)
    hidden = book.add_sheet("Tasks")
    hidden.write(0, 0, "old")
    hidden.visibility = 1
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(*rows, media_type="spreadsheet"):
    names = {"office": "office", "table": "table", "text": "text", "style": "style"}
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for prefix, name in names.items()
    )
    content = f"""<office:document-content {spaces} xmlns:calcext="urn:org:documentfoundation:calcext">
        <office:automatic-styles><style:style style:name="gone" style:family="table-cell">
        <style:text-properties style:text-line-through-style="solid"/></style:style></office:automatic-styles>
        <office:body><office:spreadsheet><table:table table:name="Moves">{ods_row(*map(ods_text, HEADINGS))}{"".join(rows)}</table:table>
        </office:spreadsheet></office:body></office:document-content>"""  # noqa: E501
    mimetype = f"application/vnd.oasis.opendocument.{media_type}"
    return archive({"mimetype": mimetype, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def ods_row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def ods_text(text, attributes=""):
    return f'<table:table-cell office:value-type="string" {attributes}><text:p>{text}</text:p></table:table-cell>'


def ods_number(value, shown):
    return ods_text(shown, f'office:value="{value}"').replace('"string"', '"float"')


def marked_xls(sheet):
    sheet.write(1, 0, 7, xlwt.easyxf(num_format_str="000"))
    sheet.write_merge(1, 2, 1, 1, "LOAD")
    sheet.write(2, 2, "13-3-1", xlwt.easyxf("font: struck_out on"))
    sheet.row(1).hidden = True


def marked_xlsx(sheet):
    sheet["A2"].number_format = "000"
    sheet.merge_cells("B2:B3")
    sheet["C3"].font = Font(strike=True)
    sheet.row_dimensions[2].hidden = True


MARKED = {
    "xlsx": lambda: workbook(marked_xlsx, Moves=[HEADINGS, [7, "LOAD", "12-3-1"], [2, None, "13-3-1"]]),
    "xls": lambda: xls(marked_xls),
    "ods": lambda: ods(
        ods_row(
            *(ods_number(7, "007"), ods_text("LOAD", 'table:number-rows-spanned="2"'), ods_text("12-3-1")),
            attributes='table:visibility="collapse"',
        ),
        ods_row(ods_number(2, "2"), "<table:covered-table-cell/>", ods_text("13-3-1", 'table:style-name="gone"')),
    ),
}


@pytest.mark.parametrize("kind", MARKED)
def test_each_format_shows_zeros_merges_and_hidden_and_struck_rows(kind):
    intake = read(MARKED[kind]())
    assert [(task.id, task.destination) for task in intake.request.tasks] == [("007", "sea"), ("2", "sea")]
    assert intake.request.input_warnings == [
        "Hidden in the sheet, but included: row 2.",
        "Struck through in the sheet, but included: row 3.",
    ]


def ods_due(cell):
    return ods(ods_row(*map(ods_text, ("1", "DLVR", "12-3-1")), cell))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: xls(lambda sheet: sheet.row(1).set_cell_error(3, "#N/A!")), "#N/A"),
        (lambda: xls(lambda sheet: sheet.write(1, 3, 30, xlwt.easyxf(num_format_str='0 "min"'))), "shows minutes"),
        (lambda: ods_due(ods_text("#DIV/0!", 'office:string-value="" calcext:value-type="error"')), "#DIV/0!"),
        (lambda: ods_due(ods_number(30, "30 min")), "shows minutes"),
    ],
)
def test_an_error_or_another_unit_is_refused_in_each_format(content, words):
    fault = only_fault(content())
    assert (fault.row, fault.column) == (2, "due_s")
    assert words in fault.detail


def test_dates_and_times_of_day_in_an_old_workbook():
    def edit(sheet):
        sheet.write(1, 3, datetime(2026, 3, 1, 0, 30), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"))
        sheet.write(2, 3, time(1), xlwt.easyxf(num_format_str="hh:mm"))

    request = read(xls(edit, "Due"), settings=CLOCK).request
    assert [request.due_of(task) for task in request.tasks] == [1800, 3600]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: ods(ods_row(ods_text("x"), attributes='table:number-rows-repeated="1000000"')), "1,000,001 rows"),
        (lambda: ods(ods_row(ods_text('<text:s text:c="999999999"/>'))), "too much text"),
        (lambda: ods(media_type="text"), "not a spreadsheet"),
        (lambda: (SAVED_BY_LIBREOFFICE / "list.xls").read_bytes()[:3000], "damaged"),
    ],
)
def test_a_workbook_that_is_huge_or_broken(content, words):
    assert words in only_fault(content()).detail


def test_an_old_workbook_whose_sectors_form_a_circle_is_refused():
    content = bytearray((SAVED_BY_LIBREOFFICE / "list.xls").read_bytes())
    (small_table_sector,) = struct.unpack_from("<I", content, 60)
    struct.pack_into("<I", content, 512 * (small_table_sector + 1) + 4, 0)  # the second small sector leads to the first
    assert "damaged" in only_fault(bytes(content)).detail


STRICT = {
    b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
    b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
}
EMPTY_STYLES = {
    b"<fill><patternFill /></fill>": b"<fill/>",
    b'<family val="2" />': b'<family val="34"/><color rgb="x"/>',
}


@pytest.mark.parametrize("changes", [STRICT, EMPTY_STYLES], ids=["Strict Open XML", "styles that openpyxl refuses"])
def test_workbooks_that_only_excel_used_to_open(changes):
    parts = parts_of(MARKED["xlsx"]())
    for old, new in changes.items():
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    assert tasks(archive(parts))[0] == {"id": "007", "origin": slot(12, 3, 1), "destination": "sea"}


def test_merged_headings_places_and_totals():
    def merge(sheet):
        for cells in ("A1:G1", "A2:A3", "B2:D2", "E2:G2", "B4:D4", "A5:B5"):
            sheet.merge_cells(cells)

    rows = [["Work list"], ["id", "From", None, None, "To"], [None, *["Bay", "Row", "Tier"] * 2]]
    rows += [[1, "sea", None, None, 14, 3, 1], ["Total", None, 1]]
    assert tasks(workbook(merge, Moves=rows)) == [{"id": "1", "origin": "sea", "destination": slot(14, 3, 1)}]


def test_no_cell_of_an_ods_file_is_dropped_in_silence():
    def plain(text):
        return f"<table:table-cell><text:p>{text}</text:p></table:table-cell>"

    note = "<office:annotation><text:p>a comment</text:p></office:annotation>"
    first = plain("A<text:s/>1").replace("<text:p>", f"{note}<text:p>"), plain("DLVR"), plain("12-3-1")
    (task,) = tasks(ods(ods_row(*first, plain("600"))))
    assert (task["id"], task["due_s"]) == ("A 1", 600)
    assert "due_s" not in tasks(ods(ods_row(*first, f"<table:table-cell>{note}</table:table-cell>")))[0]
    for value_type in "", 'office:value-type="float"':
        fault = only_fault(ods(ods_row(*first, f'<table:table-cell table:formula="of:=10*60" {value_type}/>')))
        assert (fault.row, fault.column, "formula" in fault.detail) == (2, "due_s", True)
