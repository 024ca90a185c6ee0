"""Which algorithm searches, and for how long."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from app.model.base import Algorithm, Document, Flag, Input, Number, Whole
from app.model.baseline_settings import AcoSettings, ClassicGaSettings


class ExactSettings(Input):
    """For the algorithm `exact`."""

    warm_start: Flag = True
    """Begin with the plan of a short run of `ga`."""


class SolverSettings(Input):
    """Which algorithm searches, and for how long."""

    algorithm: Algorithm = "ga"
    time_limit_s: Annotated[Number, Field(gt=0, le=604_800)] = 10
    """An upper limit in seconds, set-up included: the search stops sooner when optimal or stalled."""
    max_generations: Annotated[Whole, Field(ge=0, le=1_000_000_000)] | None = None
    """With the same request and seed, and time enough, this gives the same plan on any number of threads."""
    seed: Annotated[Whole, Field(ge=0, le=2**63 - 1)] = 0
    right_of_way: Literal["best", "sea"] | None = None
    """Who goes first in a conflict. Default: `best`, but `sea` for `classic_ga`."""
    classic_ga: ClassicGaSettings | None = None
    aco: AcoSettings | None = None
    exact: ExactSettings = Field(default_factory=ExactSettings)

    @field_validator("classic_ga", "aco", "exact")
    @classmethod
    def _refuse_for_another_algorithm(cls, parameters: Document | None, info: ValidationInfo) -> Document | None:
        given = parameters not in (None, ExactSettings())  # those of `exact` are in every stored request
        if given and (chosen := info.data.get("algorithm")) not in (None, info.field_name):
            raise ValueError(f'These settings are for the algorithm "{info.field_name}", but "{chosen}" is chosen.')
        return parameters

    @model_validator(mode="after")
    def _fill_baseline_parameters(self) -> Self:
        if self.algorithm == "classic_ga":
            self.classic_ga = self.classic_ga or ClassicGaSettings()
        if self.algorithm == "aco":
            self.aco = self.aco or AcoSettings()
        return self

    @model_validator(mode="after")
    def _fill_right_of_way(self) -> Self:
        self.right_of_way = self.right_of_way or ("sea" if self.algorithm == "classic_ga" else "best")
        return self
