"""The library's reader, for whole models and for single arrays."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from ._errors import InputError
from ._keywords import ANGLES, CROSS_TERMS, PROPERTIES
from ._library import Context, Handle
from ._values import Array, mask_of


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
    arrays: dict[str, Array]  # a file for kx may hold ky and kz too
    missing: Array  # 1 in the cells without data


@contextmanager
def _as_file(name: str, array: npt.NDArray[Any]) -> Iterator[str]:
    """Messages call it by the name."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "array.npy")
        np.save(path, array)
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(path, name)) from None


def read_permeability(name: str, path: str, shape: Sequence[int], options: Mapping[str, Any]) -> Reading:
    """All of kx, ky or kz, as the command line would read it with these options."""
    model = load(Context(), "1", {**options, "grid": tuple(shape)[::-1], name: path})
    arrays = {name: model.fetch("get_array", PROPERTIES.index(name), shape)}
    model.call("set_constant", 0, 1.0)  # the inactive cells stay at 0, and ky follows unless it was read
    active = model.fetch("get_array", 0, shape)
    if name == "kx":
        model.call("set_constant", 0, 0.0)
        others = {other: model.fetch("get_array", PROPERTIES.index(other), shape) for other in ("ky", "kz")}
        arrays.update(others if any(values.any() for values in others.values()) else {})
        cross = {other: model.fetch("get_array", PROPERTIES.index(other), shape) for other in CROSS_TERMS}
        arrays.update(cross if any(values.any() for values in cross.values()) else {})
    return Reading(arrays, 1 - active)


def read_in_cells(name: str, path: str, active: npt.NDArray[np.bool_], options: Mapping[str, Any]) -> Reading:
    """The same for other properties, which need data in the `active` cells only. The reader would use up angles."""
    option = "source" if name in ANGLES else name
    with _as_file("the model", active * np.pi * 1e25) as rock:  # no mark has that value, and no cross term comes near
        model = load(Context(), rock, {**options, "map": None, "log": None, option: path})
    return Reading({name: model.fetch("get_array", PROPERTIES.index(option), active.shape)}, np.zeros(active.shape))


def interpret(name: str, array: npt.NDArray[Any], read: Callable[[str], Reading]) -> Reading:
    """Reads an array through a file, so that the two cannot differ in meaning. Masked entries become 0."""
    mask, stored = mask_of(array), np.asarray(array, None if array.dtype.kind != "f" else np.float64)
    if stored.size == 0 or (mask is not None and mask.all()):
        return Reading({name: np.zeros(array.shape)}, np.zeros(array.shape))
    if mask is None:
        with _as_file(name, stored) as path:
            return read(path)
    arrays, missing = interpret(name, np.where(mask, stored.flat[mask.argmin()], stored), read)
    return Reading({name: arrays[name] * ~mask}, missing * ~mask)
