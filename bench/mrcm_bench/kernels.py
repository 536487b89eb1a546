"""The microbenchmarks, each beside its limit: memory bandwidth or dgemm, measured between its repeats.

Times are medians after a warm-up; the spread is the range over the median. 'mrcm plan --rates' reads the JSON.
"""

import argparse
import json
from typing import Any

from .launch import BenchError, machine, worker
from .tables import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--edge", type=int, default=160, help="cells along the model, which must not fit in the cache")


def table_row(entry: Any) -> dict[str, Any]:
    work, rate = {"memory": ("bytes", "GB/s"), "dgemm": ("flops", "Gflop/s"), "latency": ("", "")}[entry["bound"]]
    return {
        "kernel": entry["name"],
        "ns": 1e9 * entry["seconds_an_item"],
        "for each": entry["item"],
        "work": work and f"{entry['work_an_item']:.3g} {work}",
        "rate": work and f"{entry['rate'] / 1e9:.3g} {rate}",
        "limit": work and f"{entry['limit'] / 1e9:.3g}",
        "share": work and f"{entry['share']:.0%}",
        "spread": f"{entry['spread']:.0%}",
        "error": f"{entry['error']:.0e}",
    }


def run(arguments: argparse.Namespace) -> None:
    results = worker("kernels", arguments.repeats, arguments.edge, ranks=min(2, machine()["allowed_cores"]))
    wrong = [
        entry["name"]
        for entry in results["benchmarks"]
        if entry["error"] is None or entry["error"] > entry["tolerance"]
    ]
    if wrong:
        raise BenchError(f"these kernels gave wrong results: {'; '.join(wrong)}")
    if arguments.json:
        print(json.dumps({"processor": machine()["processor"], **results}, indent=2))
    else:
        print_table([table_row(entry) for entry in results["benchmarks"]], f"One core of {machine()['processor']}")
