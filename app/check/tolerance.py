"""How far a schedule may be off, given that it is written to the millisecond."""

TIME_S = 0.003
BAYS = 0.003
ROUNDING_S = 0.001  # a planner may round each travel and each handling time up by this much
GAP = 1e-4
MOVES_PER_HOUR = 0.05


def summed_s(terms: float) -> float:
    """The tolerance of a sum of so many rounded times."""
    return TIME_S + terms * ROUNDING_S
