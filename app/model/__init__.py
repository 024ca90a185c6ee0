"""Requests and schedules as types, and the rules that make a request legal. No I/O."""
