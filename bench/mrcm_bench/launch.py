"""Running the programs of a build, alone or under mpirun."""

import json
import os
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

BUILD = Path(os.environ.get("MRCM_BUILD", "build"))


class BenchError(Exception):
    """A benchmark cannot go on."""


@cache
def has_open_mpi() -> bool:
    """Any other launcher is taken for Hydra, which MPICH and its kin use."""
    return "Open" in subprocess.run(["mpirun", "--version"], capture_output=True, text=True).stdout


def mpirun(ranks: int, threads: int = 1, pinned: bool = True) -> list[str]:
    """The launcher's words for a job that has a core for each thread."""
    if has_open_mpi():
        binding = ["--map-by", f"slot:PE={threads}"] if pinned else ["--bind-to", "none", "--oversubscribe"]
    else:
        binding = ["-bind-to", f"core:{threads}" if pinned else "none"]
    return ["mpirun", "-n", str(ranks), *binding]


def run_json(command: Sequence[object], threads: int = 1) -> Any:
    """What a command prints, as JSON."""
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    if os.geteuid() == 0:
        environment.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    words = [str(word) for word in command]
    done = subprocess.run(words, env=environment, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if done.returncode != 0:
        raise BenchError(f"{' '.join(words)} failed:\n{done.stderr.strip()}")
    return json.loads(done.stdout)


def mrcm(*arguments: object, ranks: int = 1, threads: int = 1, pinned: bool = True) -> Any:
    """The report of one mrcm command."""
    launcher = mpirun(ranks, threads, pinned) if ranks > 1 else []
    return run_json([*launcher, BUILD / "mrcm", *arguments, "--json"], threads)


def worker(*arguments: object, ranks: int = 1, threads: int = 1) -> Any:
    return run_json([*mpirun(ranks, threads), BUILD / "mrcm-bench-worker", *arguments], threads)


def median_run(reports: Sequence[Any]) -> Any:
    return sorted(reports, key=seconds_of)[(len(reports) - 1) // 2]


def seconds_of(report: Any) -> float:
    return float(report["seconds"]["setup"] + report["seconds"]["solve"])


@cache
def machine() -> Any:
    return mrcm("topology", "--pin", "none")


def grid_text(counts: Sequence[int]) -> str:
    return "x".join(map(str, counts))
