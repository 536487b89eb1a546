"""Time and memory a cell as the log-normal grid grows, on one core."""

import argparse

from .launch import grid_text, machine, median_run, mrcm, seconds_of
from .tables import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--edges", default="116,160,200,250")
    parser.add_argument("--repeats", type=int, default=5)


def run(arguments: argparse.Namespace) -> None:
    grids = [grid_text([edge] * 3) for edge in arguments.edges.split(",")]
    rounds = [[mrcm("solve", "lognormal", "--grid", grid) for grid in grids] for _ in range(arguments.repeats)]
    medians = [median_run(reports) for reports in zip(*rounds)]
    first = seconds_of(medians[0]) / medians[0]["cells"]
    print_table(
        [
            {
                "grid": grid_text(report["grid"]),
                "leaves": grid_text(report["subdomains"]),
                "levels": report["levels"],
                "iterations": report["iterations"],
                "residual": report["relative_residual"],
                "s": seconds_of(report),
                "ns a cell": 1e9 * seconds_of(report) / report["cells"],
                "growth": seconds_of(report) / report["cells"] / first,
                "bytes a cell": round(report["peak_memory_bytes"] / report["cells"]),
            }
            for report in medians
        ],
        f"Set-up plus solve, medians of {arguments.repeats}, on {machine()['processor']}",
    )
