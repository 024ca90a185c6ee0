"""Reading a move log: its forms, what it implies, and the rows that cannot be true."""

import pytest

from app import InvalidRequest
from app.formats.upload import Upload
from app.replay import read_log, replay
from tests.replay.logs import MOVES, SETTINGS, UNITS, read, rows_of, small, text_of

ROWS = rows_of(MOVES)[:120]
SHORT = text_of(ROWS)


def ways(log):
    return [(move.container, move.crane, move.origin, move.destination, move.put_s) for move in log.moves]


def stock(log):
    return {box["container"]: (box["bay"], box["row"], box["tier"]) for box in log.opening.inventory}


def test_the_sample_holds_together():
    log = read()
    assert (log.contradictions, log.warnings, len(log.moves)) == ([], [], len(rows_of(MOVES)))
    assert len(stock(log)) == len(rows_of(UNITS))


def test_the_newest_row_may_come_first():
    assert ways(read(text_of(ROWS[::-1]), None)) == ways(read(SHORT, None))


def test_without_an_inventory_the_log_implies_the_true_stacks():
    true, implied = stock(read(SHORT)), read(SHORT, None)
    named = {name: slot for name, slot in stock(implied).items() if not name.startswith("unknown")}
    assert len(named) == implied.opening.implied > 20
    assert named.items() <= true.items()
    assert set(stock(implied).values()) <= set(true.values())
    assert (implied.contradictions, implied.opening.unknown > 20) == ([], True)


def test_navis_positions_need_no_settings():
    log = read(SHORT, UNITS, {})
    block = log.layout.block
    assert (block.name, block.bays, block.rows, block.tiers) == ("A1", 40, 9, 5)
    assert block.long_box_bays == SETTINGS["block"]["long_box_bays"]
    assert ways(log) == ways(read(SHORT))


def test_names_that_count_from_the_land_end_are_turned_round():
    def mirrored(cell):
        return f"{cell[:8]}{80 - int(cell[8:10]):02}{cell[10:]}" if cell.startswith("Y-") else cell

    moves, units = ([{name: mirrored(cell) for name, cell in row.items()} for row in r] for r in (ROWS, rows_of(UNITS)))
    assert ways(read(text_of(moves), text_of(units), {})) == ways(read(SHORT))


def test_one_of_several_blocks_is_chosen():
    both = SHORT + SHORT.split("\n", 1)[1].replace("-A1", "-B2").replace("TCRU4", "TCRU5")
    with pytest.raises(InvalidRequest, match=r"several blocks .'A1', 'B2'.") as refusal:
        read(both, None, {})
    assert refusal.value.faults[0].pointer == "/block/name"
    moves = read(both, None, {"block": {"name": "B2"}}).moves
    assert (len(moves), {move.container[:5] for move in moves}) == (len(ROWS), {"TCRU5"})


def test_a_quay_cranes_times_are_not_the_blocks():
    text = (
        "Move Kind,Unit Nbr,From Position,To Position,Fetch CHE Name,Put CHE Name,Time of Fetch,Time Completed\n"
        "Discharge,A,V-SHIP-120382,Y-ABC-A103A.1,QC1,ASC1,26-May-27 0801,26-May-27 0809\n"
        "Load,A,Y-ABC-A103A.1,V-SHIP-120384,ASC1,QC1,26-May-27 0820,26-May-27 0831\n"
    )
    discharge, load = read(text, None, {"start_time": "2026-05-27T00:00Z"}).moves
    assert (discharge.fetch_s, load.put_s - load.fetch_s, load.is_timed) == (None, 60, False)


def test_a_later_part_starts_from_the_stacks_of_its_time():
    log = small(["A sea 2-1-2", "A 2-1-2 5-1-1", "B 2-1-1 land"], ["B 2-1-1"], start_day=200 / 86_400)
    assert (stock(log), len(log.moves), log.contradictions) == ({"A": (5, 1, 1), "B": (2, 1, 1)}, 1, [])


@pytest.mark.parametrize(
    ("moves", "units", "row", "cause", "count"),
    [
        (["A 3-1-1 land"], ["A 2-1-1"], 2, "the inventory has it at 2-1-1", 1),
        (["A 3-1-1 land"], ["B 2-1-1"], 2, "not in the inventory", 1),
        (["A sea 3-1-1"], ["A 2-1-1"], 2, "the inventory has it already", 1),
        (["A sea 2-1-1", "A 3-1-1 land"], None, 3, "the log last put it at 2-1-1", 2),
        (["A sea 2-1-1", "A sea 3-1-1"], None, 3, "comes again", 2),
        (["A 2-1-1 land", "A 3-1-1 land"], None, 3, "has left the block", 2),
        (["A sea 2-1-1", "B sea 2-1-1"], None, 3, "where A stands", 2),
        (["A sea 2-1-3"], ["B 2-1-1"], 2, "nothing under it", 1),
        (["A 2-1-1 land"], ["A 2-1-1", "B 2-1-2"], 2, "from under B", 1),
        (["A 2-1-1 land", "B 2-1-1 land"], None, 3, "Another box stands at 2-1-1", 2),
        (["A sea 2-1-1", "B sea 2-9-1", "C sea 3-1-1"], None, 3, "no slot of the block", 2),
        (["A sea 2-1-1", "B sea land", "C sea 3-1-1"], None, 3, "one vehicle to another", 2),
        (["A sea 5-1-1"], ["B 2-1-2"], 2, "Nothing is under it", 1),
        (["A sea 5-1-1"], ["B 2-1-1", "C 4-1-1", "B 3-1-1"], 4, "Row 2 has the same box", 1),
    ],
)
def test_a_row_that_cannot_be_true_is_named_and_the_rest_is_replayed(moves, units, row, cause, count):
    report = replay(small(moves, units, seeds=1, planner="nearest_task"), in_process=True)
    (found,) = report.contradictions
    assert (found.row, cause in found.detail, report.actual.moves) == (row, True, count), found
    assert report.planned.vehicles == report.actual.vehicles


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"Time of Fetch": "2026-03-03 06:00:00"}, "fetched after"),
        ({"Time Arrived TZ": "2026-03-03 06:00:00"}, "before it arrives"),
        ({"Time Arrived TZ": "soon"}, "The cell is ignored"),
        ({"Time of Put": "1970-01-01 00:00:00"}, "over 30 days"),
        ({"Time of Put": ""}, "no time for its drop"),
        ({"Unit Nbr": ""}, "names no box"),
        ({}, "repeats row"),
    ],
)
def test_a_wrong_cell_is_named(change, cause):
    last = max(index for index, row in enumerate(ROWS) if row["Move Kind"] == "Receival")
    rows = [*ROWS[: last + (not change)], ROWS[last] | change]
    (found,) = read(text_of(rows), None).contradictions
    assert (found.row, cause in found.detail) == (len(rows) + 1, True), found


def test_estimates_that_were_written_afterwards_are_not_used():
    left = {row["Unit Nbr"]: row["Time of Put"] for row in ROWS if row["Move Kind"] in ("Load", "Delivery")}
    units = [row | {"Est Departure": left.get(row["Unit Nbr"], row["Est Departure"])} for row in rows_of(UNITS)]
    assert all("leaves_s" in box for box in read(SHORT).opening.inventory)
    assert not any("leaves_s" in box for box in read(SHORT, text_of(units)).opening.inventory)


@pytest.mark.parametrize(
    ("moves", "settings", "cause"),
    [
        ("container,origin,destination\nA,sea,1-1-1", {}, "no column for the time"),
        ("container,origin,destination,put_s\n", {}, "no move"),
        ("container,origin,destination,put_s\nA,sea,A-01-B-1,5", {}, "slot_names"),
        (SHORT, {"start_day": 9}, "no move in the time"),
        (SHORT, {"seed": 1}, "/seed"),
        (SHORT, {"block": [1]}, "/block"),
        (SHORT, {"block": {"bays": "many"}}, "/block/bays"),
        (SHORT, {"block": {"handshake_bays": [70, 71]}}, "/block/handshake_bays"),
        (SHORT, {"seeds": 900}, "At most 100 hours"),
    ],
    ids=range(9),
)
def test_files_that_cannot_be_used_are_refused(moves, settings, cause):
    with pytest.raises(InvalidRequest, match=cause):
        read_log(Upload(moves.encode()), None, settings, max_hours=100)
