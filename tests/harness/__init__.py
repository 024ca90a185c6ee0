"""Real servers, workers and databases on this machine's loopback, for the tests and the service benchmark."""
