"""From a timed plan to the schedule document. A re-plan's past is joined on here."""
