import json

import pytest

from app.formats.intake import read_comparison, read_request
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from tests.formats.uploads import faults, only_fault, read, slot, upload

WORK = "id,origin,destination\nA,sea,12-3-1\n"
REQUEST = {"mode": "mixed", "solver": {"seed": 4}, "tasks": [{"id": "A", "origin": "sea", "destination": "land"}]}


def test_content_decides_the_format():
    labelled = upload(WORK, filename="moves.xlsx", media_type="application/vnd.ms-excel")
    assert read_request(labelled).request.tasks[0].id == "A"
    assert read_request(upload(json.dumps(REQUEST).encode("utf-16"), media_type="text/csv")).request.solver.seed == 4


def test_options_override_settings_which_override_the_file():
    settings = {"name": "Monday", "mode": "mixed", "solver": {"time_limit_s": 9, "max_generations": 2}}
    request = read(json.dumps(REQUEST), settings=settings, mode="relay", time_limit_s=3).request
    assert (request.name, request.mode) == ("Monday", "relay")
    assert (request.solver.seed, request.solver.max_generations, request.solver.time_limit_s) == (4, 2, 3)
    assert settings["solver"]["time_limit_s"] == 9


@pytest.mark.parametrize(
    ("options", "pointer"),
    [
        ({"settings": []}, ""),
        ({"settings": {"solver": 5}, "time_limit_s": 3}, "/solver"),
        ({"settings": {"tasks": []}}, "/tasks"),
        ({"settings": {"inventory": []}, "inventory": upload("container,slot\nBOX,1-1-1")}, "/inventory"),
        ({"mode": "fast"}, "/mode"),
    ],
)
def test_faulty_settings_are_not_blamed_on_a_row(options, pointer):
    fault = only_fault(WORK, **options)
    assert (fault.pointer, fault.row) == (pointer, None)


@pytest.mark.parametrize(
    "stock",
    [
        "Container No;Position\nBOX;03-01-01",
        "container,bay,row,tier\nBOX,3,1,1\nTotal,3,1,1",
        "tier\trow\tbay\tcontainer\n1\t1\t3\tBOX",
        json.dumps([{"container": "BOX", **slot(3, 1, 1)}]),
    ],
)
@pytest.mark.parametrize("work", [WORK, json.dumps(REQUEST)])
def test_an_inventory_file_joins_any_task_file(work, stock):
    (box,) = read(work, inventory=upload(stock)).request.inventory
    assert box.model_dump(exclude_defaults=True) == {"container": "BOX", **slot(3, 1, 1)}


def test_faults_of_reading_and_of_validation_come_together_with_row_and_column():
    text = (
        "Monday\n"
        "Task,From,To bay,To row,To tier,Due (s),After\n"
        "A,sea,12,99,1,,\n"
        "B,3-Dec,13,1,1,,\n"
        "C,sea,14,1,1,1e9,\n"
        "D,sea,15,1,1,,Z\n"
        "D,sea,16,1,1,,\n"
    )
    assert [(fault.row, fault.column, fault.task_id) for fault in faults(text)] == [
        (3, "To row", "A"),
        (4, "From", "B"),
        (5, "Due (s)", "C"),
        (6, "After", "D"),
        (7, "Task", "D"),
    ]


def test_inventory_faults_name_their_file():
    stock = upload("container,slot\nBOX1,3-1-1\nBOX2,99-1-1\nBOX3,3/1/2002\n", filename="stock.csv")
    found = faults(WORK, inventory=stock)
    assert [(fault.row, fault.column) for fault in found] == [(3, "slot"), (4, "slot")]
    assert all(fault.detail.startswith("Inventory file 'stock.csv': ") for fault in found)


def test_an_unreadable_inventory_does_not_hide_the_task_lists_faults():
    found = faults(WORK + "B,sea,nowhere\n", inventory=upload(""))
    assert [(fault.pointer, fault.row) for fault in found] == [("/inventory", None), ("/tasks/1/destination", 3)]


def test_a_request_takes_its_files_name_unless_it_has_one():
    file = upload(WORK, filename="C:\\lists\\Monday\0.csv")
    assert read_request(file).request.name == "Monday\\x00.csv"
    assert read_request(file, settings={"name": "Mine"}).request.name == "Mine"
    assert read_request(upload(WORK, filename="blob")).request.name is None


def test_a_comparison_from_a_sheet_needs_only_one_workable_layout():
    sheet, settings = "id,origin,destination,crane\nA,sea,45-3-1,sea\n", {"variants": {"reach_bays": [[45, 5]]}}
    options = {"inventory": None, "time_limit_s": None, "encoding": None, "limits": Limits()}
    request, _ = read_comparison(upload(sheet), settings=settings, **options)
    assert (request.tasks[0].crane, request.cranes.sea.reach_bay) == ("sea", None)
    with pytest.raises(InvalidRequest) as refused:
        read_comparison(upload(sheet), settings=None, **options)
    assert [fault.row for fault in refused.value.faults] == [2]
