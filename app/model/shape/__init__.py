"""Faults of shape: what pydantic finds, retold for the sender."""
