"""The page for planners, and the API reference, both served without any other host."""
