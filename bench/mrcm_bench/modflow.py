"""The whole of 'python -m mrcm.modflow' beside mf6, on one core, for a steady model and for 50 steps.

Each of mf6's settings gets the loosest closure that keeps all heads within --error of a tight solve, and the fastest
then runs in turn with mrcm. For the model in time, a run of 5 steps picks the setting."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np

from .launch import BUILD, BenchError, machine
from .rocks import Array
from .tables import print_table

LAYERS = 10
LEVELS = "\npreconditioner_levels {}\npreconditioner_drop_tolerance {}"
SETTINGS = {
    "MILU(0), 0.995": "relaxation_factor 0.995",
    "MILU(0), 0.999": "relaxation_factor 0.999",
    "MILU(0), 1": "relaxation_factor 1",
    "MILU(0), 0.97": "relaxation_factor 0.97",
    "ILU(0)": "",
    "ILUT(5)": LEVELS.format(5, 1e-3),
    "MILUT(7), 0.97": "relaxation_factor 0.97" + LEVELS.format(7, 1e-4),
    "MILUT(7), 0.97, BiCGSTAB": "relaxation_factor 0.97" + LEVELS.format(7, 1e-3),
}
CLOSURES = [10 ** (-power / 2) for power in range(8, 20)]
TOLERANCES = [10.0**-power for power in range(5, 10)]
Runner = Callable[[float], tuple[float, Array]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--python", default=sys.executable, help="one that has FloPy")
    parser.add_argument("--edge", type=int, default=316, help=f"rows and columns, of {LAYERS} layers")
    parser.add_argument("--error", type=float, default=1e-4, help="of any head, in metres")
    parser.add_argument("--steps", type=int, nargs="+", default=[0, 50], help="0 is steady")
    parser.add_argument("--repeats", type=int, default=3)


def block(name: str, *lines: object) -> str:
    return "\n".join([f"BEGIN {name}", *map(str, lines), f"END {name}\n"])


def conductivity(edge: int) -> str:
    """Log-normal, with a deviation of 1.5 in the logarithm, and correlated over a few cells within each layer."""
    noise = np.random.default_rng(1).normal(size=(LAYERS, edge, edge))
    for axis in [1, 2] * 8:
        noise = np.roll(noise, 1, axis) + 2 * noise + np.roll(noise, -1, axis)
    rows = (5 * np.exp(1.5 * noise / noise.std())).reshape(-1, edge)
    return "\n".join(" ".join(f"{value:.4e}" for value in row) for row in rows)


def write_model(folder: Path, edge: int) -> None:
    """A confined aquifer in metres and days between two fixed heads, with recharge, 25 wells and a winding river."""
    rows = range(1, edge + 1)
    fixed = [
        f"{layer + 1} {row} {column} {head}"
        for layer in range(LAYERS)
        for row in rows
        for column, head in ((1, 60), (edge, 50))
    ]
    wells = [f"6 {edge * i // 6} {edge * j // 6} -800" for i in range(1, 6) for j in range(1, 6)]
    stages = {column: 60 - 10 * column / edge for column in rows[1:-1]}
    river = [
        f"1 {int(edge * (0.5 + 0.2 * np.sin(9 * c / edge)))} {c} {stage} 100 {stage - 1}" for c, stage in stages.items()
    ]
    bottoms = [f"constant {45 - 5 * layer}" for layer in range(LAYERS)]
    files = {
        "dis": block("dimensions", f"nlay {LAYERS}\nnrow {edge}\nncol {edge}")
        + block("griddata", "delr\nconstant 25\ndelc\nconstant 25\ntop\nconstant 50\nbotm layered", *bottoms),
        "ic": block("griddata", "strt\nconstant 55"),
        "npf": block("options", "k33overk")
        + block("griddata", "icelltype\nconstant 0\nk\ninternal", conductivity(edge), "k33\nconstant 0.1"),
        "rch": block("options", "readasarrays") + block("period 1", "recharge\nconstant 2e-4"),
        "oc": block("options", "head fileout m.hds") + block("period 1", "save head last"),
        "sto": block("griddata", "iconvert\nconstant 0\nss\nconstant 1e-4") + block("period 1", "transient"),
    }
    for kind, lines in (("chd", fixed), ("wel", wells), ("riv", river)):
        files[kind] = block("dimensions", f"maxbound {len(lines)}") + block("period 1", *lines)
    for kind, text in files.items():
        (folder / f"m.{kind}").write_text(text)
    parts = (
        block("timing", "tdis6 m.tdis"),
        block("models", "gwf6 m.nam m"),
        block("exchanges"),
        block("solutiongroup 1", "ims6 m.ims m"),
    )
    (folder / "mfsim.nam").write_text(block("options") + "".join(parts))


def write_steps(folder: Path, steps: int) -> None:
    """Over 100 days, with the last step 100 times the first."""
    kinds = "dis ic npf chd wel riv rch oc".split() + ["sto"] * (steps > 0)
    (folder / "m.nam").write_text(block("options") + block("packages", *(f"{kind}6 m.{kind}" for kind in kinds)))
    period = f"100 {max(steps, 1)} {100 ** (1 / max(steps - 1, 1))}"
    (folder / "m.tdis").write_text(block("dimensions", "nper 1") + block("perioddata", period))


def timed(command: Iterable[object], folder: Path, head_file: str, limit: float | None = None) -> tuple[float, Array]:
    """Seconds and heads, which are NaN after a failure to converge, or past the `limit` in seconds."""
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "PYTHONPATH": str(BUILD.resolve() / "python")}
    start = time.perf_counter()
    try:
        done = subprocess.run(
            list(map(str, command)), cwd=folder, env=environment, capture_output=True, text=True, timeout=limit
        )
    except subprocess.TimeoutExpired:
        return np.inf, np.full(1, np.nan)
    seconds = time.perf_counter() - start
    if done.returncode != 0 and "converge" not in (done.stdout + done.stderr).lower():
        raise BenchError(done.stdout + done.stderr)
    records = np.fromfile(folder / head_file, np.uint8).reshape(LAYERS, -1) if done.returncode == 0 else None
    return seconds, np.full(1, np.nan) if records is None else records[:, 52:].copy().view(np.float64)


def run_mf6(folder: Path, setting: str, closure: float, limit: float | None = None) -> tuple[float, Array]:
    nonlinear = block("nonlinear", f"outer_dvclose {10 * closure}\nouter_maximum 100")
    linear = f"inner_maximum 2000\ninner_dvclose {closure}\ninner_rclose 1e9\nlinear_acceleration "
    linear += "bicgstab" if "BiCGSTAB" in setting else "cg"
    (folder / "m.ims").write_text(block("options") + nonlinear + block("linear", linear, SETTINGS[setting]))
    return timed(["mf6"], folder, "m.hds", limit)


def run_ours(folder: Path, python: str, tolerance: float) -> tuple[float, Array]:
    return timed([python, "-m", "mrcm.modflow", ".", "--out", "out", "--tol", tolerance], folder, "out/m.hds")


def loosest(runner: Runner, ladder: list[float], right: Array, error: float) -> tuple[float, float]:
    """The seconds and the first rung that is accurate enough. Rungs that the last error rules out are skipped."""
    reach = np.inf
    for rung in ladder:
        if rung > reach:
            continue
        seconds, heads = runner(rung)
        if (found := abs(heads - right).max()) <= error or seconds == np.inf:
            return seconds, rung
        reach = 10 * rung * error / found if np.isfinite(found) else reach
    return np.inf, ladder[-1]


def best_setting(folder: Path, arguments: argparse.Namespace, steps: int) -> tuple[str, float]:
    write_steps(folder, steps)
    right, trials, limit = run_ours(folder, arguments.python, 1e-12)[1], {}, 600.0
    for setting in SETTINGS:
        trials[setting] = loosest(partial(run_mf6, folder, setting, limit=limit), CLOSURES, right, arguments.error)
        limit = min(limit, 1.1 * trials[setting][0])
    rows = [{"mf6": name, "seconds": found[0] if found[0] < np.inf else "more"} for name, found in trials.items()]
    print_table(rows, f"Settings, for {steps or 'no'} steps")
    setting = min(trials, key=trials.__getitem__)
    return setting, trials[setting][1]


def compare(folder: Path, arguments: argparse.Namespace, steps: int) -> None:
    setting, closure = best_setting(folder, arguments, min(steps, 5))
    write_steps(folder, steps)
    theirs, ours = partial(run_mf6, folder, setting), partial(run_ours, folder, arguments.python)
    right = ours(1e-12)[1]
    if steps > 5:
        closure = loosest(theirs, CLOSURES, right, arguments.error)[1]
    tolerance = loosest(ours, TOLERANCES, right, arguments.error)[1]
    entrants = {
        f"mf6, {setting}, closure {closure:.0e}": partial(theirs, closure),
        f"mrcm, --tol {tolerance:.0e}": partial(ours, tolerance),
        "mrcm, by default": partial(ours, 1e-8),
    }
    rounds = [[entrant() for entrant in entrants.values()] for _ in range(arguments.repeats)]
    medians = [statistics.median(seconds for seconds, _ in runs) for runs in zip(*rounds)]
    rows = [
        {
            "program": name,
            "seconds": median,
            "spread": f"{np.ptp([seconds for seconds, _ in runs]) / median:.0%}",
            "head error": abs(runs[0][1] - right).max(),
            "times as fast": medians[0] / median,
        }
        for name, median, runs in zip(entrants, medians, zip(*rounds))
    ]
    print_table(rows, f"{right.size} cells, {steps or 'no'} steps, on one core of {machine()['processor']}")


def run(arguments: argparse.Namespace) -> None:
    if not shutil.which("mf6"):
        raise BenchError("mf6 is not there: install modflow6 from conda-forge")
    with tempfile.TemporaryDirectory() as scratch:
        write_model(Path(scratch), arguments.edge)
        for steps in arguments.steps:
            compare(Path(scratch), arguments, steps)
