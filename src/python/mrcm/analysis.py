"""Effective permeability and time of flight."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._errors import InputError
from ._library import Handle
from ._values import Array, PathLike, extras, path
from .model import Model, ModelLike, as_model
from .solver import Solver


@dataclass(frozen=True, eq=False)
class Upscaled:
    """`permeability` is (kx, ky, kz). The tensor and the coarse model are there if they were asked for."""

    permeability: Array
    tensor: Array | None
    coarse: Model | None
    report: dict[str, Any] = field(repr=False)


def upscale(model: ModelLike, *, out: PathLike | None = None, **options: Any) -> Upscaled:
    """As `mrcm upscale`, with the keywords of `Solver`, and tensor=True, periodic=True or coarse=(6, 22, 17)."""
    folder = None if out is None else path("out", out)
    upscaler = as_model(model, options).handle.make("upscaler", "upscaler_create")
    upscaler.set_options(options)
    upscaler.call("run")
    if folder is not None:
        upscaler.call("write", folder)
    report, coarse = upscaler.report(), upscaler.ask("coarse_model")
    return Upscaled(
        np.array(report["effective_permeability"]),
        np.array(report["permeability_tensor"]) if "permeability_tensor" in report else None,
        Model.from_handle(Handle("model", coarse, upscaler, owned=False)) if coarse else None,
        report,
    )


@dataclass(frozen=True, eq=False)
class Trace:
    """Times are infinite in stagnant cells. A partition indexes report["inlets"] or report["outlets"], or is -1."""

    time_of_flight: Array = field(repr=False)
    time_to_outlet: Array = field(repr=False)
    inlet_partition: Array = field(repr=False)
    outlet_partition: Array = field(repr=False)
    report: dict[str, Any]


def trace(
    flow: Solver | ModelLike, *, out: PathLike | None = None, vtk: bool = False, png: bool = False, **options: Any
) -> Trace:
    """As `mrcm trace`, on a solver's last result, or on a model that is solved first with the keywords of `Solver`."""
    folder, pictures = None if out is None else path("out", out), extras(vtk, png)
    if isinstance(flow, Solver) and options:
        raise InputError(f"{', '.join(options)} cannot be given with a Solver")
    if options.get("times") is not None:
        raise InputError("times does not apply to a trace: give it a Solver that has taken the steps")
    solver = flow if isinstance(flow, Solver) else Solver(flow, **options)
    if solver is not flow:
        solver.handle.call("solve")
    handle = solver.handle.make("trace", "trace_create")
    if folder is not None:
        handle.call("write", folder, pictures)
    forward, backward, inlets, outlets = (handle.fetch("get", number, solver.model.shape) for number in range(4))
    return Trace(forward, backward, inlets, outlets, handle.report())
