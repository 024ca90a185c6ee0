"""One line per event on standard error: JSON for collectors, plain text on a terminal."""

import json
import logging
import sys
from datetime import UTC, datetime

from app.model.wording import printable
from app.settings import Settings

_BUILT_IN = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


def _extras(record: logging.LogRecord) -> dict[str, object]:
    return {name: value for name, value in vars(record).items() if name not in _BUILT_IN}


class JsonFormatter(logging.Formatter):
    """An event as one JSON object."""

    def format(self, record: logging.LogRecord) -> str:
        """The record as it is written to the log."""
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **_extras(record),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class TextFormatter(logging.Formatter):
    """An event as a line for a person."""

    def format(self, record: logging.LogRecord) -> str:
        """The record as it is written to the log."""
        extras = "".join(f" {name}={value}" for name, value in _extras(record).items())
        lines = [f"{self.formatTime(record, '%H:%M:%S')} {record.levelname:7} {record.getMessage()}{extras}"]
        if record.exc_info:
            lines += self.formatException(record.exc_info).split("\n")
        # Control characters are spelt out, so that users' text can neither forge a line nor drive a terminal.
        return "\n    ".join(printable(line, len(line)) for line in lines)


def configure_logging(settings: Settings) -> None:
    """Sends our log, and the warnings of the libraries, to standard error."""
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(TextFormatter() if as_text else JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.getLogger("app").setLevel(settings.log_level.upper())
    # DBOS prints in a format of its own unless its logger already has a handler.
    logging.getLogger("dbos").handlers = [logging.NullHandler()]
    logging.getLogger("dbos").propagate = True
