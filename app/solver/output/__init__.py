"""From a timed plan to the schedule document."""
