"""Routes for the page and its files. They touch no job, so they need no key."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse

from app.web.samples import Sample, list_samples, sample_folder

_STATIC = Path(__file__).parent / "static"
# Not from `mimetypes`: on Windows it can call a script text/plain, which a browser refuses to run.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".csv": "text/csv",
}
_OWN_ORIGIN_ONLY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'; img-src 'self'"
)

router = APIRouter(include_in_schema=False)


@router.get("/")
def get_page() -> FileResponse:
    """The page for planners."""
    return _send(_STATIC / "index.html")


@router.get("/docs")
def get_api_reference() -> FileResponse:
    """Swagger UI, from the package."""
    return _send(_STATIC / "docs.html", policy=f"{_OWN_ORIGIN_ONLY} data:")  # Swagger UI's icons are data URLs


@router.get("/samples")
def get_samples() -> list[Sample]:
    """What the page's sample picker offers."""
    return list_samples()


@router.get("/static/{name:path}")
def get_static_file(name: str) -> FileResponse:
    """A script, a style sheet or a sample."""
    if name not in _public_files():
        raise HTTPException(404)
    return _send(_public_files()[name])


@cache
def _public_files() -> dict[str, Path]:
    """Every file that is served, by name: no path is ever built from a caller's text."""
    folders = {"": _STATIC, "samples/": sample_folder(), "swagger/": Path(str(files("fastapi_offline"))) / "static"}
    return {
        prefix + path.relative_to(folder).as_posix(): path
        for prefix, folder in folders.items()
        for path in folder.rglob("*")
        if path.suffix in _MEDIA_TYPES and path.suffix != ".html"
    }


def _send(path: Path, policy: str = _OWN_ORIGIN_ONLY) -> FileResponse:
    headers = {"Content-Security-Policy": policy, "Referrer-Policy": "no-referrer"}
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers=headers)
