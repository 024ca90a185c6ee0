"""The HTTP service. It never imports the solver: searches run in workers, heavy documents in helper processes."""
