"""The paper's studies as CSV and plots, with the published figures beside ours.

The scaling studies keep the paper's subdomains, but shrink the grid and run on this machine's cores. With
--full they use the paper's grids, and a rank for each subdomain.
"""

import argparse
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from . import published
from .launch import BenchError, grid_text, machine, mrcm, seconds_of
from .tables import Row, plot, print_table, write_csv

FIELDS = {"homogeneous": "1", "lognormal": "lognormal"}
STUDIES = ["solves", "error", "weak-error", "alpha", "space", "strong", "weak"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, default=Path("paper"), help="the folder for the CSV files and the plots")
    parser.add_argument("--studies", default=",".join(STUDIES), help="default: %(default)s")
    parser.add_argument("--full", action="store_true", help="the paper's sizes, on 32 to 1,024 ranks of a cluster")


def paper_method(layout: Sequence[int], patches: int, alpha: object, space: str = "constant") -> list[object]:
    return [
        "--mode",
        "multiscale",
        "--downscale",
        "none",
        "--space",
        space,
        "--alpha",
        alpha,
        "--subdomains",
        grid_text(layout),
        "--patches",
        f"{patches}x{patches}x1",
    ]


def cases() -> Iterator[tuple[str, int, int, tuple[int, int]]]:
    """The field, H / Hbar, and the number and shape of each layout."""
    for field, patches, (number, layout) in itertools.product(FIELDS, (1, 4), enumerate(published.LAYOUTS)):
        yield field, patches, number, layout


def label(field: str, patches: int, layout: Sequence[int]) -> dict[str, Any]:
    return {"field": field, "Hbar": "H" if patches == 1 else f"H/{patches}", "subdomains": grid_text(layout)}


def local_solves() -> list[Row]:
    return [
        {
            **label(field, patches, layout),
            "paper": published.LOCAL_SOLVES[patches][number],
            "ours": mrcm("solve", 1, "--grid", "128x128", *paper_method(layout, patches, 1e3))["local_solves"],
        }
        for field, patches, number, layout in cases()
        if field == "homogeneous"
    ]


def errors(*arguments: object) -> dict[str, float]:
    report = mrcm("solve", *arguments, "--compare", "--tol", 1e-11)
    return {
        "ours": report["velocity_error"],
        "estimate": report["velocity_error_estimate"],
        "unknowns": report["interface_unknowns"],
    }


def error_by_layout(weak: bool) -> list[Row]:
    rows: list[Row] = []
    for field, patches, number, layout in cases():
        grid = ["--grid", grid_text([64 * n for n in layout]), "--period", "64x64"] if weak else ["--grid", "512x512"]
        rows.append(
            {
                **label(field, patches, layout),
                "paper": (published.WEAK_ERROR if weak else published.STRONG_ERROR)[field, patches][number],
                **errors(FIELDS[field], *grid, *paper_method(layout, patches, 1e6)),
            }
        )
    return rows


SLICE = ["lognormal", "--grid", "512x512"]


def error_by_alpha() -> list[Row]:
    return [
        {"space": space, "alpha": alpha, **errors(*SLICE, *paper_method((32, 32), 1, alpha, space))}
        for space in ("constant", "linear", "quadratic")
        for alpha in ("0", "1e-3", "0.1", "1", "10", "1e3", "1e6", "inf")
    ]


def error_by_space() -> list[Row]:
    methods = {space: paper_method((32, 32), 1, 1e6, space) for space in ("constant", "linear", "quadratic")}
    methods["constant, H/4"] = paper_method((32, 32), 4, 1e6)
    taus: dict[str, list[str]] = {"tau 20": ["--tau", "20"], "tau 8": ["--tau", "8"], "default": []}
    for name, tau in taus.items():
        methods[f"adaptive, {name}"] = ["--mode", "multiscale", "--subdomains", "32x32", *tau]
    return [{"space": name, **errors(*SLICE, *method)} for name, method in methods.items()]


def scaling(weak: bool, full: bool) -> list[Row]:
    rows: list[Row] = []
    edge = 64 if full else 8
    for field, patches, number, layout in cases():
        grid = [edge * layout[0], edge * layout[1], edge] if weak else [512, 512, 512] if full else [128, 128, 16]
        theirs = (published.WEAK_SECONDS if weak else published.STRONG_SECONDS)[field, patches][number]
        subdomains = layout[0] * layout[1]
        for cores in [subdomains] if full else sorted({1, min(machine()["allowed_cores"], subdomains)}):
            report = mrcm(
                "solve",
                FIELDS[field],
                "--grid",
                grid_text(grid),
                "--period",
                grid_text([edge] * 3 if weak else grid),
                *paper_method(layout, patches, 1e3),
                ranks=cores,
            )
            seconds = report["seconds"]
            rows.append(
                {
                    **label(field, patches, layout),
                    "run": "full" if full else f"{cores} core(s)",
                    "cells": report["cells"],
                    "cores": cores,
                    "MMBF": seconds["mmbf"],
                    "interface": seconds["interface"],
                    "MPI": seconds["mpi"],
                    "total": seconds_of(report),
                    "core-us a cell": 1e6 * seconds_of(report) * cores / report["cells"],
                    **dict(zip(("paper MMBF", "paper interface", "paper MPI", "paper total"), theirs)),
                    "paper core-us a cell": 1e6 * theirs[3] * subdomains / (64**3 * subdomains if weak else 512**3),
                }
            )
    return rows


def run_study(name: str, full: bool) -> tuple[list[Row], str, list[str], list[str], str]:
    """The rows, and how to plot them: x, the ys, the columns that tell lines apart, and the y label."""
    if name == "solves":
        return local_solves(), "subdomains", ["ours", "paper"], ["Hbar"], "local solves"
    if name in ("error", "weak-error"):
        return error_by_layout(name != "error"), "subdomains", ["ours", "paper"], ["field", "Hbar"], "velocity error"
    if name == "alpha":
        return error_by_alpha(), "alpha", ["ours"], ["space"], "velocity error"
    if name == "space":
        return error_by_space(), "space", ["ours", "estimate"], [], "velocity error"
    if name not in STUDIES:
        raise BenchError(f"there is no study '{name}': choose among {','.join(STUDIES)}")
    costs = ["core-us a cell", "paper core-us a cell"]
    return scaling(name == "weak", full), "subdomains", costs, ["field", "Hbar", "run"], "core-microseconds a cell"


def run(arguments: argparse.Namespace) -> None:
    print(f"Ours ran on {machine()['processor']}, and the paper's on {published.PROCESSOR}.")
    for name in arguments.studies.split(","):
        rows, x, ys, group, quantity = run_study(name, arguments.full)
        print_table(rows, name)
        write_csv(rows, arguments.out / f"{name}.csv")
        plot(rows, arguments.out / f"{name}.png", x, ys, group, quantity)
    print(f"\nThe CSV files and the plots are in {arguments.out}.")
