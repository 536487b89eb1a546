"""How fast text is read, by format, size and rank count."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from .faulted import write_deck
from .launch import BenchError, machine, mrcm
from .tables import print_table

LAYER = 100 * 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--millions", default="1,10", help="cells; default: %(default)s")
    parser.add_argument("--ranks", default="1,2")
    parser.add_argument("--only", default="", help="the formats whose name holds this, such as 'field deck'")


KINDS = {
    "text": ".txt",
    "GSLIB": ".gslib",
    "deck, equal boxes": ".DATA",
    "deck, uneven layers": ".DATA",
    "corner-point": ".grdecl",
    "field deck, no faults": ".DATA",
    "field deck, faulted": ".DATA",
}


def geometry_text(kind: str, layers: int) -> str:
    if kind != "corner-point":
        thickness = " ".join(f"{LAYER}*{10 + layer % 3 * ('uneven' in kind)}" for layer in range(layers))
        return f"DX\n{LAYER * layers}*10 /\nDY\n{LAYER * layers}*10 /\nDZ\n{thickness} /\n"
    pillars = "".join(f"{10 * i} {10 * j} 0 {10 * i} {10 * j} 9999\n" for j in range(101) for i in range(101))
    depths = "".join(
        (f"{2000.25 + (level + 1) // 2:.2f} " * 10 + "\n") * (4 * LAYER // 10) for level in range(2 * layers)
    )
    return f"COORD\n{pillars}/\nZCORN\n{depths}/\n"


def write_file(path: Path, kind: str, layers: int) -> float:
    """Writes six digits a value, as most programs do, and returns the mean."""
    if kind.startswith("field deck"):
        return write_deck(path, (100, 100, layers), throw=3 * kind.endswith("faulted"))
    values = [f"{value:.6g}" for value in np.random.default_rng(1).lognormal(3, 2, LAYER)]
    width = 1 if path.suffix == ".gslib" else 10
    body = "".join(" ".join(values[first : first + width]) + "\n" for first in range(0, LAYER, width))
    if path.suffix in (".txt", ".gslib"):
        path.write_text(f"100 100 {layers}\n1\nk\n" * (kind == "GSLIB") + body * layers)
    else:
        path.write_text(f"DIMENS\n100 100 {layers} /\n{geometry_text(kind, layers)}PERMX\n{body * layers}/\n")
    return float(np.mean([float(value) for value in values]))


def run(arguments: argparse.Namespace) -> None:
    rows = []
    for kind, ending in (entry for entry in KINDS.items() if arguments.only in entry[0]):
        for millions in map(float, arguments.millions.split(",")):
            with tempfile.TemporaryDirectory() as scratch:
                path, layers = Path(scratch) / f"field{ending}", round(100 * millions)
                mean = write_file(path, kind, layers)
                for ranks in map(int, arguments.ranks.split(",")):
                    reports = [mrcm("info", path, "--grid", f"100x100x{layers}", ranks=ranks) for _ in range(3)]
                    report = min(reports, key=lambda found: float(found["seconds"]["read"]))
                    if abs(report["kx"]["mean"] / mean - 1) > 1e-9:
                        raise BenchError(f"{ending} was misread")
                    megabytes, seconds = path.stat().st_size / 1e6, report["seconds"]["read"]
                    rows.append(
                        {
                            "format": kind,
                            "cells": report["cells"],
                            "ranks": ranks,
                            "MB": megabytes,
                            "s": seconds,
                            "MB/s": megabytes / seconds,
                            "bytes a cell": round(report["peak_memory_bytes"] / report["cells"]),
                        }
                    )
    if not rows:
        raise BenchError(f"no format's name holds '{arguments.only}'")
    print_table(rows, f"From the file to a model that is ready, geometry included, on {machine()['processor']}")
