"""Short ways to write requests and plans. On the default block a bay takes 2 s and an operation 70 s."""

import pytest

from app.model.faults import InvalidRequest
from app.model.parse import parse_request
from app.model.schedule import Schedule
from app.problem.build import build_problem


def slot(bay, row=1, tier=1):
    return {"bay": bay, "row": row, "tier": tier}


def task(task_id, origin, destination, **fields):
    return {"id": task_id, "origin": origin, "destination": destination, **fields}


def pile(bay, row, *containers):
    return [{"container": name, **slot(bay, row, tier)} for tier, name in enumerate(containers, start=1)]


def work_of(*tasks, **fields):
    return build_problem(parse_request({"tasks": list(tasks), **fields}))


def refusal(call, *args):
    """The faults by pointer."""
    with pytest.raises(InvalidRequest) as raised:
        call(*args)
    faults = {fault.pointer: fault for fault in raised.value.faults}
    assert len(faults) == len(raised.value.faults)
    return faults


def faults_in(*tasks, **fields):
    return refusal(parse_request, {"tasks": list(tasks), **fields})


def order_of(work):
    return [move.task.id for move in work.moves]


def move_of(work, task_id):
    return work.moves[order_of(work).index(task_id)]


def precedences_of(work):
    ids = order_of(work)
    assert all(link.first < link.then for link in work.precedences)
    return {f"{ids[link.first]}.{link.first_end} < {ids[link.then]}.{link.then_end}" for link in work.precedences}


def reasons_of(work):
    return {entry.task_id: entry.reason for entry in work.unscheduled}


def leg(task_id, pick, pick_s, drop, drop_s, **fields):
    pick, drop = ({**place, "start_s": start, "end_s": start + 70} for place, start in ((pick, pick_s), (drop, drop_s)))
    return {"task_id": task_id, "pick": pick, "drop": drop, **fields}


def crane_plan(legs, path):
    finish_s = legs[-1]["drop"]["end_s"] if legs else 0
    return {"finish_s": finish_s, "sequence": legs, "path": [{"time_s": time_s, "bay": bay} for time_s, bay in path]}


def schedule_of(sea, land, **fields):
    makespan_s = max(sea["finish_s"], land["finish_s"])
    return Schedule(mode="mixed", makespan_s=makespan_s, cranes={"sea": sea, "land": land}, **fields)
