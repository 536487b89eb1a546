"""One problem over every split of a node into ranks and threads, pinned and not."""

import argparse
from pathlib import Path

from .launch import fastest, machine, mpirun, seconds_of
from .tables import plot, print_table, write_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cores", type=int, help="default: all that this process may use")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("packing"), help="the folder for the CSV and the plots")
    parser.add_argument(
        "model", nargs=argparse.REMAINDER, help="as for mrcm solve; default: lognormal --grid 128x128x128"
    )


def run(arguments: argparse.Namespace) -> None:
    cores = arguments.cores or machine()["allowed_cores"]
    model = arguments.model or ["lognormal", "--grid", "128x128x128"]
    splits = [(ranks, cores // ranks) for ranks in range(1, cores + 1) if cores % ranks == 0]
    jobs = [(ranks, threads, pinned) for ranks, threads in dict.fromkeys([(1, 1), *splits]) for pinned in (True, False)]
    reports = {
        (ranks, threads, pinned): fastest(
            arguments.repeats,
            *model,
            "--pin",
            "cores" if pinned else "none",
            ranks=ranks,
            threads=threads,
            pinned=pinned,
        )
        for ranks, threads, pinned in jobs
    }
    rows = [
        {
            "ranks x threads": f"{ranks} x {threads}",
            "placement": "pinned" if pinned else "not pinned",
            "seconds": seconds_of(report),
            "speed-up": seconds_of(reports[1, 1, True]) / seconds_of(report),
            "imbalance": float(report["load_imbalance"]),
            "MiB a rank": report["peak_memory_bytes"] / 2**20,
            "iterations": report["iterations"],
            "residual": report["relative_residual"],
        }
        for (ranks, threads, pinned), report in reports.items()
    ]
    print_table(rows, f"Set-up plus solve on {machine()['processor']}; imbalance is the busiest rank over the mean")
    write_csv(rows, arguments.out / "packing.csv")
    for column, name in (("seconds", "time"), ("imbalance", "imbalance"), ("MiB a rank", "memory")):
        plot(rows, arguments.out / f"{name}.png", "ranks x threads", [column], ["placement"], column)
    ranks, threads, pinned = min(reports, key=lambda job: seconds_of(reports[job]))
    words = [f"OMP_NUM_THREADS={threads}", *mpirun(ranks, threads, pinned), "mrcm", "solve", *model]
    print(
        f"\nThe CSV and the plots are in {arguments.out}. The fastest"
        f" was:\n{' '.join(words)}{'' if pinned else ' --pin none'}"
    )
