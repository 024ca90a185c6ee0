"""From the bytes of a POST to a job ready to be stored. These may run in a helper process.

Nothing here imports FastAPI or SQLAlchemy, which keeps a helper small and quick to start.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

from app.formats.intake import Reader, Upload, read_comparison, read_request
from app.formats.json_text import read_json
from app.formats.settings import as_object, overridden, read_settings
from app.formats.upload import is_workbook
from app.jobs.job import FileRole, StudyKind
from app.jobs.studies import StudyInput
from app.jobs.submission import Submission
from app.live.events import Events, parse_events
from app.model.base import Mode
from app.model.history import History
from app.model.limits import Limits
from app.model.parse import parse_request, request_warnings
from app.model.replan import replan
from app.model.request import Request
from app.model.schedule import Schedule


@dataclass(frozen=True)
class Uploads:
    """The files of one call."""

    tasks: Upload
    inventory: Upload | None = None
    settings: Upload | None = None

    @property
    def size(self) -> float:
        """How much work reading them is, in bytes. A workbook is packed, so its own size says nothing."""
        contents = [upload.content for upload in (self.tasks, self.inventory, self.settings) if upload]
        return math.inf if any(map(is_workbook, contents)) else sum(map(len, contents))


def prepare_schedule(
    uploads: Uploads, limits: Limits, *, mode: Mode | None, time_limit_s: float | None, encoding: str | None
) -> Submission:
    """The job for `POST /schedule`. Raises `InvalidRequest`."""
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


def prepare_opening(
    uploads: Uploads, limits: Limits, *, mode: Mode | None, time_limit_s: float | None, encoding: str | None
) -> tuple[Request, list[str]]:
    """The request that opens a live block, which may have no tasks yet, and its warnings. Raises `InvalidRequest`."""
    reader = Reader(overridden(as_object(_settings_of(uploads, limits)), mode, time_limit_s), encoding, limits)
    reader.read(uploads.tasks, uploads.inventory)
    reader.data.setdefault("tasks", [])
    request = reader.validated(parse_request)
    return request, list(request_warnings(request))


def prepare_comparison(
    uploads: Uploads, limits: Limits, *, time_limit_s: float | None, encoding: str | None
) -> Submission:
    """The job for `POST /compare`. Raises `InvalidRequest`."""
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
    parent_id: str, row: int | None, request: str, schedule: str, history: str | None, changes: bytes, limits: Limits
) -> Submission:
    """The job that follows the parent, whose documents are given as JSON. Raises `InvalidRequest`."""
    asked = read_json(changes, limits)
    new_request, new_history = replan(
        Request.model_validate_json(request),
        Schedule.model_validate_json(schedule),
        History.model_validate_json(history) if history else None,
        asked,
        limits,
    )
    warnings, stored = request_warnings(new_request), json.dumps({"row": row, "changes": asked})
    return Submission.of(new_request, warnings, history=new_history, parent_id=parent_id, changes=stored)


def prepare_study(
    kind: StudyKind, parts: Mapping[str, Upload], encoding: str | None, limits: Limits, max_hours: float
) -> Submission:
    """The job for `POST /replay` or `POST /simulate`. Raises `InvalidRequest`."""
    settings = as_object(read_settings(parts["settings"].content, limits) if "settings" in parts else None)
    files = {role: parts[role] for role in get_args(FileRole) if role in parts}
    return StudyInput(kind, files, settings, encoding).submission(limits, max_hours)


def prepare_events(body: bytes, limits: Limits) -> Events:
    """The events for a live block. Raises `InvalidRequest`."""
    return parse_events(read_json(body, limits), limits)


def are_same_changes(stored: str, row: int | None, sent: bytes, limits: Limits) -> bool:
    """Whether a body repeats the changes that are stored with a re-plan, whatever its layout."""
    return bool(json.loads(stored) == {"row": row, "changes": read_json(sent, limits)})


def _settings_of(uploads: Uploads, limits: Limits) -> object | None:
    return read_settings(uploads.settings.content, limits) if uploads.settings else None
