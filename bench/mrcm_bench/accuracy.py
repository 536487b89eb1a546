"""A seeded sweep of hard rocks: is the exit status 0 exactly when the answer is right?

An answer is right if no flux or well rate is off by more than 1e-5 of the through-flow; for upscale, if no effective
permeability is off by that share of itself. The right answers are exact to about 1e-13 at any contrast. Multiscale
mode's estimate of its velocity error is compared with the true error too.
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .exact import Flow, Problem, Well, exact_flow
from .launch import BUILD
from .rocks import ROCKS, Array
from .tables import print_table

TOLERANCE = 1e-5
# An estimate is too low if the true error is this many times as large, and above the tolerance. All errors
# above 1 are as bad as each other.
ESTIMATE_FACTOR = 10
CONTRASTS = (1e4, 1e8, 1e12, 1e16, 1e20)
CELLS = ((1, 1, 1), (1, 1, 1), (1000, 1000, 1), (1000, 30, 1), (1, 1000, 30))
DRIVES = ("drop", "small drop", "inflow", "rate well", "bhp wells", "floating", "upscale")


@dataclass(frozen=True)
class Case:
    number: int
    seed: int
    rock: str
    edge: int
    contrast: float
    cell: tuple[float, float, float]
    drive: str

    def problem(self) -> Problem:
        rock = ROCKS[self.rock](self.edge, np.random.default_rng([self.seed, self.number]), self.contrast)
        far, radius = self.edge - 2, 0.01 * min(self.cell[:2])
        producer = Well(far, far, "bhp", 100, radius)
        drives: dict[str, dict[str, Any]] = {
            "drop": dict(pressures={"xmin": 1, "xmax": 0}),
            "small drop": dict(pressures={"xmin": 201, "xmax": 200}),
            "inflow": dict(inflows={"xmin": 1}, pressures={"xmax": 0}),
            "rate well": dict(wells=[Well(1, 1, "rate", 1, radius), producer]),
            "bhp wells": dict(wells=[Well(1, 1, "bhp", 300, radius), producer]),
            "floating": dict(points={(1, 1, 1): 1, (far, far, far): -1}),
            "upscale": {},
        }
        return Problem(np.broadcast_to(rock, (3, *rock.shape[-3:])), self.cell, **drives[self.drive])


def draw_case(number: int, seed: int = 1, edges: tuple[int, ...] = (12, 14, 16, 20)) -> Case:
    """The counts of rocks, drives and contrasts share no factor, so 455 cases in a row hold every combination."""
    random = np.random.default_rng([seed, number, 0])
    edge, cell = edges[random.integers(len(edges))], CELLS[random.integers(len(CELLS))]
    rock, contrast, drive = list(ROCKS)[number % len(ROCKS)], CONTRASTS[number % 5], DRIVES[number % len(DRIVES)]
    return Case(number, seed, rock, edge, contrast, cell, drive)


def write_input(problem: Problem, folder: Path) -> list[str]:
    """The program's words for the problem, whose files are written into the folder."""
    np.save(folder / "rock.npy", problem.rock)
    words = [str(folder / "rock.npy"), "--cell", ",".join(map(str, problem.cell))]
    words += [f"--bc={side}=pressure:{value}" for side, value in problem.pressures.items()]
    words += [f"--bc={side}=inflow:{value}" for side, value in problem.inflows.items()]
    words += [f"--point={i + 1},{j + 1},{k + 1}={rate}" for (i, j, k), rate in problem.points.items()]
    if problem.wells:
        rows = [
            f"w{place},{well.i + 1},{well.j + 1},1,{problem.rock.shape[1]},{well.control},{well.value},{well.radius}"
            for place, well in enumerate(problem.wells)
        ]
        (folder / "wells.csv").write_text("\n".join(["name,i,j,k1,k2,control,value,radius", *rows, ""]))
        words += ["--wells", str(folder / "wells.csv")]
    return words


def run_program(words: list[str], folder: Path) -> tuple[int, Any]:
    """The exit status and the report, or None. The command is left in the folder."""
    command = [str(BUILD / "mrcm"), *words, "--pin", "none", "--json", "--out", str(folder / "out")]
    with (folder / "commands").open("a") as file:
        print(*command, file=file)
    done = subprocess.run(command, env={**os.environ, "OMP_NUM_THREADS": "1"}, capture_output=True, text=True)
    return done.returncode, json.loads(done.stdout) if done.returncode in (0, 3) and done.stdout else None


def flux_errors(right: Flow, folder: Path) -> list[Array]:
    return [np.load(folder / f"out/flux_{name}.npy") - flux for name, flux in zip("xyz", right.flux)]


def solve_error(right: Flow, report: Any, folder: Path) -> float:
    wells = np.subtract([well["rate"] for well in report["wells"]], right.well_rates)
    return float(np.max([abs(off).max(initial=0) for off in [wells, *flux_errors(right, folder)]]) / right.through_flow)


def upscale_error(problem: Problem, report: Any) -> float:
    right = []
    for axis, name in enumerate("xyz"):
        flow = exact_flow(replace(problem, pressures={f"{name}min": 1, f"{name}max": 0})).through_flow
        right.append(flow * problem.cell[axis] / problem.area(axis) / problem.rock.shape[1])
    return float(abs(np.array(report["effective_permeability"], float) / right - 1).max())


def velocity_error(problem: Problem, right: Flow, folder: Path) -> float:
    def norm(fluxes: list[Array]) -> float:
        return float(np.sqrt(sum(((flux / problem.area(axis)) ** 2).sum() for axis, flux in enumerate(fluxes))))

    return norm(flux_errors(right, folder)) / norm(right.flux)


@dataclass
class Outcome:
    case: Case
    status: int
    error: float = np.inf
    iterations: int | None = None
    # Of multiscale mode, where it gave an answer:
    estimate: float | None = None
    velocity_error: float | None = None

    @property
    def verdict(self) -> str:
        return f"{'right' if self.error <= TOLERANCE else 'wrong'}, exit {self.status}"

    @property
    def misleads(self) -> bool:
        return self.verdict not in ("right, exit 0", "wrong, exit 3")

    @property
    def underestimates(self) -> bool:
        return min(self.velocity_error or 0, 1) > max(TOLERANCE, ESTIMATE_FACTOR * (self.estimate or 0))


def judge(case: Case, folder: Path, options: Iterable[str] = ()) -> Outcome:
    problem = case.problem()
    words = [*write_input(problem, folder), *options]
    status, report = run_program(["upscale" if case.drive == "upscale" else "solve", *words], folder)
    if report is None:
        return Outcome(case, status)
    if case.drive == "upscale":
        return Outcome(case, status, upscale_error(problem, report), report["iterations"])
    right = exact_flow(problem)
    outcome = Outcome(case, status, solve_error(right, report, folder), report["iterations"])
    status, report = run_program(["solve", *words, "--mode", "multiscale"], folder)
    if status == 0:
        outcome.estimate = report["velocity_error_estimate"]
        outcome.velocity_error = velocity_error(problem, right, folder)
    return outcome


def print_cases(title: str, outcomes: list[Outcome], *figures: str) -> None:
    rows = [
        {name: value for name, value in vars(outcome.case).items() if name != "seed"}
        | {figure.replace("_", " "): getattr(outcome, figure) for figure in figures}
        for outcome in outcomes
    ]
    if rows:
        print_table(rows, title)


def print_summary(outcomes: list[Outcome]) -> None:
    usual = [f"{answer}, exit {status}" for status in (0, 3) for answer in ("right", "wrong")]
    verdicts, rows = dict.fromkeys(usual + [outcome.verdict for outcome in outcomes]), []
    for contrast in [*sorted({outcome.case.contrast for outcome in outcomes}), None]:
        some = [outcome for outcome in outcomes if contrast in (None, outcome.case.contrast)]
        rows.append(
            {"contrast": f"{contrast:.0e}" if contrast else "all"}
            | {verdict: sum(outcome.verdict == verdict for outcome in some) for verdict in verdicts}
            | {"worst error with exit 0": max((o.error for o in some if o.status == 0), default=None)}
            | {"estimates": sum(o.estimate is not None for o in some), "too low": sum(o.underestimates for o in some)}
        )
    print_cases("The exit status misleads", [o for o in outcomes if o.misleads], "verdict", "error", "iterations")
    print_cases("The estimate is too low", [o for o in outcomes if o.underestimates], "estimate", "velocity_error")
    print_table(rows, f"{len(outcomes)} hard solves")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cases", type=int, default=455, help="455 hold each rock at each contrast with each drive")
    parser.add_argument("--only", help="the numbers of some cases, such as 3,17")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--edges", default="12,14,16,20", help="cells along an edge, from 8 up; each case draws one")
    parser.add_argument("--options", default="", help="for mrcm, such as --options='--leaf 4x4x4'")
    parser.add_argument("--keep", type=Path, help="a folder that gets each case's input, commands and results")


def run(arguments: argparse.Namespace) -> None:
    numbers = map(int, arguments.only.split(",")) if arguments.only else range(arguments.cases)
    edges, outcomes = tuple(map(int, arguments.edges.split(","))), []
    for number in numbers:
        with tempfile.TemporaryDirectory() as scratch:
            folder = (arguments.keep or Path(scratch)) / str(number)
            folder.mkdir(parents=True, exist_ok=True)
            outcomes.append(judge(draw_case(number, arguments.seed, edges), folder, arguments.options.split()))
    print_summary(outcomes)
