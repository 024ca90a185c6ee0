import json

import pytest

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
    assert [tuple(column.values())[:5] for column in table["columns"]] == [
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


def test_unknown_and_mapped_words_are_offered_with_their_choices():
    moves = "kind,slot\nDSCH,1-1-1\nRestow,2-1-1\nrestow,3-1-1\nOops,4-1-1\n"
    answer = previewed({"words": {"kind": {"oops": None}}}, moves=moves)
    restow, oops = answer["files"][0]["tables"][0]["words"]
    assert (restow["word"], restow["rows"], restow["first_row"], restow["is_mapped"]) == ("Restow", 2, 3, False)
    assert (oops["is_mapped"], oops["meaning"], answer["ready"]) == (True, None, True)
    answer = previewed({"words": {restow["topic"]: {"Restow": restow["choices"][0]["name"]}}}, moves=moves)
    assert answer["files"][0]["rows"] == 3


def test_the_choice_for_a_column_without_a_heading_fits_no_column_that_has_one():
    (file,) = previewed(moves="id,from,to,\nA,sea,1-1-1,60\n")["files"]
    settings = {"columns": {file["tables"][0]["columns"][3]["key"]: "due_s"}}
    for heading, field in ("", "due_s"), ("release_s", "release_s"):
        (file,) = previewed(settings, moves=f"id,from,to,{heading}\nA,sea,1-1-1,60\n")["files"]
        assert file["tables"][0]["sample"][0]["read"][field] == 60
    (file,) = previewed({"columns": {"column D": "due_s"}}, moves="id,from,to,release_s\nA,sea,1-1-1,60\n")["files"]
    assert file["warnings"] == ["Column 'release_s' is read as due_s, because `columns` maps column D."]


@pytest.mark.parametrize("above", ["", "Monday\n", "Monday\nNaam,Van,Naar\n"])
def test_no_row_is_lost_when_columns_are_mapped_by_letter(above):
    moves = above + "A,sea,12-3-1\nB,sea,14-3-1\n"
    settings = {"columns": {"column A": "id", "column B": "origin", "column C": "destination"}}
    (file,) = previewed(settings, moves=moves)["files"]
    assert ([row["read"]["id"] for row in file["tables"][0]["sample"]], file["faults"]) == (["A", "B"], [])


def test_faults_of_validation_are_shown_beside_those_of_reading():
    answer = previewed(moves="id,from,to\nA,see,1-1-1\nB,sea,99-1-1\n")
    assert [[fault["row"] for fault in part["faults"]] for part in (answer["files"][0], answer)] == [[2], [3]]


def test_a_sheet_with_its_own_headings_can_be_named_and_mapped():
    book = workbook(Moves=[["kind", "container"], ["DLVR", "BOX"]], Terrein=[["Doos", "Plek"], ["BOX", "12-3-1"]])
    assert previewed(book=book)["files"][0]["sheets"] == ["Moves", "Terrein"]
    named = {"sheets": {"inventory": "Terrein"}}
    assert previewed(named, book=book)["files"][0]["tables"][1]["ignored"] == ["Doos", "Plek"]
    assert previewed(named | {"columns": {"Doos": "container", "Plek": "slot"}}, book=book)["ready"]


def test_a_faulty_start_time_is_blamed_and_not_the_cells():
    (file,) = previewed({"start_time": "2026-03-02T06:00CET"}, moves="from,to,due\nsea,1-1-1,06:30")["files"]
    assert [fault["pointer"] for fault in file["faults"]] == ["/start_time"]
