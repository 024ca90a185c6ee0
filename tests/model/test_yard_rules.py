"""What a request may say of heights, segregation, fixed boxes, groups, closures and breaks."""

import pytest

from app import solve
from app.check import check
from app.model.parse import parse_request
from tests.model.builders import faults_in, move_of, pile, reasons_of, slot, task, work_of

SIZE = {"bays": 12, "rows": 2, "tiers": 3}
APART = {"segregation": [{"classes": ["3", "5"], "bays": 2, "rows": 1}]}
TASK = task("A", "sea", slot(3))


def box(name, bay, row=1, tier=1, **fields):
    return {"container": name, **slot(bay, row, tier), **fields}


def any_of(task_id, group="empty", **fields):
    return {"id": task_id, "any_of": group, "destination": "sea", **fields}


def closure(**fields):
    return {"block": SIZE | {"closures": [{"bays": [5, 6], "until_s": 600} | fields]}}


def breaks(*periods, **crane):
    return {"block": SIZE, "cranes": {"sea": {"breaks": list(periods), **crane}}}


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        (closure(from_s=700), "/block/closures/0/until_s", "ends at 600 s, before it begins at 700 s"),
        (closure(until_s=None), "/block/closures/0", "has no end"),
        (closure(bays=[6, 5]), "/block/closures/0/bays", "reversed"),
        (closure(bays=[5, 13]), "/block/closures/0/bays", "outside the block"),
        (closure(from_at="2030-01-31T08:00Z"), "/block/closures/0/from_at", "needs the request's start_time"),
        (
            closure(from_s=1, travel=False) | {"cranes": {"sea": {"start": {"bay": 6, "row": 1}}}},
            "/block/closures/0",
            "cannot leave the closed bays by 1 s",
        ),
        (breaks({"from_s": 9, "until_s": 8}), "/cranes/sea/breaks/0/until_s", "before it begins"),
        (breaks({"until_s": 8, "bay": 14}), "/cranes/sea/breaks/0/bay", "beyond the rail"),
        (breaks({"from_s": 1, "until_s": 80, "bay": 6}), "/cranes/sea/breaks/0", "cannot be there before 12 s"),
        (breaks({"from_s": 99, "until_s": 200, "bay": 12}), "/cranes/sea/breaks/0", "no room on the rail"),
        (
            breaks({"until_s": 100}, {"from_s": 50, "until_s": 200, "bay": 4}),
            "/cranes/sea/breaks/1",
            "has a break in bay 0 until 100 s",
        ),
        ({"block": {"segregation": [{"classes": ["3"]}]}}, "/block/segregation/0/classes/1", "missing"),
        ({"block": {"zones": [{"bays": [1, 2], "max_tiers": 0}]}}, "/block/zones/0/max_tiers", "too small"),
    ],
)
def test_a_rule_that_cannot_be_kept_is_refused_also_under_skip(fields, pointer, words):
    faults = faults_in(TASK, **fields, on_bad_task="skip")
    assert list(faults) == [pointer]
    assert words in faults[pointer].detail


EMPTY = {"group": "empty"}
FLAMMABLE = box("F", 2, hazards=["3"], fixed=True)
OXIDISER = task("X", "sea", "yard", hazards=["5.1"], needs=["dangerous"])
DANGEROUS = {"zones": [{"bays": [1, 4], "offers": ["dangerous"]}]}
STRICT = {"zones": [{"bays": [11, 12], "offers": ["plug"], "strict": True}]}


@pytest.mark.parametrize(
    ("tasks", "inventory", "block", "pointer", "words"),
    [
        ([any_of("A"), any_of("X")], [box("E", 3, **EMPTY)], {}, "1/any_of", "too few boxes: 1, for 2 tasks"),
        ([any_of("X", "full")], [box("E", 3, **EMPTY)], {}, "0/any_of", 'No box is of the group "full"'),
        ([any_of("X")], [box("E", 3, fixed=True, **EMPTY)], {}, "0/any_of", "too few boxes"),
        ([any_of("X"), task("A", None, "sea", container="E")], [box("E", 3, **EMPTY)], {}, "0/any_of", "too few"),
        ([any_of("X", container="E")], [box("E", 3, **EMPTY)], {}, "0/container", "both any_of and a container"),
        ([any_of("X")], None, {}, "0/any_of", "only with an inventory"),
        ([task("X", slot(2), "sea")], [FLAMMABLE], {}, "0/origin", '"F", which is fixed'),
        ([task("X", slot(2), "sea")], [box("B", 2), FLAMMABLE | {"tier": 2}], {}, "0/origin", "beneath the fixed"),
        ([task("X", "sea", slot(2))], [FLAMMABLE], {}, "0/destination", "is in the way, and is fixed"),
        ([task("X", "sea", "yard", fixed=True)], [], {}, "0/fixed", "never lifted"),
        ([OXIDISER], [FLAMMABLE], APART | DANGEROUS, "0/destination", 'No place is legal for the box of task "X"'),
        ([task("X", "sea", "yard", high_cube=True)], [], {"max_stack_height_m": 2.8}, "0/destination", "higher than"),
        ([task("X", "sea", "land", needs=["plug"])], [], STRICT, "0", "strict zones"),
    ],
)
def test_a_task_that_the_yard_rules_out_is_refused_or_left_out(tasks, inventory, block, pointer, words):
    fields = {"inventory": inventory, "block": SIZE | block}
    faults = faults_in(*tasks, **fields)
    assert list(faults) == [f"/tasks/{pointer}"]
    assert words in faults[f"/tasks/{pointer}"].detail
    reasons = reasons_of(work_of(*tasks, **fields, on_bad_task="skip"))
    assert list(reasons) == ["X"]
    assert words in reasons["X"]


def test_a_box_on_a_fixed_one_may_be_lifted():
    work = work_of(task("A", slot(2, 1, 2), "sea"), inventory=[FLAMMABLE, box("B", 2, 1, 2)], block=SIZE)
    assert (work.moves[0].box, work.immovable) == ("B", {"F"})


def test_any_of_begins_with_the_boxes_that_need_the_least_digging():
    inventory = [box("buried", 1, **EMPTY), box("B", 1, 1, 2), box("far", 8, **EMPTY), box("near", 4, **EMPTY)]
    work = work_of(any_of("A"), any_of("B"), inventory=inventory, block=SIZE)
    assert [move_of(work, task_id).box for task_id in "AB"] == ["near", "far"]
    assert move_of(work, "A").alternatives == ("buried",)


HIGH = [entry | {"high_cube": True} for entry in pile(3, 1, "A", "B", "C")]
LOW_ZONE = {"zones": [{"bays": [4, 5], "max_tiers": 1}]}
LONG = [entry | {"size_ft": 40} for entry in pile(3, 1, "A", "B")]


@pytest.mark.parametrize(
    ("tasks", "inventory", "block", "words"),
    [
        ([], HIGH, {"max_stack_height_m": 8.6}, '"C" stands at bay 3, row 1, tier 3, on a stack that is then 8.688 m'),
        ([], HIGH, {"max_stack_height_m": 8.688}, None),
        ([], pile(3, 1, "A", "B", "C"), {"max_stack_height_m": 8.6}, None),
        ([task("T", "sea", slot(3, 1, 3))], HIGH[:2], {"max_stack_height_m": 8.3}, "a stack that is then 8.383 m"),
        ([], pile(4, 1, "A", "B"), LOW_ZONE, '"B" stands at bay 4, row 1, tier 2, above its zone\'s max_tiers of 1'),
        ([], LONG, LOW_ZONE, "above its zone's max_tiers of 1"),
        ([], pile(3, 1, "A", "B"), LOW_ZONE, None),
        ([task("T", "sea", slot(4, 1, 2))], None, LOW_ZONE, 'Task "T" puts its box at bay 4, row 1, tier 2, above'),
        ([], [FLAMMABLE, box("O", 4, 2, hazards=["5.1"])], APART, 'too close to container "F"'),
        ([], [FLAMMABLE, box("O", 5, hazards=["5.1"])], APART, None),
        ([], [FLAMMABLE, box("O", 3, hazards=["8"])], APART, None),
        ([task("T", "sea", slot(2, 1, 2), hazards=["5.2"])], [FLAMMABLE], APART, 'too close to container "F"'),
    ],
)
def test_what_stands_or_is_put_against_a_rule_gets_a_warning(tasks, inventory, block, words):
    warnings = work_of(*tasks, inventory=inventory, block=SIZE | block).warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


@pytest.mark.parametrize("field", ["needs", "hazards"])
def test_the_kinds_of_box_are_limited(field):
    inventory = [box(f"B{n}", 1 + n // 10, 1 + n % 10, **{field: [f"kind {n}"]}) for n in range(101)]
    assert f"101 different sets of {field}" in faults_in(inventory=inventory)["/inventory"].detail
    assert len(parse_request({"tasks": [], "inventory": inventory[1:]}).inventory) == 100


OTHER_ALGORITHMS = pytest.mark.parametrize("algorithm", ["exact", "classic_ga", "aco"])


@OTHER_ALGORITHMS
@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"block": {"lanes": {"sea": [{"name": "S1", "row": 1}]}}}, "`lanes`"),
        (closure(), "`closures`"),
        (breaks({"until_s": 60}), "`breaks`"),
        ({"block": APART}, "`segregation`"),
        ({"block": {"max_stack_height_m": 9}}, "`max_stack_height_m`"),
        ({"block": LOW_ZONE}, "`max_tiers`"),
        ({"block": STRICT}, "`strict`"),
    ],
)
def test_the_other_algorithms_refuse_a_rule_by_name(algorithm, fields, name):
    (fault,) = faults_in(TASK, **fields, solver={"algorithm": algorithm}).values()
    assert (fault.pointer, name in fault.detail) == ("/solver/algorithm", True)


def test_exact_refuses_latest_s_by_name():
    assert "`latest_s`" in faults_in(TASK | {"latest_s": 9}, solver={"algorithm": "exact"})["/solver/algorithm"].detail


@OTHER_ALGORITHMS
def test_the_other_algorithms_take_the_rest(algorithm):
    urgent = {"due_s": 0, "priority": 2} if algorithm == "exact" else {"due_s": 0, "latest_s": 100}
    tasks = [
        task("guess", "sea", slot(2), vehicle="expected", release_s=-5, release_spread_s=60, due_s=0, hazards=["3"]),
        task("here", "sea", slot(3), vehicle="waiting", after=["finished"], high_cube=True, group="G", **urgent),
    ]
    starts = {"sea": {"start": {"bay": 4, "row": 1}}, "land": {"start": {"bay": 5.95, "row": 1}}}
    solver = {"algorithm": algorithm, "max_generations": 5}
    request = parse_request(
        {"tasks": tasks, "block": SIZE, "cranes": starts, "on_bad_task": "bypass", "solver": solver}
    )
    schedule = solve(request, threads=1)
    assert check(request, schedule) == []
    assert [leg.task_id for leg in schedule.cranes.sea.sequence] == ["here", "guess"]
