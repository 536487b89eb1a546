"""Wells, and how they go into a model and come out of it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from ctypes import byref, c_double, c_int
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from ._library import Handle
from ._values import choice, doubles, integer, integers, items, number, text, wrong_kind

CONTROLS = ("rate", "bhp")
_AXES = ("x", "y", "z")


class Well(NamedTuple):
    """A vertical well through the layers k1 to k2, both included. `control` is "rate" or "bhp"."""

    name: str
    i: int
    j: int
    k1: int
    k2: int
    control: str
    value: float
    radius: float


class WellPath(NamedTuple):
    """A well through any `cells`, each (i, j, k). The last four fields hold one value, or one for each cell.

    `direction` is "x", "y" or "z". `factor` is a connection factor in the deck's sense; where it is None or NaN,
    Peaceman's is used, from the radius and the skin.
    """

    name: str
    cells: npt.ArrayLike
    control: str
    value: float
    radius: npt.ArrayLike | None = None
    direction: str | Sequence[str] = "z"
    skin: npt.ArrayLike = 0
    factor: npt.ArrayLike | None = None


def _for_each_cell(field: str, values: npt.NDArray[Any], count: int) -> npt.NDArray[Any]:
    if values.shape not in ((), (1,), (count,)):
        raise wrong_kind(field, f"one value, or one for each of the {count} cells", values)
    return np.broadcast_to(values, count)


def _add_path(model: Handle, well: WellPath) -> None:
    cells = np.atleast_2d(integers("cells", well.cells))
    if cells.ndim != 2 or cells.shape[1] not in (2, 3):
        raise wrong_kind("cells", "rows of i, j, k", well.cells)
    count = len(cells)
    letters = well.direction if isinstance(well.direction, str) else items("direction", well.direction, "x, y or z")
    axes = np.array([choice("direction", letter, _AXES) for letter in letters], np.intc)
    radius, skin, factor = (
        None if given is None else _for_each_cell(field, doubles(field, given, masked), count)
        for field, given, masked in (
            ("radius", well.radius, None),
            ("skin", well.skin, 0),
            ("factor", well.factor, np.nan),
        )
    )
    target = text("name", well.name), choice("control", well.control, CONTROLS), number("value", well.value)
    cells = np.pad(cells, ((0, 0), (0, 3 - cells.shape[1])))
    model.call("add_well_path", *target, count, cells, _for_each_cell("direction", axes, count), radius, skin, factor)


def _add_vertical(model: Handle, well: Well) -> None:
    place = [integer(field, getattr(well, field)) for field in ("i", "j", "k1", "k2")]
    target = choice("control", well.control, CONTROLS), number("value", well.value)
    model.call("add_well", text("name", well.name), *place, *target, number("radius", well.radius))


def add_wells(model: Handle, wells: Any) -> None:
    for well in [wells] if isinstance(wells, (Well, WellPath)) else items("wells", wells, "a path or a list of wells"):
        if isinstance(well, WellPath):
            _add_path(model, well)
        else:
            _add_vertical(model, Well(*items("a well", well, "a Well or a WellPath", len(Well._fields))))


def get_well(model: Handle, index: int) -> WellPath:
    control, value, count = c_int(), c_double(), c_int()
    name = model.ask("get_well", index, byref(control), byref(value), byref(count))
    cells, axes = np.empty((count.value, 3), np.intc), np.empty(count.value, np.intc)
    radius, skin, factor = np.empty((3, count.value))
    model.call("get_well_path", index, cells, axes, radius, skin, factor)
    direction = "".join(_AXES[axis] for axis in axes)
    return WellPath(os.fsdecode(name), cells, CONTROLS[control.value], value.value, radius, direction, skin, factor)
