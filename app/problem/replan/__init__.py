"""Cutting an old plan into a state to plan from, and joining its past to the new plan."""
