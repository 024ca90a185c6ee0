"""What a block does with each kind of news. The plain rule gives the orders, unless a test says otherwise."""

import itertools

import pytest

import app
from app.live import LiveBlock, Plan, PlannedBlock, make_plan
from app.model.faults import InvalidRequest
from tests.harness.requests import opening

IDS = itertools.count()
YEAR_S = 365 * 86_400


def event(kind, at_s=10, **fields):
    return {"id": f"e{next(IDS)}", "at_s": at_s, "type": kind, **fields}


def truck(name, at_s=10, **task):
    task = {"id": name, "container": name, "destination": "land"} | task
    return [event("task_added", at_s, task=task), event("vehicle_arrived", at_s, task_id=name)]


def plain(*events, **fields):
    block = LiveBlock(opening(**fields), planned=False)
    assert not block.tell(events).rejected
    return block


def obey(block, until=lambda order: False):
    """Follow the answers until the land crane gets such an order or nothing is left. Returns its picks and drops."""
    done = []
    for _ in range(50):
        answer = block.answer()
        now_s, order = answer.now_s + 20, answer.orders.land
        if order and order.action != "move":
            done.append(order)
            if until(order):
                break
        events = [event("vehicle_in_lane", now_s, **call.model_dump()) for call in answer.calls]
        events += [event("order_done", now_s, order_id=each.id) for _, each in answer.orders if each]
        events += [event("vehicle_left", now_s, task_id=order.task_id)] if order and order.lane else []
        if not events:
            break
        assert not block.tell(events).rejected
    return done


def fail(block, order, reason):
    return block.tell([event("order_failed", block.now_s, order_id=order.id, reason=reason)])


def said(orders):
    return [(order.action, order.container) for order in orders]


def kinds(answer):
    return sorted(alert.kind for alert in answer.alerts)


DIG_AND_DELIVER = [("pick", "B"), ("drop", "B"), ("pick", "A"), ("drop", "A")]


def test_the_plain_rule_digs_a_box_out_and_delivers_it():
    block = plain(*truck("A"))
    orders = obey(block)
    assert said(orders) == DIG_AND_DELIVER
    assert (orders[-1].lane, orders[-1].bay) == ("L2", 13)
    assert (block.figures().ends.land.served, block.figures().boxes, block.figures().open_tasks) == (1, 1, 0)


def test_the_plain_rule_hands_over_a_box_that_its_crane_cannot_reach():
    block = plain(*truck("A"), inventory=[{"container": "A", "bay": 1, "row": 1, "tier": 1}], mode="relay")
    assert (block.answer().orders.sea.action, block.answer().orders.sea.container) == ("pick", "A")
    assert said(obey(block)) == [("pick", "A"), ("drop", "A")]


def test_a_crane_is_not_sent_to_a_vehicle_that_is_not_in_its_lane():
    block = plain(*truck("N", origin="land", destination="yard"))
    assert block.answer().orders.land is None or block.answer().orders.land.action == "move"
    assert block.tell([event("vehicle_in_lane", task_id="N")]).orders.land.action == "pick"


def test_a_vehicle_is_not_called_before_the_one_that_it_must_follow():
    first = event("task_added", task={"id": "B", "container": "B", "destination": "land", "release_s": 900})
    block = plain(first, *truck("A", after=["B"]))
    assert block.answer().calls == []
    assert {call.task_id for call in block.tell([event("vehicle_arrived", task_id="B")]).calls} == {"A", "B"}


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        ("task_added", {"task": {"id": "A", "container": "B", "destination": "sea"}}, "open already"),
        ("task_added", {"task": {"id": "T", "container": "B", "destination": "land", "lane": "L9"}}, "no such lane"),
        (
            "task_added",
            {"task": {"id": "T", "origin": {"bay": 2, "row": 1, "tier": 1}, "destination": "sea"}},
            "no box",
        ),
        ("task_changed", {"task_id": "A", "changes": {"destination": "sea"}}, "has begun"),
        ("task_changed", {"task_id": "A", "changes": {"after": ["A"]}}, "after itself"),
        ("task_removed", {"task_id": "T"}, "not open"),
        ("vehicle_arrived", {"task_id": "A"}, "arrived already"),
        ("vehicle_in_lane", {"task_id": "A", "lane": "L9"}, "no lane"),
        ("vehicle_left", {"task_id": "T"}, "not open"),
        ("order_done", {"order_id": "o99"}, "not open"),
        ("crane_up", {"crane": "sea"}, "not down"),
        ("crane_down", {"crane": "sea", "bay": 14}, "bays 0 to 13"),
        ("box_changed", {"container": "N", "changes": {"bay": 3, "row": 1, "tier": 2}}, "floating"),
        ("box_changed", {"container": "N", "changes": {"bay": 10, "row": 1, "tier": 1}}, "Move it first"),
        ("box_removed", {"container": "B"}, "open order"),
        ("block_changed", {"changes": {"lanes": {"land": []}}}, "in use"),
        ("block_changed", {"changes": {"closures": [{"bays": [5, 20], "until_s": 99}]}}, "outside the block"),
        ("tick", {"at_s": 70 * YEAR_S}, "too far ahead"),
    ],
)
def test_an_event_that_cannot_be_true_is_rejected_and_changes_nothing(kind, fields, cause):
    block = plain(*truck("A"))
    before, bad = (block.view(), block.request()), event(kind, **{"at_s": 50} | fields)
    for _ in range(2):  # the first answer may be lost
        (rejection,) = block.tell([bad]).rejected
        assert (rejection.event_id, cause in rejection.detail) == (bad["id"], True), rejection.detail
        assert (block.view(), block.request()) == before
    assert said(obey(block)) == DIG_AND_DELIVER


def test_the_events_after_a_rejected_one_are_taken():
    answer = plain().tell([event("crane_up", crane="sea"), *truck("A")])
    assert (len(answer.rejected), len(answer.calls)) == (1, 1)


def test_a_malformed_batch_is_refused_whole():
    block = plain()
    with pytest.raises(InvalidRequest) as refusal:
        block.tell([*truck("A"), event("order_done")])
    assert refusal.value.faults[0].pointer.startswith("/events/2")
    assert block.figures().open_tasks == 0


def test_a_block_needs_a_start_time_and_an_inventory():
    with pytest.raises(InvalidRequest) as refusal:
        LiveBlock({"block": {"bays": 12, "rows": 3, "tiers": 3}})
    assert {"/start_time", "/inventory"} <= {fault.pointer for fault in refusal.value.faults}


def test_the_next_true_time_undoes_a_leap_of_the_clock():
    block = plain(*truck("A"))
    assert "clock" in kinds(block.tell([event("tick", YEAR_S)]))
    answer = block.tell([event("tick", 30)])
    assert (answer.now_s, answer.alerts) == (30, [])
    assert said(obey(block)) == DIG_AND_DELIVER
    assert block.figures().ends.land.total_wait_s < 200


def test_one_wrong_time_does_not_end_a_closure():
    block = plain(event("block_changed", changes={"closures": [{"bays": [10, 10], "until_s": 900}]}), *truck("B"))
    assert block.tell([event("tick", YEAR_S)]).orders.land is None
    assert block.tell([event("tick", 60)]).ask_again_s == pytest.approx(900, abs=0.2)
    assert block.tell([event("tick", 901)]).orders.land.action == "pick"


def test_a_block_goes_on_after_a_long_silence():
    block = plain(event("tick", YEAR_S))
    assert block.tell(truck("A", YEAR_S + 5)).alerts == []
    assert said(obey(block)) == DIG_AND_DELIVER


def test_a_box_that_cannot_be_lifted_is_left_alone_and_tried_again_later():
    block = plain(*truck("A"))
    answer = fail(block, block.answer().orders.land, "cannot_lift")
    assert kinds(answer) == ["order_failed", "task_blocked"]
    assert obey(block) == []
    assert block.tell([event("tick", block.answer().ask_again_s)]).alerts == []
    assert said(obey(block)) == DIG_AND_DELIVER


def test_a_box_that_cannot_be_set_down_goes_to_another_stack():
    block = plain(*truck("A"))
    first = obey(block, until=lambda order: order.action == "drop")[-1]
    answer = fail(block, first, "cannot_set_down")
    second = answer.orders.land
    assert (second.action, second.container, kinds(answer)) == ("drop", "B", ["order_failed"])
    assert (second.bay, second.row) != (first.bay, first.row)


def test_a_box_that_is_not_there_is_missing_until_it_is_found():
    block = plain(*truck("B"))
    assert kinds(fail(block, block.answer().orders.land, "box_not_there")) == ["box_missing", "task_blocked"]
    answer = block.tell([event("box_changed", container="B", changes={"bay": 11, "row": 3, "tier": 1})])
    assert (answer.orders.land.bay, answer.orders.land.row, answer.alerts) == (11, 3, [])


def test_the_box_of_a_cancelled_task_goes_back_to_a_stack():
    block = plain(*truck("B"))
    assert block.tell([event("task_removed", task_id="B")]).orders.land.action == "pick"
    assert [order.lane for order in obey(block)] == [None, None]
    assert (block.figures().boxes, block.figures().open_tasks) == (2, 0)


def test_a_crane_that_is_down_gets_no_order():
    block = plain(event("crane_down", crane="land", bay=11, row=1), *truck("B"))
    assert (block.answer().orders.land, kinds(block.answer())) == (None, ["crane_down"])
    assert block.tell([event("crane_up", crane="land")]).orders.land.action == "pick"


def test_the_plain_rule_steps_in_when_the_plan_is_late():
    block = LiveBlock(opening())
    block.tell(truck("A"), await_plan=True)
    assert block.wants_plan
    assert block.answer().orders.land is None
    answer = block.tell([event("tick", block.answer().ask_again_s)])
    assert (kinds(answer), answer.now_s <= 21) == (["no_plan"], True)
    assert said(obey(block)) == DIG_AND_DELIVER


def test_the_plain_rule_steps_in_when_the_search_fails():
    block = LiveBlock(opening())
    block.tell(truck("A"), await_plan=True)
    answer = block.take_plan(Plan.failed(block.plan_request(), "Out of memory."))
    assert "Out of memory." in answer.alerts[0].detail
    assert said(obey(block)) == DIG_AND_DELIVER


def test_a_plan_for_a_state_that_has_passed_is_fitted_to_the_present():
    block = LiveBlock(opening())
    block.tell(truck("A"), await_plan=True)
    old, _ = make_plan(block.plan_request())
    block.tell([event("box_changed", container="B", changes={"bay": 3, "row": 1, "tier": 1})], await_plan=True)
    block.take_plan(old)
    assert block.wants_plan
    assert said(obey(block)) == [("pick", "A"), ("drop", "A")]


def test_the_present_state_is_a_request():
    block = PlannedBlock(opening())
    block.tell(truck("A"))
    obey(block, until=lambda order: order.action == "drop")
    schedule = app.solve(block.request())
    assert ([task.task_id for task in schedule.tasks], schedule.unscheduled) == (["A"], [])


def test_plans_leave_time_for_trucks_that_come_at_short_notice_but_give_no_order_for_them():
    block = PlannedBlock(opening())
    for number in range(1, 5):
        block.tell(truck(f"N{number}", 600 * number, origin="land", destination="yard"))
        assert {order.container for order in obey(block)} == {f"N{number}"}
    block.tell([event("task_added", 2_500, task={"id": "A", "container": "A", "destination": "sea", "release_s": 4e3})])
    stand_ins = [task for task in block.plan_request().request["tasks"] if task["id"].startswith("unannounced")]
    assert [(task["origin"], task["release_s"]) for task in stand_ins] == [("land", 240), ("land", 720), ("land", 1190)]
    assert "unannounced" not in str(block.request())
    assert {order.container for order in obey(block)} <= {"A", "B"}


def with_racks(count):
    request = opening()
    request["block"]["lanes"]["land"] = [{"name": f"R{row}", "row": row, "rack": True} for row in range(1, count + 1)]
    return request


def test_a_box_on_a_rack_is_not_left_there_for_a_vehicle_that_is_far_away():
    block = PlannedBlock(with_racks(3))
    far = {"id": "A", "container": "A", "destination": "land", "release_s": 1_500, "release_spread_s": 100}
    here = {"id": "N", "container": "N", "origin": "land", "destination": "yard", "vehicle": "in_lane", "lane": "R1"}
    answer = block.tell([event("task_added", task=task) for task in (far, here)])
    assert (answer.orders.land.action, answer.orders.land.container) == ("pick", "N")


@pytest.mark.parametrize(("others_came_s", "most_before"), [(20, 4), (1_500, 0)])
def test_among_overdue_trucks_the_oldest_is_not_passed_because_its_box_lies_deep(others_came_s, most_before):
    request = opening(solver={"max_generations": 8})
    request["block"]["lanes"]["land"].append({"name": "L3", "row": 3})
    request["inventory"].append({"container": "C", "bay": 10, "row": 1, "tier": 3})
    block = LiveBlock(request)
    bringing = [each for n in range(6) for each in truck(f"N{n}", others_came_s, origin="land", destination="yard")]
    block.tell([*truck("A"), *bringing, event("tick", 3_000)])
    _, schedule = make_plan(block.plan_request())
    served = [leg.task_id for leg in schedule.cranes.land.sequence if leg.task_id and " " not in leg.task_id]
    assert served.index("A") <= most_before


def test_the_last_rack_is_not_given_to_a_vehicle_that_may_never_come():
    block = LiveBlock(with_racks(2), planned=False)
    tasks = [{"id": name, "container": name, "destination": "land", "release_s": 200} for name in "BA"]
    block.tell([event("task_added", task=task) for task in tasks])
    for _ in range(12):
        orders = [order for _, order in block.answer().orders if order]
        block.tell([event("order_done", block.now_s + 20, order_id=order.id) for order in orders])
    assert [lane.container for lane in block.view().lanes if lane.container] == ["B"]
    assert len(block.tell(truck("N", block.now_s, origin="land", destination="yard")).calls) == 1


@pytest.mark.parametrize(
    ("leaves_s", "fields", "shifted"),
    [((600, 500_000), {}, "B"), ((600, 500_000), {"housekeeping_until_s": 0}, None), ((None, None), {}, None)],
    ids=["by default", "turned off", "without estimates"],
)
def test_an_idle_crane_frees_a_box_that_leaves_soon(leaves_s, fields, shifted):
    request = opening(**fields)
    for box, time_s in zip(request["inventory"], leaves_s, strict=True):
        box["leaves_s"] = time_s
    block = PlannedBlock(request)
    picks = [order.container for _, order in block.answer().orders if order and order.action == "pick"]
    assert (picks, block.figures().plans) == (([shifted], 1) if shifted else ([], 0))
