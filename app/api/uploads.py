"""Takes the files out of an HTTP body, whichever way they were sent."""

import math
from dataclasses import dataclass

from fastapi import Request

from app.api.multipart import read_parts
from app.api.problems import Refusal
from app.formats.intake import Upload
from app.formats.upload import is_workbook
from app.model.faults import Fault, InvalidRequest

JSON, CSV, MULTIPART = "application/json", "text/csv", "multipart/form-data"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_CURL_DEFAULT = "application/x-www-form-urlencoded"
_UNLABELLED = ("", "text/plain", "application/octet-stream", _CURL_DEFAULT)
_SPREADSHEETS = (CSV, XLSX, "text/tab-separated-values", "application/csv", "application/vnd.ms-excel")
_PARTS = ("tasks", "inventory", "settings")


@dataclass(frozen=True)
class Uploads:
    tasks: Upload
    inventory: Upload | None = None
    settings: Upload | None = None

    @property
    def size(self) -> float:
        """How much work reading them is, in bytes. A workbook is packed, so its own size says nothing."""
        contents = [upload.content for upload in (self.tasks, self.inventory, self.settings) if upload]
        return math.inf if any(map(is_workbook, contents)) else sum(map(len, contents))


async def json_body(request: Request) -> bytes:
    media_type = _media_type(request)
    if not _is_json(media_type) and media_type not in _UNLABELLED:
        raise Refusal(415, f"This route takes JSON: send `Content-Type: {JSON}`.")
    return await request.body()


async def task_list_body(request: Request, max_body_bytes: int) -> Uploads:
    media_type = _media_type(request)
    if media_type == MULTIPART:
        return await _parts(request, max_body_bytes)
    if _is_json(media_type) or media_type in _SPREADSHEETS:
        return Uploads(Upload(await request.body(), None, request.headers["content-type"]))
    if media_type not in _UNLABELLED:
        raise Refusal(415, f"Send the task list with a Content-Type of {JSON}, {CSV}, {XLSX} or {MULTIPART}.")
    content = await request.body()
    if media_type == _CURL_DEFAULT and b"{" not in content[:100] and b"\n" not in content:
        raise Refusal(
            415,
            "The body is not JSON, and `curl -d` drops the line breaks of a spreadsheet. "
            f"Use `curl --data-binary @FILE -H 'Content-Type: {CSV}'`, or `curl -F tasks=@FILE` for any file.",
        )
    return Uploads(Upload(content, None, request.headers.get("content-type")))


async def form_parts(request: Request, max_body_bytes: int) -> list[tuple[str, Upload]]:
    """The parts of a route that takes only a form, each with its name."""
    if _media_type(request) != MULTIPART:
        raise Refusal(415, f"This route takes files as {MULTIPART}, as `curl -F files=@FILE` sends them.")
    return await read_parts(request, max_body_bytes)


async def _parts(request: Request, max_body_bytes: int) -> Uploads:
    uploads: dict[str, Upload] = {}
    faults = []
    accepted = "the part `tasks` and, if wanted, `inventory` and `settings`, each once"
    for name, upload in await read_parts(request, max_body_bytes):
        if name not in _PARTS or name in uploads:
            fault = "is sent twice" if name in uploads else "is not known"
            faults.append(Fault(pointer="", detail=f"The part {name[:50]!r} {fault}.", accepted=accepted))
        else:
            uploads[name] = upload
    if "tasks" not in uploads:
        faults.append(Fault(pointer="", detail="The part `tasks` is missing.", accepted=accepted))
    if faults:
        raise InvalidRequest(faults)
    return Uploads(**{name: upload for name, upload in uploads.items() if not upload.is_blank or name == "tasks"})


def _media_type(request: Request) -> str:
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise Refusal(415, "Compressed bodies are not taken: send it without a Content-Encoding.")
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


def _is_json(media_type: str) -> bool:
    return media_type == JSON or media_type.endswith("+json")
