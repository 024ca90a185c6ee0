import pytest

from app.model.limits import Limits
from tests.formats.uploads import faults, only_fault, read, slot, tasks

CLEAN = "id,origin,destination,release_s,after\nKühl-1,sea,12-3-1,12.5,\n007,41-2-1,land,1500,Kühl-1\n"
EXPECTED = [
    {"id": "Kühl-1", "origin": "sea", "destination": slot(12, 3, 1), "release_s": 12.5},
    {"id": "007", "origin": slot(41, 2, 1), "destination": "land", "release_s": 1500, "after": ["Kühl-1"]},
]
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.encode("cp1252"),
    "German Excel": CLEAN.replace(",", ";").replace("12.5", "12,5").replace("1500", "1.500"),
    "sep line": "sep=|\r\n" + CLEAN.replace(",", "|"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308", 1),
    "case and spaces": CLEAN.replace(",", " , ").replace("sea", "SEA").replace("release_s", "Release (s)"),
    "space after a quote": CLEAN.replace("sea", '"sea" '),
    "zero-padded": CLEAN.replace("12-3-1", "012-03-01").replace("1500", "001500"),
    "zeros kept by formula": CLEAN.replace("007", '="007"'),
    "title": "[Block 7] moves; Monday\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "units and totals": CLEAN.replace("after\n", "after\n,,,s,\n") + "Total,,,1512.5,\n",
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_files_as_people_save_them_read_like_a_clean_one(name):
    assert tasks(SAVED_AS[name]) == EXPECTED


def test_a_clean_file_has_no_warnings():
    assert read(CLEAN).warnings == []


def test_extra_columns_are_named_and_near_misses_get_a_suggestion():
    intake = read("id,from,to,relase_s,Reefer,Vessel,\nA,sea,1-1-1,5,6,Aurora,x\n")
    assert (intake.request.tasks[0].release_s, intake.request.tasks[0].due_s) == (None, None)
    assert intake.warnings == [
        "Column 'relase_s' is ignored. Did you mean release_s?",
        "Column 'Reefer' is ignored. Did you mean live_reefer?",
        "Ignored columns: 'Vessel', column G (no heading).",
    ]


@pytest.mark.parametrize(
    ("text", "row", "words"),
    [
        ("", None, "empty"),
        ("A,sea,1-1-1\n", 1, "No row holds the headings"),
        ("id,origin,destinaton\nA,sea,1-1-1\n", 1, "Is 'destinaton' meant to be destination?"),
        ("Title\nid,origin,destination,Origin\nA,sea,1-1-1,land\n", 2, "Columns B, D each give origin"),
        ("id,origin,destination,release_s\nA,sea,1-1-1,12,5\n", 2, "5 cells under 4 headings"),
        ("id,origin,destination,release_s,due_s\nA,sea,1-1-1,,\nB,sea,2-1-1,12,5,\n", 3, "6 cells under 5"),
        ('id,origin,destination,note\nA,sea,1-1-1,"40 ft\nB,sea,2-1-1,\n', 2, "quotation mark"),
    ],
)
def test_a_table_of_unclear_shape_is_refused(text, row, words):
    fault = only_fault(text)
    assert fault.row == row
    assert words in fault.detail


def test_a_short_row_is_read_with_a_warning():
    (warning,) = read("id,origin,destination,due_s\nA,sea,1-1-1\n").warnings
    assert warning == "Fewer cells than headings, so the last were taken as empty: row 2."


def test_a_task_called_total_is_a_task():
    assert [task["id"] for task in tasks("id,origin,destination\nTotal,sea,1-1-1\n")] == ["Total"]


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    text = 'sep=;\nTitle\n\nid;origin;destination;note\nA;sea;1-1-1;"two\nlines"\nB;sea;nowhere;\n'
    assert only_fault(text).row == 5


def test_limits_apply_to_rows_and_to_faults():
    text = "id,origin,destination\n" + "".join(f"T{n},sea,x\n" for n in range(9))
    assert "9 rows" in only_fault(text, limits=Limits(max_tasks=8)).detail
    assert [fault.row for fault in faults(text, limits=Limits(max_faults=3))] == [2, 3, 4]


@pytest.mark.parametrize(
    ("remarks", "row"),
    [
        (["reefer", '"', '"', ""], 3),
        (["", '"40 ft', "x", 'cube"'], 3),
        (["", "", "", '"open'], 5),
        (["", "", "", '"'], 5),
    ],
)
def test_a_stray_quote_never_swallows_a_row_or_a_cell(remarks, row):
    lines = [f"DLVR\t{remark}\t{bay}-1-1\n" for bay, remark in enumerate(remarks, 1)]
    fault = only_fault("".join(["kind\tremark\tslot\n", *lines]))
    assert fault.row == row
    assert "quotation mark" in fault.detail


def test_a_note_of_several_lines_may_hold_separators():
    assert len(tasks('kind,slot,note\nDLVR,1-1-1,"call Bob, then\nAnn, please"\nDLVR,2-1-1,\n')) == 2
