"""A plan as each crane's sequence of operations: how it is timed and, where all slots are given, searched."""
