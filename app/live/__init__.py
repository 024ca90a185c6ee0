"""A block that runs: events in, orders out. It needs no server, and loads the solver only to make a plan."""

from app.live.answer import Alert, Answer, Call, Figures, Order, Rejection, View
from app.live.block import LiveBlock, PlannedBlock
from app.live.events import Event, Events, parse_events
from app.live.plans import Plan, PlanRequest, make_plan
from app.live.state import RuleName

__all__ = [
    "Alert",
    "Answer",
    "Call",
    "Event",
    "Events",
    "Figures",
    "LiveBlock",
    "Order",
    "Plan",
    "PlanRequest",
    "PlannedBlock",
    "Rejection",
    "RuleName",
    "View",
    "make_plan",
    "parse_events",
]
