"""What to simulate: the block, the traffic and the variants to compare."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError

from app.formats.settings import with_start_in_zone
from app.formats.tables.times import Clock, DateOrder
from app.model.base import CRANE_NAMES, CraneName, Flag, Input, Mode, Moment, Name, Number, Whole
from app.model.block import Block, Lanes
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
LaneCount = Annotated[Whole, Field(ge=1, le=100)]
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
    out_of_turn_s: Annotated[Number, Field(ge=0, le=HOUR_S)] = 60
    """A vessel's vehicle comes for its box later than its turn, by a half-normal time with this scale."""
    ports: Annotated[Whole, Field(ge=0, le=100)] = 0
    """Each vessel's exports have so many ports, and weights. It is loaded port by port, and heavy boxes first."""
    empty_share: Share = 0
    """Empty boxes. Their vehicle takes any box of the same size, line and exit."""
    empty_lines: Annotated[Whole, Field(ge=1, le=100)] = 3
    high_cube_share: Share = 0
    """Of the 40 ft boxes."""
    hazard_share: Share = 0
    """Of the full boxes. Each has one of the classes in `block.segregation`."""


class Vehicles(Input):
    """The vehicles at one transfer point."""

    notice_s: Notice
    """How long before its arrival a vehicle is announced."""
    weight: Weight
    """Of its wait, in the weighted mean; also its task's `priority`."""
    allowed_wait_s: Notice
    """For the rule `earliest_due`: a vehicle is due this long after its arrival."""
    spread: Share = 0.2
    """The standard deviation of an announced time's error, as a share of the time that is left. 0: punctual."""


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


class Conditions(Input):
    """What a simulation and a replay have in common: the block, how its files are read, and what happens by chance."""

    name: Name | None = None
    block: Block = Field(default_factory=Block)
    cranes: Cranes = Field(default_factory=Cranes)
    start_time: Moment | None = None
    """For a table: the date and offset of its local times."""
    time_zone: Name | None = None
    """For a table: the zone of its local times, such as `Europe/Berlin`."""
    date_order: DateOrder | None = None
    """For a table: the order of day, month and year in a date such as 02/03/2026."""
    columns: dict[str, Any] | None = None
    """For a table: the field of each heading that is not known."""
    words: dict[str, Any] | None = None
    """For a table: the meaning of each word that is not known."""
    group_by: Any = None
    """For a table: the columns that make a box's group."""
    seeds: Annotated[Whole, Field(ge=1, le=1_000)] = 3
    """How many times each variant is run."""
    first_seed: Annotated[Whole, Field(ge=0, le=2**31)] = 0
    sea: SeaVehicles = Field(default_factory=SeaVehicles)
    land: Trucks = Field(default_factory=Trucks)
    handling_spread: Annotated[Number, Field(ge=0, le=1)] = 0.25
    """The standard deviation of the logarithm of a pick's or drop's real time over its planned one."""
    stalls_per_day: Annotated[Number, Field(ge=0, le=1_000)] = 0
    mean_stall_s: Annotated[Number, Field(ge=1, le=DAY_S)] = 120
    max_queue: Annotated[Whole, Field(ge=1, le=1_000)] = 80
    """A run ends when more vehicles than this are waiting."""
    max_generations: Annotated[Whole, Field(ge=0, le=1_000)] = 4
    """The search effort of each `ga` plan."""

    @property
    def clock(self) -> Clock:
        """For a table's times."""
        return Clock.of(self.start_time, self.time_zone, self.date_order)

    def vehicles(self, side: CraneName) -> Vehicles:
        """Those of this transfer point."""
        return self.sea if side == "sea" else self.land

    def faults(self) -> Iterator[Fault]:
        """Those that lie between fields."""
        for name in CRANE_NAMES:
            for field in ("out_of_service", "first_tasks"):
                if getattr(self.cranes[name], field):
                    detail = "A run begins with two working cranes that have no orders."
                    yield Fault(pointer=f"/cranes/{name}/{field}", detail=detail, accepted="Leave it out.")

    @classmethod
    def parse(cls, data: object) -> Self:
        """From decoded JSON. Raises `InvalidRequest` with the faults found."""
        data = with_start_in_zone(data) if isinstance(data, dict) else data
        try:
            settings = cls.model_validate(data)
        except ValidationError as error:
            raise InvalidRequest(faults_of(error, data)) from None
        if faults := list(settings.faults()):
            raise InvalidRequest(faults)
        return settings


class SimulationSettings(Conditions):
    """Every layout is run with every traffic level, planner and seed."""

    mode: Mode | None = None
    """Null: both."""
    variants: Variants = Field(default_factory=Variants)
    """More layouts, as for a comparison."""
    lane_counts: list[tuple[LaneCount, LaneCount]] = Field(default_factory=list, max_length=10)
    """More layouts: so many lanes at the sea end and at the land end, spread evenly over the rows."""
    rates: Rates | None = None
    """The traffic, where there is no table of boxes."""
    on_bad_row: Literal["refuse", "skip"] = "skip"
    """For a table: `skip` leaves out, and counts, the stays that cannot be true."""
    levels: list[Annotated[Number, Field(ge=0.05, le=20)]] = Field(default=[1], min_length=1, max_length=20)
    """At 1.2 the same boxes come and leave 1.2 times as fast, so the block is equally full."""
    planners: list[PlannerName] = Field(default=["ga", *RULES], min_length=1)
    days: Annotated[Number, Field(ge=0.001, le=90)] = 1
    """The measured time, unless a table ends sooner."""
    warm_up_hours: Annotated[Number, Field(ge=0, le=480)] = 4
    """Simulated before the measured time."""
    start_day: Annotated[Number, Field(ge=0, le=3_650)] | None = None
    """For a table: the days from its first time to the measured time. Null: its busiest part."""
    vessel_boxes_per_hour: Annotated[Number, Field(ge=0.1, le=1_000)] = 15
    """The rate at which one vessel's boxes come and leave, where the traffic gives only the vessel's arrival."""
    loading_run: Annotated[Whole, Field(ge=1, le=10_000)] = 4
    """A vessel takes its boxes in runs of so many, and each run in a fixed order. 1: in any order."""
    use_groups: Flag = True
    """False: the planners learn no groups and no weights, and a vehicle for an empty box names one."""

    def layouts(self) -> list[Request]:
        """A request without tasks for each mode and variant. Raises `InvalidRequest` if one cannot be worked."""
        parts = self.model_dump(mode="json", include={"start_time", "block", "cranes", "variants"})
        own = parts["block"]["lanes"]
        found = []
        for lanes in [own, *(self._lanes(counts) for counts in dict.fromkeys(self.lane_counts))]:
            layouts = parse_comparison(parts | {"block": parts["block"] | {"lanes": lanes}, "tasks": []}).layouts()
            found += [parse_request(each.model_dump(mode="json")) for each in layouts if self.mode in (None, each.mode)]
        return found

    def _lanes(self, counts: tuple[int, int]) -> dict[str, Any]:
        """An end gets racks if its own lanes have them."""
        block = self.block
        lanes = (block.lanes or Lanes()).model_dump(mode="json")
        for end, count in zip(CRANE_NAMES, counts, strict=True):
            rows = (1 + block.rows * (2 * index + 1) // (2 * count) for index in range(count))
            rack = any(lane.rack for lane in block.lanes_at(end))
            lanes[end] = [{"name": f"{end} {n}", "row": row, "rack": rack} for n, row in enumerate(rows, 1)]
        return lanes

    def faults(self) -> Iterator[Fault]:
        """Those that lie between fields."""
        for one, other in ("import_share", "transshipment_share"), ("share_40_ft", "share_45_ft"):
            if self.rates and getattr(self.rates, one) + getattr(self.rates, other) > 1 + 1e-9:
                detail = f"{one} and {other} add up to more than 1."
                yield Fault(pointer=f"/rates/{other}", detail=detail, accepted="A sum of at most 1.")
        if self.rates and self.rates.hazard_share and not self.block.segregation:
            detail = "There are dangerous goods, but the block names no classes."
            yield Fault(pointer="/rates/hazard_share", detail=detail, accepted="A `block.segregation` as well.")
        yield from super().faults()


parse_settings = SimulationSettings.parse
