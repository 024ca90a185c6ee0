"""The columns for lanes, vehicles and the yard's own rules."""

import pytest

from app.formats.intake import Reader
from app.model.limits import Limits
from tests.formats.uploads import CLOCK, only_fault, read, tasks, upload

LANES = {"block": {"lanes": {"land": [{"name": "L1", "row": 1}]}}}
SEGREGATED = {"block": {"segregation": [{"classes": ["3", "Acid"], "bays": 1}]}}


def box(heading, cell, separator=",", **settings):
    text = separator.join(["from", "to", heading]) + "\n" + separator.join(["sea", "1-1-1", cell])
    return read(text, settings=settings).request.tasks[0]


def test_lanes_and_vehicles():
    text = (
        "id,from,to,Lane,Vehicle,Latest,Spread (min)\nA,land,1-1-1,l1,In lane,00:30,\nB,land,2-1-1,,expected,45 min,2\n"
    )
    first, second = read(text, settings=LANES | CLOCK).request.tasks
    assert (first.lane, first.vehicle, first.latest_at.minute) == ("L1", "in_lane", 30)
    assert (second.vehicle, second.latest_s, second.release_spread_s) == ("expected", 2700, 120)


def test_columns_that_only_share_a_heading_with_ours_are_ignored():
    text = (
        "id,from,to,Lane,Vehicle,Latest,Spread,Fixed,Height,Weight,Category\nA,sea,1-1-1,7,TRK9,5,wide,Mon,?,heavy,X\n"
    )
    assert tasks(text) == tasks("id,from,to\nA,sea,1-1-1")
    assert len(read(text).warnings) == 8
    assert "where the vehicle is" in only_fault(text, settings={"columns": {"Vehicle": "vehicle"}}).detail


@pytest.mark.parametrize(
    ("heading", "high", "low"),
    [
        ("Type ISO", "45G1 25G1 4EG1 4510 44G1 40HC 40RH HQ40 40'HC", "22G1 42G1 4CG1 4310 2650 20GP 40DC 40ft"),
        ("Height", "NOM96 9'6 2.9 2896 290 yes HC", "NOM86 8'6 8' 2.59 2591 no"),
    ],
)
def test_the_height(heading, high, low):
    assert [cell for cell in f"{high} {low}".split() if box(heading, cell).high_cube] == high.split()


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("weight_kg", "24500"),
        ("Weight (t)", "24,5"),
        ("VGM", "24.500"),
        ("Gross Weight", "24,500 kg"),
        ("Weight", "24.5t"),
    ],
)
def test_the_weight(heading, cell):
    assert box(heading, cell, ";").weight_kg == 24_500


def test_a_weight_that_is_none_is_told_and_stops_nothing():
    intake = read("from,to,weight_kg\nsea,1-1-1,3900\nsea,2-1-1,0\nsea,3-1-1,240\n")
    assert [task.weight_kg for task in intake.request.tasks] == [3900, None, None]
    assert intake.warnings == ["Planned without a weight, as it is not that of a box in kg or t: row 4."]


@pytest.mark.parametrize(
    ("cell", "classes"),
    [
        ("5.1", ["5.1"]),
        ("5,1", ["5.1"]),
        ("Class 3, 8", ["3", "8"]),
        ("3(6.1)", ["3", "6.1"]),
        ("1.4S", ["1.4"]),
        ("acid", ["Acid"]),
        ("3.0", ["3"]),
        ("NaN", []),
        ("N", []),
    ],
)
def test_hazard_classes(cell, classes):
    assert box("IMDG class", cell, ";", **SEGREGATED).hazards == classes


@pytest.mark.parametrize("cell", ["Y", "1203", "3.4", '"5,1"'])
def test_an_unclear_hazard_is_a_fault_only_where_hazards_count(cell):
    text = f"from,to,IMO\nsea,1-1-1,{cell}"
    assert only_fault(text, settings=SEGREGATED).column == "IMO"
    assert "no IMDG classes" in read(text).warnings[0]


def test_groups_from_the_users_columns():
    stock = upload(
        "container,slot,Vessel,POD,Line,Type ISO,Status,Fixed\n"
        "A,1-1-1,HERON,SIN,MSK,22G1,Full,Y\nB,2-1-1,,,MSK,22G1,Empty,N\nC,3-1-1,,,MSK,22G1,Full,\n"
    )
    settings = {"group_by": [["vessel", "POD"], ["Line", "Type ISO", "Status=empty"]]}
    reader = Reader(settings, None, Limits())
    reader.read(upload("kind,Line,Type ISO,Status,any_of\nDLVR,MSK,22G1,Empty,\nLOAD,,,,HERON SIN\n"), stock)
    found = [(one.get("group"), one.get("fixed")) for one in reader.data["inventory"]]
    assert found == [("HERON SIN", True), ("MSK 22G1 Empty", None), (None, None)]
    assert [task["any_of"] for task in reader.data["tasks"]] == ["MSK 22G1 Empty", "HERON SIN"]
    assert reader.warnings == []


def test_a_group_by_that_is_faulty_or_unused():
    assert only_fault("from,to\nsea,1-1-1", settings={"group_by": "Vessel"}).pointer == "/group_by"
    assert "`group_by`" in read("from,to\nsea,1-1-1", settings={"group_by": ["Vessel"]}).warnings[0]
