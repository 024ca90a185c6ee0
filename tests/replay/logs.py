"""The sample log, which the simulation wrote with the cranes of `TYPICAL_BLOCK`, and small logs written out."""

import csv
import io
import json

from app.formats.upload import Upload
from app.replay import read_log, replay
from tests.harness.processes import ROOT

SAMPLE = ROOT / "sample_requests" / "replay"
MOVES, UNITS = ((SAMPLE / name).read_text() for name in ("moves.csv", "units.csv"))
SETTINGS = json.loads((SAMPLE / "block.json").read_text())
SMALL = {"block": {"bays": 12, "rows": 3, "tiers": 3}, "seeds": 0}


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def text_of(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def without(*headings):
    return text_of([{name: cell for name, cell in row.items() if name not in headings} for row in rows_of(MOVES)])


def read(moves=MOVES, units=UNITS, settings=SETTINGS, **changes):
    return read_log(Upload(moves.encode()), units and Upload(units.encode()), settings | {"seeds": 0} | changes)


def replayed(*files, **changes):
    return replay(read(*files, **changes), in_process=True)


def small(moves, units=None, **changes):
    """Each move is `box origin destination`, with the crane's name after it if wanted. They are two minutes apart."""
    rows = [[*f"{move} -".split()[:4], str(120 * n + 61), str(120 * n + 121)] for n, move in enumerate(moves)]
    text = "\n".join(["container,origin,destination,crane,fetch_s,put_s", *map(",".join, rows)])
    stock = None if units is None else "\n".join(["container,slot", *(unit.replace(" ", ",") for unit in units)])
    return read(text, stock, SMALL, **changes)
