"""How far a search has come."""

from app.model.base import Document


class Progress(Document):
    """The best plan's figures so far."""

    elapsed_s: float
    generation: int
    weighted_lateness_s: float
    lateness_lower_bound_s: float | None = None
    """With due times: no legal plan has less weighted lateness."""
    makespan_s: float
    lower_bound_s: float
