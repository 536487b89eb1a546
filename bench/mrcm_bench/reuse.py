"""Solving again: eight right-hand sides beside hypre, and an update beside a fresh set-up.

Both solvers keep their set-up for the right-hand sides. The update multiplies the permeability by 10 in a
box of 1% of the cells, at five places along the diagonal.
"""

import argparse
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .launch import BenchError, machine, worker
from .models import add_data_argument, model_arguments
from .peers import RIVALS, Contest
from .tables import print_table

CASES = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_argument(parser)
    parser.add_argument("--model", default="spe10")
    parser.add_argument("--cores", default="1,2")
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--edge", type=int, default=128, help="cells along the built-in models")


def time_updates(model: Sequence[object], ranks: int, threads: int) -> None:
    rows = worker("update", *model, ranks=ranks, threads=threads)
    updates = [{**row, "update / fresh": row["update"] / row["fresh"]} for row in rows]
    print_table(updates, f"An update, in seconds, and the share of leaves it factors: {ranks} x {threads} thread(s)")
    median = statistics.median(row["update / fresh"] for row in updates)
    print(f"\nan update takes {median:.2f} of a fresh set-up (median)")


def run(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        model = model_arguments(arguments.model, arguments.data, Path(scratch), arguments.edge)
        if not model:
            raise BenchError("no model was run")
        for cores in map(int, arguments.cores.split(",")):
            where = f"{arguments.model}, {cores} core(s) of {machine()['processor']}"
            contest = Contest(model, cores, 1e-8, CASES)
            contest.hold(arguments.repeats)
            print_table(contest.details(), f"{CASES} right-hand sides, without set-up: {where}")
            print(f"\nmrcm takes {contest.time('mrcm') / contest.time(contest.best(RIVALS)):.2f} of hypre's time")
            time_updates(model, cores, 1)
            if cores > 1:
                time_updates(model, 1, cores)
