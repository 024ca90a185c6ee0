"""What `simulate` and `replay` have in common: their settings, their progress and their report."""

import argparse
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from app.cli.files import output_file, write_output
from app.cli.terminal import WrongInput
from app.formats.settings import merged, read_settings
from app.interrupts import ctrl_c_as_flag
from app.model.limits import Limits

_Report = TypeVar("_Report", bound=BaseModel)


def add_report_option(parser: argparse.ArgumentParser) -> None:
    """`--output`."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=output_file(".json", ".xlsx", ".txt"),
        help="also write the report as .json, .xlsx or .txt; - is JSON on standard output, in place of the table",
    )


def refuse_clashes(inputs: Sequence[str | None], output: str | None) -> None:
    """Before anything is read: the report must not replace an input, and a stream holds only one file."""
    if inputs.count("-") > 1:
        raise WrongInput("only one file can be read from standard input")
    if output and output != "-" and os.path.realpath(output) in {os.path.realpath(name) for name in inputs if name}:
        raise WrongInput(f"{output} is an input and would be overwritten: give the result another name")


def layered_settings(
    contents: Iterable[bytes], arguments: argparse.Namespace, options: Iterable[str], limits: Limits
) -> dict[str, object]:
    """Each JSON file laid over the one before, and then the options that are named after a setting."""
    settings: dict[str, object] = {}
    for content in contents:
        if not isinstance(layer := read_settings(content, limits), dict):
            raise WrongInput("the settings must be a JSON object")
        settings = merged(settings, layer)
    return settings | {name: value for name in options if (value := getattr(arguments, name)) is not None}


@contextmanager
def progress_bar() -> Iterator[tuple[Callable[[float], object], Callable[[], bool]]]:
    """Gives a function that shows the share done, and one that says whether Ctrl-C has been pressed."""
    from tqdm import tqdm

    line = "{percentage:3.0f}% |{bar:30}| {elapsed}, about {remaining} left  (Ctrl-C keeps what is done)"
    tqdm.monitor_interval = 0  # its thread would be forked
    with (
        ctrl_c_as_flag(own_process=True) as interrupted,
        tqdm(total=1, bar_format=line, disable=None, leave=False, smoothing=0, miniters=0) as bar,
    ):
        yield (lambda share: bar.update(share - bar.n)), interrupted


def write_report(
    output: str | None, report: _Report, as_text: Callable[[_Report], str], as_xlsx: Callable[[_Report], bytes]
) -> None:
    """Print the text, and write the file of `--output`."""
    if output != "-":
        write_output("-", as_text(report).encode())
    if output:
        suffix = Path(output).suffix.lower()
        text = as_text(report) if suffix == ".txt" else report.model_dump_json(indent=2) + "\n"
        write_output(output, as_xlsx(report) if suffix == ".xlsx" else text.encode())
