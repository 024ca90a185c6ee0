"""The sample requests that the page offers."""

import json
from functools import cache
from pathlib import Path

from app.model.base import Document
from app.model.request import Request

_INVENTORY, _WORK_LIST = "inventory.csv", "work-list.csv"


class Sample(Document):
    """An entry of the sample picker. Its files are served under `static/samples/`."""

    title: str
    file: str
    inventory_file: str | None = None


def sample_folder() -> Path:
    """The wheel carries the samples beside this file; a checkout has them at its top."""
    packaged = Path(__file__).parent / "samples"
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "sample_requests"


@cache
def list_samples() -> list[Sample]:
    """The request with the most tasks comes first, since it shows the most."""
    folder = sample_folder()
    documents = {path: json.loads(path.read_bytes()) for path in sorted(folder.glob("*.json"))}
    requests = [path for path, document in documents.items() if _is_request(document)]
    requests.sort(key=lambda path: -len(documents[path]["tasks"]))
    return [
        *(Sample(title=documents[path].get("name") or _title(path), file=path.name) for path in requests),
        *(_sheet_sample(path) for path in sorted(folder.glob("*.csv")) if not path.name.endswith(_INVENTORY)),
    ]


def _is_request(document: dict[str, object]) -> bool:
    """Rather than the body of a re-plan, a check or a comparison."""
    return "tasks" in document and document.keys() <= Request.model_fields.keys()


def _sheet_sample(path: Path) -> Sample:
    """`X-work-list.csv` goes with `X-inventory.csv`."""
    inventory = path.with_name(path.name.removesuffix(_WORK_LIST) + _INVENTORY)
    return Sample(
        title=f"{_title(path)} (CSV)", file=path.name, inventory_file=inventory.name if inventory.exists() else None
    )


def _title(path: Path) -> str:
    return path.stem.replace("-", " ").capitalize()
