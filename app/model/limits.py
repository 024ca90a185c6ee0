"""How large a request may be."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """The largest input that is taken. In the service, `TWINCRANE_<NAME>` sets each field."""

    max_body_bytes: int = 20_000_000
    max_nesting: int = 32
    max_tasks: int = 5_000
    max_inventory: int = 50_000
    max_bays: int = 500
    max_rows: int = 50
    max_tiers: int = 20
    max_time_limit_s: float = 3_600
    max_faults: int = 200
    max_links: int = 250_000
    """The entries of all `after` lists together."""
    max_zones: int = 1_000

    @property
    def max_json_values(self) -> int:
        """About as many as a schedule of `max_body_bytes` holds. A value takes far more room once it is decoded."""
        return max(self.max_body_bytes, Limits.max_body_bytes) * 3 // 40
