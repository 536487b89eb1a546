"""One problem over every split of a node into ranks and threads, pinned and not.

The splits take turns, and each keeps its median run. So does one separate solve on each core, side by side, which
shows how much the node's memory and caches allow.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median

from .launch import machine, median_run, mpirun, mrcm, seconds_of
from .tables import plot, print_table, write_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cores", type=int, help="default: all that this process may use")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--out", type=Path, default=Path("packing"), help="the folder for the CSV and the plots")
    parser.add_argument(
        "model", nargs=argparse.REMAINDER, help="as for mrcm solve; default: lognormal --grid 128x128x128"
    )


def side_by_side(cores: int, model: list[str]) -> float:
    with ThreadPoolExecutor(cores) as pool:
        return mean(pool.map(lambda _: seconds_of(mrcm("solve", *model, "--pin", "none")), range(cores)))


def run(arguments: argparse.Namespace) -> None:
    cores = arguments.cores or machine()["allowed_cores"]
    model = arguments.model or ["lognormal", "--grid", "128x128x128"]
    splits = [(ranks, cores // ranks) for ranks in range(1, cores + 1) if cores % ranks == 0]
    jobs = [(ranks, threads, pinned) for ranks, threads in dict.fromkeys([(1, 1), *splits]) for pinned in (True, False)]
    rounds, separate = [], []
    for _ in range(arguments.repeats):
        rounds.append(
            [
                mrcm(
                    "solve", *model, "--pin", "cores" if pinned else "none", ranks=ranks, threads=threads, pinned=pinned
                )
                for ranks, threads, pinned in jobs
            ]
        )
        separate.append(side_by_side(cores, model))
    reports = dict(zip(jobs, map(median_run, zip(*rounds))))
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
    print(
        f"\n{cores} separate solves give a speed-up of {cores * seconds_of(reports[1, 1, True]) / median(separate):.2f}"
    )
    write_csv(rows, arguments.out / "packing.csv")
    for column, name in (("seconds", "time"), ("imbalance", "imbalance"), ("MiB a rank", "memory")):
        plot(rows, arguments.out / f"{name}.png", "ranks x threads", [column], ["placement"], column)
    ranks, threads, pinned = min(reports, key=lambda job: seconds_of(reports[job]))
    words = [f"OMP_NUM_THREADS={threads}", *mpirun(ranks, threads, pinned), "mrcm", "solve", *model]
    print(
        f"\nThe CSV and the plots are in {arguments.out}. The fastest"
        f" was:\n{' '.join(words)}{'' if pinned else ' --pin none'}"
    )
