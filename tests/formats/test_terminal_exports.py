"""Lists as terminal systems export them: their headings, slot names, blocks and size codes."""

import pytest

from app.formats.tables.boxes import size_ft
from tests.formats.uploads import faults, only_fault, read, slot, tasks, upload, workbook

LETTERS = "ABCDEFGHJK"
N4_BLOCK = {"block": {"slot_names": {"pattern": "{block}{bay:2}{row}.{tier}", "bays": "odd_even", "rows": LETTERS}}}
N4_MOVES = [
    [],
    ["Displaying 4 item(s) at 2026-05-26"],
    ["Move Kind", "Time Completed", "From Position", "To Position", "Unit Type ISO", "Unit Nbr"],
    ["Delivery", "26-May-26 1759", "Y-ABC-1V18E.3", "T-TRUCK1-TIP-S", "45G1", "TCRU1000010"],
    ["Discharge", "26-May-26 1801", "V-SHIP7-120382", "Y-ABC-1V23A.1", "22G1", "TCRU1000026"],
    ["Yard Shift", "26-May-26 1803", "Y-ABC-2W11M.1", "Y-ABC-2W13A.1", "22G1", "TCRU1000031"],
    ["Yard Move", "26-May-26 1805", "Y-ABC-1V03B.1", "Y-ABC-1V05B.1", "2210", "TCRU1000047"],
]
FETCH = "id,kind,container\n1,DLVR,TCRU1000010\n"


def named(name, settings):
    return {"block": settings["block"] | {"name": name}}


def boxes(stock, work=FETCH, **options):
    return [
        box.model_dump(exclude_defaults=True)
        for box in read(work, inventory=upload(stock), **options).request.inventory
    ]


def test_a_navis_n4_move_export():
    assert tasks(workbook(Moves=N4_MOVES), settings=named("1V", N4_BLOCK)) == [
        {"id": number, "container": number, "origin": origin, "destination": destination, **size}
        for number, origin, destination, size in (
            ("TCRU1000010", slot(9, 5, 3), "land", {"size_ft": 40, "high_cube": True}),
            ("TCRU1000026", "sea", slot(12, 1, 1), {}),
            ("TCRU1000047", slot(2, 2, 1), slot(3, 2, 1), {}),
        )
    ]


def test_names_without_a_pattern_are_refused_once_for_each_column():
    found = faults(workbook(Moves=N4_MOVES))
    assert [(fault.row, fault.column) for fault in found] == [(4, "From Position"), (5, "To Position")]
    assert all("slot_names" in fault.accepted for fault in found)


@pytest.mark.parametrize("pattern", ["{block}.{bay}.{row}.{tier}", "Y-ABC-{block}.{bay:2}.{row}.{tier}"])
def test_a_navis_n4_unit_export_gives_the_block_its_name(pattern):
    stock = "Unit Nbr,Type ISO,T-State,Position\nTCRU1000010,22G1,Yard,Y-ABC-A1.12.C.1\nX,45G1,Loaded,V-SHIP-120382\n"
    intake = read(
        FETCH, inventory=upload(stock), settings={"block": {"slot_names": {"pattern": pattern, "rows": LETTERS}}}
    )
    (box,) = intake.request.inventory
    assert (intake.request.block.name, box.bay, box.row, box.tier) == ("A1", 12, 3, 1)
    assert "Inventory: Skipped as boxes on a truck or a vessel: row 3." in intake.warnings


def test_navis_n4_calls_a_bay_a_row():
    assert boxes("Unit Nbr,Row,Column,Tier\nTCRU1000010,12,3,1\n") == [{"container": "TCRU1000010", **slot(12, 3, 1)}]


@pytest.mark.parametrize(
    "content",
    [
        "序号,箱号,作业类型,贝位,排,层\n1,BOX,卸船,12,3,1\n".encode("gb18030"),
        "任務號,箱號,作業類型,貝位,排,層\n1,BOX,卸船,12,3,1\n".encode("cp950"),
        "任务号 ID,箱号 Container,作业类型 Kind,贝位 Bay,排 Row,层 Tier\n1,BOX,卸船 DSCH,12,3,1\n",
        "任务号,箱号,作业类型,箱位\nid,container,kind,slot\n1,BOX,Discharge,12-3-1\n",
        "序号,任务号,箱号,起始位置,目标箱位\n9,1,BOX,海侧,12 3 1\n",
        "id,container,From,,,To,,\n,,Bay,Row,Tier,Bay,Row,Tier\n1,BOX,sea,,,12,3,1\n",
        "id,Container No,Container ID,from,to\n1,BOX,BOX,Vessel,12.3.1\n",
        "id,container,from,to,due_s,after\n1,BOX,sea,012/03/01,-,\u2014\n",
    ],
)
def test_other_headings_and_words(content):
    assert tasks(content) == [{"id": "1", "container": "BOX", "origin": "sea", "destination": slot(12, 3, 1)}]


def test_a_box_on_a_crane():
    assert tasks("id,kind,from,to\n1,DSCH,Sea crane,12-3-1")[0]["origin"] == "sea_crane"


@pytest.mark.parametrize(
    ("size", "spellings"),
    [
        (20, ["20", 20.0, "20'", "20 ft", "20尺", "22G1", "2210", "25R1", "20DC", "20GP", "DV20", "NOM20"]),
        (40, ["40", "45G1", "4510", "45R1", "42U1", "42GP", "40HC", "40RH", "40GP", "40' High Cube", "40 HQ"]),
        (45, ["45", "45ft", "55G1", "L5G1", "LEG1", "9510", "45HC", "45 HQ", "45PW", "45'GP"]),
    ],
)
def test_size_codes(size, spellings):
    assert [size_ft(spelling) for spelling in spellings] == [size] * len(spellings)


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        (",45GP,2", "Type ISO", "40 ft high cube as an ISO code, but 45 ft"),
        (",45RT,2", "Type ISO", "40 ft high cube as an ISO code, but 45 ft"),
        (",HC,2", "Type ISO", "not the size"),
        ("30,,2", "Size", "not the size"),
        ("45,45G1,2", "Type ISO", "code of a 40 ft box"),
        (",45G1,3", "slot", "odd bay"),
        ("20,,2", "slot", "even bay"),
    ],
)
def test_a_size_that_is_unclear_or_contradicted(cells, column, words):
    size, code, bay = cells.split(",")
    fault = only_fault(f"kind,Size,Type ISO,slot\nDSCH,{size},{code},1V0{bay}A.1\n", settings=N4_BLOCK)
    assert (fault.row, fault.column) == (2, column)
    assert words in fault.detail


def test_needs_come_from_their_columns_and_not_from_the_type():
    stock = "container,slot,Size,Type ISO,Needs,Reqs Power\nTCRU1000010,1-1-1,20,22R1,,N\nB,3-1-1,40,45GP,imdg; Oog,Y\n"
    settings = {"block": {"zones": [{"bays": [1, 4], "offers": ["reefer", "IMDG", "oog"]}]}}
    assert [(box.get("size_ft"), box.get("needs")) for box in boxes(stock, settings=settings)] == [
        (None, None),
        (40, ["IMDG", "oog", "reefer"]),
    ]


ODD_EVEN = {"pattern": "{bay:2}/{row}/{tier}", "bays": "odd_even"}


@pytest.mark.parametrize(
    ("names", "text", "columns", "bay"),
    [
        ({"rows": LETTERS}, "bay,row,tier\nDLVR,23,c,1", None, 12),
        ({"rows": LETTERS}, "slot,bay,row,tier\nDLVR,23/C/1,23,C,1", None, 12),
        ({"rows": LETTERS}, "slot,bay,row,tier\nDLVR,23/C/1,12,3,1", None, 12),
        ({"rows": LETTERS}, "slot\nDLVR,23-3-1", None, 23),
        ({}, "slot\nDLVR,23/3/1", None, 12),
        ({}, "贝位,排,层\nDLVR,23,3,1", None, 12),
        ({}, "bay,row,tier\nDLVR,23,3,1", {"bay": "bay_name"}, 12),
    ],
)
def test_a_name_in_one_cell_or_three(names, text, columns, bay):
    settings = {"block": {"slot_names": ODD_EVEN | names}, "columns": columns}
    assert tasks(f"kind,{text}", settings=settings)[0]["origin"] == slot(bay, 3, 1)


def test_numbers_keep_their_meaning_beside_names_but_never_silently():
    settings = {"block": {"slot_names": ODD_EVEN}}
    intake = read("kind,bay,row,tier\nDLVR,23,3,1", settings=settings)
    assert intake.request.tasks[0].origin.bay == 23
    assert ["map the column to bay_name" in warning for warning in intake.warnings] == [True]
    assert "does not fit the pattern" in only_fault("kind,slot\nDLVR,23-3-1", settings=settings).detail


TWO_BLOCKS = "id,kind,block,bay,row,tier,after\n1,DLVR,A1,12,3,1,2\n2,DLVR,B7,14,3,1,\n"
TWO_STOCKS = "Container No,Block,Bay,Row,Tier\nTCRU1000010,a1,12,3,1\nTCRU1000026,B7,12,3,2\n"


def test_the_rows_of_the_named_block_are_taken():
    intake = read(TWO_BLOCKS, inventory=upload(TWO_STOCKS), settings={"block": {"name": "A1"}})
    assert [(task.id, task.after) for task in intake.request.tasks] == [("1", [])]
    assert [box.container for box in intake.request.inventory] == ["TCRU1000010"]
    assert sum("other blocks" in warning for warning in intake.warnings) == 3


@pytest.mark.parametrize(
    ("work", "options", "words"),
    [
        (TWO_BLOCKS, {}, "several blocks ('A1', 'B7')"),
        (FETCH, {"inventory": upload(TWO_STOCKS)}, "several blocks"),
        ("kind,block,slot\nDLVR,A1,1-1-1", {"inventory": upload("container,block,slot\nX,B7,1-1-1")}, "several blocks"),
        (workbook(Moves=N4_MOVES), {"settings": N4_BLOCK}, "several blocks ('1V', '2W')"),
        (TWO_BLOCKS, {"settings": {"block": {"name": "C3"}}}, "No row of the task list is in block 'C3'"),
        (TWO_BLOCKS + "3,DLVR,,15,3,1,\n", {"settings": {"block": {"name": "A1"}}}, "this row names none"),
        ("kind,block,slot\nDLVR,2W,1V03B.1", {"settings": named("1V", N4_BLOCK)}, "both block '1V' and block '2W'"),
    ],
    ids=range(7),
)
def test_blocks_are_never_merged(work, options, words):
    assert words in only_fault(work, **options).detail


def test_ids_are_made_where_there_are_none():
    text = "id,container,from,to,after\n,X,sea,1-1-1,\n,X,2-1-1,land,X\n,,sea,3-1-1,\nX-2,,sea,4-1-1,\n"
    assert [task["id"] for task in tasks(text)] == ["X", "X-3", "row-4", "X-2"]


def test_a_dash_marks_an_empty_slot():
    assert len(boxes("container,bay,row,tier\nTCRU1000010,12,3,1\n-,12,3,2\n--,12,3,3\n")) == 1
    fault = only_fault(FETCH, inventory=upload("container,slot\nTCRU1000010,12-3-1\nEmpty,12-3-2\n"))
    assert (fault.row, fault.column) == (3, "container")


def test_a_container_number_in_any_spelling_is_one_box():
    stock = "container,slot\nTCRU 100001-0,12-3-1\n"
    assert tasks(FETCH.lower(), inventory=upload(stock))[0]["container"] == "TCRU 100001-0"
    assert (
        "already in the block" in only_fault("kind,container,to\nRECV,tcru1000010,yard", inventory=upload(stock)).detail
    )


OWN_WORDS = "Doos;Wat;Plek;Uiterlijk (min);;Size\nBOX;DSCH;12-3-1;30;2;XL\n"
MAPPING = {"doos": "container", "Wat": "kind", "Plek": "slot", "Uiterlijk (min)": "due_s", "column E": "priority"}


@pytest.mark.parametrize(
    "columns", [MAPPING | {"Size": None}, {"tasks": MAPPING, "Size": None, "inventory": {"Wat": None}}]
)
def test_the_columns_setting_maps_any_heading(columns):
    intake = read(OWN_WORDS, settings={"columns": columns})
    (task,) = intake.request.tasks
    assert (task.container, task.origin, task.destination.bay, task.due_s, task.priority) == ("BOX", "sea", 12, 1800, 2)
    assert intake.warnings == []


@pytest.mark.parametrize(
    ("columns", "pointer", "words"),
    [
        ([], "/columns", "not an object"),
        ({"a/b": "colour"}, "/columns/a~1b", "'colour' is not a field"),
        ({"container": "Doos"}, "/columns/container", "The heading comes first"),
        ({"inventory": {"Wat": "kind"}}, "/columns/inventory/Wat", "not a field"),
    ],
)
def test_a_faulty_columns_setting(columns, pointer, words):
    fault = only_fault(OWN_WORDS, settings={"columns": columns})
    assert fault.pointer == pointer
    assert words in fault.detail


def test_a_mapped_heading_that_no_table_has_gets_a_warning():
    (warning,) = read("from,to\nsea,1-1-1", settings={"columns": {"Latest": "due_s"}}).warnings
    assert "'Latest'" in warning


def test_a_missing_columns_message_lists_the_ignored_ones():
    assert "Ignored columns: 'Whither', 'Line'." in only_fault("container,from,Whither,Line\nX,sea,1-1-1,Y").detail
