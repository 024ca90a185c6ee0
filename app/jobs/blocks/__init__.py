"""Live blocks in the database, so that any process can take any block's events or plan for it."""
