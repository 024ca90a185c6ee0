import json
from pathlib import Path

import pytest

from app import compare as compare_module
from app.check import check
from app.compare import compare
from app.model.comparison import Comparison, ComparisonRequest, ComparisonRow, parse_comparison
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from app.planning import solve
from app.solver.list_order import NoPlan
from tests.random_requests import random_request

QUICK = {"max_generations": 1}


def inbound(bay, **fields):
    return {"id": f"T{bay}", "origin": "sea", "destination": {"bay": bay, "row": 3, "tier": 1}, **fields}


def compared(tasks, **fields):
    return compare(parse_comparison({"tasks": tasks, "solver": QUICK, **fields}), threads=1)


def layouts(comparison):
    return [(row.mode, row.handshake_bays, row.reach_bays) for row in comparison.rows]


def pointers(data, **limits):
    with pytest.raises(InvalidRequest) as refusal:
        parse_comparison(data, Limits(**limits))
    return sorted(fault.pointer for fault in refusal.value.faults)


def test_a_plain_request_is_planned_in_both_modes():
    comparison = compared([inbound(33)], name="one box")
    assert layouts(comparison) == [("relay", (24, 27), (27, 24)), ("mixed", (24, 27), (38, 13))]
    assert [row.handovers for row in comparison.rows] == [1, 0]
    assert comparison.rows[1].makespan_s == 70 + 33 * 2 + 70
    assert comparison.recommended == 1
    name, _heading, relay, mixed, *_ = comparison.as_text().splitlines()
    assert (name, relay.split()[0], mixed.split()[:5]) == (
        "one box",
        "relay",
        ["*", "mixed", "24-27", "38,13", "206.0"],
    )
    assert Comparison.model_validate_json(comparison.model_dump_json()) == comparison


def test_default_reaches_follow_each_handshake_area_also_in_a_stored_request():
    variants = {"handshake_bays": [[24, 27], [40, 43]], "reach_bays": [[43, 13]]}
    stored = parse_comparison({"tasks": [inbound(33)], "solver": QUICK, "variants": variants}).model_dump_json()
    assert layouts(compare(ComparisonRequest.model_validate_json(stored), threads=1)) == [
        ("relay", (24, 27), (27, 24)),
        ("mixed", (24, 27), (38, 13)),
        ("mixed", (24, 27), (43, 13)),
        ("relay", (40, 43), (43, 40)),
        ("mixed", (40, 43), (43, 13)),
    ]


def test_a_given_reach_that_falls_short_is_said():
    row = compared([inbound(33)], cranes={"sea": {"reach_bay": 38}}, variants={"handshake_bays": [[40, 43]]}).rows[-1]
    assert (row.reach_bays, row.makespan_s) == ((38, 13), None)
    assert "bay 38, falls short of the handshake bays 40 to 43" in row.reason


def test_a_layout_that_cannot_do_the_work_gives_its_reason():
    comparison = compared([inbound(41, crane="sea")], variants={"reach_bays": [[45, 13]]})
    assert [row.makespan_s is None for row in comparison.rows] == [True, True, False]
    assert comparison.rows[0].reason.startswith("Task T41: ")
    assert comparison.rows[0].reason in comparison.as_text()
    assert comparison.recommended == 2


def test_work_that_no_layout_can_do_is_refused():
    assert pointers({"tasks": [inbound(41, crane="sea")]}) == ["/tasks/0/crane"]


def test_a_worse_mixed_plan_gives_way_to_the_relay_plan(monkeypatch):
    bounds = {}

    def one_by_one_when_mixed(request, **options):
        bounds[request.mode] = solve(request, **options).lower_bound_s
        if request.mode == "mixed":
            chained = [request.tasks[0], request.tasks[1].model_copy(update={"after": [request.tasks[0].id]})]
            request = request.model_copy(update={"tasks": chained})
        proofs = {
            "lower_bound_s": bounds[request.mode],
            "lateness_lower_bound_s": 0 if request.mode == "mixed" else None,
        }
        return solve(request, **options).model_copy(update=proofs | {"optimal": False})

    monkeypatch.setattr(compare_module, "solve", one_by_one_when_mixed)
    relay, mixed = compared([inbound(5), inbound(45, origin="land")]).rows
    assert (mixed.makespan_s, mixed.lower_bound_s) == (relay.makespan_s, bounds["mixed"])
    assert (relay.lateness_lower_bound_s, mixed.lateness_lower_bound_s) == (None, 0)
    assert "relay plan" in mixed.note


def judged(relay, mixed):
    layout = {"handshake_bays": (24, 27), "reach_bays": (27, 24)}
    rows = [ComparisonRow(mode="relay", **layout, **relay), ComparisonRow(mode="mixed", **layout, **mixed)]
    return Comparison(rows=rows, recommended=1)


def late(lateness_s, bound_s=None, makespan_s=900):
    lateness = {"weighted_lateness_s": lateness_s, "lateness_lower_bound_s": bound_s}
    return {"makespan_s": makespan_s, "lower_bound_s": makespan_s, **lateness}


@pytest.mark.parametrize(
    ("relay", "mixed", "is_decisive", "words"),
    [
        ({"makespan_s": 1000, "lower_bound_s": 951}, {"makespan_s": 950}, True, "it ends 50 s (5.0%) sooner"),
        ({"makespan_s": 1000, "lower_bound_s": 940}, {"makespan_s": 950}, False, "might end 60 s sooner"),
        ({"makespan_s": 1000, "lower_bound_s": 950}, {"makespan_s": 950}, False, "might end 50 s sooner"),
        ({"makespan_s": 1000, "lower_bound_s": 900, "optimal": True}, {"makespan_s": 950}, True, "is better"),
        ({"makespan_s": 950, "optimal": True}, {"makespan_s": 950}, False, "equally good"),
        (late(500, 301), late(300, makespan_s=2000), True, "it has 200 s less weighted lateness"),
        (late(500, 100), late(300, makespan_s=100), False, "might have 400 s less"),
        (late(500, 100), late(500, makespan_s=100), False, "might have 400 s less weighted lateness"),
        ({"makespan_s": 10, "unscheduled": 2}, {"makespan_s": 950}, True, "fewer tasks undone"),
        ({"reason": "No room."}, {"makespan_s": 950}, False, "Only mixed mode has a plan."),
    ],
)
def test_a_win_is_announced_only_when_the_bounds_prove_it(relay, mixed, is_decisive, words):
    comparison = judged(relay, mixed)
    assert (comparison.decisive, comparison.recommended) == (is_decisive, 1)
    assert words in comparison.as_text()
    assert ("Recommended" in comparison.as_text()) == is_decisive


def test_lateness_and_its_bound_come_first_in_the_table():
    heading, relay, *_ = judged(late(500, 100), late(300)).as_text().splitlines()
    assert heading.index("Weighted lateness") < heading.index("Makespan")
    assert relay.split()[3:6] == ["500.0", "100.0", "900.0"]


def test_each_row_serves_the_plan_that_was_compared(sqlite_server):
    request = {"tasks": [inbound(33)], "solver": QUICK, "variants": {"reach_bays": [[20, 13], [30, 20]]}}
    job = f"/jobs/{sqlite_server.solved(request, route='/compare')}"

    def get(part, row):
        return sqlite_server.client.get(f"{job}/{part}", params={"row": row})

    comparison = sqlite_server.client.get(f"{job}/comparison").json()
    assert comparison["plans_kept"]
    for index in 0, 1, 3:
        row, asked, plan = comparison["rows"][index], get("request", index).json(), get("schedule", index).json()
        assert (plan["mode"], plan["makespan_s"]) == (row["mode"], row["makespan_s"])
        assert sqlite_server.client.post("/check", json={"request": asked, "schedule": plan}).json()["valid"]
    assert "Sea crane: bays 0 to 30" in get("chart.svg", 3).text
    assert [len(get("schedule.csv", index).text.splitlines()) for index in (0, 1)] == [3, 2]
    assert (get("schedule", 2).status_code, get("schedule", 4).status_code) == (409, 404)
    assert "falls short" in get("schedule", 2).json()["detail"]
    replanned = sqlite_server.solved({"now_s": 10}, route=f"{job}/replan?row=0")
    assert sqlite_server.job(replanned)["summary"]["mode"] == "relay"


@pytest.mark.parametrize("seed", range(25))
def test_mixed_is_never_worse_than_relay(seed):
    data = random_request(seed)
    data["solver"] |= {"max_generations": 0}
    relay, mixed = compare(parse_comparison(data), threads=1).rows
    assert relay.reason or mixed.reason or _standing(mixed) <= _standing(relay)
    assert not (relay.reason and mixed.reason)


def _standing(row):
    return row.unscheduled, row.weighted_lateness_s, row.makespan_s


def test_a_stopped_comparison_keeps_what_it_has():
    comparison = compare(parse_comparison({"tasks": [inbound(33)]}), should_stop=lambda: True)
    assert "stopped early" in comparison.rows[0].note
    assert "stopped before" in comparison.rows[1].reason
    assert comparison.recommended == 0


@pytest.mark.parametrize("malformed", [{}, {"colour": "red"}])
def test_all_faults_come_at_once(malformed):
    variants = {"handshake_bays": [[27, 24], [49, 52]], "reach_bays": [[60, 13]]}
    assert pointers({"tasks": [inbound(77)], "variants": variants, **malformed}) == [
        *(f"/{name}" for name in malformed),
        "/tasks/0/destination/bay",
        "/variants/handshake_bays/0",
        "/variants/handshake_bays/1",
        "/variants/reach_bays/0/0",
    ]


def test_variants_are_capped_in_number_and_in_time():
    many = {"handshake_bays": [[bay, bay] for bay in range(15, 26)]}
    assert pointers({"tasks": [inbound(77)], "variants": many}) == [
        "/tasks/0/destination/bay",
        "/variants/handshake_bays",
    ]
    assert pointers({"tasks": []}, max_time_limit_s=19) == ["/solver/time_limit_s"]
    assert pointers([]) == [""]


def test_a_layout_for_which_no_plan_is_found_gets_a_reason(monkeypatch):
    def fail_in_relay(request, **options):
        if request.mode == "relay":
            raise NoPlan("The block is too full.")
        return solve(request, **options)

    monkeypatch.setattr(compare_module, "solve", fail_in_relay)
    comparison = compared([inbound(33)])
    assert ([row.reason for row in comparison.rows], comparison.recommended) == (["The block is too full.", None], 1)


def test_sets_of_lanes_are_compared():
    one, two = ({"sea": [{"name": f"S{n}", "row": 3} for n in range(count)], "change_s": 300} for count in (1, 2))
    comparison = compared([inbound(2), inbound(3)], block={"lanes": one}, variants={"lanes": [two]})
    assert [(row.mode, row.lanes_variant) for row in comparison.rows] == [
        ("relay", None),
        ("mixed", None),
        ("relay", 0),
        ("mixed", 0),
    ]
    assert [row.makespan_s for row in comparison.rows] == [516, 516, 296, 296]
    assert "Lanes" in comparison.as_text()


def test_a_variant_s_lanes_are_judged_like_the_block_s():
    lanes = {"sea": [{"name": "S", "row": 11}]}
    assert pointers({"tasks": [inbound(2)], "variants": {"lanes": [lanes]}}) == ["/variants/lanes/0/sea/0/row"]


def test_handshake_bays_that_are_tried_bind_the_handovers():
    data = {"tasks": [inbound(2)], "inventory": []}
    assert parse_comparison(data).block.handovers == "anywhere"
    assert parse_comparison(data | {"variants": {"handshake_bays": [[20, 21]]}}).block.handovers == "handshake"


@pytest.mark.parametrize("name", ["lanes-and-racks", "yard-rules"])
def test_every_plan_of_a_comparison_keeps_the_lanes_and_the_yard_s_rules(name):
    sample = json.loads((Path(__file__).parents[1] / "sample_requests" / f"{name}.json").read_text())
    asked, plans = parse_comparison(sample | {"solver": QUICK}), {}
    compare(asked, threads=1, on_plan=plans.__setitem__)
    assert [check(layout, plans[index]) for index, layout in enumerate(asked.layouts())] == [[], []]
