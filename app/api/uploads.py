"""Takes the files out of an HTTP body, whichever way they were sent."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from fastapi import Request
from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from app.api.preparing import Uploads
from app.api.problems import Refusal
from app.formats.intake import Upload
from app.model.faults import Fault, InvalidRequest

JSON, CSV, MULTIPART = "application/json", "text/csv", "multipart/form-data"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_CURL_DEFAULT = "application/x-www-form-urlencoded"
_UNLABELLED = ("", "text/plain", "application/octet-stream", _CURL_DEFAULT)
_ODS = "application/vnd.oasis.opendocument.spreadsheet"
_SPREADSHEETS = (CSV, XLSX, _ODS, "text/tab-separated-values", "application/csv", "application/vnd.ms-excel")
_PARTS = ("tasks", "inventory", "settings")
_MOST_PARTS = 20


async def json_body(request: Request) -> bytes:
    """The body of a route that takes only JSON."""
    media_type = _media_type(request)
    if not _is_json(media_type) and media_type not in _UNLABELLED:
        raise Refusal(415, f"This route takes JSON: send `Content-Type: {JSON}`.")
    return await request.body()


async def task_list_body(request: Request, *, needs_tasks: bool = True) -> Uploads:
    """The files of a route that takes a task list."""
    media_type = _media_type(request)
    if media_type == MULTIPART:
        parts = await named_parts(request, _PARTS, required="tasks" if needs_tasks else None)
        return Uploads(**{"tasks": Upload(b"{}")} | parts)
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


async def form_parts(request: Request) -> list[tuple[str, Upload]]:
    """The parts of a route that takes only a form, each with its name."""
    if not is_form(request):
        raise Refusal(415, f"This route takes files as {MULTIPART}, as `curl -F NAME=@FILE` sends them.")
    return await _read_parts(request)


async def named_parts(request: Request, names: Sequence[str], required: str | None = None) -> dict[str, Upload]:
    """The parts of a form that may have each of these once. A file field that was left blank does not count."""
    uploads: dict[str, Upload] = {}
    faults = []
    optional = " and ".join(f"`{name}`" for name in names if name != required)
    accepted = f"the part `{required}` and, if wanted, {optional}" if required else f"the parts {optional}"
    accepted += ", each once"
    for name, upload in await form_parts(request):
        if name not in names or name in uploads:
            fault = "is sent twice" if name in uploads else "is not known"
            faults.append(Fault(pointer="", detail=f"The part {name[:50]!r} {fault}.", accepted=accepted))
        else:
            uploads[name] = upload
    if required and required not in uploads:
        faults.append(Fault(pointer="", detail=f"The part `{required}` is missing.", accepted=accepted))
    if faults:
        raise InvalidRequest(faults)
    return {name: upload for name, upload in uploads.items() if not upload.is_blank or name == required}


def is_form(request: Request) -> bool:
    """Whether the body has parts."""
    return _media_type(request) == MULTIPART


async def _read_parts(request: Request) -> list[tuple[str, Upload]]:
    """Each part with the bytes that were sent. Starlette would read one without a file name as UTF-8 or Latin-1."""
    parts: list[tuple[dict[bytes, bytes], bytearray]] = []
    header: dict[str, bytes] = defaultdict(bytes)
    ends: list[bool] = []

    def begin_part() -> None:
        if len(parts) == _MOST_PARTS:
            raise Refusal(400, f"The multipart body has more than {_MOST_PARTS} parts.")
        parts.append(({}, bytearray()))

    def add_to_header(half: str, data: bytes, start: int, end: int) -> None:
        header[half] += data[start:end]

    def end_header() -> None:
        parts[-1][0][header.pop("name", b"").lower()] = header.pop("value", b"")

    if not (boundary := parse_options_header(request.headers["content-type"])[1].get(b"boundary")):
        raise Refusal(400, "The Content-Type of a multipart body must name its boundary.")
    try:
        parser = MultipartParser(
            boundary,
            {
                "on_part_begin": begin_part,
                "on_header_field": partial(add_to_header, "name"),
                "on_header_value": partial(add_to_header, "value"),
                "on_header_end": end_header,
                "on_part_data": lambda data, start, end: parts[-1][1].extend(data[start:end]),
                "on_part_end": lambda: ends.append(True),
            },
        )
        async for chunk in request.stream():
            parser.write(chunk)
    except FormParserError:
        raise Refusal(400, "The body is not valid multipart data.") from None
    if len(ends) < len(parts):
        raise Refusal(400, "The multipart body is cut short: its last part is not closed by the boundary.")
    return [_named_upload(*part) for part in parts]


def _named_upload(headers: dict[bytes, bytes], content: bytearray) -> tuple[str, Upload]:
    options = parse_options_header(headers.get(b"content-disposition"))[1]
    if b"name" not in options:
        raise Refusal(400, "A part of the multipart body has no name in its Content-Disposition.")
    filename, media_type = _text(options.get(b"filename")), _text(headers.get(b"content-type"))
    return _text(options[b"name"]) or "", Upload(bytes(content), filename, media_type)


def _text(value: bytes | None) -> str | None:
    try:
        return None if value is None else value.decode()
    except UnicodeDecodeError as error:
        return error.object.decode("latin-1")


def _media_type(request: Request) -> str:
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise Refusal(415, "Compressed bodies are not taken: send it without a Content-Encoding.")
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


def _is_json(media_type: str) -> bool:
    return media_type == JSON or media_type.endswith("+json")
