"""Effective permeability and time of flight."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._library import Array, C, Handle, InputError
from .model import Model, ModelLike, PathLike, as_model
from .solver import Solver


@dataclass(frozen=True, eq=False)
class Upscaled:
    """`permeability` is (kx, ky, kz). The tensor and the coarse model are there if they were asked for."""

    permeability: Array
    tensor: Array | None
    coarse: Model | None
    report: dict[str, Any] = field(repr=False)


def upscale(model: ModelLike, *, out: PathLike | None = None, **options: Any) -> Upscaled:
    """As `mrcm upscale`, with the keywords of `Solver`, and tensor=True or coarse=(6, 22, 17)."""
    upscaler = as_model(model, options).handle.make("upscaler", "upscaler_create")
    upscaler.set_options(options)
    upscaler.call("run")
    if out is not None:
        upscaler.call("write", out)
    report, coarse = upscaler.report(), C["upscaler_coarse_model"](upscaler.pointer)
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
    if isinstance(flow, Solver) and options:
        raise InputError(f"{', '.join(options)} cannot be given with a Solver")
    solver = flow if isinstance(flow, Solver) else Solver(flow, **options)
    if solver is not flow:
        solver.handle.call("solve")
    handle = solver.handle.make("trace", "trace_create")
    if out is not None:
        handle.call("write", out, vtk + 2 * png)
    forward, backward, inlets, outlets = (handle.fetch("get", number, solver.model.shape) for number in range(4))
    return Trace(forward, backward, inlets, outlets, handle.report())
