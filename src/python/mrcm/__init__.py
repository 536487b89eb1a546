"""Darcy flow through rock. Arrays are indexed [k, j, i]; cells are named (i, j, k), from 0.

    solution = mrcm.solve(permeability, cell=(20, 10, 2))
"""

from ._library import Error, InputError, NotConverged, OutOfMemory, version
from .analysis import Trace, Upscaled, trace, upscale
from .model import Model, Well, read
from .solver import Solution, Solver, solve

__version__ = version()
__all__ = [
    "Error",
    "InputError",
    "Model",
    "NotConverged",
    "OutOfMemory",
    "Solution",
    "Solver",
    "Trace",
    "Upscaled",
    "Well",
    "read",
    "solve",
    "trace",
    "upscale",
]
