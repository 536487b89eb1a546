"""How fast text is read, by format, size and rank count."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from .launch import BenchError, machine, mrcm
from .tables import print_table

LAYER = 100 * 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--millions", default="1,10", help="cells; default: %(default)s")
    parser.add_argument("--ranks", default="1,2")


def write_file(path: Path, layers: int) -> float:
    """Writes six digits a value, as most programs do, and returns the mean."""
    values = [f"{value:.6g}" for value in np.random.default_rng(1).lognormal(3, 2, LAYER)]
    width = 1 if path.suffix == ".gslib" else 10
    body = "".join(" ".join(values[first:first + width]) + "\n" for first in range(0, LAYER, width))
    sizes = "".join(f"{name}\n{LAYER * layers}*10 /\n" for name in ("DX", "DY", "DZ"))
    head = {".grdecl": f"DIMENS\n100 100 {layers} /\n{sizes}PERMX\n", ".gslib": f"100 100 {layers}\n1\nk\n"}
    path.write_text(head.get(path.suffix, "") + body * layers + ("/\n" if path.suffix == ".grdecl" else ""))
    return float(np.mean([float(value) for value in values]))


def run(arguments: argparse.Namespace) -> None:
    rows = []
    for ending in (".txt", ".gslib", ".grdecl"):
        for millions in map(float, arguments.millions.split(",")):
            with tempfile.TemporaryDirectory() as scratch:
                path, layers = Path(scratch) / f"field{ending}", round(100 * millions)
                mean = write_file(path, layers)
                for ranks in map(int, arguments.ranks.split(",")):
                    reports = [mrcm("info", path, "--grid", f"100x100x{layers}", ranks=ranks) for _ in range(3)]
                    report = min(reports, key=lambda found: float(found["seconds"]["read"]))
                    if abs(report["kx"]["mean"] / mean - 1) > 1e-9:
                        raise BenchError(f"{ending} was misread")
                    megabytes, seconds = path.stat().st_size / 1e6, report["seconds"]["read"]
                    rows.append({"format": ending, "cells": report["cells"], "ranks": ranks, "MB": megabytes, "s": seconds,
                                 "MB/s": megabytes / seconds, "bytes a cell": round(report["peak_memory_bytes"] / report["cells"])})
    print_table(rows, f"From the file to a model that is ready, geometry included, on {machine()['processor']}")
