"""The files that `solve` and `compare` read and write; `-` is standard input or output."""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path

from pydantic import ValidationError

from app.cli.terminal import CommandError, WrongInput, warn
from app.formats.intake import Upload, read_comparison, read_request
from app.formats.json_text import read_json
from app.formats.settings import merged, read_settings
from app.model.comparison import ComparisonRequest
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from app.model.parse import faults_of, request_warnings
from app.model.request import Request
from app.model.schedule import Schedule


def read_upload(name: str, limits: Limits) -> Upload:
    """The file with this path, if it is within the size limit."""
    try:
        with sys.stdin.buffer if name == "-" else open(name, "rb") as file:
            content = file.read(limits.max_body_bytes + 1)
    except OSError as error:
        raise CommandError(f"cannot read {name}: {error.strerror}") from None
    if len(content) > limits.max_body_bytes:
        raise CommandError(f"{name} is over the limit of {limits.max_body_bytes} bytes (TWINCRANE_MAX_BODY_BYTES)")
    return Upload(content, None if name == "-" else Path(name).name, None)


def load_request(arguments: argparse.Namespace, limits: Limits) -> Request:
    """The request that the files and the options describe together; its warnings are shown."""
    intake = read_request(
        read_upload(arguments.file, limits),
        inventory=read_upload(arguments.inventory, limits) if arguments.inventory else None,
        settings=_settings(arguments, limits),
        mode=arguments.mode,
        time_limit_s=arguments.time_limit,
        encoding=arguments.encoding,
        limits=limits,
    )
    warn(request_warnings(intake.request))
    return intake.request


def load_comparison(arguments: argparse.Namespace, limits: Limits) -> ComparisonRequest:
    """Like `load_request`, for `compare`."""
    request, _ = read_comparison(
        read_upload(arguments.file, limits),
        inventory=read_upload(arguments.inventory, limits) if arguments.inventory else None,
        settings=_settings(arguments, limits),
        time_limit_s=arguments.time_limit,
        encoding=arguments.encoding,
        limits=limits,
    )
    warn(request_warnings(request))
    return request


def load_previous(name: str, limits: Limits) -> Schedule:
    """A schedule that `solve` or the service has written as JSON."""
    try:
        data = read_json(read_upload(name, limits).content, limits)
        try:
            return Schedule.model_validate(data)
        except ValidationError as error:
            raise InvalidRequest(faults_of(error, data, limits.max_faults)) from None
    except InvalidRequest as invalid:
        first = invalid.faults[0]
        where = f" At {first.pointer}:" if first.pointer else ""
        raise WrongInput(f"--previous needs a schedule in JSON, and {name} is none.{where} {first.detail}") from None


def _settings(arguments: argparse.Namespace, limits: Limits) -> object:
    """The --settings file, with the options that are named after a field of the request laid over it."""
    settings = read_settings(read_upload(arguments.settings, limits).content, limits) if arguments.settings else {}
    for section, names in {"solver": ("algorithm", "seed"), "variants": ("handshake_bays", "reach_bays")}.items():
        given = {name: value for name in names if (value := getattr(arguments, name, None)) is not None}
        if given and isinstance(settings, dict):
            settings = merged(settings, {section: given})
    return settings


def output_file(*suffixes: str) -> Callable[[str], str]:
    """An option's type that refuses a file which cannot be written before the search, not after it."""

    def checked(name: str) -> str:
        path = Path(name)
        if name == "-":
            return name
        if path.suffix.lower() not in suffixes:
            raise argparse.ArgumentTypeError(f"the name must end in {' or '.join(suffixes)}")
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise argparse.ArgumentTypeError(f"cannot write {name!r}")
        return name

    return checked


def refuse_clashes(arguments: argparse.Namespace) -> None:
    """Before anything is read: a result must not replace an input, and a stream holds only one file."""
    inputs = [name for name in (arguments.file, arguments.settings, arguments.inventory) if name]
    outputs = [name for name in (arguments.output, getattr(arguments, "chart", None)) if name]
    # The previous schedule may be replaced by the new one, as a control loop would.
    if [*inputs, getattr(arguments, "previous", None)].count("-") > 1:
        raise WrongInput("only one file can be read from standard input")
    if outputs.count("-") > 1:
        raise WrongInput("the schedule and the chart cannot both go to standard output: give --output FILE")
    read = {os.path.realpath(name) for name in inputs if name != "-"}
    for name in outputs:
        if name != "-" and os.path.realpath(name) in read:
            raise WrongInput(f"{name} is an input and would be overwritten: give the result another name")


def write_output(name: str, content: bytes) -> None:
    """Write a result to the file with this path."""
    if name == "-":
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
        return
    try:
        Path(name).write_bytes(content)
    except OSError as error:
        raise CommandError(f"cannot write {name}: {error.strerror}") from None
