"""Traffic from a table of boxes, or from the folder that ConFlowGen exports."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from app.formats.refusal import quoted, refusal
from app.formats.tables.boxes import BOX_COLUMNS, BoxColumns, side
from app.formats.tables.cells import label
from app.formats.tables.headings import Column, Layout
from app.formats.tables.table import UNREAD, Record
from app.formats.tables.times import TimeColumns
from app.formats.tables.words import Words
from app.formats.tables.work_list import BlockWords
from app.formats.upload import Upload, open_table, plain_records
from app.model.base import CraneName
from app.model.container import Size, container_key
from app.model.faults import InvalidRequest, capped
from app.model.limits import Limits
from app.simulation.settings import SimulationSettings
from app.simulation.traffic import Visit, spread

TRAFFIC = Layout(
    key="traffic",
    title="traffic table",
    example="container, comes_at, comes_by, leaves_at, leaves_by",
    columns={
        "container": Column("The container number.", ("container no", "container number", "container id", "unit nbr")),
        "comes": Column("When its vehicle brings it.", ("arrives", "arrival", "time in", "in"), is_time=True),
        "comes_by": Column("The end at which it comes: sea or land.", ("arrives by", "in by", "from")),
        **BOX_COLUMNS,
        "leaves": Column("When its vehicle fetches it.", ("departs", "departure", "time out", "out"), is_time=True),
        "leaves_by": Column("The end at which it leaves: sea or land.", ("departs by", "out by", "to")),
        "estimate": Column(
            "When the terminal expects it to leave.", ("estimated departure", "expected departure", "etd"), is_time=True
        ),
    },
)

_DEFAULT_LIMITS = Limits()
_LONGEST_NAME = 100  # a task's id is made from it
_LEAST_CALL = 4  # this many moves at the sea end at one time are taken to be a vessel's arrival
_CARRIERS: dict[str, tuple[str, CraneName]] = {
    "deep_sea_vessel": ("deep_sea_vessels", "sea"),
    "feeder": ("feeders", "sea"),
    "barge": ("barges", "sea"),
    "train": ("trains", "land"),
    "truck": ("trucks", "land"),
}
_SIZES: dict[str, Size] = {"20": 20, "40": 40, "45": 45}
_AN_EXPORT = "The CSV or Excel files of a ConFlowGen export, unchanged."


class Traffic(NamedTuple):
    """The boxes of a file, and what the user should know about how it was read."""

    visits: list[Visit]
    warnings: list[str]


def read_table(upload: Upload, settings: SimulationSettings, encoding: str | None, limits: Limits) -> Traffic:
    """A row for each box. Raises `InvalidRequest` with the row and column of every fault."""
    table = open_table(upload, TRAFFIC.with_mapping(settings.columns).with_groups(settings.group_by), encoding, limits)
    times = {name: table.has(f"{name}_s") or table.has(f"{name}_at") for name in ("comes", "leaves")}
    table.require(times | {name: table.has(name) for name in ("comes_by", "leaves_by")})
    Words(settings.words).translate(table)
    clock, names = settings.clock, BlockWords.of(settings.block)
    clock = clock._replace(zone=clock.zone or UTC)
    comes, estimate = TimeColumns(table, "comes", clock), TimeColumns(table, "estimate", clock)
    boxes = BoxColumns(table, clock, names.offers, names.hazard_classes)
    rows = _Rows(settings.start_time)
    for record in table.records():
        values = {"container": record.read("container", label), "comes_by": record.read("comes_by", side)}
        values |= comes.read(record) | boxes.read(record) | estimate.read(record)  # type: ignore[arg-type]
        if not any(value is UNREAD for value in values.values()):
            rows.add(record, values)
    boxes.warn()
    if settings.on_bad_row == "skip" and (dropped := table.drop_faulty_rows()):
        table.warnings.append(f"{len(dropped):,} of {len(dropped) + len(table.rows):,} stays are left out in all.")
    if table.faults:
        raise InvalidRequest(capped(table.faults, limits.max_faults))

    at_sea: defaultdict[float, list[tuple[int, bool]]] = defaultdict(list)
    for index, visit in enumerate(rows.visits):
        for time_s, end, is_in in (visit.comes_s, visit.comes_by, True), (visit.leaves_s, visit.leaves_by, False):
            if end == "sea" and math.isfinite(time_s):
                at_sea[time_s].append((index, is_in))
    if calls := [moves for moves in at_sea.values() if len(moves) >= _LEAST_CALL]:
        table.warnings.append(_spread_warning("Boxes with one time at the sea end", settings))
    return Traffic(spread(rows.visits, calls, settings.vessel_boxes_per_hour), table.warnings)


class _Rows:
    """Turns the rows' values into visits, and notes the faults that lie between cells or rows."""

    def __init__(self, start: datetime | None) -> None:
        self.visits: list[Visit] = []
        self._start = start
        self._has_clock_times: bool | None = None
        self._stays: defaultdict[str, list[tuple[Visit, int]]] = defaultdict(list)

    def add(self, record: Record, values: Mapping[str, Any]) -> None:
        faults_before = len(record.table.faults)
        comes_s, leaves_s, estimate_s = (self._time(record, values, name) for name in ("comes", "leaves", "estimate"))
        for name, time_s in ("comes", comes_s), ("leaves", leaves_s):
            if time_s is not None and not values.get(f"{name}_by"):
                record.refuse(f"{name}_by", f"The row says when the box {name}, but not at which end.", "sea or land.")
        if len(record.table.faults) > faults_before:
            return
        number = (values["container"] or f"row {record.row.number}")[:_LONGEST_NAME]
        earlier = self._stays[container_key(number)]
        visit = Visit(
            f"{number} (row {record.row.number})" if earlier else number,
            -math.inf if comes_s is None else comes_s,
            values["comes_by"] or "sea",
            math.inf if leaves_s is None else leaves_s,
            values.get("leaves_by"),
            values.get("size_ft", 20),
            tuple(values.get("needs", ())),
            estimate_s,
            group=values.get("group"),
            weight_kg=values.get("weight_kg"),
            high_cube=bool(values.get("high_cube")),
            hazards=tuple(values.get("hazards", ())),
        )
        if visit.leaves_s <= visit.comes_s:
            field = "leaves_s" if record.has("leaves_s") else "leaves_at"
            record.refuse(field, "The box does not leave after it has come.", "A later time, or an empty cell.")
            return
        for other, row in earlier:
            if other.comes_s < visit.leaves_s and visit.comes_s < other.leaves_s:
                detail = f"{quoted(number)} is in the block at the same time by row {row}."
                record.refuse("container", detail, "One row for each stay of a box.")
                return
        earlier.append((visit, record.row.number))
        self.visits.append(visit)

    def _time(self, record: Record, values: Mapping[str, Any], name: str) -> float | None:
        seconds, moment = values.get(f"{name}_s"), values.get(f"{name}_at")
        if seconds is None and moment is None:
            return None
        field = f"{name}_at" if record.has(f"{name}_at") else f"{name}_s"
        if self._has_clock_times is None:
            self._has_clock_times = moment is not None
        if seconds is not None and moment is not None:
            record.refuse(field, "The row gives this time both as a number and as a clock time.", "One of them.")
        elif self._start is None and self._has_clock_times != (moment is not None):
            detail = "The table has both clock times and times that count from a start."
            record.refuse(field, detail, "One kind, or a `start_time` in the settings.")
        elif seconds is not None and not abs(seconds) < 1e10:
            record.refuse(field, "This time is over 300 years from the start.", "A smaller number.")
        if moment is None:
            return float(seconds or 0)
        return float(moment.timestamp() - (self._start.timestamp() if self._start else 0))


def read_conflowgen(folder: Path, settings: SimulationSettings, limits: Limits = _DEFAULT_LIMITS) -> Traffic:
    """Vessels and barges are at the sea end, trucks and trains at the land end. Raises `InvalidRequest`."""
    arrivals: dict[tuple[str, str, bool], float] = {}
    visits: list[Visit] = []
    calls: defaultdict[tuple[str, str], list[tuple[int, bool]]] = defaultdict(list)
    warnings = [_spread_warning("The boxes of each vessel or train", settings)]

    def note_arrivals(carrier: str) -> Callable[[dict[str, str]], None]:
        def note(row: dict[str, str]) -> None:
            for comes, kind in (True, "delivery"), (False, "pickup"):
                if text := row[f"realized_container_{kind}_time" if carrier == "truck" else "realized_arrival"]:
                    moment = datetime.fromisoformat(text)
                    arrivals[carrier, row["id"], comes] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()

        return note

    def vehicle(row: dict[str, str], verb: str) -> tuple[float, CraneName]:
        carrier, comes = row[f"{verb}_by"], verb == "delivered"
        number = row[f"{verb}_by_truck" if carrier == "truck" else f"{verb}_by_vehicle"].removesuffix(".0")
        if (carrier, number, comes) not in arrivals:
            raise ValueError(f"the export has no arrival for the {quoted(carrier)} with the id {quoted(number)}")
        if carrier != "truck":
            calls[carrier, number].append((len(visits), comes))
        return arrivals[carrier, number, comes], _CARRIERS[carrier][1]

    def note_box(row: dict[str, str]) -> None:
        if row["length"] not in _SIZES:
            warnings.append("Boxes of another length than 20, 40 or 45 ft are taken as 40 ft.")
        needs = () if (need := row["storage_requirement"]) in ("standard", "empty", "") else (need,)
        times = *vehicle(row, "delivered"), *vehicle(row, "picked_up")
        visits.append(Visit(f"B{len(visits) + 1}", *times, _SIZES.get(row["length"], 40), needs))

    if not (containers := _file_of(folder, "containers")):
        raise refusal(f"The folder {quoted(folder.name)} has no containers.csv or containers.xlsx.", _AN_EXPORT)
    for carrier, (name, _) in _CARRIERS.items():
        if path := _file_of(folder, name):
            _for_each_row(path, note_arrivals(carrier), limits)
    _for_each_row(containers, note_box, limits)

    visits = spread(visits, calls.values(), settings.vessel_boxes_per_hour)
    # The export holds no estimates. Of a box for a truck, a terminal knows only how long such boxes usually stay.
    if stays := [visit.leaves_s - visit.comes_s for visit in visits if visit.estimate_s is None]:
        usual_s = statistics.median(stays)
        visits = [replace(v, estimate_s=v.comes_s + usual_s) if v.estimate_s is None else v for v in visits]
    return Traffic(visits, list(dict.fromkeys(warnings)))


def _file_of(folder: Path, name: str) -> Path | None:
    return next(filter(Path.is_file, (folder / f"{name}.{suffix}" for suffix in ("csv", "xlsx", "xls"))), None)


def _for_each_row(path: Path, take: Callable[[dict[str, str]], None], limits: Limits) -> None:
    number = None
    try:
        for number, row in plain_records(Upload(path.read_bytes()), limits):  # noqa: B007
            take(row)
    except InvalidRequest as invalid:
        raise refusal(f"{path.name}: {invalid.faults[0].detail}", invalid.faults[0].accepted) from None
    except KeyError as missing:
        raise refusal(f"{path.name} has no column {missing}.", _AN_EXPORT) from None
    except (ValueError, OSError) as error:
        raise refusal(f"{path.name} cannot be read: {error}.", _AN_EXPORT, row=number) from None


def _spread_warning(what: str, settings: SimulationSettings) -> str:
    return f"{what} are spread from that arrival at {settings.vessel_boxes_per_hour:g} an hour (vessel_boxes_per_hour)."
