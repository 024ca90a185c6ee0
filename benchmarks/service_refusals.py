"""The time and memory that it takes to refuse the costliest bodies within the size limit."""

import json
import time
from pathlib import Path

import psutil

from app.model.limits import Limits
from tests.harness.processes import Cluster

HEADING = """\
| Body | Size (MB) | Time (s) | Largest process (MB) |
| --- | ---: | ---: | ---: |"""
LIMITS = Limits()
FULL = LIMITS.max_body_bytes - 1_000
TASK = {"id": "T", "origin": "sea", "destination": "land"}


def repeated(opening, entry, closing, count=None):
    count = count or FULL // len(f"{entry},".encode())
    return opening + ",".join([entry] * count) + closing


def in_after(entry, count=None):
    return repeated('{"tasks":[{"id":"T","destination":"sea","after":[', entry, "]}]}", count)


def compact(document):
    return json.dumps(document, separators=(",", ":"))


def linked_tasks(**last):
    tasks = [TASK | {"id": f"T{n}", "after": [f"T{m}" for m in range(max(0, n - 50), n)]} for n in range(5_000)]
    return compact({"tasks": [*tasks[:-1], tasks[-1] | last]})


def full_yard(**last):
    boxes = [
        {"container": f"C{n}", "bay": n // 100 + 1, "row": n // 5 % 20 + 1, "tier": n % 5 + 1} for n in range(50_000)
    ]
    return compact({"block": {"bays": 500, "rows": 20}, "tasks": [TASK], "inventory": [*boxes[:-1], boxes[-1] | last]})


VALUES = LIMITS.max_json_values - 10
WIDE = "\N{GRINNING FACE}"  # one is enough to make every character of a text take four bytes
UNKNOWN_FIELDS = compact({f"k{n}": 0 for n in range(29)})
BODIES = {
    "zeros-2MB": lambda: in_after("0", 1_000_000),
    "zeros": lambda: in_after("0"),
    "empty-lists": lambda: in_after("[]"),
    "most-objects": lambda: in_after(f'{{"a":1.5,"b":1.5,"c":2.5,"d":"{WIDE}ab","e":"{WIDE}ab"}}', VALUES // 5 - 10),
    "most-texts": lambda: in_after(f'"{WIDE}abcdefghijklmno",1.5', VALUES // 2 - 10),
    "field-names": lambda: compact({f"k{n}": 0 for n in range(1_500_000)}),
    "long-name": lambda: repeated(f'{{"{"k" * 10_000_000}":[', "[]", "]}", 290_000),
    "bad-links": lambda: compact({"tasks": [TASK | {"after": [0] * 5_000}] * 50}),
    "unknown-links": lambda: compact({"tasks": [TASK | {"after": [f"U{n}" for n in range(5_000)]}] * 50}),
    "unknown-fields": lambda: repeated('{"tasks":[],"inventory":[', UNKNOWN_FIELDS, "]}", 50_000),
    "last-task": lambda: linked_tasks(due_s="soon"),
    "last-box": lambda: full_yard(tier="top"),
    "check-legs": lambda: repeated('{"schedule":{"cranes":{"sea":{"sequence":[', "0", "]}}}}", VALUES),
    "csv-rows": lambda: "id,origin,destination\n" + "a,b,c\n" * (FULL // 6),
    "csv-cells": lambda: "id,origin,destination\n" + "ab," * (FULL // 3),
    "csv-links": lambda: "id,origin,destination,after\n" + f"T,sea,land,{'ab;' * 1_300}\n" * 5_000,
}


def peak_mb(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def measure(cluster: Cluster, name: str) -> str:
    """On a new server, whose helper process has been started by a small body. Linux only."""
    route = "/check" if name.startswith("check") else "/schedule"
    server, body = cluster.serve(workers=0), BODIES[name]().encode()
    server.client.post(route, content="[]".ljust(1_000_000))
    began = time.perf_counter()
    answer = server.client.post(route, content=body)
    seconds = time.perf_counter() - began
    if answer.status_code != 422:
        raise RuntimeError(f"The body {name} was answered {answer.status_code}.")
    peak = max(map(peak_mb, [psutil.Process(server.pid), *psutil.Process(server.pid).children()]))
    return f"{len(body) / 1e6:.1f} | {seconds:.2f} | {peak:.0f}"
