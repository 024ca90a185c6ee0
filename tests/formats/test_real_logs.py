"""Words, places and rows of real logs that are not ours: each can be mapped or left out, and the user is told."""

import pytest

from app.formats.upload import plain_records
from app.model.limits import Limits
from tests.formats.uploads import faults, only_fault, read, slot, upload, workbook

NAMES = {"pattern": "{block}{bay:2}{row}.{tier}", "bays": "odd_even", "rows": "ABCDEF"}
K7 = {"block": {"name": "K7", "bays": 24, "rows": 6, "tiers": 5, "slot_names": NAMES}}
LOG = "Move Kind,Unit Nbr,From Position,To Position\nDischarge,FIRST,V-HERON,Y-XYZ-K705B.1\n"
HERE, NAME = slot(21, 3, 1), "Y-XYZ-K741C.1"


def others(rows, head=LOG, **settings):
    """The ends of the tasks after the first, and the warnings."""
    intake = read(head + rows, settings=K7 | settings)
    tasks = [task.model_dump() for task in intake.request.tasks[1:]]
    return [(task["origin"], task["destination"]) for task in tasks], " ".join(intake.warnings)


@pytest.mark.parametrize(
    ("row", "ends"),
    [
        (f"GATE IN,B,T-TRK1,{NAME}", ("land", HERE)),
        (f"SHIFTING,B,{NAME},Y-XYZ-K711B.1", (HERE, slot(6, 2, 1))),
        (f"HOUSE KEEPING,B,{NAME},Y-XYZ-K711B.1", (HERE, slot(6, 2, 1))),
        (f"Rail Load,B,{NAME},R-TRAIN7-WAGON12.1B1", (HERE, "land")),
        (f"Yard Move,B,land,{NAME}", ("land", HERE)),
        (f"Yard Move,B,{NAME},sea", (HERE, "sea")),
    ],
)
def test_known_words_need_no_setting(row, ends):
    assert others(row) == ([ends], "")


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("Shift On Board,B,V-HERON,V-HERON", "do not pass the block: row 3"),
        ("Shift O.B.,B,,", "do not pass the block: row 3"),
        (f"Yard Shift,B,{NAME},{NAME}", "end where they begin: row 3"),
        ("Other,B,R-TRAIN7,T-TRK1", "do not pass the block: row 3"),
        (f"Yard Move,B,Y-XYZ-K909A.1,{NAME}", "to or from another block; `words` can name the end"),
        (f"Yard Move,B,{NAME},Y-XYZ-WORKSHOP", "place that is not known ('Y-XYZ-WORKSHOP')"),
        (f"Yard Move,B,C-OUT-GEN,{NAME}", "place that is not known ('C-OUT-GEN')"),
        (f"Restow,B,,{NAME}", "move kind that is not known ('Restow')"),
    ],
)
def test_a_row_that_is_not_ours_is_left_out_with_a_warning(row, told):
    ends, warnings = others(row)
    assert ends == []
    assert told in warnings


@pytest.mark.parametrize(
    ("row", "ends", "told"),
    [
        (f"Restow,B,V-HERON,{NAME}", ("sea", HERE), "places alone are read for these move kinds"),
        (f"Load,B,{NAME},Y-XYZ-Q4", (HERE, "sea"), "kind tells the end for these places"),
        (f"Delivery,B,{NAME},GATE 2", (HERE, "land"), "'GATE 2'"),
    ],
)
def test_a_word_that_the_move_does_not_need_is_passed_over(row, ends, told):
    found, warnings = others(row)
    assert found == [ends]
    assert told in warnings


@pytest.mark.parametrize(
    ("row", "words", "ends"),
    [
        (f"Restow,B,,{NAME}", {"kind": {"RESTOW": "dsch"}}, [("sea", HERE)]),
        (f"Cancelled,B,V-HERON,{NAME}", {"kind": {"cancelled": None}}, []),
        (f",B,Y-XYZ-Q4,{NAME}", {"place": {"*Q*": "land", "Y-XYZ-Q*": "sea"}}, [("sea", HERE)]),
        (f"Yard Shift,B,Y-XYZ-K909A.1,{NAME}", {"block": {"k9": "land"}}, [("land", HERE)]),
        (f"Yard Move,B,{NAME},Y-XYZ-K909A.1", {"block": {"*": "sea"}}, [(HERE, "sea")]),
        ("Yard Move,B,Y-XYZ-K809A.1,Y-XYZ-K909A.1", {"block": {"*": "sea"}}, []),
    ],
)
def test_the_words_setting(row, words, ends):
    assert others(row, words=words)[0] == ends


def test_a_move_between_blocks_that_have_columns_of_their_own():
    head = "from block,from bay,from row,from tier,to block,to bay,to row,to tier\nA,1,1,1,A,2,1,1\n"
    settings = {"block": {"name": "A"}, "words": {"block": {"B": "land"}}}
    assert others("B,9,1,1,A,21,3,1", head, **settings)[0] == [("land", HERE)]


def test_a_file_of_which_no_row_would_be_left_is_refused_with_the_setting_to_use():
    fault = only_fault(f"From Position,To Position\nY-XYZ-Q4,{NAME}", settings=K7)
    assert (fault.row, fault.column) == (2, "From Position")
    assert "`words`" in fault.accepted


@pytest.mark.parametrize(
    ("words", "pointer"),
    [
        ([], "/words"),
        ({"colour": {}}, "/words/colour"),
        ({"kind": "DSCH"}, "/words/kind"),
        ({"kind": {"a/b": "sea"}}, "/words/kind/a~1b"),
    ],
)
def test_a_faulty_words_setting(words, pointer):
    assert only_fault(LOG, settings=K7 | {"words": words}).pointer == pointer


def test_skip_leaves_out_the_rows_that_cannot_be_read():
    text = "id,from,to,due_s\nA,sea,1-1-1,\nB,see,2-1-1,\nC,sea,3-1-1,soon\nD,sea,4-1-1,\n"
    assert [fault.row for fault in faults(text)] == [3, 4]
    intake = read(text, settings={"on_bad_task": "skip"})
    assert [task.id for task in intake.request.tasks] == ["A", "D"]
    assert intake.warnings[:2] == [
        "Left out as they cannot be read: rows 3, 4.",
        "Row 3, 'from': 'see' is not a place.",
    ]
    held = text.replace("C,sea", "C,sea crane")
    assert len(faults(held, settings={"on_bad_task": "skip"})) == 2


def test_a_size_code_that_is_not_known_leaves_out_a_task_but_never_a_box():
    head = "kind,container,Type ISO,slot\nDSCH,FIRST,22G1,K701A.1\n"
    assert others("DSCH,B,M5G1,K742C.1", head)[0] == []
    assert others("DSCH,B,M5G1,K742C.1", head, words={"size": {"M5G1": "40HC"}})[0] == [("sea", HERE)]
    stock = upload("container,Type ISO,slot\nA,22G1,K701A.1\nB,M5G1,K742C.1\n")
    assert only_fault("kind,container\nDLVR,A", inventory=stock, settings=K7).row == 3


STOCK = f"Unit Nbr,Category,Position\nA,EXPRT,{NAME}\nB,Storage,Y-XYZ-K739B.1\nC,Leased,Y-XYZ-K737B.1\n"


def test_an_inventory_with_categories_and_boxes_that_are_elsewhere():
    stock = upload(STOCK + "D,IMPRT,C-OUT-GEN\nE,IMPRT,R-TRAIN7\nF,IMPRT,Y-XYZ-HEAP\n")
    intake = read("kind,container\nLOAD,A", inventory=stock, settings=K7)
    assert [(box.container, box.leaves_by) for box in intake.request.inventory] == [
        ("A", "sea"),
        ("B", None),
        ("C", None),
    ]
    assert ["'Leased'" in warning for warning in intake.warnings] == [False, False, True]
    mapped = read("kind,container\nLOAD,A", inventory=stock, settings=K7 | {"words": {"leaves_by": {"Leased": "land"}}})
    assert mapped.request.inventory[2].leaves_by == "land"


def test_a_box_that_may_be_in_the_block_is_not_left_out():
    assert only_fault("kind,container\nLOAD,A", inventory=upload(STOCK + "D,,Y-XYZ-K74C\n"), settings=K7).row == 5


def test_without_a_slot_column_the_slots_are_chosen():
    text = "kind,container,ISO code\nDSCH,BOX1,45G1\nRECV,BOX2,22G1\n"
    assert [task.destination for task in read(text, settings={"inventory": []}).request.tasks] == ["yard", "yard"]
    assert "an inventory" in faults(text)[0].accepted


@pytest.mark.parametrize(
    "opening", ["UNB+UNOA:2+TERMINAL+LINE+260420:0900+1'", "UNA:+.? '\nUNB+UNOC:3", "UNH+1+COARRI"]
)
def test_edifact_is_called_by_its_name(opening):
    assert "EDIFACT" in only_fault(opening + "\nBGM+98+1+9'\n").detail


def test_a_programs_export_reads_the_same_as_csv_and_as_a_workbook():
    book = workbook(Sheet1=[["id", "length", "by"], [1, 40.0, None]])
    for content in book, "id,length,by\n1,40,\n":
        assert plain_records(upload(content), Limits()) == [(2, {"id": "1", "length": "40", "by": ""})]
    assert plain_records(upload('""\n'), Limits()) == []
