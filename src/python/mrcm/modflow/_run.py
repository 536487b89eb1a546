"""Running a simulation from its first step to its last."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError, NotConverged
from .._keywords import KEYWORDS
from .._values import Array, PathLike, path
from ..solver import Solution
from ._aquifer import Aquifer, in_modflow_terms
from ._files import Files
from ._loading import opened
from ._periods import Step, steps_of

_Callback = Callable[[dict[str, Any], Array], None]
# What the last solve's report says of the job, and not of the unit cubes that it was given.
_KEPT_KEYS = (
    "grid cells threads converged relative_residual max_cell_imbalance leaves leaf levels peak_memory_bytes".split()
)


@dataclass(frozen=True, eq=False)
class Result:
    """The last step's heads, NaN in inactive cells, and its rates towards the next column, row and layer."""

    heads: Array = field(repr=False)
    flux_x: Array = field(repr=False)
    flux_y: Array = field(repr=False)
    flux_z: Array = field(repr=False)
    report: dict[str, Any]


class _Run:
    def __init__(self, aquifer: Aquifer, files: Files, after_step: _Callback | None) -> None:
        self.aquifer, self.files, self.after_step = aquifer, files, after_step
        self.records: list[dict[str, Any]] = []

    def heads(self) -> Array:
        return np.where(self.aquifer.grid.active, self.aquifer.heads, np.nan)

    def take(self, step: Step) -> str | None:
        """Returns why it has not converged. It is then recorded and saved all the same."""
        aquifer, shortfall, where = self.aquifer, None, f"period {step.period + 1}, step {step.number + 1}"
        if step.number == 0:
            aquifer.start_period(step)
        before, effort = aquifer.heads, dict(aquifer.effort)
        try:
            if step.number == 0 or not step.is_steady:
                aquifer.advance(step)
        except InputError as error:
            raise InputError(f"{where}: {in_modflow_terms(str(error))}") from None
        except NotConverged as error:
            shortfall = f"{where}: {in_modflow_terms(str(error))}"
        record: dict[str, Any] = {"period": step.period + 1, "step": step.number + 1, "time": step.time}
        record.update({name: int(aquifer.effort[name] - effort[name]) for name in ("iterations", "solves")})
        self.records.append({**record, "budget": aquifer.budget(before, step)})
        if step.is_saved or shortfall:
            self.files.add_heads(step, self.heads())
        if self.after_step:
            self.after_step(self.records[-1], self.heads())
        return shortfall

    def solution(self, seconds: dict[str, float], converged: bool) -> Solution:
        aquifer, last, heads = self.aquifer, self.aquifer.solver.solution(), self.heads()
        report = {"model": aquifer.model.name, **{key: last.report[key] for key in _KEPT_KEYS}, "converged": converged}
        report.update(
            active_cells=int(aquifer.grid.active.sum()),
            iterations=int(aquifer.effort["iterations"]),
            heads={"min": float(np.nanmin(heads)), "max": float(np.nanmax(heads))},
            budget=self.records[-1]["budget"],
            steps=self.records,
            seconds={**seconds, "setup": aquifer.effort["setup"], "solve": aquifer.effort["solve"]},
            notes=list(aquifer.notes.values()),
        )
        return Solution(heads, last.flux_x, last.flux_y, last.flux_z, report)


def _run(
    simulation: Any,
    model: Any,
    start: float,
    folder: Path | None,
    after_step: _Callback | None,
    options: dict[str, Any],
) -> Solution:
    steps, aquifer = steps_of(simulation, model), Aquifer(model, options)
    read, shortfall = time.perf_counter() - start, None
    with closing(Files(folder, model.name)) as files:
        job = _Run(aquifer, files, after_step)
        for step in steps:
            if shortfall := job.take(step):
                break
        solution = job.solution({"read": read, "total": time.perf_counter() - start}, not shortfall)
        files.finish(solution)
    if shortfall:
        raise NotConverged(shortfall)
    return solution


def run(simulation: Any, out: PathLike | None = None, *, after_step: _Callback | None = None, **options: Any) -> Result:
    """Runs FloPy's MFSimulation, or the one in a folder. Nothing is written but into `out`.

    `after_step(record, heads)` sees each step's entry of report["steps"], and its heads. Other keywords are `threads`
    and the solver's method options. If a step does not converge, `out` gets the results up to it before NotConverged.
    """
    for name in (name for name in options if name in (*KEYWORDS, "times", "mode") and name != "threads"):
        raise InputError(f"{name} does not apply to a MODFLOW simulation")
    start, folder = time.perf_counter(), None if out is None else Path(path("out", out))
    with opened(simulation) as (loaded, model):
        last = _run(loaded, model, start, folder, after_step, options)
    return Result(last.pressure, last.flux_x, last.flux_y, last.flux_z, last.report)
