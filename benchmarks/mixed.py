"""Plan many small requests that mix every feature, and count how they end. The exit code is 1 if any fails."""

import argparse
import json
import multiprocessing
import shlex
import sys
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

from app.model.schedule import Schedule
from app.planning import warm_up
from benchmarks.mixed_cases import FEATURES, Json, mixed_case
from benchmarks.mixed_trial import FAILURES, HARMLESS, Judge, Outcome, command_judge, outcome_of, shrunk, write_plan


def main() -> int:
    """Run the command."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=1_000, help="how many requests (default: 1000)")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--without", nargs="+", default=[], choices=FEATURES, metavar="FEATURE", help="%(choices)s")
    parser.add_argument("--judge", metavar="COMMAND", help="is also run on each plan, as COMMAND REQUEST SCHEDULE")
    parser.add_argument("--plans", type=Path, metavar="FOLDER", help="gets each request and its schedule")
    parser.add_argument("--failures", type=Path, metavar="FOLDER", help="gets a shrunk case for each cause of failure")
    parser.add_argument("--case", type=Path, metavar="FILE", help="run just this case, and print what came of it")
    options = parser.parse_args()
    for folder in filter(None, (options.plans, options.failures)):
        folder.mkdir(parents=True, exist_ok=True)
    if options.case:
        outcome = outcome_of(json.loads(options.case.read_text(encoding="utf-8")), _judge(options, options.case.stem))
        print(*outcome, sep="\n")
        return outcome.kind in FAILURES

    kinds, seeds_by_cause = Counter[str](), dict[tuple[str, str], list[int]]()
    for seed, outcome in _outcomes(options):
        kinds[outcome.kind] += 1
        if outcome.kind in FAILURES:
            seeds_by_cause.setdefault(outcome[:2], []).append(seed)
            print(f"Seed {seed}: {outcome.kind} ({outcome.cause})", file=sys.stderr)
    print(f"| Seeds {options.first:,} to {options.first + options.count - 1:,} | Requests |\n| --- | --- |")
    for kind in (*HARMLESS, *FAILURES[: None if options.judge else -1]):
        print(f"| {kind} | {kinds[kind]:,} |")
    for (kind, cause), seeds in sorted(seeds_by_cause.items()):
        print(f"\n{kind} ({cause}): {len(seeds)}, such as the seeds {seeds[:8]}", flush=True)
        if options.failures:
            print(_write_shrunk(options, seeds[0], (kind, cause)))
    return bool(seeds_by_cause)


def _outcomes(options: argparse.Namespace) -> Iterator[tuple[int, Outcome]]:
    seeds = range(options.first, options.first + options.count)
    warm_up()  # so that the kernels are compiled once
    if options.processes == 1:
        yield from map(partial(_outcome, options), seeds)
        return
    with multiprocessing.get_context("spawn").Pool(options.processes) as pool:
        yield from pool.imap(partial(_outcome, options), seeds, chunksize=20)


def _outcome(options: argparse.Namespace, seed: int) -> tuple[int, Outcome]:
    return seed, outcome_of(mixed_case(seed, options.without), _judge(options, str(seed)))


def _judge(options: argparse.Namespace, name: str) -> Judge:
    numbers = count(1)

    def judge(request: Json, schedule: Schedule) -> str | None:
        if options.plans:
            write_plan(options.plans, f"{name}-{next(numbers)}", request, schedule)
        return command_judge(shlex.split(options.judge))(request, schedule) if options.judge else None

    return judge


def _write_shrunk(options: argparse.Namespace, seed: int, failure: tuple[str, str]) -> str:
    judge = command_judge(shlex.split(options.judge)) if failure[0] == FAILURES[-1] else None
    case = shrunk(mixed_case(seed, options.without), lambda case: outcome_of(case, judge)[:2] == failure)
    (path := options.failures / f"mixed-{seed}.json").write_text(json.dumps(case) + "\n", encoding="utf-8")
    return f"{path}: {outcome_of(case, judge).detail or 'It does not fail every time.'}"


if __name__ == "__main__":
    sys.exit(main())
