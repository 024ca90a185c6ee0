import pytest

from app.model.parse import parse_request
from app.validation.warnings import check_digit
from tests.model.builders import (
    faults_in,
    order_of,
    pile,
    precedences_of,
    reasons_of,
    refusal,
    slot,
    task,
    work_of,
)

# Bays 1 to 3 are the sea crane's alone, 5 to 7 the land crane's.
SMALL = {"mode": "relay", "block": {"bays": 7, "rows": 1, "tiers": 2, "handshake_bays": [4, 4]}}


def fetch(task_id, container, destination="sea", **fields):
    return task(task_id, None, destination, container=container, **fields)


def full(*bays):
    return [box for bay in bays for box in pile(bay, 1, f"low{bay}", f"top{bay}")]


def test_an_origin_slot_stands_for_its_container():
    work = work_of(task("A", slot(25, 1, 2), "land"), inventory=pile(25, 1, "X", "Y")[::-1])
    (move,) = work.moves
    assert (move.box, move.origin, move.cranes, move.handover_bays) == ("Y", None, ("land",), tuple(range(13, 39)))
    assert work.state.stacks == {(25, 1): ("X", "Y")}
    assert len(work.handshake_stacks[20]) == 260


def test_a_box_may_arrive_move_leave_and_come_back():
    work = work_of(
        task("in", "sea", "yard", container="X"),
        fetch("shift", "X", slot(9)),
        fetch("out", "X"),
        task("back", "land", "yard", container="X"),
        inventory=[],
    )
    assert precedences_of(work) == {"in.drop < shift.pick", "shift.drop < out.pick", "out.drop < back.pick"}
    assert (work.moves[0].destination, work.moves[0].cranes) == (None, ("sea",))


def test_a_box_that_an_earlier_task_brings_is_found_by_its_number_only():
    arrival = task("in", "sea", slot(9), container="X")
    work = work_of(arrival, task("out", slot(9), "sea", container="X"), inventory=[])
    assert precedences_of(work) == {"in.drop < out.pick"}
    faults = faults_in(arrival, task("out", slot(9), "sea"), inventory=[])
    assert 'filled only by an earlier task, with container "X"' in faults["/tasks/1/origin"].detail


def test_fixed_drops_are_built_bottom_up_and_nothing_forces_out_the_boxes_in_the_way():
    work = work_of(
        task("upper", "sea", slot(5, 1, 2)), task("lower", "sea", slot(5)), fetch("out", "X"), inventory=pile(5, 1, "X")
    )
    assert precedences_of(work) == {"lower.drop < upper.drop"}


def test_a_supporting_box_leaves_only_after_the_drop_on_it():
    work = work_of(fetch("out", "X"), task("in", "sea", slot(5, 1, 3)), inventory=pile(5, 1, "X", "Y"))
    assert precedences_of(work) == {"in.drop < out.pick"}


def test_the_old_box_supports_a_drop_that_must_precede_its_replacement():
    work = work_of(
        fetch("out", "X"),
        task("upper", "sea", slot(5, 1, 2)),
        task("lower", "sea", slot(5), after=["upper"]),
        inventory=pile(5, 1, "X"),
    )
    assert precedences_of(work) == {"upper.drop < out.pick", "upper.drop < lower.drop", "upper.pick < lower.pick"}


def test_a_slot_is_claimed_again_once_its_box_has_left():
    work = work_of(
        task("stays", "sea", slot(5)), task("visits", "sea", slot(5), container="X"), fetch("out", "X"), inventory=[]
    )
    assert order_of(work) == ["visits", "out", "stays"]
    assert "out.pick < stays.drop" in precedences_of(work)


@pytest.mark.parametrize(
    ("tasks", "pointer", "words"),
    [
        ([fetch("A", "Q")], "/tasks/0/container", 'Unknown container: "Q"'),
        ([task("A", slot(5), "sea", container="Y")], "/tasks/0/container", 'holds container "X", not "Y"'),
        ([task("A", slot(6), "sea")], "/tasks/0/origin", "no box at bay 6, row 1, tier 1"),
        ([task("A", "sea", "yard", container="X")], "/tasks/0/container", "already in the block"),
        ([fetch("A", "X"), task("B", slot(5), "sea")], "/tasks/1/origin", 'has left the block with task "A"'),
        ([fetch("A", "X", slot(5))], "/tasks/0/destination", 'where container "X" already is'),
        ([fetch("A", "Z")], "/tasks/0/container", "closed stack at bay 7, row 1"),
        ([task("A", None, "sea")], "/tasks/0/origin", "no origin and no container"),
        ([fetch("A", "X", "yard", crane="land")], "/tasks/0/crane", "goes from bay 5 to the yard"),
        ([task("A", "sea", slot(5, 1, 4))], "/tasks/0/destination/tier", "no box at tier 3"),
        ([task("A", "sea", slot(6)), task("B", "sea", slot(6))], "/tasks/1/destination", "claimed twice"),
        ([fetch("A", "X", slot(5, 1, 3))], "/tasks/0/destination", "cannot be reached"),
        ([fetch("A", "Y"), task("B", "sea", slot(5, 1, 3), after=["A"])], "/tasks/1/destination", "cannot be reached"),
        ([fetch("A", "X", "yard", after=["B"]), fetch("B", "X")], "/tasks/0/after", "move the same container"),
    ],
)
def test_refused_tasks(tasks, pointer, words):
    inventory = pile(5, 1, "X", "Y") + pile(7, 1, "Z")
    faults = faults_in(*tasks, inventory=inventory, block={"closed_stacks": [{"bay": 7}]})
    assert list(faults) == [pointer]
    assert words in faults[pointer].detail


def test_faults_of_the_inventory_are_told_once_each():
    inventory = [*pile(1, 1, "A"), *pile(1, 1, "B"), *pile(2, 1, "A"), *pile(51, 1, "C"), *pile(3, 1, "D", "E")[1:]]
    faults = faults_in(fetch("hidden", "A"), fetch("unknown", "Q"), inventory=inventory)
    assert {pointer: fault.detail.split(":")[0] for pointer, fault in faults.items()} == {
        "/inventory/1": "Two boxes in one slot",
        "/inventory/2/container": 'Container "A" is listed twice',
        "/inventory/3/bay": 'Container "C"',
        "/inventory/4/tier": 'Container "E" is floating',
        "/tasks/1/container": "Unknown container",
    }


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        (task("A", "sea", "yard"), 'there is no room to store the box of task "A"'),
        (fetch("A", "B1"), 'there is no room to rehandle container "B4" from bay 1'),
    ],
)
def test_a_block_is_called_full_on_proof(wanted, words):
    inventory = [box for bay in range(1, 8) for box in pile(bay, 1, *(f"B{4 * bay + n - 3}" for n in range(4)))]
    faults = faults_in(wanted, inventory=inventory, **SMALL | {"block": SMALL["block"] | {"tiers": 4}})
    assert faults["/tasks/0"].detail.startswith(f"The block is full: {words}")


def test_room_that_only_an_outage_takes_away_leaves_a_task_unscheduled():
    work = work_of(
        task("in", "sea", "yard", container="X"),
        fetch("far", "low6", "land"),
        inventory=full(1, 2, 3, 6),
        cranes={"land": {"out_of_service": True, "start": {"bay": 5, "row": 1}}},
        **SMALL,
    )
    reasons = reasons_of(work)
    assert work.moves == ()
    assert 'Without it, there is no room to store container "X"' in reasons["in"]
    assert "from bay 6 to bay 8" in reasons["far"]


def test_a_wrong_check_digit_gives_a_warning():
    work = work_of(fetch("A", "CSQU3054384"), inventory=pile(5, 1, "CSQU3054383", "CSQU3054384", "no shape"))
    assert work.warnings[1:] == ('Container "CSQU3054384" has a wrong ISO 6346 check digit: it should end in 3.',)


def test_warnings_are_capped():
    numbers = [f"CSQU{n:06}" for n in range(30)]
    wrong = [f"{number}{(check_digit(number) + 1) % 10}" for number in numbers]
    warnings = work_of(inventory=[pile(bay, 1, name)[0] for bay, name in enumerate(wrong, start=1)]).warnings
    assert warnings[21:] == ("10 more warnings are not listed.",)


def test_a_request_with_a_plan_leaves_restacking_to_it_but_must_name_known_boxes():
    twice = {"tasks": [task("A", "sea", slot(5)), task("B", "sea", slot(5))], "inventory": []}
    assert list(refusal(parse_request, twice)) == ["/tasks/1/destination"]
    assert len(parse_request(twice, has_plan=True).tasks) == 2  # the plan may rehandle A's box
    unknown = {"tasks": [fetch("A", "Q")], "inventory": []}
    assert list(refusal(lambda: parse_request(unknown, has_plan=True))) == ["/tasks/0/container"]
