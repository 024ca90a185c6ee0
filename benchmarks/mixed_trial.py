"""Plan one mixed case and judge what comes of it; and shrink a case that fails."""

import copy
import json
import subprocess
import tempfile
import traceback
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, NamedTuple

from app import planning
from app.check import UnsafePlan, check
from app.model.faults import InvalidRequest
from app.model.history import History
from app.model.parse import parse_request
from app.model.replan import replan
from app.model.request import Request
from app.model.schedule import Schedule
from benchmarks.mixed_cases import Json

HARMLESS = ("planned", "refused", "no_plan without skip")
FAILURES = ("unsafe_plan", "fallback", "internal error", "no_plan with skip", "worse than previous", "judge's fault")
_START = datetime.fromisoformat("2030-01-31T08:00:00+01:00")
_CLOCK_FIELDS = {
    f"{name}_s": f"{name}_at" for name in ("release", "due", "latest", "leaves", "from", "until", "taken_until")
}
_ROUNDING_S = 0.002
_NEEDED = {"request", "solver", "tasks", "id", "destination", "bay", "row", "tier"}  # shrinking leaves these

Judge = Callable[[Json, Schedule], str | None]  # what is wrong with the schedule of this request


class Outcome(NamedTuple):
    """What came of a case."""

    kind: str  # one of HARMLESS or FAILURES
    cause: str = ""  # the same for failures that are probably alike
    detail: str = ""


class _Failure(Exception):
    """Its arguments are those of an `Outcome`."""


def outcome_of(case: Json, judge: Judge | None = None) -> Outcome:
    """The first failure in the case's steps, if there is one."""
    step = "first plan"
    try:
        given = (
            _with_clock_times(case["request"]) | {"start_time": _START.isoformat()}
            if case.get("clock")
            else case["request"]
        )
        try:
            request = parse_request(given)
        except InvalidRequest as refusal:
            return Outcome("refused", refusal.faults[0].pointer, str(refusal))
        request = parse_request(request.model_dump(mode="json")) if case.get("stored") else request
        schedule = _plan(case, request, case["request"], judge)
        if "again" in case:
            step = "again"
            _plan_again(case, request, schedule, judge)
        if "replan" in case:
            step = "replan"
            _replan(case, request, schedule, judge)
    except _Failure as failure:
        kind, cause, detail = failure.args
        return Outcome(kind if step == "first plan" or kind in FAILURES else "planned", f"{step}: {cause}", detail)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return Outcome("internal error", f"{step}: {type(error).__name__} in {frame.name}", traceback.format_exc())
    return Outcome("planned")


def command_judge(command: Sequence[str]) -> Judge:
    """Runs the command with the files of a request and its schedule. Any exit code but 0 is a fault."""

    def judge(request: Json, schedule: Schedule) -> str | None:
        with tempfile.TemporaryDirectory() as folder:
            files = write_plan(Path(folder), "plan", request, schedule)
            result = subprocess.run([*command, *files], capture_output=True, text=True)
        return (result.stdout + result.stderr).strip() or "It gave no reason." if result.returncode else None

    return judge


def write_plan(folder: Path, name: str, request: Json, schedule: Schedule) -> tuple[Path, Path]:
    """The files of the request and of its schedule."""
    files = folder / f"{name}.request.json", folder / f"{name}.schedule.json"
    files[0].write_text(json.dumps(request), encoding="utf-8")
    files[1].write_text(schedule.model_dump_json(), encoding="utf-8")
    return files


def _plan(
    case: Json,
    request: Request,
    plain: Json | None,
    judge: Judge | None,
    history: History | None = None,
    previous: Schedule | None = None,
) -> Schedule:
    """`plain` is the request as the judge gets it: with times in seconds."""
    try:
        planned = planning.solve(
            request, history=history, previous=previous, threads=1, quick_bounds="full_bounds" not in case
        )
        # As a client gets it: every field is then a claim, and the checker judges them all.
        schedule = Schedule.model_validate_json(planned.model_dump_json())
        if violations := check(request, schedule, history):
            raise UnsafePlan(violations)
    except UnsafePlan as unsafe:
        raise _Failure("unsafe_plan", unsafe.violations[0].rule, str(unsafe)) from None
    except planning.NoPlan as failure:
        raise _Failure(f"no_plan {'with' if request.skips_bad_tasks else 'without'} skip", "", str(failure)) from None
    if warning := next((text for text in schedule.warnings if text.startswith(planning.FALLBACK_WARNING)), None):
        raise _Failure("fallback", "", warning)
    if judge and plain and (fault := judge(plain, schedule)):
        words = (word for word in fault.splitlines()[0].split(": ")[-1].split() if word.isalpha())
        raise _Failure("judge's fault", " ".join(words), fault)
    return schedule


def _plan_again(case: Json, request: Request, older: Schedule, judge: Judge | None) -> None:
    gone = case["again"].get("without_tasks", [])
    solver = request.solver.model_copy(update={"seed": case["again"].get("seed", 0)})
    plain = _without_tasks(case["request"], gone)
    try:
        request = (parse_request(plain) if gone else request).model_copy(update={"solver": solver})
    except InvalidRequest:
        return
    try:
        schedule = _plan(case, request, plain, judge, previous=older)
    except _Failure as failure:
        if failure.args[0] in FAILURES or gone:
            raise
        raise _Failure("worse than previous", "no plan", failure.args[2]) from None
    if not gone and (loss := _loss(request, older, schedule)):
        raise _Failure("worse than previous", *loss)


def _loss(request: Request, older: Schedule, newer: Schedule) -> tuple[str, str] | None:
    """The makespan may rise where the objective also counts the stacks that a plan leaves.

    Where vehicles are uncertain, the search goes by the lateness that it expects, and not by the one that it reports.
    """
    is_uncertain = any(task.release_spread_s or task.vehicle == "expected" for task in request.tasks)
    left_out = [{entry.task_id for entry in schedule.unscheduled} for schedule in (older, newer)]
    boxes = [*request.inventory, *request.tasks] if request.inventory is not None else []
    weighs_stacks = any(box.is_long or box.group or request.leaves_of(box) is not None for box in boxes)
    weighs_stacks |= request.inventory is not None and bool(request.block.long_box_bays)
    figures = {"unscheduled": [float(len(ids)) for ids in left_out]}
    if left_out[0] == left_out[1] and not is_uncertain:
        figures["weighted lateness"] = [schedule.weighted_lateness_s or 0 for schedule in (older, newer)]
        figures |= {} if weighs_stacks else {"makespan": [older.makespan_s, newer.makespan_s]}
    for name, (before, after) in figures.items():
        if abs(after - before) > _ROUNDING_S:
            return (name, f"The {name} rose from {before} to {after}.") if after > before else None
    return None


def _replan(case: Json, request: Request, schedule: Schedule, judge: Judge | None) -> None:
    changes = copy.deepcopy(case["replan"])
    now_s = round(changes.pop("at_share", 0) * schedule.makespan_s, 3)
    for part in (*changes.get("add", ()), *changes.get("alter", ()), *changes.get("cranes", {}).values()):
        part |= {
            field: round(max(0, part[field] + now_s), 3) for field in part.keys() & {"available_s", *_CLOCK_FIELDS}
        }
    try:
        request, history = replan(request, schedule, None, changes | {"now_s": now_s})
    except InvalidRequest:
        changes = {}
        request, history = replan(request, schedule, None, {"now_s": now_s})  # time alone is never a reason to refuse
    is_plain = not (
        case.get("clock") or changes.get("cranes") or history.sea.out_of_service or history.land.out_of_service
    )
    _plan(case, request, request.model_dump(mode="json", exclude_none=True) if is_plain else None, judge, history)


def _with_clock_times(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_clock_times(entry) for entry in value]
    if not isinstance(value, dict):
        return value
    moments = {at: (_START + timedelta(seconds=value[s])).isoformat() for s, at in _CLOCK_FIELDS.items() if s in value}
    return {name: _with_clock_times(entry) for name, entry in value.items() if name not in _CLOCK_FIELDS} | moments


def _without_tasks(request: Json, ids: Sequence[str]) -> Json:
    request = copy.deepcopy(request)
    request["tasks"] = [task for task in request["tasks"] if task["id"] not in ids]
    cranes = [request.get("cranes", {}).get(name, {}) for name in ("sea", "land")]
    for part, field in [*((task, "after") for task in request["tasks"]), *((crane, "first_tasks") for crane in cranes)]:
        part |= {field: [other for other in part[field] if other not in ids]} if field in part else {}
    return request


def shrunk(case: Json, still_fails: Callable[[Json], bool]) -> Json:
    """A case from which no task, box or field can be taken away without the failure going too."""
    while True:
        before = case
        for task in reversed(case["request"]["tasks"]):
            smaller = case | {"request": _without_tasks(case["request"], [task["id"]])}
            case = smaller if still_fails(smaller) else case
        for field in sorted({field for box in case["request"].get("inventory", ()) for field in box} - _NEEDED):
            boxes = [{name: box[name] for name in box if name != field} for box in case["request"]["inventory"]]
            smaller = case | {"request": case["request"] | {"inventory": boxes}}
            case = smaller if still_fails(smaller) else case
        case = _pruned(case, (), still_fails)
        if case == before:
            return case


def _pruned(case: Json, path: tuple[str | int, ...], still_fails: Callable[[Json], bool]) -> Json:
    """Less those parts at `path`, and within them, that the failure does not need. A stack's top comes last."""
    value = reduce(getitem, path, case)
    for step in reversed(list(value) if isinstance(value, dict) else range(len(value))):
        if step not in _NEEDED and still_fails(smaller := _without_part(case, (*path, step))):
            case = smaller
        elif isinstance(value[step], dict | list) and step != "solver":  # without its limits, a search takes seconds
            case = _pruned(case, (*path, step), still_fails)
    return case


def _without_part(value: Any, path: tuple[str | int, ...]) -> Any:
    value = copy.copy(value)
    if len(path) == 1:
        del value[path[0]]
    else:
        value[path[0]] = _without_part(value[path[0]], path[1:])
    return value
