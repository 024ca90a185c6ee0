"""Traffic from rates, from a table and from ConFlowGen."""

import csv
import io
import math
from datetime import datetime

import pytest
from openpyxl import Workbook

from app import InvalidRequest
from app.formats.upload import Upload
from app.model.block import Block
from app.model.limits import Limits
from app.simulation.settings import DAY_S, HOUR_S, Rates, parse_settings
from app.simulation.traffic import Period, Visit, at_level, draw_traffic, fitted_to, period_of
from app.simulation.traffic_files import read_conflowgen, read_table

HEADINGS = "container,comes_s,comes_by,leaves_s,leaves_by\n"
EXPORT = {
    "containers.csv": "id,length,storage_requirement,delivered_by,picked_up_by,delivered_by_vehicle,"
    "delivered_by_truck,picked_up_by_vehicle,picked_up_by_truck\n"
    "1,20,reefer,feeder,truck,1,,,7\n2,-1,empty,feeder,train,1,,2.0,\n3,45,standard,truck,feeder,,8,1,\n",
    "feeders.csv": "id,realized_arrival\n1,1970-01-02 00:00:00\n",
    "trains.csv": "id,realized_arrival\n2,1970-01-04 00:00:00\n",
    "barges.csv": '""\n',
    "trucks.csv": "id,realized_container_pickup_time,realized_container_delivery_time\n"
    "7,1970-01-03 00:00:00.5,\n8,,1970-01-01 01:00:00\n",
}


def table(content, **settings):
    upload = Upload(content if isinstance(content, bytes) else content.encode())
    return read_table(upload, parse_settings(settings), None, Limits())


def export(folder, **changes):
    for name, text in EXPORT.items():
        (folder / name).write_text(text.replace(*changes.get(name[:-4], ("", ""))))
    return read_conflowgen(folder, parse_settings({"vessel_boxes_per_hour": 10}))


def test_rates_give_their_traffic_and_their_fill():
    rates = Rates(boxes_per_day=400, fill=0.65, import_share=0.4, transshipment_share=0.2)
    boxes = draw_traffic(rates, Block(), 20 * DAY_S, seed=1)
    coming = [box for box in boxes if 0 <= box.comes_s < 20 * DAY_S]
    stocks = [sum(box.teu for box in boxes if box.comes_s < day * DAY_S < box.leaves_s) for day in range(20)]
    assert len(coming) / 20 == pytest.approx(400, rel=0.04)
    assert sum(stocks) / 20 / 3000 == pytest.approx(0.65, rel=0.04)
    assert sum(box.comes_by == box.leaves_by for box in coming) / len(coming) == pytest.approx(0.2, abs=0.02)
    assert all(box.comes_s < box.leaves_s for box in boxes)


def test_a_level_speeds_up_every_time():
    gone, box = Visit("A", 0, "sea", 50, "land"), Visit("B", 40, "sea", 300, "land", estimate_s=500)
    (faster,) = at_level([gone, box], 100, 2)
    assert (faster.comes_s, faster.leaves_s, faster.estimate_s) == (-30, 100, 200)


def test_the_busiest_part_of_a_long_table_is_measured():
    boxes = [Visit(f"B{n}", day * DAY_S, "sea", math.inf, None) for n, day in enumerate([0, 2, 4, 4.2, 4.4, 9])]
    assert period_of(boxes, parse_settings({})) == Period(4 * HOUR_S, 28 * HOUR_S, 4 * DAY_S - 4 * HOUR_S)
    assert period_of(boxes, parse_settings({"days": 30, "warm_up_hours": 0})) == Period(0, 9 * DAY_S + 1, 0)
    assert period_of(boxes, parse_settings({"start_day": 2, "warm_up_hours": 0})).start_in_table_s == 2 * DAY_S


def test_needs_that_no_zone_offers_are_dropped_with_a_warning():
    block = Block.model_validate({"zones": [{"bays": [1, 2], "offers": ["reefer"]}]})
    (box,), warnings = fitted_to(block, [Visit("A", 0, "sea", 1, "land", 45, ("reefer", "imo"))])
    assert (box.size_ft, box.needs, len(warnings)) == (40, ("reefer",), 2)


def test_a_table_is_read_in_its_units_and_words():
    text = (
        "Unit Nbr;Type ISO;Arrival (min);In by;Departure (h);Out by;ETD (h)\nA;45G1;1,5;Vessel;2;Truck;3\nB;22G1;;;;;\n"
    )
    first, second = table(text).visits
    assert (first.size_ft, first.comes_s, first.leaves_s, first.estimate_s) == (40, 90, 7200, 10800)
    assert (first.comes_by, first.leaves_by, second.comes_s, second.leaves_s) == ("sea", "land", -math.inf, math.inf)


def test_a_workbook_with_clock_times_and_its_own_headings_is_read():
    book, content = Workbook(), io.BytesIO()
    book.active.append(["Gate in", "comes_by", "leaves_at", "leaves_by"])
    book.active.append([datetime(2026, 3, 1, 8), "land", datetime(2026, 3, 2, 9), "sea"])
    book.save(content)
    (box,) = table(content.getvalue(), columns={"Gate in": "comes_at"}).visits
    assert box.leaves_s - box.comes_s == 25 * HOUR_S


def test_a_vessels_boxes_with_one_time_are_spread():
    visits, warnings = table(HEADINGS + "".join(f"B{n},100,sea,9000,land\n" for n in range(4)))
    assert sorted(box.comes_s for box in visits) == [100, 340, 580, 820]
    assert "15 an hour" in warnings[0]


def test_a_box_may_come_again():
    assert len({box.container for box in table(HEADINGS + "A,0,sea,10,land\nA,20,land,30,sea\n").visits}) == 2


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("B,50,sea,40,land", "leaves_s", "does not leave after"),
        ("B,50,,60,land", "comes_by", "not at which end"),
        ("B,50,air,60,land", "comes_by", "not an end"),
        ("B,soon,sea,60,land", "comes_s", "not a number"),
        ("B,5,sea,1e300,land", "leaves_s", "300 years"),
        ("A,5,sea,60,land", "container", "same time by row 2"),
    ],
)
def test_a_faulty_row_is_named(row, column, cause):
    with pytest.raises(InvalidRequest, match=cause) as refusal:
        table(f"{HEADINGS}A,0,sea,10,land\n{row}\n", on_bad_row="refuse")
    assert [(fault.row, fault.column) for fault in refusal.value.faults] == [(3, column)]
    visits, warnings = table(f"{HEADINGS}A,0,sea,10,land\n{row}\n")
    assert ([box.container for box in visits], warnings[-1]) == (["A"], "1 of 2 stays are left out in all.")
    assert cause in warnings[-2]


def test_clock_times_beside_seconds_need_a_start():
    text = "comes_s,comes_by,leaves_at,leaves_by\n60,sea,2026-03-01 09:00,land\n"
    with pytest.raises(InvalidRequest, match="both clock times"):
        table(text)
    assert table(text, start_time="2026-03-01T08:00+08:00").visits[0].leaves_s == HOUR_S


def test_a_conflowgen_export_is_read(tmp_path):
    (reefer, odd, long), warnings = export(tmp_path)
    assert sorted([reefer.comes_s, odd.comes_s, long.leaves_s]) == [DAY_S, DAY_S + 360, DAY_S + 720]
    assert (reefer.leaves_s, reefer.leaves_by, reefer.needs) == (2 * DAY_S + 0.5, "land", ("reefer",))
    assert (odd.size_ft, odd.needs, odd.leaves_by, long.comes_s, long.estimate_s) == (
        40,
        (),
        "land",
        HOUR_S,
        DAY_S + 540,
    )
    assert len(warnings) == 2


def test_a_conflowgen_export_may_be_workbooks(tmp_path):
    def typed(text):
        return datetime.fromisoformat(text) if ":" in text else float(text) if text[-1:].isdigit() else text or None

    expected = export(tmp_path).visits
    for path in list(tmp_path.iterdir()):
        book = Workbook()
        for row in csv.reader(path.read_text().splitlines()):
            book.active.append([typed(text) for text in row])
        book.save(path.with_suffix(".xlsx"))
        path.unlink()
    visits = read_conflowgen(tmp_path, parse_settings({"vessel_boxes_per_hour": 10}), Limits()).visits
    assert [(box.size_ft, box.comes_s, round(box.leaves_s)) for box in visits] == [
        (box.size_ft, box.comes_s, round(box.leaves_s)) for box in expected
    ]


def test_a_vessel_is_loaded_port_by_port_and_heavy_boxes_first():
    boxes = draw_traffic(Rates(ports=3, empty_share=0.2), Block(), DAY_S, seed=1)
    loads = sorted((box for box in boxes if (box.group or "").startswith("vessel 2,")), key=lambda box: box.turn_s)
    order = [(box.group, -box.weight_kg) for box in loads]
    assert (order, len({box.group for box in loads})) == (sorted(order), 3)
    assert sum(box.is_empty for box in boxes) / len(boxes) == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"containers": ("length", "len")}, "containers.csv has no column 'length'"),
        ({"trucks": ("7,", "9,")}, "no arrival for the 'truck' with the id '7'"),
        ({"feeders": ("1970-01-02", "Monday")}, "feeders.csv cannot be read"),
    ],
)
def test_a_damaged_export_is_refused(tmp_path, changes, cause):
    with pytest.raises(InvalidRequest, match=cause):
        export(tmp_path, **changes)
