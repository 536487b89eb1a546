"""Pressure and fluxes."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import numpy.typing as npt

from ._library import Array, InputError
from .model import ModelLike, PathLike, as_model

_BasisFunction = ctypes.CFUNCTYPE(
    ctypes.c_int,
    ctypes.c_void_p,
    ctypes.c_int,
    ctypes.c_int,
    ctypes.POINTER(ctypes.c_int),
    ctypes.POINTER(ctypes.c_double),
)


@dataclass(frozen=True, eq=False)
class Solution:
    """Arrays on this rank's block, shaped as in the result files, and the report."""

    pressure: Array = field(repr=False)
    flux_x: Array = field(repr=False)
    flux_y: Array = field(repr=False)
    flux_z: Array = field(repr=False)
    report: dict[str, Any]


class Solver:
    """A set-up that serves many solves. After a change to `model`, only what it touches is factored again.

    Keywords are those of `Model` or `read`, and the command line's method options: tol=1e-10, leaf=(8, 8, 8).
    """

    def __init__(self, model: ModelLike, **options: Any) -> None:
        self.model = as_model(model, options)
        self.handle = self.model.handle.make("solver", "solver_create")
        self._basis: Any = None
        self._basis_errors: list[Exception] = []
        self.set(**options)

    def set(self, **options: Any) -> None:
        """Changes method options."""
        self.handle.set_options(options)

    def update(self, **changes: Any) -> None:
        """The same as `model.update`."""
        self.model.update(**changes)

    def set_basis(self, modes: int, basis: Callable[[int, npt.NDArray[np.intc]], npt.ArrayLike]) -> None:
        """Uses basis(axis, cells) on each patch: up to `modes` rows, with a value for each face's low cell."""
        errors = self._basis_errors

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
        self._basis = function

    def _run(self, verb: str, guess: npt.ArrayLike | None = None) -> None:
        if guess is not None:
            self.handle.call("set_guess", self.model.own_part("the guess", guess))
        self._basis_errors.clear()
        try:
            self.handle.call(verb)
        except InputError as error:
            raise error from (self._basis_errors[0] if self._basis_errors else None)

    def setup(self) -> None:
        """Factors the model now. `solve` does this itself when it must."""
        self._run("setup")

    def queue(self, guess: npt.ArrayLike | None = None) -> None:
        """Keeps the model's present sources, boundary values and well targets for the next `solve`."""
        self._run("queue", guess)

    def solve(self, guess: npt.ArrayLike | None = None) -> Solution:
        """Solves the model, or all queued right-hand sides in one pass, and returns the first result."""
        self._run("solve", guess)
        return self.solution()

    def solution(self, index: int = 0) -> Solution:
        """The result for one right-hand side of the last solve. It is also the one that `write` and `trace` see."""
        self.handle.call("select", index)
        shapes = [np.add(self.model.shape, extra) for extra in ((0, 0, 0), (0, 0, 1), (0, 1, 0), (1, 0, 0))]
        pressure, flux_x, flux_y, flux_z = (
            self.handle.fetch("get", number, shape) for number, shape in enumerate(shapes)
        )
        return Solution(pressure, flux_x, flux_y, flux_z, self.handle.report())

    def write(self, directory: PathLike, vtk: bool = False, png: bool = False) -> None:
        """Writes what `mrcm solve --out` writes."""
        self.handle.call("write", directory, vtk + 2 * png)


def solve(model: ModelLike, **options: Any) -> Solution:
    """Solves an array, a file or a Model once. The keywords are those of `Solver`."""
    return Solver(model, **options).solve()
