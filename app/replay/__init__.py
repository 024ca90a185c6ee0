"""A terminal's own move log: what happened, how fast its cranes are, and what the live engine would have done."""

from app.replay.log import MoveLog, read_log
from app.replay.output import report_text, report_xlsx
from app.replay.report import ReplayReport
from app.replay.settings import ReplaySettings
from app.replay.steps import replay

__all__ = ["MoveLog", "ReplayReport", "ReplaySettings", "read_log", "replay", "report_text", "report_xlsx"]
