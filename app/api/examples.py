"""Bodies shown in the OpenAPI document. The tests post every one."""

from typing import Any

REQUEST: dict[str, Any] = {
    "name": "Three boxes",
    "mode": "mixed",
    "tasks": [
        {"id": "T1", "origin": "sea", "destination": {"bay": 41, "row": 3, "tier": 1}},
        {"id": "T2", "origin": {"bay": 9, "row": 7, "tier": 2}, "destination": "sea"},
        {"id": "T3", "origin": {"bay": 44, "row": 1, "tier": 1}, "destination": "land", "due_s": 600},
    ],
    "solver": {"time_limit_s": 2},
}
TASKS_CSV = "id,origin,destination\nT1,sea,41-3-1\nT2,9-7-2,sea\nT3,44-1-1,land\n"
ORDER = {"request": REQUEST, "order": {"sea": ["T1", "T2"], "land": ["T3", "T1"]}}
CHANGES = {"now_s": 60, "add": [{"id": "T4", "origin": "land", "destination": {"bay": 47, "row": 5, "tier": 1}}]}
COMPARISON = REQUEST | {"variants": {"handshake_bays": [[20, 23], [24, 27]]}}
OPENING = {
    "start_time": "2030-06-01T06:00:00Z",
    "block": {"lanes": {"land": [{"name": "L1", "row": 1}]}},
    "inventory": [{"container": "TWCU0001009", "bay": 44, "row": 1, "tier": 1}],
    "tasks": [],
}
EVENTS = {
    "events": [
        {
            "id": "e1",
            "at_s": 10,
            "type": "task_added",
            "task": {"id": "T1", "container": "TWCU0001009", "destination": "land"},
        },
        {"id": "e2", "at_s": 12, "type": "vehicle_arrived", "task_id": "T1"},
    ]
}
SIMULATION = {
    "rates": {"boxes_per_day": 200},
    "days": 0.05,
    "warm_up_hours": 0,
    "seeds": 1,
    "planners": ["nearest_task"],
}
