"""Cranes that follow a plan while times slip (`execute`), and days of traffic in a closed loop (`simulate`)."""

from app.simulation.controller import UnsafeRun
from app.simulation.executor import Execution, execute
from app.simulation.output import report_plot, report_text, report_xlsx
from app.simulation.report import Report
from app.simulation.settings import SimulationSettings
from app.simulation.study import simulate
from app.simulation.traffic import Visit

__all__ = [
    "Execution",
    "Report",
    "SimulationSettings",
    "UnsafeRun",
    "Visit",
    "execute",
    "report_plot",
    "report_text",
    "report_xlsx",
    "simulate",
]
