"""Two published methods, kept for comparison."""
