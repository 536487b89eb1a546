"""A caller's values as the library needs them. One of the wrong kind raises an InputError that names its keyword."""

from __future__ import annotations

import datetime
import numbers
import os
import re
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import InputError

Array = npt.NDArray[np.float64]
PathLike = str | os.PathLike[str]


def wrong_kind(name: str, needed: str, value: Any) -> InputError:
    found = f"an array shaped {value.shape}" if isinstance(value, np.ndarray) and value.ndim else reprlib.repr(value)
    return InputError(f"{name} must be {needed}, not {found}")


def is_path(value: Any) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def is_file(value: Any) -> bool:
    """As on the command line, text that spells a number is that number."""
    try:
        float(value if isinstance(value, str) else "")
        return False
    except ValueError:
        return is_path(value)


def text(name: str, value: Any, needed: str = "text") -> str:
    if not is_path(value) or "\0" in os.fsdecode(value):
        raise wrong_kind(name, needed, value)
    return os.fsdecode(value)


def path(name: str, value: Any) -> str:
    return text(name, value, "a path")


def choice(name: str, value: Any, choices: Sequence[str]) -> int:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name}: {reprlib.repr(value)} is not one of {'|'.join(choices)}")
    return choices.index(value)


def flag(name: str, value: Any) -> bool:
    if value is not None and (np.ndim(value) != 0 or value not in (False, True)):
        raise wrong_kind(name, "True or False", value)
    return bool(value)


def real_array(name: str, value: Any) -> npt.NDArray[Any]:
    """Not copied, and with its mask if it has one. Text that spells one number counts as that number."""
    with suppress(TypeError, ValueError, OverflowError):
        if isinstance(value, (str, numbers.Number)) and not np.iscomplexobj(value):  # type: ignore[arg-type]
            return np.asarray(float(value))  # type: ignore[arg-type]
        array: npt.NDArray[Any] = np.ma.asarray(value)  # type: ignore[no-untyped-call]
        if array.dtype.kind in "fiub":
            return array if np.ma.is_masked(array) else np.asarray(array)  # type: ignore[no-untyped-call]
    raise wrong_kind(name, "real numbers", value)


def mask_of(array: npt.NDArray[Any]) -> npt.NDArray[np.bool_] | None:
    """Of a result of `real_array`."""
    return np.asarray(array.mask) if isinstance(array, np.ma.MaskedArray) else None


def doubles(name: str, value: Any, masked: float | None = None) -> Array:
    """Masked entries become `masked`, or are refused without it."""
    array = real_array(name, value)
    mask, plain = mask_of(array), np.asarray(array, np.float64)
    if mask is None:
        return plain
    if masked is None or array.ndim == 0:
        raise InputError(f"{name} has masked entries, which have no meaning there: fill them")
    return np.where(mask, masked, plain)


def integers(name: str, value: Any) -> npt.NDArray[np.intc]:
    array = doubles(name, value)
    if not np.all((abs(array) < 2**31) & (array == np.floor(array))):
        raise InputError(f"{name} needs whole numbers below 2^31, not {reprlib.repr(value)}")
    return array.astype(np.intc)


def number(name: str, value: Any) -> float:
    array = doubles(name, value)
    if array.size != 1:
        raise wrong_kind(name, "one number", value)
    return array.item()


def integer(name: str, value: Any) -> int:
    return integers(name, number(name, value)).item()


def items(name: str, value: Any, needed: str, count: int | None = None) -> list[Any]:
    """The members of a list or its like."""
    with suppress(TypeError):
        if not is_path(value) and not isinstance(value, Mapping):
            members = list(value)
            if count in (None, len(members)):
                return members
    raise wrong_kind(name, needed, value)


def pairs(name: str, value: Any, needed: str) -> Iterable[tuple[Any, Any]]:
    """The items of a dict or its like."""
    if not hasattr(value, "items"):
        raise wrong_kind(name, needed, value)
    return list(value.items())


def triple(name: str, value: Any, third: float) -> Array:
    """Two or three numbers, or their text as on the command line."""
    members = re.split("[,xX]", value) if isinstance(value, str) else items(name, value, "two or three numbers")
    if len(members) not in (2, 3):
        raise wrong_kind(name, "two or three numbers", value)
    return np.array([*(number(name, member) for member in members), third][:3])


def cell_size(value: Any) -> Array:
    """One number makes cubes."""
    with suppress(InputError):
        return np.full(3, number("cell", value))
    return triple("cell", value, 1)


def _word(name: str, value: Any) -> str:
    if isinstance(value, (np.ndarray, np.generic)) and not isinstance(value, (np.datetime64, np.str_)):
        value = number(name, value) if value.dtype.kind in "fiub" else value
    if is_path(value):
        return text(name, value)
    if isinstance(value, (datetime.date, np.datetime64)):
        return str(value)[:10]
    return repr(number(name, value)).removesuffix(".0")


def _label(value: Any) -> str:
    if isinstance(value, range) and value.step == 1 and value:
        value = (value[0], value[-1])
    return "..".join(_word("map", end) for end in value) if isinstance(value, tuple) else _word("map", value)


def option_text(name: str, value: Any) -> str:
    """A value as the command line would spell it."""
    if isinstance(value, bool) or (getattr(value, "dtype", None) == np.bool_ and np.ndim(value) == 0):
        return ("none", "local")[bool(value)] if name == "downscale" else ("no", "yes")[bool(value)]
    if name == "dtype" and isinstance(value, (type, np.dtype)):
        return np.dtype(value).name + "be" * (np.dtype(value).byteorder == ">")
    if name == "map" and hasattr(value, "items"):
        return ",".join(f"{_label(label)}={_word(name, item)}" for label, item in value.items())
    if isinstance(value, (tuple, list)) or (isinstance(value, np.ndarray) and value.ndim == 1):
        return ",".join(_word(name, item) for item in value)
    return _word(name, value)


def extras(vtk: bool, png: bool) -> int:
    return flag("vtk", vtk) + 2 * flag("png", png)
