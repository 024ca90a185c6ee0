"""The figures that a schedule reports about itself."""

import pytest

from tests.check.plans import put, relayed, violations

FIGURES = {
    "/makespan_s": 60,
    "/lower_bound_s": 48,
    "/gap": 0.25,
    "/handovers": 1,
    "/total_delay_s": 21,
    "/total_lateness_s": 5,
    "/weighted_lateness_s": 15,
    "/cranes/land/finish_s": 60,
    "/cranes/land/delay_s": 21,
    "/cranes/land/moves_per_hour": 60,
    "/cranes/land/delay_causes": {"handover_s": 19, "other_crane_s": 2},
    "/cranes/land/time_split": {"handling_s": 20, "loaded_s": 8, "empty_s": 11, "delayed_s": 21},
    "/cranes/land/sequence/0/delay_s": 21,
    "/cranes/land/sequence/0/delay_causes": {"handover_s": 19, "other_crane_s": 2},
    "/cranes/land/sequence/0/pick/start_at": "2026-01-01T08:00:32+08:00",
    "/cranes/land/sequence/0/pick/end_at": "2026-01-01T00:00:42Z",
}


def fully_reported():
    request, schedule = relayed()
    request["start_time"] = "2026-01-01T00:00:00Z"
    request["tasks"][1] |= {"release_at": "2026-01-01T01:00:45+01:00", "due_s": 55, "priority": 3}
    for pointer, value in FIGURES.items():
        put(schedule, pointer, dict(value) if isinstance(value, dict) else value)
    schedule["tasks"] = [
        {"task_id": "A", "service_start_s": 0, "service_end_s": 10, "vehicle_wait_s": None, "lateness_s": 0},
        {"task_id": "B", "service_start_s": 50, "service_end_s": 60, "vehicle_wait_s": 5, "lateness_s": 5},
    ]
    return request, schedule


def test_true_figures_pass():
    assert violations(*fully_reported()) == []


def test_figures_that_are_left_out_are_not_faulted():
    request, _ = fully_reported()
    assert violations(request, relayed()[1]) == []


@pytest.mark.parametrize(
    ("pointer", "value"),
    [
        ("/makespan_s", 60.004),
        ("/lower_bound_s", 60.01),
        ("/gap", 0.2502),
        ("/handovers", 0),
        ("/total_delay_s", 0),
        ("/total_lateness_s", 0),
        ("/weighted_lateness_s", 5),
        ("/cranes/land/finish_s", 59),
        ("/cranes/land/delay_s", 21.01),
        ("/cranes/land/moves_per_hour", 61),
        ("/cranes/land/delay_causes", {"handover_s": 19}),
        ("/cranes/land/time_split/handling_s", 21),
        ("/cranes/land/time_split/loaded_s", 11),
        ("/cranes/land/time_split/empty_s", 8),
        ("/cranes/land/time_split/delayed_s", 0),
        ("/cranes/land/sequence/0/delay_s", 0),
        ("/cranes/land/sequence/0/delay_causes", {"handover_s": 22, "other_crane_s": -1}),
        ("/cranes/land/sequence/0/pick/start_at", "2026-01-01T08:00:32Z"),
        ("/cranes/land/sequence/0/pick/end_at", "0001-01-01T00:00:00+14:00"),
        ("/tasks", []),
        ("/tasks/0/task_id", "UNKNOWN"),
        ("/tasks/1/task_id", "A"),
        ("/tasks/0/vehicle_wait_s", 0),
        ("/tasks/1/vehicle_wait_s", 0),
        ("/tasks/1/service_start_s", 36),
        ("/tasks/1/service_end_s", 46),
        ("/tasks/1/lateness_s", 0),
    ],
)
def test_a_false_figure_is_pointed_at(pointer, value):
    request, schedule = fully_reported()
    put(schedule, pointer, value)
    assert ("figure", pointer) in [(violation.rule, violation.pointer) for violation in violations(request, schedule)]
