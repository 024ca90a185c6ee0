"""The OpenAPI document. Routes read their own bodies, so their shapes and refusals are declared here."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.api import examples
from app.api.judging import CheckRequest
from app.api.problems import PROBLEM_JSON, Problem
from app.api.uploads import CSV, JSON, MULTIPART, XLSX
from app.live.events import Events
from app.model.changes import Changes, CraneChange, TaskChange
from app.model.comparison import ComparisonRequest
from app.simulation import SimulationSettings

Responses = dict[int | str, dict[str, Any]]
_SCHEMAS = "#/components/schemas/"
_READ_BY_ROUTES: tuple[type[BaseModel], ...] = (
    CheckRequest,
    Changes,
    ComparisonRequest,
    Events,
    Problem,
    SimulationSettings,
)
_MEANINGS = {
    400: "The body is cut short, or is broken multipart.",
    401: "The API key is missing or wrong.",
    403: "The key does not allow this. Without keys: the call comes from a foreign web page or an unknown host name.",
    404: "There is no such job or block.",
    409: "There is no such result, or none yet; or the block cannot be opened, or takes no events.",
    413: "The body is too large.",
    415: "The Content-Type is not one that this route takes.",
    422: "The input is wrong; `faults` lists every reason found.",
    429: "The queue is full.",
    503: "The service cannot answer now; try again after `Retry-After` seconds.",
}
BODY_PROBLEMS = (400, 413, 415)
FILE = {"type": "string", "format": "binary"}
REQUEST_PARTS = {
    "tasks": FILE | {"description": "The task list as CSV, XLSX, XLS or ODS, or a whole request as JSON."},
    "inventory": FILE | {"description": "Every box in the block, as CSV, a workbook or JSON."},
    "settings": {"type": "string", "description": "The rest of the request, and `columns`, as JSON."},
}


def form(parts: dict[str, Any], *required: str) -> dict[str, Any]:
    """The description of a multipart body."""
    return {"schema": {"type": "object", "properties": parts} | ({"required": list(required)} if required else {})}


TASK_LISTS = {
    CSV: {"schema": {"type": "string"}, "example": examples.TASKS_CSV},
    XLSX: {"schema": FILE},
    MULTIPART: form(REQUEST_PARTS, "tasks"),
}


def problems(*statuses: int) -> Responses:
    """The description of these refusals."""
    retry_after = {"Retry-After": {"description": "Seconds.", "required": True, "schema": {"type": "integer"}}}
    return {
        status: {"description": _MEANINGS[status], "content": {PROBLEM_JSON: {"schema": _reference(Problem)}}}
        | ({"headers": retry_after} if status in (429, 503) else {})
        for status in statuses
    }


def file_answer(media_type: str, description: str) -> Responses:
    """The description of an answer that is no JSON."""
    return {200: {"description": description, "content": {media_type: {}}}}


def request_body(model: type[BaseModel], example: object, others: dict[str, Any] | None = None) -> dict[str, Any]:
    """The description of a JSON body, and of `others` by media type."""
    content = {JSON: {"schema": _reference(model), "example": example}} | (others or {})
    return {"requestBody": {"required": True, "content": content}}


def build_openapi(app: FastAPI) -> dict[str, Any]:
    """The whole document."""
    document = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    models = [(model, "validation") for model in _READ_BY_ROUTES]
    _, schemas = models_json_schema(models, ref_template=_SCHEMAS + "{model}")  # type: ignore[arg-type]
    _remove_defaults_of_changes(schemas["$defs"])
    document["components"]["schemas"] = dict(sorted((document["components"]["schemas"] | schemas["$defs"]).items()))
    return document


def _remove_defaults_of_changes(schemas: dict[str, Any]) -> None:
    """In a re-plan an absent field stays as it was. A generated client would send a default, and so reset it."""

    def without_defaults(schema: Any) -> Any:
        if isinstance(schema, list):
            return [without_defaults(part) for part in schema]
        if not isinstance(schema, dict):
            return schema
        if name := schema.get("$ref", "").removeprefix(_SCHEMAS):
            schemas[f"{name}Change"] = without_defaults(schemas[name]) | {"title": f"{name}Change"}
            schema = schema | {"$ref": f"{_SCHEMAS}{name}Change"}
        return {key: without_defaults(value) for key, value in schema.items() if key != "default"}

    changes = schemas[Changes.__name__]["properties"]
    changes["solver"], changes["name"] = without_defaults(changes["solver"]), without_defaults(changes["name"])
    for model in (TaskChange, CraneChange):
        for field in schemas[model.__name__]["properties"].values():
            field.pop("default", None)


def _reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": _SCHEMAS + model.__name__}
