"""Setting what a model holds for each cell, from numbers, arrays or files."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt

from . import _files
from ._errors import InputError
from ._keywords import (
    ANGLES,
    CHOICES,
    CROSS_TERMS,
    FILE_ONLY,
    MEANINGS,
    PERMEABILITIES,
    PRESSURES,
    PROPERTIES,
    TRANSMISSIBILITIES,
)
from ._library import blaming
from ._values import Array, choice, doubles, is_file, number, path, real_array

if TYPE_CHECKING:
    from .model import Model


def _check_keywords(arrays: Mapping[str, Any], reading: Mapping[str, Any]) -> None:
    """Refuses a keyword that is unknown, or has nothing to act on."""
    for name in arrays:
        if name in FILE_ONLY:
            raise InputError(f"{name} applies to the file that a model is read from, not to an array or a Model")
        choice("a keyword", name, (*PROPERTIES, *TRANSMISSIBILITIES, "point"))
    if any(name in arrays for name in CROSS_TERMS) and any(keyword in reading for keyword in ("map", "log")):
        raise InputError("map and log do not apply to the arrays of a full tensor")
    for keyword in reading:
        subjects = [name for name in arrays if name in (PERMEABILITIES if keyword in ("map", "log") else PROPERTIES)]
        if any(is_file(arrays[name]) for name in subjects):
            continue
        if keyword in CHOICES:
            raise InputError(f"{keyword} chooses among the arrays of a file, and no file is given")
        if not any(real_array(name, arrays[name]).ndim for name in subjects):
            raise InputError(f"{keyword} applies to an array or a file of the rock, and none is given")


def _active_cells(model: Model) -> npt.NDArray[np.bool_]:
    """Of the whole grid."""
    active, comm = np.zeros(model.grid[::-1], bool), model.handle.context.comm
    active[model.block] = sum(model.get(name) for name in PERMEABILITIES) > 0
    return active if comm is None else np.asarray(comm.allreduce(active))


def _read(model: Model, name: str, given: Any, reading: Mapping[str, Any]) -> _files.Reading:
    whole = model.grid[::-1]
    shape = whole if is_file(given) else tuple(model._fit(name, given)[0])
    if is_file(given):
        options = {**reading, "units": model.info()["units"]["system"]}  # a file may state its own
    else:
        options = {keyword: value for keyword, value in reading.items() if keyword in MEANINGS}
    if name in PERMEABILITIES:
        read = partial(_files.read_permeability, name, shape=shape, options=options)
    else:
        active = _active_cells(model)[() if shape == whole else model.block]
        read = partial(_files.read_in_cells, name, active=active, options=options)
    with blaming(name):
        return read(path(name, given)) if is_file(given) else _files.interpret(name, given.reshape(shape), read)


def _set_property(model: Model, name: str, given: Any, reading: Mapping[str, Any]) -> Array | float:
    """Returns 1 for the cells that have no data."""
    values = given if is_file(given) else real_array(name, given)
    if name in PRESSURES and not is_file(given):
        values = doubles(name, values, masked=np.nan)
    meanings = MEANINGS if name in PERMEABILITIES else ("nodata",)
    if is_file(given) or (values.ndim > 0 and any(keyword in reading for keyword in meanings)):
        arrays, missing = _read(model, name, values, reading)
        for found, array in arrays.items():
            model.handle.call("set_array", PROPERTIES.index(found), model.own_part(name, array))
        return model.own_part(name, missing)
    if values.ndim == 0:
        model.handle.call("set_constant", PROPERTIES.index(name), number(name, values))
    else:
        model.handle.call("set_array", PROPERTIES.index(name), model.own_part(name, values, masked=0))
    return 0


def _set_properties(model: Model, arrays: Mapping[str, Any], reading: Mapping[str, Any]) -> None:
    missing: Array | float = 0
    for name in (name for name in PROPERTIES if name in arrays):
        missing = missing + _set_property(model, name, arrays[name], reading)
        if model.handle.context.on_any_rank(np.any(missing)):
            model.handle.call("deactivate", np.broadcast_to(missing, model.shape))


def _set_transmissibility(model: Model, name: str, given: Any) -> None:
    values, axis = real_array(name, given), TRANSMISSIBILITIES.index(name)
    own = model.own_part(name, values, masked=0) if values.ndim else np.full(model.shape, number(name, values))
    before = model.get(name) if values.ndim and model.handle.context.on_any_rank(np.isnan(own).any()) else None
    model.handle.call("set_transmissibility", axis, own)
    if before is not None:  # the faces left out keep any value that they were given earlier
        kept = np.isnan(own) & (before != model.get(name))
        model.handle.call("set_transmissibility", axis, np.where(kept, before, own))


def set_arrays(model: Model, keywords: Mapping[str, Any]) -> None:
    reading = {name: value for name, value in keywords.items() if name in MEANINGS + CHOICES}
    arrays = {name: value for name, value in keywords.items() if name not in reading}
    _check_keywords(arrays, reading)
    turns = any(name in arrays for name in ANGLES)
    if turns and all(name in arrays for name in PERMEABILITIES):
        arrays = {**dict.fromkeys(CROSS_TERMS, 0), **arrays}
    _set_properties(model, arrays, reading)
    if turns:
        model.handle.call("turn")
    for name, value in arrays.items():
        if name in TRANSMISSIBILITIES and not is_file(value):
            _set_transmissibility(model, name, value)
        elif name not in PROPERTIES:
            with blaming(name):
                _files.amend(model.handle, {name: value})
    if "map" in reading:
        _files.amend(model.handle, {"map": reading["map"]})
