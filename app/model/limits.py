"""How large a request may be."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    max_body_bytes: int = 20_000_000
    max_nesting: int = 32
    max_tasks: int = 5_000
    max_inventory: int = 50_000
    max_bays: int = 500
    max_rows: int = 50
    max_tiers: int = 20
    max_time_limit_s: float = 3_600
    max_faults: int = 200
