import json

from app.formats.preview import preview
from app.model.limits import Limits
from tests.formats.uploads import slot, upload, workbook

MOVES = "Monday\nUnit Nbr,Move Kind,Due (min),Relase,\nBOX,Delivery,30,,x\n"
STOCK = "Container;Position;Destination\nBOX;12-3-1;Rotterdam\nTOP;12-3-2;Hamburg\n"


def previewed(settings=None, part="files", **files):
    answer = preview(
        [(part, upload(content, filename=name)) for name, content in files.items()], settings, None, Limits()
    )
    return json.loads(answer.model_dump_json())


def test_files_are_told_apart_by_content_and_their_columns_are_shown():
    answer = previewed(first=STOCK, second=MOVES)
    stock, moves = answer["files"]
    assert [(file["kind"], file["part"], file["format"], file["rows"]) for file in (stock, moves)] == [
        ("inventory", "inventory", "csv", 2),
        ("tasks", "tasks", "csv", 1),
    ]
    (table,) = moves["tables"]
    assert [tuple(column.values()) for column in table["columns"]] == [
        ("A", "Unit Nbr", "container", None, None),
        ("B", "Move Kind", "kind", None, None),
        ("C", "Due (min)", "due_min", "minutes", None),
        ("D", "Relase", None, None, "release_at"),
        ("E", "column E", None, None, None),
    ]
    read = {"id": "BOX", "container": "BOX", "destination": "land", "due_s": 1800}
    assert table["sample"] == [{"row": 3, "cells": ["BOX", "Delivery", "30", "", "x"], "read": read}]
    assert (table["heading_row"], table["ignored"]) == (2, ["Relase", "column E"])
    assert (answer["ready"], answer["faults"]) == (True, [])
    assert ["default block" in warning for warning in answer["warnings"]] == [True]


def test_each_offered_field_can_be_mapped_to():
    (file,) = previewed(moves=MOVES)["files"]
    for field in file["tables"][0]["fields"]:
        (mapped,) = previewed({"columns": {"Relase": field["name"]}}, moves=MOVES)["files"]
        assert "/columns" not in json.dumps(mapped["faults"])


def test_an_unknown_table_is_shown_so_that_it_can_be_mapped():
    stock = "Doos;Plek\nBOX;12-3-1\n"
    answer = previewed(moves=MOVES, stock=stock)
    file = answer["files"][1]
    assert (file["kind"], file["part"], file["tables"][0]["ignored"]) == ("unknown", None, ["Doos", "Plek"])
    assert (answer["ready"], len(file["faults"])) == (False, 1)
    half = previewed({"columns": {"inventory": {"Doos": "container"}}}, stock=stock)
    assert half["files"][0]["kind"] == "inventory"
    answer = previewed({"columns": {"inventory": {"Doos": "container", "Plek": "slot"}}}, moves=MOVES, stock=stock)
    assert answer["ready"]
    assert answer["files"][1]["tables"][0]["sample"][0]["read"] == {"container": "BOX", **slot(12, 3, 1)}


def test_a_workbook_with_both_tables_json_and_a_picture():
    book = workbook(Yard=[["Unit Nbr", "Position"], ["BOX", "12-3-1"]], Moves=[["kind", "container"], ["DLVR", "BOX"]])
    answer = previewed(book=book, request='{"tasks": []}', block='{"mode": "relay"}', boxes="[{}]", logo=b"\x89PNG")
    assert [(file["kind"], file["rows"]) for file in answer["files"]] == [
        ("tasks", 1),
        ("request", 0),
        ("settings", None),
        ("inventory", 1),
        ("unknown", None),
    ]
    assert [(table["kind"], table["sheet"]) for table in answer["files"][0]["tables"]] == [
        ("tasks", "Moves"),
        ("inventory", "Yard"),
    ]
    assert "a picture" in answer["files"][4]["faults"][0]["detail"]
    assert [fault["detail"] for fault in answer["faults"]] == ["More than one file is a task list: 'book', 'request'."]


def test_blocks_are_offered_and_names_are_shown_as_numbers():
    moves = "kind,slot\nDLVR,A1-23-3-1\nDLVR,B7-08-1-1\n"
    block = {"slot_names": {"pattern": "{block}-{bay:2}-{row}-{tier}", "bays": "odd_even"}}
    (file,) = previewed({"block": block}, moves=moves)["files"]
    assert (file["tables"][0]["blocks"], file["faults"][0]["pointer"]) == (["A1", "B7"], "/block/name")
    (file,) = previewed(moves=moves, block=json.dumps({"block": block | {"name": "B7"}}))["files"][:1]
    read = {"id": "row-3", "origin": slot(4, 1, 1), "destination": "land", "size_ft": 40}
    assert (file["rows"], file["tables"][0]["sample"][0]["read"]) == (1, read)


def test_what_is_wrong_only_with_the_files_together():
    answer = previewed({"block": {"bays": 10}}, moves=MOVES, stock=STOCK)
    assert [file["faults"] for file in answer["files"]] == [[], []]
    assert (answer["ready"], [fault["row"] for fault in answer["faults"]]) == (False, [2, 3])
