"""Pressure and fluxes."""

from __future__ import annotations

import copy
import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import InputError
from ._values import Array, PathLike, extras, integer, number, option_text, path, wrong_kind
from .model import ModelLike, as_model
from .series import Series

_BasisFunction = ctypes.CFUNCTYPE(
    ctypes.c_int,
    ctypes.c_void_p,
    ctypes.c_int,
    ctypes.c_int,
    ctypes.POINTER(ctypes.c_int),
    ctypes.POINTER(ctypes.c_double),
)
_Basis = Callable[[int, npt.NDArray[np.intc]], npt.ArrayLike]


@dataclass(frozen=True, eq=False)
class Solution:
    """Arrays on this rank's block, shaped as in the result files, and the report.

    `links` has a row for each link that starts in the block: both cells as indices into the whole grid's flattened
    pressure, the transmissibility, and the rate from the first to the second.
    """

    pressure: Array = field(repr=False)
    flux_x: Array = field(repr=False)
    flux_y: Array = field(repr=False)
    flux_z: Array = field(repr=False)
    report: dict[str, Any]
    links: Array = field(repr=False, default_factory=lambda: np.empty((0, 4)))


class Solver:
    """A set-up that serves many solves. After a change to `model`, only what it touches is factored again.

    Keywords are those of `Model` or `read`, and the command line's method options: tol=1e-10, leaf=(8, 8, 8).
    With `times`, `solve` steps from the initial pressure to each of them.
    A copy or a pickle has a model of its own and the same method, but no set-up and no results, and is at time 0.
    """

    def __init__(self, model: ModelLike, **options: Any) -> None:
        self.model = as_model(model, options)
        self.handle = self.model.handle.make("solver", "solver_create")
        self._options: dict[str, str] = {}
        self._basis: tuple[int, _Basis] | None = None
        self._callback: Any = None
        self._basis_errors: list[Exception] = []
        self._queued = self._interrupted = False
        self._links: Array | None = None  # the model's, at the last solve
        self.set(**options)

    def __getstate__(self) -> tuple[Any, ...]:
        if self._queued:
            raise TypeError("a Solver with queued right-hand sides cannot be copied or pickled: solve them first")
        return self.model, self._options, self._basis

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        model, options, basis = state
        Solver.__init__(self, model, **options)
        if basis:
            self.set_basis(*basis)

    def __copy__(self) -> Solver:
        return copy.deepcopy(self)

    def set(self, **options: Any) -> None:
        """Changes method options."""
        if options.get("write_times") is not None:
            raise InputError("write_times needs a folder: use Solver.run(times, out, write_times)")
        for name, value in options.items():
            if value is not None:
                owner = self.handle.context.make("series", "series_create") if name == "times" else self.handle
                owner.set_options({name: value})
                self._options[name] = option_text(name, value)

    def update(self, **changes: Any) -> None:
        """The same as `model.update`."""
        self.model.update(**changes)

    def set_basis(self, modes: int, basis: _Basis) -> None:
        """Uses basis(axis, cells) on each patch: up to `modes` rows, with a value for each face's low cell."""
        modes, errors = integer("modes", modes), self._basis_errors
        if not callable(basis):
            raise wrong_kind("basis", "a function", basis)

        def evaluate(_data: int, axis: int, faces: int, cells: Any, values: Any) -> int:
            try:
                rows = np.reshape(basis(axis, np.ctypeslib.as_array(cells, (faces, 3)).copy()), (-1, faces))
                np.ctypeslib.as_array(values, (modes, faces))[: len(rows)] = rows
                return len(rows)
            except Exception as error:  # it cannot pass through C, so it is raised again later
                errors.append(error)
                return -1

        function = _BasisFunction(evaluate)
        self.handle.call("set_basis", modes, function, None)
        self._basis, self._callback = (modes, basis), function

    def _set_guess(self, guess: npt.ArrayLike | None) -> None:
        if guess is not None:
            self.handle.call("set_guess", self.model.own_part("guess", guess, masked=np.nan))

    def _run(self, verb: str, guess: npt.ArrayLike | None = None) -> None:
        self._set_guess(guess)
        self._basis_errors.clear()
        queued, self._queued = self._queued, False  # a failure drops the queue
        try:
            self.handle.call(verb)
            self._queued = verb == "queue" or (verb == "setup" and queued)
        except InputError as error:
            raise error from (self._basis_errors[0] if self._basis_errors else None)

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Goes round each call that makes a result, and notes what `solution` needs to know of it."""
        try:
            self._interrupted = False
            linked = self.handle.context.on_any_rank(self.model.handle.ask("get_link_count") > 0)
            self._links = self.model.get("links") if linked else None
            yield
        except KeyboardInterrupt:
            self._interrupted = True
            raise

    def setup(self) -> None:
        """Factors the model now. `solve` does this itself when it must."""
        self._run("setup")

    def queue(self, guess: npt.ArrayLike | None = None) -> None:
        """Keeps the model's present sources, boundary values and well targets for the next `solve`."""
        self._run("queue", guess)

    def solve(self, guess: npt.ArrayLike | None = None) -> Solution:
        """Solves the model, or all queued right-hand sides in one pass, and returns the first result."""
        if "times" in self._options:
            self.restart()
            self._set_guess(guess)
            return self.run(self._options["times"])
        with self.solving():
            self._run("solve", guess)
        return self.solution()

    @property
    def time(self) -> float:
        """Where the next step starts."""
        return float(self.handle.ask("time"))

    def restart(self, time: float = 0, pressure: npt.ArrayLike | None = None) -> None:
        """Makes the next step start at `time`, from `pressure` or else from the model's initial one."""
        own = None if pressure is None else self.model.own_part("pressure", pressure, masked=np.nan)
        self.handle.call("restart", number("time", time), own)

    def step(self, time: float, guess: npt.ArrayLike | None = None) -> Solution:
        """One step of backward Euler to `time`, with the model as it now is."""
        end = number("time", time)
        self._set_guess(guess)
        with self.solving():
            self.handle.call("step", end)
        return self.solution()

    def run(
        self, times: Any, out: PathLike | None = None, write_times: Any = None, vtk: bool = False, png: bool = False
    ) -> Solution:
        """Steps on to each of `times`, as `mrcm solve --times` does. Returns the last result, with report["steps"]."""
        if out is None and (write_times is not None or vtk or png):
            raise InputError("write_times, vtk and png need out")
        with Series(self, out, vtk, png) as series:
            series.run(times, write_times)
        assert series.solution
        return series.solution

    def solution(self, index: int = 0) -> Solution:
        """The result for one right-hand side of the last solve. It is also the one that `write` and `trace` see.

        A solve that Ctrl-C cut short leaves arrays of NaN, and a report that says so.
        """
        shapes = [np.add(self.model.shape, extra) for extra in ((0, 0, 0), (0, 0, 1), (0, 1, 0), (1, 0, 0))]
        if self._interrupted and not self.handle.ask("report"):
            pressure, flux_x, flux_y, flux_z = (np.full(shape, np.nan) for shape in shapes)
            return Solution(pressure, flux_x, flux_y, flux_z, {"converged": False, "interrupted": True})
        self.handle.call("select", integer("index", index))
        pressure, flux_x, flux_y, flux_z = (
            self.handle.fetch("get", which, shape) for which, shape in enumerate(shapes)
        )
        return Solution(pressure, flux_x, flux_y, flux_z, self.handle.report(), self._link_rows())

    def _link_rows(self) -> Array:
        if self._links is None:
            return np.empty((0, 4))
        rates = np.empty(self.model.handle.ask("get_link_count"))
        self.handle.call("get_link_rates", rates)
        nx, ny, _ = self.model.grid
        cells = self._links[:, :6].reshape(-1, 2, 3) @ (1, nx, nx * ny)
        return np.column_stack([cells, self._links[:, 6], rates])

    def leak_rates(self) -> Array:
        """Into the rock, for each row of `model.get("leaks")`, in the result that `solution` last gave."""
        rates = np.empty(self.model.handle.ask("get_leaks", None, None, None, None))
        self.handle.call("get_leak_rates", rates)
        return rates

    def write(self, directory: PathLike, vtk: bool = False, png: bool = False) -> None:
        """Writes what `mrcm solve --out` writes."""
        self.handle.call("write", path("directory", directory), extras(vtk, png))


def solve(model: ModelLike, **options: Any) -> Solution:
    """Solves an array, a file or a Model once. The keywords are those of `Solver`."""
    if options.get("times") is None and any(options.get(name) is not None for name in ("storage", "initial")):
        raise InputError("storage and initial need times")
    return Solver(model, **options).solve()
