"""The documents: requests, schedules and their parts, as types. No I/O."""
