"""The parts of a multipart body, each with the bytes that were sent."""

from fastapi import Request
from starlette.datastructures import Headers, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from app.api.problems import Refusal
from app.formats.intake import Upload

_MAX_PARTS = 10


class _Parser(MultiPartParser):
    """Starlette reads a part that has no file name as UTF-8 or else Latin-1, which garbles every other encoding."""

    nameless: list[tuple[str, Upload]]

    def on_part_end(self) -> None:
        part = self._current_part
        if part.file is None:
            media_type = Headers(raw=part.item_headers).get("content-type")
            self.nameless.append((part.field_name, Upload(bytes(part.data), None, media_type)))
        else:
            super().on_part_end()


async def read_parts(request: Request, max_bytes: int) -> list[tuple[str, Upload]]:
    parser = _Parser(
        request.headers, request.stream(), max_files=_MAX_PARTS, max_fields=_MAX_PARTS, max_part_size=max_bytes
    )
    parser.nameless = []
    try:
        form = await parser.parse()
    except MultiPartException as error:
        raise Refusal(400, error.message) from None
    try:
        files = [(name, part) for name, part in form.multi_items() if isinstance(part, UploadFile)]
        named = [(name, Upload(await file.read(), file.filename, file.content_type)) for name, file in files]
    finally:
        await form.close()
    return named + parser.nameless
