import pytest

from app.model.places import Spot
from app.problem.data import Stand
from tests.model.builders import faults_in, move_of, order_of, precedences_of, reasons_of, slot, task, work_of


def test_a_stack_is_emptied_top_down_and_then_filled_bottom_up():
    work = work_of(
        task("in2", "sea", slot(5, 1, 2)),
        task("in1", "sea", slot(5, 1, 1)),
        task("out1", slot(5, 1, 1), "sea"),
        task("out2", slot(5, 1, 2), "sea"),
        task("other", "sea", slot(6)),
    )
    assert order_of(work) == ["out2", "out1", "in1", "in2", "other"]
    assert precedences_of(work) == {"out2.pick < out1.pick", "out1.pick < in1.drop", "in1.drop < in2.drop"}


def test_a_move_within_a_stack_does_not_wait_for_itself():
    assert work_of(task("A", slot(5, 1, 2), slot(5, 1, 1))).precedences == ()


def test_after_and_release_bind_the_operation_at_the_vehicle():
    work = work_of(
        task("out", slot(5), "sea", after=["in"], release_s=40, due_s=90), task("in", "sea", slot(6), release_s=30)
    )
    arriving, leaving = work.moves
    assert precedences_of(work) == {"in.pick < out.drop"}
    assert (arriving.service, arriving.earliest_pick_s, arriving.earliest_drop_s) == ("pick", 30, 0)
    assert (leaving.service, leaving.earliest_pick_s, leaving.earliest_drop_s, leaving.due_s) == ("drop", 0, 40, 90)
    assert (arriving.origin, arriving.destination) == (Spot(0, None, 1, 0), Spot(6, 1, 1, 6))


@pytest.mark.parametrize(
    ("origin", "destination", "pin", "cranes", "handover_bays"),
    [
        ("sea", slot(10), None, ("sea",), ()),
        ("sea", slot(30), None, ("sea",), (24, 25, 26, 27)),
        ("sea", slot(30), "sea", ("sea",), ()),
        ("sea", slot(26), None, ("sea",), (24, 25)),
        ("land", "sea", None, (), (24, 25, 26, 27)),
        (slot(25), slot(14), None, ("sea", "land"), (24,)),
    ],
)
def test_options(origin, destination, pin, cranes, handover_bays):
    (move,) = work_of(task("A", origin, destination, crane=pin)).moves
    assert (move.cranes, move.handover_bays) == (cranes, handover_bays)


def test_closed_and_named_stacks_take_no_handovers():
    block = {"rows": 2, "closed_stacks": [{"bay": 24}, {"bay": 25, "row": 1}]}
    work = work_of(task("A", "sea", "land"), task("B", "sea", slot(25, 2)), block=block)
    assert work.handshake_stacks == {20: ((26, 1), (26, 2), (27, 1), (27, 2))}
    assert work.storage.open[24:26, 1:].tolist() == [[False, False], [False, True]]
    assert move_of(work, "A").handover_bays == (26, 27)


def test_a_circle_names_its_tasks_and_the_cause_of_each_link():
    faults = faults_in(task("low", slot(5), "sea"), task("top", slot(5, 1, 2), "sea", after=["low"]))
    detail = faults["/tasks/1/after"].detail
    assert '"top" comes before "low" by stack order at bay 5, row 1' in detail
    assert '"low" comes before "top" by `after`' in detail


def test_each_circle_is_told_once_without_the_tasks_that_merely_follow_it():
    after = {"E": ["A"], "A": ["B"], "B": ["A"], "C": ["D", "E"], "D": ["C"]}
    faults = faults_in(*(task(name, "sea", "land", after=others) for name, others in after.items()))
    assert sorted(fault.detail.split(" wait")[0] for fault in faults.values()) == ['Tasks "A", "B"', 'Tasks "C", "D"']


def test_long_chains_and_circles_need_no_recursion():
    chain = [task(f"T{n}", "sea", "land", after=[f"T{n + 1}"]) for n in range(4999)]
    assert order_of(work_of(*chain, task("T4999", "sea", "land"))) == [f"T{n}" for n in reversed(range(5000))]
    (fault,) = faults_in(*chain, task("T4999", "sea", "land", after=["T0"])).values()
    assert "and 4988 more" in fault.detail
    assert len(fault.detail) < 1000


def test_a_crane_out_of_service_leaves_what_it_blocks_unscheduled():
    work = work_of(
        task("near", "sea", slot(27)),
        task("far", "sea", slot(28)),
        task("pinned", slot(20), slot(21), crane="land"),
        task("follows", "sea", slot(3), after=["far"]),
        task("beneath", "sea", slot(20)),
        cranes={
            "safety_distance_bays": 2.5,
            "sea": {"available_s": 12},
            "land": {"out_of_service": True, "start": {"bay": 30, "row": 1}},
        },
    )
    assert (work.state.cranes["sea"].stands, work.state.cranes["sea"].last_bay) == ((Stand(0, 0, 12),), 27.5)
    assert [(move.task.id, move.cranes, move.handover_bays) for move in work.moves] == [("near", ("sea",), ())]
    assert reasons_of(work) == {
        "far": "The land crane is out of service at bay 30. "
        "The box must go from bay 0 to bay 28, but the sea crane works bays 0 to 27.",
        "pinned": "It is pinned to the land crane, which is out of service.",
        "follows": 'Task "far" is unscheduled, and comes first by `after`.',
        "beneath": 'Task "pinned" is unscheduled, and comes first by stack order at bay 20, row 1.',
    }


def test_with_both_cranes_down_nothing_is_planned():
    work = work_of(
        task("A", "sea", slot(3)), cranes={"sea": {"out_of_service": True}, "land": {"out_of_service": True}}
    )
    assert (work.moves, reasons_of(work)) == ((), {"A": "Both cranes are out of service."})


def test_an_outage_does_not_excuse_a_task_that_nobody_could_serve():
    faults = faults_in(task("A", "sea", slot(45), crane="sea"), cranes={"land": {"out_of_service": True}})
    assert "the sea crane works bays 0 to 38" in faults["/tasks/0/crane"].detail
