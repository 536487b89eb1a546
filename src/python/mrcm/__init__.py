"""Darcy flow through rock. Arrays are indexed [k, j, i]; cells are named (i, j, k), from 0.

    solution = mrcm.solve(permeability, cell=(20, 10, 2))
"""

from ._errors import Error, InputError, NotConverged, OutOfMemory
from ._library import build_info, version
from .analysis import Trace, Upscaled, trace, upscale
from .model import Model, read
from .series import Series
from .solver import Solution, Solver, solve
from .wells import Well, WellPath

__all__ = [
    "Error",
    "InputError",
    "Model",
    "NotConverged",
    "OutOfMemory",
    "Series",
    "Solution",
    "Solver",
    "Trace",
    "Upscaled",
    "Well",
    "WellPath",
    "build_info",
    "read",
    "solve",
    "trace",
    "upscale",
]


def __getattr__(name: str) -> str:
    if name != "__version__":
        raise AttributeError(f"module 'mrcm' has no attribute {name!r}")
    return version()
