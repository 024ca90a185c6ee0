"""What to simulate: the block, the traffic and the variants to compare."""

from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from app.model.base import CraneName, Input, Mode, Moment, Name, Number, Whole
from app.model.block import Block
from app.model.comparison import Variants, parse_comparison
from app.model.cranes import Cranes
from app.model.faults import Fault, InvalidRequest
from app.model.parse import faults_of, parse_request
from app.model.request import Request
from app.model.task import Weight

Rule = Literal["first_come", "earliest_due", "nearest_task"]
PlannerName = Literal["ga", "ga_housekeeping"] | Rule
RULES: tuple[Rule, ...] = ("first_come", "earliest_due", "nearest_task")

HOUR_S, DAY_S = 3_600, 86_400

Share = Annotated[Number, Field(ge=0, le=1)]
Notice = Annotated[Number, Field(ge=0, le=DAY_S)]


class Rates(Input):
    """Traffic that is drawn at random, anew for each seed."""

    boxes_per_day: Annotated[Number, Field(ge=1, le=5_000)] = 250
    """Each makes two moves: one in and one out."""
    fill: Annotated[Number, Field(ge=0.01, le=1)] = 0.6
    """The mean share of the slots that is taken. It sets how long the boxes stay."""
    import_share: Share = 0.5
    """Boxes that come by sea and leave by land."""
    transshipment_share: Share = 0
    """Boxes that come and leave by sea. The rest are exports."""
    share_40_ft: Share = 0.7
    share_45_ft: Share = 0
    reefer_share: Share = 0
    """Boxes that need `"reefer"`."""
    vessels_per_day: Annotated[Number, Field(ge=0.1, le=24)] = 3
    berth_share: Annotated[Number, Field(ge=0.05, le=1)] = 0.9
    """The part of the time between two vessels in which one is worked."""
    estimate_error: Annotated[Number, Field(ge=0, le=3)] = 0.4
    """The standard deviation of the logarithm of an import's estimated stay over its real one."""


class Vehicles(Input):
    """The vehicles at one transfer point."""

    notice_s: Notice
    """How long before its arrival a vehicle is announced."""
    weight: Weight
    """Of its wait, in the weighted mean; also its task's `priority`."""
    allowed_wait_s: Notice
    """For the rule `earliest_due`: a vehicle is due this long after its arrival."""


class SeaVehicles(Vehicles):
    """The vehicles that serve a vessel."""

    notice_s: Notice = 1_800
    weight: Weight = 3
    allowed_wait_s: Notice = 180


class Trucks(Vehicles):
    """The vehicles at the land end."""

    notice_s: Notice = 300
    weight: Weight = 1
    allowed_wait_s: Notice = 600


class SimulationSettings(Input):
    """Every layout is run with every traffic level, planner and seed."""

    name: Name | None = None
    block: Block = Field(default_factory=Block)
    cranes: Cranes = Field(default_factory=Cranes)
    mode: Mode | None = None
    """Null: both."""
    variants: Variants = Field(default_factory=Variants)
    """More layouts, as for a comparison."""
    rates: Rates | None = None
    """The traffic, where there is no table of boxes."""
    start_time: Moment | None = None
    """For a table: the date and offset of its local times."""
    columns: dict[str, Any] | None = None
    """For a table: the field of each heading that is not known."""
    levels: list[Annotated[Number, Field(ge=0.05, le=20)]] = Field(default=[1], min_length=1, max_length=20)
    """At 1.2 the same boxes come and leave 1.2 times as fast, so the block is equally full."""
    planners: list[PlannerName] = Field(default=["ga", *RULES], min_length=1)
    seeds: Annotated[Whole, Field(ge=1, le=1_000)] = 3
    """How many times each variant is run."""
    first_seed: Annotated[Whole, Field(ge=0, le=2**31)] = 0
    days: Annotated[Number, Field(ge=0.001, le=90)] = 1
    """The measured time, unless a table ends sooner."""
    warm_up_hours: Annotated[Number, Field(ge=0, le=480)] = 4
    """Simulated before the measured time."""
    start_day: Annotated[Number, Field(ge=0, le=3_650)] | None = None
    """For a table: the days from its first time to the measured time. Null: its busiest part."""
    sea: SeaVehicles = Field(default_factory=SeaVehicles)
    land: Trucks = Field(default_factory=Trucks)
    vessel_boxes_per_hour: Annotated[Number, Field(ge=0.1, le=1_000)] = 15
    """The rate at which one vessel's boxes come and leave, where the traffic gives only the vessel's arrival."""
    handling_spread: Annotated[Number, Field(ge=0, le=1)] = 0.25
    """The standard deviation of the logarithm of a pick's or drop's real time over its planned one."""
    stalls_per_day: Annotated[Number, Field(ge=0, le=1_000)] = 0
    mean_stall_s: Annotated[Number, Field(ge=1, le=DAY_S)] = 120
    max_queue: Annotated[Whole, Field(ge=1, le=1_000)] = 80
    """A run ends when more vehicles than this are waiting."""
    max_generations: Annotated[Whole, Field(ge=0, le=1_000)] = 4
    """The search effort of each `ga` plan."""

    def vehicles(self, side: CraneName) -> Vehicles:
        """Those of this transfer point."""
        return self.sea if side == "sea" else self.land

    def layouts(self) -> list[Request]:
        """A request without tasks for each mode and variant. Raises `InvalidRequest` if one cannot be worked."""
        parts: dict[str, Any] = self.model_dump(mode="json", include={"block", "cranes", "variants"})
        layouts = parse_comparison(parts | {"tasks": []}).layouts()
        return [parse_request(each.model_dump(mode="json")) for each in layouts if self.mode in (None, each.mode)]


def parse_settings(data: object) -> SimulationSettings:
    """From decoded JSON. Raises `InvalidRequest` with the faults found."""
    try:
        settings = SimulationSettings.model_validate(data)
    except ValidationError as error:
        raise InvalidRequest(faults_of(error, data)) from None
    faults = []
    for one, other in ("import_share", "transshipment_share"), ("share_40_ft", "share_45_ft"):
        if settings.rates and getattr(settings.rates, one) + getattr(settings.rates, other) > 1 + 1e-9:
            detail = f"{one} and {other} add up to more than 1."
            faults.append(Fault(pointer=f"/rates/{other}", detail=detail, accepted="A sum of at most 1."))
    for name in ("sea", "land"):
        for field in ("out_of_service", "first_tasks"):
            if getattr(getattr(settings.cranes, name), field):
                detail = "A simulation begins with two working cranes that have no orders."
                faults.append(Fault(pointer=f"/cranes/{name}/{field}", detail=detail, accepted="Leave it out."))
    if faults:
        raise InvalidRequest(faults)
    return settings
