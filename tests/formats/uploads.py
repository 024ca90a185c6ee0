"""Small files, and what reading them gives."""

import io
import zipfile

import pytest
from openpyxl import Workbook

from app.formats.intake import Upload, read_request
from app.model.faults import InvalidRequest

CLOCK = {"start_time": "2026-03-01T00:00:00Z"}


def upload(content, **details):
    return Upload(content.encode() if isinstance(content, str) else content, **details)


def read(content, **options):
    return read_request(upload(content), **options)


def tasks(content, **options):
    return [task.model_dump(exclude_defaults=True) for task in read(content, **options).request.tasks]


def faults(content, **options):
    with pytest.raises(InvalidRequest) as refused:
        read(content, **options)
    return refused.value.faults


def only_fault(content, **options):
    (fault,) = faults(content, **options)
    return fault


def slot(bay, row, tier):
    return {"bay": bay, "row": row, "tier": tier}


def workbook(edit=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def archive(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, part in parts.items():
            packed.writestr(name, part)
    return content.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def with_sheet_xml(content, old, new):
    """The workbook as another program might have written it."""
    parts = parts_of(content)
    assert old in parts["xl/worksheets/sheet1.xml"]
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(old, new, 1)
    return archive(parts)
