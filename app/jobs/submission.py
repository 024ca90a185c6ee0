"""A validated request on its way into the store."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from app.jobs.job import Kind, Role
from app.model.block import Block
from app.model.history import History
from app.model.request import Request

_MAX_WARNINGS = 50  # they travel with every poll


@dataclass(frozen=True)
class Submission:
    """What is stored of a new job. The `fingerprint` tells whether an idempotency key repeats its request."""

    kind: Kind
    name: str | None = None
    priority: int = 0
    parent_id: str | None = None
    warnings: list[str] = field(default_factory=list)
    documents: Mapping[Role, str | bytes] = field(default_factory=dict)
    fingerprint: str = ""

    @classmethod
    def of(
        cls,
        request: Request,
        warnings: Iterable[str] = (),
        *,
        kind: Kind = "schedule",
        history: History | None = None,
        parent_id: str | None = None,
        changes: str | None = None,
    ) -> Self:
        """A re-plan has a `history`, a parent, and the `changes` that were asked for, as JSON."""
        documents: dict[Role, str] = {"request": request.model_dump_json()}
        if history is not None:
            documents["history"] = history.model_dump_json()
        if changes is not None:
            documents["changes"] = changes
        fingerprint = _fingerprint(kind, parent_id, request, history)
        return cls(kind, request.name, request.priority, parent_id, storable_warnings(warnings), documents, fingerprint)


def storable_warnings(warnings: Iterable[str]) -> list[str]:
    """Each once, and not too many. A warning may quote input that is no valid Unicode."""
    shown = [warning.encode(errors="backslashreplace").decode() for warning in dict.fromkeys(warnings)]
    if len(shown) > _MAX_WARNINGS:
        shown[_MAX_WARNINGS:] = [f"... and {len(shown) - _MAX_WARNINGS} more warnings."]
    return shown


def _fingerprint(kind: Kind, parent_id: str | None, request: Request, history: History | None) -> str:
    """Without defaults, so that neither the layout of the JSON nor a release that adds a field changes it."""
    # `handovers` is filled in, and differently for a request that an older release stored, so it must not count.
    block = request.block.model_copy(update={"handovers": Block().handovers})
    filled_in: dict[str, Any] = {"input_warnings": True, "block": {"handovers"}}
    filled_in |= dict.fromkeys({"name"} - request.model_fields_set, True)
    parts = (part for part in (request.model_copy(update={"block": block}), history) if part is not None)
    given = [part.model_dump_json(exclude_defaults=True, exclude=filled_in) for part in parts]
    return hashlib.sha256("\n".join([kind, parent_id or "", *given]).encode()).hexdigest()
