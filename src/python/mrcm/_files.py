"""The library's reader, for whole models and for single arrays."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from ._errors import InputError
from ._library import Context, Handle
from ._values import Array, mask_of

PROPERTIES = ("kx", "ky", "kz", "porosity", "source")
PERMEABILITIES = PROPERTIES[:3]


def reader_with(context: Context, options: Mapping[str, Any]) -> Handle:
    reader = context.make("reader", "reader_create")
    reader.set_options(options)
    return reader


def load(context: Context, source: str, options: Mapping[str, Any]) -> Handle:
    return reader_with(context, options).make("model", "reader_load", source, parent=context)


def amend(model: Handle, options: Mapping[str, Any]) -> None:
    """Adds what the reader's options for the flow say."""
    reader_with(model.context, options).call("amend", model.pointer)


class Reading(NamedTuple):
    values: Array
    missing: Array  # 1 in the cells without data


def read_property(name: str, path: str, shape: Sequence[int], options: Mapping[str, Any]) -> Reading:
    """All of one property, as the command line would read it with these options."""
    options = {**options, "grid": tuple(shape)[::-1]}
    if name not in PERMEABILITIES:
        options.update(map=None, log=None)
    if name == "kx" or options.get("map") is not None or options.get("log") is not None:
        model = load(Context(), path, options)
    else:
        model = load(Context(), "1", {**options, name: path})
    values = model.fetch("get_array", PROPERTIES.index(name), shape)
    model.call("set_constant", 0, 1.0)  # the inactive cells stay at 0
    return Reading(values, 1 - model.fetch("get_array", 0, shape))


def interpret(name: str, array: npt.NDArray[Any], options: Mapping[str, Any]) -> Reading:
    """The same for an array shaped (nz, ny, nx). It goes through a file, so that the two cannot differ in meaning."""
    mask, stored = mask_of(array), np.asarray(array, None if array.dtype.kind != "f" else np.float64)
    if stored.size == 0 or (mask is not None and mask.all()):
        return Reading(np.zeros(array.shape), np.zeros(array.shape))
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "array.npy")
        np.save(path, stored if mask is None else np.where(mask, stored.flat[mask.argmin()], stored))
        try:
            reading = read_property(name, path, array.shape, options)
        except InputError as error:
            raise InputError(str(error).replace(path, name)) from None
    return reading if mask is None else Reading(reading.values * ~mask, reading.missing * ~mask)
