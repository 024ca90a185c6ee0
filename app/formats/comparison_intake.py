"""Uploaded files and settings as one validated comparison."""

import json

from app.formats.headings import TASKS
from app.formats.intake import read_request
from app.formats.refusal import refusal
from app.formats.settings import merged, overridden
from app.formats.upload import Upload, open_upload
from app.model.comparison import ComparisonRequest, parse_comparison
from app.model.limits import Limits


def read_comparison(
    tasks: Upload,
    *,
    inventory: Upload | None,
    settings: object | None,
    time_limit_s: float | None,
    encoding: str | None,
    limits: Limits,
) -> tuple[ComparisonRequest, list[str]]:
    """Like `read_request`, but the JSON may hold `variants`. Gives the warnings too."""
    opened = open_upload(tasks, TASKS, encoding, limits)
    document, overrides = {} if opened.grids else opened.document, {} if settings is None else settings
    if not isinstance(document, dict) or not isinstance(overrides, dict):
        raise refusal("The JSON is not an object.", 'A request, such as {"tasks": [...]}, or its other fields.')
    data, warnings = merged(document, overridden(overrides, None, time_limit_s)), opened.warnings

    if opened.grids or inventory:
        # Only the tables are taken over: a finished request has its reaches filled in, which must follow the variants.
        plain = {name: value for name, value in data.items() if name != "variants"}
        source, rest = (tasks, plain) if opened.grids else (Upload(json.dumps(plain).encode()), None)
        intake = read_request(
            source, inventory=inventory, settings=rest, mode="mixed", encoding=encoding, limits=limits
        )
        data |= intake.request.model_dump(mode="json", include={"tasks", "inventory"})
        warnings = intake.warnings
    return parse_comparison(data, limits), warnings
