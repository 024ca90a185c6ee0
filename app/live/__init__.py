"""A block that runs: events in, orders out."""
