"""From the bytes of a POST to a job ready to be stored. These may run in a helper process."""

from app.api.uploads import Uploads
from app.formats.intake import read_comparison, read_request
from app.formats.json_text import read_json
from app.formats.settings import read_settings
from app.jobs.submission import Submission
from app.model.base import Mode
from app.model.history import History
from app.model.limits import Limits
from app.model.parse import request_warnings
from app.model.replan import replan
from app.model.request import Request
from app.model.schedule import Schedule


def prepare_schedule(
    uploads: Uploads, limits: Limits, *, mode: Mode | None, time_limit_s: float | None, encoding: str | None
) -> Submission:
    intake = read_request(
        uploads.tasks,
        inventory=uploads.inventory,
        settings=_settings_of(uploads, limits),
        mode=mode,
        time_limit_s=time_limit_s,
        encoding=encoding,
        limits=limits,
    )
    return Submission.of(intake.request, request_warnings(intake.request))


def prepare_comparison(
    uploads: Uploads, limits: Limits, *, time_limit_s: float | None, encoding: str | None
) -> Submission:
    request, _ = read_comparison(
        uploads.tasks,
        inventory=uploads.inventory,
        settings=_settings_of(uploads, limits),
        time_limit_s=time_limit_s,
        encoding=encoding,
        limits=limits,
    )
    return Submission.of(request, request_warnings(request), kind="compare")


def prepare_replan(
    parent_id: str, request: str, schedule: str, history: str | None, changes: bytes, limits: Limits
) -> Submission:
    new_request, new_history = replan(
        Request.model_validate_json(request),
        Schedule.model_validate_json(schedule),
        History.model_validate_json(history) if history else None,
        read_json(changes, limits),
        limits,
    )
    return Submission.of(new_request, request_warnings(new_request), history=new_history, parent_id=parent_id)


def _settings_of(uploads: Uploads, limits: Limits) -> object | None:
    return read_settings(uploads.settings.content, limits) if uploads.settings else None
