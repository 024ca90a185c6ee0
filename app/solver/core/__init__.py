"""The arrays and the compiled timing pass that every algorithm shares. Times are whole milliseconds."""
