"""A program written against a release keeps working: its names, arguments and fields stay where they were."""

import importlib
import inspect
import json
from pathlib import Path

import pytest
from pydantic import BaseModel

RELEASED = [
    pytest.param(path, released, id=f"{file.stem.rpartition('_')[2]}-{path}")
    for file in sorted(Path(__file__).parent.glob("released_interface_*.json"))
    for path, released in json.loads(file.read_text()).items()
]


def resolve(path):
    module, _, name = path.partition(":")
    return getattr(importlib.import_module(module), name)


@pytest.mark.parametrize(("path", "released"), RELEASED)
def test_a_released_name_keeps_its_members_and_arguments(path, released):
    found = resolve(path)
    fields = found.model_fields if inspect.isclass(found) and issubclass(found, BaseModel) else {}
    declared = {*fields, *getattr(found, "__dataclass_fields__", ())}
    assert [name for name in released.get("members", ()) if name not in declared and not hasattr(found, name)] == []
    if fields:
        assert {name for name, field in fields.items() if field.is_required()} <= set(released["required"])
    if "positional" in released:
        signature = inspect.signature(found)
        assert list(signature.parameters)[: len(released["positional"])] == released["positional"]
        signature.bind(*released["positional"], **dict.fromkeys(released["keywords"]))
        signature.bind(**dict.fromkeys(released["required"]))
