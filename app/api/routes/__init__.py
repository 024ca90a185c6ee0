"""Thin routes, grouped by what the caller wants."""
