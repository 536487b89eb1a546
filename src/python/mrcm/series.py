"""A record of time steps."""

from __future__ import annotations

from types import TracebackType
from typing import TYPE_CHECKING, Any

from ._errors import NotConverged
from ._values import PathLike, extras, flag, path

if TYPE_CHECKING:
    from .solver import Solution, Solver


class Series:
    """Steps a solver, and records each step's budget and wells. The model may change between steps.

    With `out` it writes what `mrcm solve --times --out` writes. The files appear when the `with` block ends, also after
    a step that did not converge, and not at all after any other exception. `solution` is then the last step's, with the
    record in its report.
    """

    def __init__(self, solver: Solver, out: PathLike | None = None, vtk: bool = False, png: bool = False) -> None:
        self.solver = solver
        self.solution: Solution | None = None
        self._handle = solver.handle.context.make("series", "series_create", parent=solver.handle)
        if out is not None:
            self._handle.call("open", path("out", out), extras(vtk, png))

    def __enter__(self) -> Series:
        return self

    def __exit__(self, kind: type | None, _error: BaseException | None, _trace: TracebackType | None) -> None:
        try:
            if kind in (None, NotConverged):
                self._handle.call("finish", self.solver.handle.pointer)
                self.solution = self.solver.solution()
        finally:
            self._handle.close()

    def step(self, time: float, write: bool = False) -> Solution:
        """One step to `time`. With `write`, its pressure gets a file."""
        with_files = flag("write", write)
        try:
            solution = self.solver.step(time)
        except NotConverged:
            self._handle.call("add", self.solver.handle.pointer, with_files)
            raise
        self._handle.call("add", self.solver.handle.pointer, with_files)
        return solution

    def run(self, times: Any, write_times: Any = None) -> None:
        """A step to each of `times`. Both are lists, or the command line's texts."""
        self._handle.set_options({"times": times, "write_times": write_times})
        with self.solver.solving():
            self._handle.call("run", self.solver.handle.pointer)
