import pytest

from tests.formats.uploads import only_fault, slot, tasks, upload

HERE, THERE = slot(12, 3, 1), slot(30, 4, 1)
ONE_CELL = "id,kind,origin,destination\nA,"
THREE_CELLS = "id,origin_bay,origin_row,origin_tier,destination_bay,destination_row,destination_tier\nA,"


def ends(text, **options):
    (task,) = tasks(text, **options)
    return task.get("origin"), task["destination"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ONE_CELL + "DSCH,,12-3-1", ("sea", HERE)),
        (ONE_CELL + "load,12-3-1,", (HERE, "sea")),
        (ONE_CELL + "RECV,land,12-3-1", ("land", HERE)),
        (ONE_CELL + "DLVR,12-3-1,", (HERE, "land")),
        (ONE_CELL + "YARD,12-3-1,30-4-1", (HERE, THERE)),
        (ONE_CELL + "SHFT,12-3-1,30-4-1", (HERE, THERE)),
        (ONE_CELL + "DSCH,,land", ("sea", "land")),
        (ONE_CELL + ",DSCH,12\u20133\u20131", ("sea", HERE)),
        (ONE_CELL + ",RECV,LOAD", ("land", "sea")),
        (ONE_CELL + ",12-3-1,DLVR", (HERE, "land")),
        (ONE_CELL + "DSCH,0-3-1,12-3-1", (slot(0, 3, 1), HERE)),
        (THREE_CELLS + "12,03,1.0,30,4,1", (HERE, THERE)),
        (THREE_CELLS + "DSCH,,,12,3,1", ("sea", HERE)),
        (THREE_CELLS + "12,3,1,land,2,1", (HERE, slot(51, 2, 1))),
        ("id,kind,bay,row,tier\nA,RECV,12,3,1", ("land", HERE)),
        ("id,move kind,position\nA,LOAD,12-3-1", (HERE, "sea")),
    ],
)
def test_places_and_move_kinds(text, expected):
    assert ends(text) == expected


def test_the_land_lane_follows_the_block():
    text = ONE_CELL + "DLVR,12-3-1,41-2-1"
    assert ends(text, settings={"block": {"bays": 40}}) == (HERE, slot(41, 2, 1))
    assert "the destination is in the block" in only_fault(text).detail


def test_a_shift_by_container_leaves_both_slots_to_the_inventory():
    stock = upload("container,slot\nBOX,12-3-1")
    assert ends("id,container,origin,destination\nA,BOX,YARD,SHFT", inventory=stock) == (None, "yard")


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        (ONE_CELL + "DSCH,land,12-3-1", "kind", "from the sea, but the origin is at the land end"),
        (ONE_CELL + "LOAD,12-3-1,30-4-1", "kind", "to the sea, but the destination is in the block"),
        (ONE_CELL + "SHFT,sea,12-3-1", "kind", "within the block"),
        (ONE_CELL + "DSCH,,LOAD", "kind", "both at the sea end"),
        (ONE_CELL + ",LOAD,12-3-1", "origin", "cannot be the origin"),
        (ONE_CELL + "DISH,,12-3-1", "kind", "not a move kind"),
        (ONE_CELL + "DSCH,,", "destination", "no destination"),
        (THREE_CELLS + "sea,,,12,x,1", "destination_row", "not a number"),
        ("id,kind,slot\nA,SHFT,12-3-1", "kind", "which end"),
        ("id,from,to,to bay,to row,to tier\nA,sea,12-3-1,30,4,1", "to", "disagree"),
    ],
)
def test_contradictions_are_faults(text, column, words):
    fault = only_fault(text)
    assert (fault.row, fault.column, fault.task_id) == (2, column, "A")
    assert words in fault.detail


@pytest.mark.parametrize(
    "cell", ["12/3/2001", "12/03/01", "12.03.2001", "2012-3-1", "12-03-2001", "3-Dec", "12-Mar-01", "3月1日", "37228"]
)
def test_a_slot_turned_into_a_date_is_not_turned_back(cell):
    fault = only_fault(ONE_CELL + f",sea,{cell}")
    assert (fault.row, fault.column) == (2, "destination")
    assert "into a date" in fault.detail
