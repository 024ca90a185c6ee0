"""Jobs: stored in the database, queued through DBOS and run by workers."""
