"""A terminal's own move log: what happened, how fast its cranes are, and what the live engine would have done."""
