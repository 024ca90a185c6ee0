"""Replays and simulations as jobs. The API reads their files to refuse bad ones, and the worker reads them again."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Self

from app.formats.upload import Upload
from app.jobs.job import STUDY_PRIORITY, FileRole, Role, StudyKind
from app.jobs.submission import Submission, storable_warnings
from app.model.limits import Limits
from app.model.wording import printable
from app.replay import MoveLog, ReplayReport, read_log, replay
from app.simulation import Report, simulate
from app.simulation.study import Study, read_study

_LONGEST_NAME = 200


@dataclass(frozen=True)
class StudyInput:
    """What was sent for a replay or a simulation."""

    kind: StudyKind
    files: Mapping[FileRole, Upload]
    settings: Mapping[str, Any]
    encoding: str | None

    @classmethod
    def stored(cls, kind: StudyKind, document: Callable[[Role], bytes]) -> Self:
        """From the documents of its job."""
        study = json.loads(document("study"))
        files = {role: Upload(document(role), *labels) for role, labels in study["files"].items()}
        return cls(kind, files, study["settings"], study["encoding"])

    def submission(self, limits: Limits, max_hours: float) -> Submission:
        """The job. Raises `InvalidRequest`."""
        read = self._read(limits, max_hours)
        file = self.files.get("moves") or self.files.get("traffic")
        name = read.settings.name or (printable(file.filename, _LONGEST_NAME) if file and file.filename else None)
        labels = {role: (upload.filename, upload.media_type) for role, upload in self.files.items()}
        documents: dict[Role, str | bytes] = {role: upload.content for role, upload in self.files.items()}
        documents["study"] = json.dumps({"settings": self.settings, "encoding": self.encoding, "files": labels})
        digests = {role: sha256(upload.content).hexdigest() for role, upload in self.files.items()}
        asked = json.dumps([self.kind, self.settings, self.encoding, digests], sort_keys=True)
        warnings = storable_warnings(read.warnings)
        return Submission(
            self.kind, name, STUDY_PRIORITY, None, warnings, documents, sha256(asked.encode()).hexdigest()
        )

    def run(
        self, limits: Limits, on_progress: Callable[[float], object], should_stop: Callable[[], bool]
    ) -> ReplayReport | Report:
        """In this thread, so that `should_stop` can pause it."""
        if isinstance(read := self._read(limits, None), MoveLog):
            return replay(read, in_process=True, on_progress=on_progress, should_stop=should_stop)
        return simulate(read, in_process=True, on_progress=on_progress, should_stop=should_stop)

    def _read(self, limits: Limits, max_hours: float | None) -> MoveLog | Study:
        files, settings, encoding = self.files, self.settings, self.encoding
        if self.kind == "simulation":
            return read_study(files.get("traffic"), settings, encoding=encoding, limits=limits, max_hours=max_hours)
        inventory = files.get("inventory")
        return read_log(files["moves"], inventory, settings, encoding=encoding, limits=limits, max_hours=max_hours)
