"""mrcm beside hypre, on the same system, cores and tolerance.

Every hypre setting runs once, and gives up at three times the best so far. Then mrcm, PFMG and the best
BoomerAMG take turns, and each keeps its median run; the spread is the range of its times over the median.
Residuals are recomputed by the benchmark. A flux error is the largest of any flux that follows from the solver's
pressure, over the through-flow, beside a solve to 1e-13.
On several cores all run as MPI ranks, and mrcm also runs as one rank of that many threads.
"""

import argparse
import math
import tempfile
from pathlib import Path
from typing import Any

from .launch import BenchError, machine, worker
from .models import NAMES, add_data_argument, model_arguments
from .tables import print_table

AMG = [f"amg:{levels}:{threshold}" for levels in (1, 2, 0) for threshold in (0.25, 0.5)]
RIVALS = [*AMG, "pfmg"]
THREADS, LANES = ", threads", ", lanes"
REFERENCE_TOLERANCE = 1e-13


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_argument(parser)
    parser.add_argument("--models", default=",".join(NAMES), help="default: %(default)s")
    parser.add_argument("--cores", default="1,2", help="as ranks, and for mrcm as threads too; default: %(default)s")
    parser.add_argument("--rivals", default=",".join(RIVALS), help="one BoomerAMG at least; default: %(default)s")
    parser.add_argument("--tol", type=float, default=1e-8)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--edge", type=int, default=128, help="cells along the built-in models")


class Contest:
    """The median run of each solver on one model. With several right-hand sides, set-up is left out."""

    def __init__(self, model: list[str], cores: int, tolerance: float, cases: int = 1) -> None:
        self.model, self.cores, self.tolerance, self.cases = model, cores, tolerance, cases
        self.runs: dict[str, Any] = {}
        self.all_runs: dict[str, list[Any]] = {}
        self.flux_errors: dict[str, float] = {}
        self.defaults = ["mrcm", "mrcm" + THREADS] if cores > 1 else ["mrcm"]
        self.ours = self.defaults + [solver + LANES for solver in self.defaults if cases == 1]

    def seconds(self, solver: str, run: Any) -> float:
        """Infinite unless the solver converged. A true residual may pass hypre's own a little."""
        if not run or run["residual"] > (1 if solver in self.ours else 2) * self.tolerance:
            return math.inf
        return float(run["solve"] + (run["setup"] if self.cases == 1 else 0))

    def time(self, solver: str) -> float:
        return self.seconds(solver, self.runs.get(solver))

    def best(self, solvers: list[str]) -> str:
        return min(solvers, key=self.time)

    def spread(self, solver: str) -> str:
        times = [self.seconds(solver, run) for run in self.all_runs[solver]]
        return (
            f"{(max(times) - min(times)) / self.time(solver):.0%}" if 1 < len(times) and max(times) < math.inf else ""
        )

    def is_two_point(self) -> bool:
        return bool(self.runs["mrcm"]["points"] == 7)

    def enter(self, solver: str, limit: float = math.inf, judge_fluxes: bool = False) -> None:
        name = f"mrcm:{'lanes' if LANES in solver else 'cholmod'}" if solver in self.ours else solver
        ranks, threads = (1, self.cores) if THREADS in solver else (self.cores, 1)
        job = ["peer", name, self.tolerance, self.cases, limit, REFERENCE_TOLERANCE * judge_fluxes, *self.model]
        runs = self.all_runs.setdefault(solver, [])
        runs.append(worker(*job, ranks=ranks, threads=threads))
        self.runs[solver] = sorted(runs, key=lambda run: self.seconds(solver, run))[(len(runs) - 1) // 2]
        if judge_fluxes:
            self.flux_errors[solver] = runs[-1]["flux_error"]

    def hold(self, repeats: int, entrants: list[str] = RIVALS) -> None:
        for solver in [*self.ours, *entrants]:
            if solver != "pfmg" or (not self.runs["mrcm"]["links"] and self.is_two_point()):
                self.enter(solver, 3 * self.time(self.best(AMG)))
        rivals = [self.best(AMG)] + ["pfmg"] * (self.time("pfmg") < 1.5 * self.time(self.best(AMG)))
        for turn in range(repeats - 1):
            judges = turn == 0 and self.cases == 1 and self.is_two_point()
            for solver in self.ours + rivals:
                self.enter(solver, judge_fluxes=judges and solver in ["mrcm", *rivals])
        if any(math.isinf(self.time(solver)) for solver in self.ours):
            raise BenchError(f"mrcm did not converge on {' '.join(self.model)}")

    def details(self) -> list[dict[str, Any]]:
        best = self.time(self.best(RIVALS))
        return [
            {
                "solver": solver,
                "set-up s": run["setup"],
                "solve s": run["solve"],
                "iterations": run["iterations"],
                "true residual": run["residual"],
                "flux error": self.flux_errors.get(solver),
                "MiB": round(run["memory"] / 2**20),
                "time / best hypre": self.time(solver) / best if self.time(solver) < math.inf else "gave up",
                "spread": self.spread(solver),
            }
            for solver, run in self.runs.items()
        ]


def summary_row(name: str, contest: Contest, solver: str) -> dict[str, Any]:
    best = contest.best(AMG)
    ours, lanes, amg, pfmg = map(contest.time, (solver, solver + LANES, best, "pfmg"))
    no_pfmg = None if pfmg < math.inf else "gave up" if "pfmg" in contest.runs else "not run"
    return {
        "model": name,
        "cells": contest.runs["mrcm"]["cells"],
        "cores": f"{contest.cores} threads" if THREADS in solver else contest.cores,
        "mrcm s": ours,
        "spread": contest.spread(solver),
        "iterations": contest.runs[solver]["iterations"],
        "setting": best,
        "against BoomerAMG": amg / ours,
        "the same, lanes": amg / lanes,
        "against PFMG": no_pfmg or pfmg / ours,
        "the same with lanes": no_pfmg or pfmg / lanes,
    }


def run(arguments: argparse.Namespace) -> None:
    rows: list[dict[str, Any]] = []
    for name in arguments.models.split(","):
        with tempfile.TemporaryDirectory() as scratch:
            model = model_arguments(name, arguments.data, Path(scratch), arguments.edge)
            for cores in arguments.cores.split(",") if model else []:
                contest = Contest(model or [], int(cores), arguments.tol)
                contest.hold(arguments.repeats, arguments.rivals.split(","))
                print_table(
                    contest.details(), f"{name} on {cores} core(s); amg:L:T has L aggressive levels and threshold T"
                )
                rows.extend(summary_row(name, contest, solver) for solver in contest.defaults)
    if not rows:
        raise BenchError("no model was run")
    print_table(rows, f"Set-up plus solve to {arguments.tol:g} on {machine()['processor']}; above 1, mrcm is faster")
