from types import SimpleNamespace

import pytest

from app.model.changes import Changes
from app.model.parse import parse_request
from app.model.places import Spot
from app.model.replan import replan
from app.model.solver_settings import SolverSettings
from app.problem.build import build_problem
from app.problem.data import Stand
from tests.model.builders import (
    crane_plan,
    leg,
    move_of,
    order_of,
    pile,
    reasons_of,
    refusal,
    schedule_of,
    slot,
    task,
)

SEA, LAND = slot(0, 5), slot(51, 5)
IDLE_LAND = crane_plan([], [(0, 51)])

# A is handed over at bay 25. The land crane does C, fetches A, and has to wait for it on the way.
RELAY = parse_request(
    {
        "start_time": "2030-01-31T08:00:00Z",
        "tasks": [
            task("A", "sea", slot(45, 5), due_s=60),
            task("B", "sea", slot(10, 5), after=["A"]),
            task("C", "land", slot(48, 5)),
        ],
        "solver": {"seed": 7},
    }
)
RELAY_PLAN = schedule_of(
    crane_plan(
        [leg("A", SEA, 0, slot(25, 5), 120), leg("B", SEA, 240, slot(10, 5), 330)],
        [(0, 0), (70, 0), (120, 25), (190, 25), (240, 0), (310, 0), (330, 10)],
    ),
    crane_plan(
        [leg("C", LAND, 0, slot(48, 5), 76), leg("A", slot(25, 5), 194, slot(45, 5), 304, leg=2)],
        [(0, 51), (70, 51), (76, 48), (148, 48), (194, 25), (264, 25), (304, 45)],
    ),
)

# The sea crane picks X at once, and may drop it only after the land crane has fetched Y from that slot.
CROSSING = parse_request(
    {"tasks": [task("X", "sea", slot(30, 5)), task("Y", slot(30, 5), "land"), task("Z", "land", slot(48, 5))]}
)
CROSSING_PLAN = schedule_of(
    crane_plan([leg("X", SEA, 0, slot(30, 5), 256)], [(0, 0), (196, 0), (256, 30)]),
    crane_plan(
        [leg("Z", LAND, 0, slot(48, 5), 76), leg("Y", slot(30, 5), 182, LAND, 294)],
        [(0, 51), (70, 51), (76, 48), (146, 48), (182, 30), (252, 30), (294, 51)],
    ),
)

# The land crane merely works at bay 30 before the sea crane does.
SHARING = parse_request({"tasks": [task("X", "sea", slot(30, 5)), task("Y", slot(30, 4), slot(31, 4))]})
SHARING_PLAN = schedule_of(
    crane_plan([leg("X", SEA, 0, slot(30, 5), 186)], [(0, 0), (126, 0), (186, 30)]),
    crane_plan(
        [leg("Y", slot(30, 4), 42, slot(31, 4), 114)], [(0, 51), (42, 30), (112, 30), (114, 31), (184, 31), (186, 32)]
    ),
)


def replanned(request=RELAY, schedule=RELAY_PLAN, history=None, **changes):
    """The problem that remains, with the history that it was built from."""
    request, history = replan(request, schedule, history, changes)
    return SimpleNamespace(**vars(build_problem(request, history)), history=history)


def refused(request=RELAY, schedule=RELAY_PLAN, history=None, **changes):
    return refusal(replan, request, schedule, history, changes)


def kept_of(work):
    return [[entry.task_id for entry in work.history[name].kept] for name in ("sea", "land")]


def path_of(work, name):
    return [(point.time_s, point.bay) for point in work.history[name].path]


def test_begun_legs_stay_and_a_waiting_box_is_picked_up():
    work = replanned(now_at="2030-01-31T09:01:40+01:00")
    assert (work.history.now_s, kept_of(work), order_of(work)) == (100, [["A"], ["C"]], ["A", "B"])
    waiting = move_of(work, "A")
    assert (waiting.handed_over, waiting.origin, waiting.cranes) == (True, Spot(25, 5, 1, 25), ("land",))
    assert (waiting.earliest_pick_s, waiting.due_s) == (190, None)
    assert (move_of(work, "B").earliest_pick_s, work.precedences) == (70, ())
    assert work.state.cranes["sea"].stands == (Stand(0, 70, 70), Stand(25, 120, 190))
    assert path_of(work, "land") == [(0, 51), (70, 51), (76, 48), (146, 48)]
    assert (25, 5) in work.handshake_stacks[20]


def test_a_move_in_progress_is_finished():
    work = replanned(now_s=200)
    assert (kept_of(work), work.state.cranes["sea"].stands[-1]) == ([["A"], ["C", "A"]], Stand(0, 240, 240))


def test_at_time_zero_nothing_is_kept_and_past_the_end_everything():
    assert kept_of(replanned(now_s=0)) == [[], []]
    work = replanned(now_s=5000, add=[task("D", "sea", slot(3))])
    assert (order_of(work), work.state.cranes["sea"].free_s, work.state.cranes["sea"].finish_s) == (["D"], 5000, 400)


def test_the_new_request_holds_all_tasks_with_the_changes():
    request = replanned(
        now_s=0,
        remove=["A"],
        alter=[{"id": "C", "due_at": "2030-01-31T08:10:00Z"}],
        add=[task("D", "sea", slot(3))],
        solver={"time_limit_s": 1},
        name="again",
    ).request
    assert [(entry.id, entry.after, request.due_of(entry)) for entry in request.tasks] == [
        ("B", [], None),
        ("C", [], 600),
        ("D", [], None),
    ]
    assert (request.name, request.priority, request.solver.time_limit_s, request.solver.seed) == ("again", 10, 1, 7)
    assert parse_request(request.model_dump(mode="json")) == request


@pytest.mark.parametrize(
    ("algorithm", "parameters"),
    [("classic_ga", {"population": 8}), ("aco", {"ants": 3}), ("exact", {"warm_start": False})],
)
def test_another_algorithm_inherits_the_seed_but_not_the_old_one_s_parameters(algorithm, parameters):
    solver = SolverSettings.model_validate({"algorithm": algorithm, algorithm: parameters, "seed": 7})
    work = replanned(RELAY.model_copy(update={"solver": solver}), now_s=100, solver={"algorithm": "ga"})
    assert work.request.solver == SolverSettings(seed=7)


def test_what_is_still_to_do_may_be_altered():
    work = replanned(now_s=100, alter=[{"id": "A", "destination": "land", "due_s": None}, {"id": "C", "priority": 3}])
    assert move_of(work, "A").destination == Spot(51, None, 1, 51)


def test_the_documented_example_runs():
    (example,) = Changes.model_json_schema()["examples"]
    assert replanned(**example).state.cranes["sea"].free_s == 600


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"now_s": None}, "/now_s", "missing"),
        ({"now_at": "2030-01-31T08:01:00Z"}, "/now_at", "Both now_s and now_at"),
        ({"now_s": None, "now_at": "2030-01-31T07:00:00Z"}, "/now_at", "backwards"),
        ({"remvoe": []}, "/remvoe", 'Did you mean "remove"?'),
        ({"remove": ["Q"]}, "/remove/0", "No task of the old plan"),
        ({"remove": ["A"]}, "/remove/0", "began at 0 s"),
        ({"remove": ["B"], "alter": [{"id": "B"}]}, "/alter/0/id", "also removed"),
        ({"alter": [{"id": "B", "destination": None}]}, "/alter/0/destination", "needs a destination"),
        ({"alter": [{"id": "B", "destination": slot(99)}]}, "/alter/0/destination/bay", "outside the block"),
        ({"alter": [{"id": "A", "origin": "land"}]}, "/alter/0/origin", "too late"),
        ({"alter": [{"id": "C", "destination": slot(47)}]}, "/alter/0/destination", "too late"),
        ({"alter": [{"id": "A", "destination": slot(20)}]}, "/alter/0/destination", "handed over to the land crane"),
        ({"add": [task("C", "sea", slot(3))]}, "/add/0/id", 'the id "C" too'),
        ({"add": [task("D", slot(48, 5), "land")]}, "/add/0/origin", 'the drop of "C" at 76 s is kept'),
        ({"add": [task("D", "sea", slot(25, 5))]}, "/add/0/destination", "used for a handover"),
        ({"solver": {"time_limit_s": 9000}}, "/solver/time_limit_s", "limit"),
    ],
)
def test_faults_point_into_the_changes(changes, pointer, words):
    faults = refused(**{"now_s": 100} | changes)
    assert list(faults) == [pointer]
    assert words in faults[pointer].detail


def test_a_leg_that_a_begun_one_waits_for_is_kept_with_those_before_it():
    assert kept_of(replanned(CROSSING, CROSSING_PLAN, now_s=10)) == [["X"], ["Z", "Y"]]


def test_such_a_leg_cannot_be_called_off():
    down = {"land": {"out_of_service": True}}
    fault = refused(CROSSING, CROSSING_PLAN, now_s=10, cranes=down)["/cranes/land"]
    assert 'leg of "Y", which begins at 182 s' in fault.detail
    assert "182.001 s" in fault.accepted
    assert replanned(CROSSING, CROSSING_PLAN, now_s=182.001, cranes=down).state.cranes["land"].bay == 51
    assert "cannot be removed" in refused(CROSSING, CROSSING_PLAN, now_s=10, remove=["Y"])["/remove/0"].detail


def test_a_leg_that_goes_ahead_of_a_kept_stand_is_kept_unless_it_is_called_off():
    assert kept_of(replanned(SHARING, SHARING_PLAN, now_s=10)) == [["X"], ["Y"]]
    assert kept_of(replanned(SHARING, SHARING_PLAN, now_s=10, remove=["Y"])) == [["X"], []]


def test_such_a_leg_gives_way_to_a_new_task_that_must_precede_it():
    work = replanned(SHARING, SHARING_PLAN, now_s=10, add=[task("above", slot(30, 4, 2), "land")])
    assert (kept_of(work), order_of(work)) == ([["X"], []], ["above", "Y"])


def test_a_leg_that_the_trolley_has_set_off_for_is_kept():
    request = parse_request({"tasks": [task("A", slot(0, 1), slot(1, 1))]})
    plan = schedule_of(crane_plan([leg("A", slot(0, 1), 4, slot(1, 1), 76)], [(0, 0), (74, 0), (76, 1)]), IDLE_LAND)
    assert [kept_of(replanned(request, plan, now_s=now_s))[0] for now_s in (0, 1)] == [[], ["A"]]


def test_a_delayed_crane_makes_way_and_then_stands():
    work = replanned(SHARING, SHARING_PLAN, now_s=10, cranes={"land": {"available_s": 900}})
    assert path_of(work, "land") == [(0, 51), (42, 30), (46, 32), (900, 32)]
    assert work.request.cranes == SHARING.cranes


def test_a_box_whose_receiver_is_down_waits_until_it_is_back():
    down = replanned(now_s=100, cranes={"land": {"out_of_service": True}})
    assert reasons_of(down) == {"A": "Its box has been handed over to the land crane, which is out of service."}
    land = crane_plan([RELAY_PLAN.cranes.land.sequence[0].model_dump()], path_of(down, "land"))
    plan = schedule_of(RELAY_PLAN.cranes.sea.model_dump(), land, unscheduled=list(down.unscheduled))
    assert list(reasons_of(replanned(down.request, plan, down.history, now_s=500))) == ["A"]
    back = replanned(down.request, plan, down.history, now_s=500, cranes={"land": {"out_of_service": False}})
    assert [(move.task.id, move.handed_over) for move in back.moves] == [("A", True)]
    assert "backwards" in refused(down.request, plan, down.history, now_s=99)["/now_s"].detail


def test_a_delay_carries_over_until_a_new_report_replaces_it():
    request, plan = parse_request({"tasks": []}), schedule_of(crane_plan([], [(0, 0)]), IDLE_LAND)
    history = replanned(request, plan, now_s=10, cranes={"sea": {"available_s": 900}}).history
    assert replanned(request, plan, history, now_s=20).state.cranes["sea"].free_s == 900
    assert (
        replanned(request, plan, history, now_s=20, cranes={"sea": {"available_s": 50}}).state.cranes["sea"].free_s
        == 50
    )


@pytest.mark.parametrize(
    ("before", "news"),
    [({"out_of_service": True}, {"out_of_service": False}), ({"available_s": 900}, {"available_s": 0})],
)
def test_a_crane_that_was_away_from_the_start_comes_back(before, news):
    request = parse_request({"tasks": [], "cranes": {"sea": before}})
    work = replanned(request, schedule_of(crane_plan([], [(0, 0)]), IDLE_LAND), now_s=30, cranes={"sea": news})
    assert (work.request.cranes.sea.out_of_service, work.request.cranes.sea.available_s) == (False, 30)
    assert (work.state.cranes["sea"].in_service, work.state.cranes["sea"].free_s) == (True, 30)


def test_the_piles_follow_the_kept_legs_and_a_new_origin_means_the_box_there_now():
    tasks = [task("out", None, "sea", container="X"), task("in", "sea", "yard")]
    request = parse_request({"tasks": tasks, "inventory": pile(1, 5, "X", "Y")})
    legs = [
        leg("in", SEA, 0, slot(3, 5), 76),
        leg(None, slot(1, 5, 2), 150, slot(2, 5), 222, container="Y"),
        leg("out", slot(1, 5), 294, SEA, 366, container="X"),
    ]
    path = [(0, 0), (70, 0), (76, 3), (146, 3), (150, 1), (220, 1), (222, 2), (292, 2), (294, 1), (364, 1), (366, 0)]
    plan = schedule_of(crane_plan(legs, path), IDLE_LAND)
    work = replanned(request, plan, now_s=250, add=[task("new", slot(2, 5), "sea")])
    assert work.state.stacks == {(1, 5): ("X",), (2, 5): ("Y",), (3, 5): ("\0in",)}
    assert [(move.task.id, move.box) for move in work.moves] == [("out", "X"), ("new", "Y")]
    unnamed = refused(request, plan, now_s=250, add=[task("new", slot(3, 5), "sea")])
    assert 'now holds the box of task "in"' in unnamed["/add/0/origin"].detail
