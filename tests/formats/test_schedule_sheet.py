import csv
import io
from datetime import datetime

import pytest
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from app.formats.schedule_sheet import schedule_csv, schedule_xlsx
from app.model.request import Request
from app.model.schedule import Schedule


def leg(task_id, number=1, **clock):
    return {
        "task_id": task_id,
        "leg": number,
        "container": task_id,
        "delay_s": 1.5,
        "delay_causes": {"handover_s": 1.5},
        "pick": {"bay": 12, "row": 3, "tier": 1, "start_s": 0, "end_s": 70.125, **clock},
        "drop": {"bay": 24, "row": 2, "tier": 1, "start_s": 100, "end_s": 170},
    }


def schedule(sea, land=(), **fields):
    cranes = {
        name: {"finish_s": 170, "sequence": legs, "path": []} for name, legs in {"sea": sea, "land": land}.items()
    }
    return Schedule.model_validate({"mode": "mixed", "makespan_s": 170, "cranes": cranes, **fields})


def csv_rows(plan):
    return list(csv.DictReader(io.StringIO(schedule_csv(plan).decode("utf-8-sig"), newline="")))


def book(plan):
    return load_workbook(io.BytesIO(schedule_xlsx(plan)))


def test_csv_has_a_row_per_leg_and_a_mark_for_excel():
    plan = schedule([leg("卸船1"), leg(None), leg("B")], [leg("卸船1", 2)])
    assert schedule_csv(plan).startswith(b"\xef\xbb\xbfcrane,step,")
    rows = csv_rows(plan)
    assert [(row["crane"], row["step"], row["task_id"], row["purpose"]) for row in rows] == [
        ("sea", "1", "卸船1", "to handover"),
        ("sea", "2", "", "rehandle"),
        ("sea", "3", "B", "direct"),
        ("land", "1", "卸船1", "from handover"),
    ]
    figures = ("pick_bay", "pick_start_s", "pick_end_s", "drop_start_s", "delay_handover_s")
    assert [rows[0][name] for name in figures] == ["12", "0", "70.125", "100", "1.5"]


def test_clock_times_keep_their_offset():
    (row,) = csv_rows(schedule([leg("A", start_at="2026-03-01T08:00:00+08:00")]))
    assert row["pick_start_at"] == "2026-03-01T08:00:00.000+08:00"


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1", "'-1"),
        ("@A1", "'@A1"),
        (" =1", "' =1"),
        ("a;=1", "a;'=1"),
        ("a-1", "a-1"),
    ],
)
def test_csv_text_never_starts_a_formula(text, written):
    (row,) = csv_rows(schedule([leg(text)]))
    assert (row["task_id"], row["container"]) == (written, written)


def test_xlsx_keeps_text_as_text_and_numbers_as_numbers():
    ids = ["007", "12-3-1", "=1+1", "#N/A", "bell\x07\uffff", "_x0041_", "<b>&"]
    headings, *rows = book(schedule([leg(id_) for id_ in ids]))["Schedule"].iter_rows()
    column = {cell.value: index for index, cell in enumerate(headings)}
    cells = [row[column["task_id"]] for row in rows]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value for cell in cells[:4]] == ids[:4]
    assert unescape(cells[4].value) == ids[4]
    assert cells[6].value == ids[6]
    assert rows[0][column["pick_end_s"]].value == 70.125


def test_xlsx_tells_what_is_not_in_the_plan():
    sheets = book(schedule([], unscheduled=[{"task_id": "=A", "reason": "Out of reach."}]))
    assert sheets["Schedule"].max_row == 1
    summary = {item.value: value for item, value in sheets["Summary"].iter_rows()}
    assert summary["makespan_s"].value == 170
    assert (summary["unscheduled"].value, summary["unscheduled"].data_type) == ("=A: Out of reach.", "s")


def test_released_columns_stay_where_they_were_and_new_ones_follow():
    held = leg("A") | {"pick": None, "size_ft": 40}
    held["drop"] |= {"slot": "A1-48-B-1", "waits_for": {"index": 0, "operation": "pick"}}
    first, second = csv_rows(schedule([held], [leg(None) | {"housekeeping": True}]))
    assert ",".join(first).startswith(
        "crane,step,task_id,leg,purpose,container,pick_bay,pick_row,pick_tier,pick_start_s,pick_end_s,"
        "drop_bay,drop_row,drop_tier,drop_start_s,drop_end_s,delay_s,delay_other_crane_s,delay_handover_s,"
        "delay_release_s,delay_precedence_s,delay_unavailable_s,size_ft,"
    )
    new = ("pick_bay", "size_ft", "housekeeping", "drop_slot", "drop_waits_for_step", "drop_waits_for_operation")
    assert [first[name] for name in new] == ["", "40", "false", "A1-48-B-1", "1", "pick"]
    assert [second[name] for name in new] == ["12", "20", "true", "", "", ""]


def test_the_workbook_has_sheets_of_tasks_and_final_positions_with_date_cells():
    tasks = [
        {"id": "A", "origin": "sea", "destination": {"bay": 24, "row": 2, "tier": 1}, "release_s": -60, "due_s": 40},
        {"id": "B", "origin": "land", "destination": "sea", "container": "=B"},
    ]
    request = Request.model_validate({"start_time": "2026-03-02T06:00-03:30", "block": {"name": "A1"}, "tasks": tasks})
    moved = leg("A") | {"size_ft": 40}
    moved["pick"]["bay"], moved["drop"]["slot"] = 0, "A1-48-B-1"
    plan = schedule(
        [moved],
        tasks=[{"task_id": "A", "service_start_s": 0, "service_end_s": 70, "vehicle_wait_s": 60, "lateness_s": 30}],
        final_positions=[{"container": "A", "bay": 24, "row": 2, "tier": 1}],
        unscheduled=[{"task_id": "B", "reason": "Out of reach."}],
    )
    sheets = load_workbook(io.BytesIO(schedule_xlsx(plan, request)))
    assert sheets.sheetnames == ["Schedule", "Summary", "Tasks", "Final positions"]
    headings, *rows = sheets["Tasks"].values
    done, left = (dict(zip(headings, row, strict=True)) for row in rows)
    assert done["due_at (UTC-03:30)"] == datetime(2026, 3, 2, 6, 0, 40)
    assert done["service_end_at (UTC-03:30)"] == datetime(2026, 3, 2, 6, 1, 10)
    assert [done[name] for name in ("origin", "destination", "vehicle_wait_s", "lateness_s")] == [
        "sea",
        "A1-48-B-1",
        60,
        30,
    ]
    assert (left["container"], left["unscheduled"], left["service_end_s"]) == ("=B", "Out of reach.", None)
    assert list(sheets["Final positions"].values)[1:] == [
        ("A", 40, "A1-48-B-1", 24, 2, 1, datetime(2026, 3, 2, 6, 2, 50), 170, None, None, False, None)
    ]
    assert dict(sheets["Summary"].values)["block"] == "A1: 50 bays, 10 rows, 6 tiers"


def test_lanes_causes_and_the_task_that_a_rehandle_frees():
    served = leg("A") | {"delay_causes": {"lane_s": 1, "pause_s": 0.5}}
    served["drop"]["lane"] = "L1"
    report = {"task_id": "A", "service_start_s": 100, "service_end_s": 170, "lane": "L1"}
    plan = schedule([leg(None) | {"frees_task_id": "A"}, served], tasks=[report | {"wait_causes": {"digging_s": 80}}])
    names = ("frees_task_id", "drop_lane", "delay_lane_s", "delay_pause_s")
    assert [[row[name] for name in names] for row in csv_rows(plan)] == [["A", "", "0", "0"], ["", "L1", "1", "0.5"]]
    request = Request.model_validate({"tasks": [{"id": "A", "origin": "sea", "destination": "land", "latest_s": 900}]})
    sheets = load_workbook(io.BytesIO(schedule_xlsx(plan, request)))
    task, summary = dict(zip(*sheets["Tasks"].values, strict=True)), dict(sheets["Summary"].values)
    assert [task[name] for name in ("lane", "latest_s", "wait_digging_s", "rehandles")] == ["L1", 900, 80, 1]
    assert [summary[f"total_{name}_s"] for name in ("delay_handover", "delay_lane", "wait_digging")] == [1.5, 1, 80]
