"""This build beside another, such as the last release: the same answers, and at what cost?

The two take turns, and the ratios are those of their medians.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from .launch import BUILD, machine, mpirun, run_json, seconds_of
from .models import add_data_argument, model_arguments
from .tables import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_argument(parser)
    parser.add_argument("build", type=Path, help="the other build's folder, which holds its mrcm")
    parser.add_argument("--models", default="spe10,berea,lognormal", help="default: %(default)s")
    parser.add_argument("--ranks", default="1,2", help="those past the cores are not pinned; default: %(default)s")
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--edge", type=int, default=128, help="cells along the built-in models")


def solve(build: Path, ranks: int, *words: object) -> Any:
    launcher = mpirun(ranks, pinned=False) if ranks > 1 else []
    return run_json([*launcher, build / "mrcm", "solve", *words, "--json"])


def compare(builds: list[Path], model: list[str], ranks: int, repeats: int, scratch: Path) -> dict[str, Any]:
    pressures = []
    for build in builds:
        solve(build, ranks, *model, "--out", scratch / "out")
        pressures.append(np.nan_to_num(np.load(scratch / "out/pressure.npy"), nan=-1))
    ours, theirs = zip(*([solve(build, ranks, *model) for build in builds] for _ in range(repeats)))
    seconds = [median(map(seconds_of, runs)) for runs in (ours, theirs)]
    memory = [median(run["peak_memory_bytes"] for run in runs) for runs in (ours, theirs)]
    return {
        "iterations": ours[0]["iterations"],
        "the other's": theirs[0]["iterations"],
        "pressures differ by": float(abs(pressures[0] - pressures[1]).max()),
        "seconds": seconds[0],
        "time ratio": seconds[0] / seconds[1],
        "memory ratio": memory[0] / memory[1],
    }


def run(arguments: argparse.Namespace) -> None:
    rows = []
    for name in arguments.models.split(","):
        with tempfile.TemporaryDirectory() as scratch:
            model = model_arguments(name, arguments.data, Path(scratch), arguments.edge) or []
            for ranks in map(int, arguments.ranks.split(",") if model else []):
                found = compare([BUILD, arguments.build], model, ranks, arguments.repeats, Path(scratch))
                rows.append({"model": name, "ranks": ranks, **found})
    print_table(rows, f"Set-up plus solve on {machine()['processor']}; below 1, this build needs less")
