"""The whole of 'mrcm upscale' beside OPM's upscale_perm (libopm-upscaling-bin), on a corner-point file."""

import argparse
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from .launch import BenchError, machine, mrcm
from .tables import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--grid", default="48x48x48")


def run(arguments: argparse.Namespace) -> None:
    if not shutil.which("upscale_perm"):
        raise BenchError("upscale_perm is not there: install libopm-upscaling-bin")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "field.grdecl"
        mrcm("generate", "lognormal", "--grid", arguments.grid, "--porosity", 0.2, "--out", path)
        start = time.perf_counter()
        ours = mrcm("upscale", path)["effective_permeability"]
        middle = time.perf_counter()
        done = subprocess.run(
            ["upscale_perm", "-bc", "f", str(path)],
            capture_output=True,
            text=True,
            env={**os.environ, "OMP_NUM_THREADS": "1"},
        )
        end = time.perf_counter()
    if done.returncode != 0:
        raise BenchError(f"upscale_perm failed:\n{done.stderr}")
    tensor = [line.split() for line in done.stdout.splitlines() if line.strip() and not line.startswith("#")][-3:]
    theirs = [float(tensor[axis][axis]) for axis in range(3)]
    print_table(
        [
            {"program": name, "seconds": seconds, **dict(zip(("kx", "ky", "kz"), values))}
            for name, seconds, values in (
                ("mrcm upscale", middle - start, ours),
                ("upscale_perm", end - middle, theirs),
            )
        ],
        f"Log-normal {arguments.grid} on one core of {machine()['processor']}",
    )
    print(f"\nmrcm is {(end - middle) / (middle - start):.1f} times as fast")
