"""Times in which a part of the block, or a crane, does no work."""

from typing import Self

from pydantic import model_validator

from app.model.base import Input, Moment, SignedSeconds


class Period(Input):
    """A stretch of time."""

    from_s: SignedSeconds | None = None
    """Default: 0."""
    until_s: SignedSeconds | None = None
    from_at: Moment | None = None
    """In place of `from_s`: ISO 8601 with an offset. Needs `start_time`."""
    until_at: Moment | None = None
    """In place of `until_s`: ISO 8601 with an offset. Needs `start_time`."""

    @model_validator(mode="after")
    def _need_an_end(self) -> Self:
        if self.until_s is None and self.until_at is None:
            raise ValueError("It has no end. Give `until_s` or `until_at`.")
        return self
