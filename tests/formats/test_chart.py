import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from app.formats.chart import chart_svg
from app.model.request import Request
from app.model.schedule import Schedule
from tests.check.plans import leg, path, relayed, request_of, schedule_of, slot, task


class Chart:
    """Reads a chart as its reader would: by the labels on its axes."""

    def __init__(self, request, schedule, **window):
        self.source = chart_svg(Request.model_validate(request), Schedule.model_validate(schedule), **window)
        self.root = ElementTree.fromstring(self.source.encode())
        self.texts = [text.text for text in self.root.findall(".//{*}text")]

    def all(self, *classes):
        return [element for element in self.root.iter() if set(classes) <= set(element.get("class", "").split())]

    def one(self, *classes):
        (element,) = self.all(*classes)
        return element

    def time(self, x):
        return self._on_scale("time-scale", "x1", x)

    def bay(self, y):
        return self._on_scale("bay-scale", "y1", y)

    def points(self, element):
        numbers = re.findall(r"[\d.]+", element.get("d"))
        return [(self.time(x), self.bay(y)) for x, y in zip(numbers[::2], numbers[1::2], strict=True)]

    def marks(self, crane, kind):
        return [mark for mark in self.one("marks", crane) if kind in mark.get("class")]

    def spans(self, group):
        edges = [(float(bar.get("x")), float(bar.get("x")) + float(bar.get("width"))) for bar in group]
        return [(self.time(left), self.time(right)) for left, right in edges]

    def _on_scale(self, name, coordinate, position):
        ticks = sorted(
            (float(label.text.split()[-1].replace(",", "")), float(tick.get(coordinate)))
            for tick, label in pairwise(self.one(name))
            if tick.tag.endswith("line")
        )
        (low, low_at), (high, high_at) = ticks[0], ticks[-1]
        return round(low + (high - low) * (float(position) - low_at) / (high_at - low_at), 1)


def test_loaded_and_empty_travel_follow_the_gantry_in_different_pens():
    chart = Chart(*relayed())
    loaded, empty = chart.one("loaded", "sea"), chart.one("empty", "sea")
    assert chart.points(loaded) == [(10, 0), (20, 10), (46, 4), (50, 0)]
    assert chart.points(empty) == [(30, 10), (36, 4)]
    assert empty.get("stroke-dasharray")
    assert not loaded.get("stroke-dasharray")
    assert loaded.get("stroke") != chart.one("loaded", "land").get("stroke")


def test_every_pick_and_drop_is_marked_and_named():
    chart = Chart(*relayed())
    assert [mark[0].text for mark in chart.marks("sea", "pick")] == [
        "A: pick at bay 0, row 1, tier 1, 0 to 10 s",
        "B: pick at bay 4, row 1, tier 1, 36 to 46 s",
    ]
    assert len(chart.marks("land", "drop")) == 1
    assert {"A", "B"} <= set(chart.texts)


def test_a_handover_rings_its_drop_and_its_pick():
    chart = Chart(*relayed())
    rings = chart.one("handover").findall("{*}circle")
    assert [(chart.time(ring.get("cx")), chart.bay(ring.get("cy"))) for ring in rings] == [(25, 10), (37, 10)]


@pytest.mark.parametrize(("mode", "sea", "land"), [("mixed", 15, 6), ("relay", 11, 10)])
def test_the_handshake_band_and_the_reaches(mode, sea, land):
    chart = Chart(request_of(mode=mode), schedule_of(mode=mode))
    top, height = (float(chart.one("handshake").get(name)) for name in ("y", "height"))
    assert (chart.bay(top + height), chart.bay(top)) == (9.5, 11.5)
    assert chart.bay(chart.one("reach", "sea").find("{*}line").get("y1")) == sea
    assert chart.bay(chart.one("reach", "land").find("{*}line").get("y2")) == land


def test_a_delay_lies_where_the_crane_waits():
    request, schedule = relayed()
    chart = Chart(request, schedule)
    assert chart.spans(chart.one("delays", "land")) == [(0, 21)]
    assert chart.spans(chart.one("delays", "sea")) == []

    schedule["cranes"]["land"]["path"] = path((0, 21), (9, 12), (30, 12), (32, 10), (42, 10), (50, 18))
    chart = Chart(request, schedule)
    assert chart.spans(chart.one("delays", "land")) == [(9, 30)]
    assert chart.points(chart.one("delayed", "land")) == [(9, 12), (30, 12)]


def accelerating():
    """A bay a second at most, reached in 4 s and 2 bays: ten bays take 14 s."""
    request = request_of(task("A", "sea", slot(10)), cranes={"gantry_acceleration_mps2": 0.75})
    schedule = schedule_of(sea=[leg("A", slot(0), 0, slot(10), 24)])
    schedule["cranes"]["sea"]["path"] = path((0, 0), (10, 0), (24, 10))
    return request, schedule


def test_acceleration_and_braking_are_parabolas():
    chart = Chart(*accelerating())
    loaded = chart.one("loaded", "sea")
    assert re.findall("[A-Z]", loaded.get("d")) == ["M", "Q", "L", "Q"]
    assert chart.points(loaded) == [(10, 0), (12, 0), (14, 2), (20, 8), (22, 10), (24, 10)]


def test_a_window_cuts_a_curve_where_the_gantry_is():
    chart = Chart(*accelerating(), from_s=12, to_s=22)
    points = chart.points(chart.one("loaded", "sea"))
    assert (points[0], points[-1]) == ((12, 0.5), (22, 9.5))
    assert not chart.marks("sea", "pick")


@pytest.mark.parametrize(
    "window",
    [
        {"from_s": 5, "to_s": 5},
        {"from_s": 9, "to_s": 5},
        {"to_s": 0},
        {"from_s": 60},
        {"from_s": 70, "to_s": 80},
        {"to_s": 1e-300},
        {"to_s": float("inf")},
        {"from_s": float("nan")},
    ],
)
def test_an_empty_window_is_refused(window):
    with pytest.raises(ValueError, match="empty"):
        Chart(*relayed(), **window)


@pytest.mark.parametrize("window", [{"from_s": 15, "to_s": 15.001}, {"to_s": 1e10}])
def test_the_narrowest_and_widest_windows_have_a_scale(window):
    request, schedule = relayed()
    chart = Chart(request | {"start_time": "2026-03-02T06:00:00Z"}, schedule, **window)
    assert 2 <= len(chart.one("time-scale").findall("{*}line")) <= 12


def test_users_text_stays_text():
    name = '</text><script>alert("&")</script>\x08\x1b\uffff'
    request = request_of(task("<b>&\x01", "sea", slot(4)), name=name)
    chart = Chart(request, schedule_of(sea=[leg("<b>&\x01", slot(0), 0, slot(4), 14, container="]]><a/>")]))
    assert '</text><script>alert("&")</script>\ufffd\ufffd\ufffd' in chart.texts
    assert "<b>&\ufffd" in chart.texts
    assert "]]><a/>" in chart.marks("sea", "pick")[0][0].text
    assert not {"script", "b", "a"} & {element.tag.partition("}")[2] for element in chart.root.iter()}


def test_an_empty_plan_says_so():
    assert "No moves are planned." in Chart(request_of(), schedule_of()).texts


def test_rehandles_have_their_own_mark():
    chart = Chart(request_of(), schedule_of(sea=[leg(None, slot(4), 4, slot(5), 15, container="BOX")]))
    assert len(chart.marks("sea", "rehandle")) == 2
    assert "Rehandle" in chart.texts
    assert "Rehandle" not in Chart(*relayed()).texts


def test_a_replan_shows_its_present_time():
    request, schedule = relayed()
    chart = Chart(request, schedule | {"replanned_at_s": 33})
    assert chart.time(chart.one("replan").find("{*}line").get("x1")) == 33
    assert "Re-planned at 33 s" in chart.texts
    assert not Chart(request, schedule | {"replanned_at_s": 33}, from_s=40).all("replan")


def test_a_crane_out_of_service_stands_and_is_labelled():
    request = request_of(task("B", slot(4), "sea"), cranes={"land": {"out_of_service": True}})
    chart = Chart(request, schedule_of(sea=[leg("B", slot(4), 4, slot(0), 18)]))
    assert chart.points(chart.one("empty", "land")) == [(0, 21), (28, 21)]
    assert "Land crane out of service" in chart.texts


def test_a_start_time_adds_clock_times_past_midnight():
    request, schedule = relayed()
    chart = Chart(request | {"start_time": "2026-03-02T23:59:30+01:00"}, schedule)
    assert {"23:59:30", "00:00:30"} <= set(chart.texts)


def test_a_thousand_tasks_are_an_outline_and_a_window_of_them_has_every_name():
    tasks = [task(f"T{number}", "sea", slot(5)) for number in range(1000)]
    legs = [leg(f"T{number}", slot(0), 30 * number, slot(5), 30 * number + 15) for number in range(1000)]
    request, schedule = request_of(*tasks), schedule_of(sea=legs)

    whole = Chart(request, schedule)
    assert whole.one("loaded", "sea").get("d").count("M") == 1000
    assert not whole.all("marks")
    assert len(whole.source) < 200_000

    window = Chart(request, schedule, from_s=15_000, to_s=15_600)
    assert {text for text in window.texts if re.fullmatch(r"T\d+", text)} == {f"T{n}" for n in range(500, 520)}


def held_long_box():
    """The sea crane stands at bay 2.5 with a 40, sets it down in bays 6 and 7, and later tidies a 20 away."""
    request = request_of(task("A", "sea_crane", slot(6), size_ft=40), cranes={"sea": {"start": {"bay": 2.5, "row": 1}}})
    legs = [leg("A", slot(6), 0, slot(6), 4, size_ft=40), leg(None, slot(8), 15.5, slot(9), 26.5, housekeeping=True)]
    schedule = schedule_of(sea=legs, makespan_s=14)
    legs[0]["pick"], legs[0]["drop"]["slot"] = None, "A1-12-A-1"
    schedule["cranes"]["sea"]["path"] = path((0, 2.5), (4, 6.5), (14, 6.5), (15.5, 8), (25.5, 8), (26.5, 9))
    return request, schedule


def test_a_held_long_box_is_carried_from_the_start_and_covers_two_bays():
    chart = Chart(*held_long_box())
    assert chart.points(chart.one("loaded", "sea"))[:2] == [(0, 2.5), (4, 6.5)]
    assert chart.marks("sea", "drop")[0][0].text == "A (40 ft): drop at A1-12-A-1, 4 to 14 s"
    (footprint,) = chart.one("long-boxes", "sea")
    top, height = (float(footprint.get(name)) for name in ("y", "height"))
    assert (chart.bay(top + height), chart.bay(top)) == (5.5, 7.5)
    assert chart.spans(chart.one("delays", "sea")) == []


def test_housekeeping_is_drawn_after_the_makespan():
    request, schedule = held_long_box()
    chart = Chart(request, schedule | {"expected_rehandles": {"before": 3.5, "after": 2}})
    assert chart.root.get("data-window") == "0 36.5"
    assert len(chart.marks("sea", "housekeeping")) == 2
    assert "Tasks done at 14 s" in chart.texts
    assert any("expected rehandles 3.5 before, 2 after" in text for text in chart.texts)


def test_the_block_is_named_with_its_zones_and_its_own_bay_numbers():
    request, schedule = relayed()
    names = {"pattern": "{bay}{row}{tier}", "bays": "odd_even", "from": "land"}
    request["block"] |= {"name": "A1", "zones": [{"bays": [3, 6], "offers": ["reefer"]}], "slot_names": names}
    texts = Chart(request, schedule).texts
    assert {"reefer", "2 (37)", "18 (5)"} <= set(texts)
    assert any(text.startswith("Block A1, 20 \u00d7 3 \u00d7 3") for text in texts)


def test_lateness_leads_and_runs_from_the_due_time_to_the_end_of_the_service():
    request, schedule = relayed()
    request["tasks"][0]["due_s"], request["tasks"][1]["due_s"] = 15, 40
    reports = [
        {"task_id": "A", "service_start_s": 0, "service_end_s": 10},
        {"task_id": "B", "service_start_s": 50, "service_end_s": 60, "lateness_s": 20},
    ]
    figures = {"total_lateness_s": 20, "weighted_lateness_s": 60, "lateness_lower_bound_s": 9}
    chart = Chart(request, schedule | figures | {"tasks": reports, "lower_bound_s": 60, "gap": 0})
    assert chart.one("results").text == (
        "Lateness 20 s; weighted 60 s, with a bound of 9 s · Makespan 60 s, 0.00% above its bound of 60 s"
    )
    line, *_ = (mark for mark in chart.one("due-times") if mark.get("class") == "lateness")
    start, _, end, _ = re.findall(r"[\d.]+", line.get("d"))
    assert (chart.time(start), chart.time(end)) == (40, 60)
    assert [(mark.get("data-task"), mark[0].text) for mark in chart.one("due-times")] == [
        ("A", "A: due at 15 s, on time"),
        *[("B", "B: due at 40 s, 20 s late")] * 2,
    ]


def test_waiting_for_a_vehicle_is_no_delay():
    waiting = leg("A", slot(0), 30, slot(4), 44, delay_s=30, delay_causes={"release_s": 25, "other_crane_s": 5})
    chart = Chart(request_of(task("A", "sea", slot(4), release_s=25)), schedule_of(sea=[waiting], total_delay_s=30))
    assert chart.spans(chart.one("waits", "sea")) == [(0, 25)]
    assert chart.spans(chart.one("delays", "sea")) == [(25, 30)]
    assert any("crane delay 30 s (25 s for vehicles)" in text for text in chart.texts)


def at_lanes():
    """A comes by the rack S1. B leaves by lane S2, late, after a rehandle that frees it."""
    lanes = {"sea": [{"name": "S1", "row": 1, "rack": True}, {"name": "S2", "row": 2, "taken_until_s": 9}]}
    request = request_of(
        task("A", "sea", slot(4), release_s=5, due_s=2), task("B", slot(6), "sea", release_s=20, due_s=60)
    )
    request["block"] |= {"lanes": lanes}
    legs = [
        leg("A", slot(0), 15, slot(4), 29),
        leg(None, slot(6), 41, slot(7), 52, frees_task_id="B"),
        leg("B", slot(6), 63, slot(0), 80),
    ]
    legs[0]["pick"]["lane"], legs[2]["drop"]["lane"] = "S1", "S2"
    late = {"lateness_s": 30, "vehicle_wait_s": 60, "wait_causes": {"digging_s": 22, "other_work_s": 38}}
    reports = [
        {"task_id": "A", "service_start_s": 5, "service_end_s": 5, "lane": "S1", "lateness_s": 3},
        {"task_id": "B", "service_start_s": 80, "service_end_s": 90, "lane": "S2", **late},
    ]
    return request, schedule_of(sea=legs, tasks=reports)


def test_each_lane_shows_when_it_is_served_and_when_it_is_held():
    chart = Chart(*at_lanes())
    rack, lane = (strip.findall("{*}rect") for strip in chart.all("lane", "sea"))
    assert [(bar.get("class"), span) for bar, span in zip(rack + lane, chart.spans(rack + lane), strict=True)] == [
        ("served", (15, 25)),
        ("held", (5, 15)),
        ("taken", (0, 9)),
        ("served", (80, 90)),
    ]
    assert {"S1 rack", "S2"} <= set(chart.texts)
    assert chart.marks("sea", "drop")[2][0].text == "B: drop in lane S2, 80 to 90 s"


def test_a_late_task_says_when_its_vehicle_came_and_why_it_waited():
    chart = Chart(*at_lanes())
    assert [mark.get("data-task") for mark in chart.one("due-times").findall("*[@class='due late']")] == ["A", "B"]
    assert chart.time(chart.one("due-times").find("*[@class='arrival']").get("d")[1:].split()[0]) == 20
    assert chart.all("lateness")[1][0].text == (
        "B: due at 60 s, 30 s late. Its vehicle comes at 20 s and waits 60 s: "
        "38 s for the crane's other work, 22 s for digging"
    )


def test_a_rehandle_names_the_task_that_it_frees():
    chart = Chart(*at_lanes())
    assert chart.marks("sea", "rehandle")[0][0].text.startswith("Rehandle for B: pick")
    assert "for B" in chart.texts


def test_closures_and_breaks_cover_their_bays_and_their_time():
    request, schedule = relayed()
    request["block"] |= {"closures": [{"bays": [14, 15], "from_s": 10, "until_s": 30, "travel": False}]}
    request["cranes"] |= {"land": {"breaks": [{"from_s": 55, "until_s": 900}, {"from_s": 1000, "until_s": 1100}]}}
    chart = Chart(request, schedule)
    closure, pause = chart.one("closure").find("{*}rect"), chart.one("break", "land").find("{*}rect")
    assert chart.spans([closure, pause]) == [(10, 30), (55, 60)]
    top, height = (float(closure.get(name)) for name in ("y", "height"))
    assert (chart.bay(top + height), chart.bay(top)) == (13.5, 15.5)
    assert [box[0].text for box in (closure, pause)] == [
        "No travel in bays 14 to 15, 10 to 30 s",
        "The land crane's break at bay 21, 55 to 900 s",
    ]


def test_midnight_is_marked_with_the_new_date():
    request, schedule = relayed()
    request["start_time"] = "2026-03-02T23:59:30+01:00"
    chart = Chart(request, schedule)
    assert (chart.one("day")[0].get("x1"), "2026-03-03" in chart.texts) == ("527", True)
    assert "2026-03-03" in Chart(request, schedule, from_s=40).texts
    assert not Chart(request, schedule, to_s=29).all("day")


def test_a_handover_keeps_its_line_in_a_window_between_its_rings():
    handover = Chart(*relayed(), from_s=30.5, to_s=31.5).one("handover")
    assert [part.tag.partition("}")[2] for part in handover] == ["path"]


def test_the_caption_counts_only_the_tasks_that_are_planned():
    request, schedule = relayed()
    chart = Chart(request, schedule | {"unscheduled": [{"task_id": "B", "reason": "Out of reach."}]})
    assert any("· 1 of 2 tasks ·" in text for text in chart.texts)
