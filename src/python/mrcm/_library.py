"""The C library through ctypes: its signatures, its errors and the lifetimes of its handles."""

from __future__ import annotations

import ctypes
import json
import os
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]

# The result and then the arguments: p a pointer, s a string, i an int, d a double, v nothing.
_SIGNATURES = """
    version:s context_create:ip context_create_mpi:iip context_destroy:vp context_message:sp context_set_threads:ipi
    report_destroy:vp report_json:sp
    model_create:ippp model_create_block:ippppp model_destroy:vp model_get_grid:vpp model_get_block:vppp
    model_set_cell_size:ipp model_set_units:ips model_set_viscosity:ipd model_set_array:ipip model_set_constant:ipid
    model_get_array:ipip model_set_boundary:ipiid model_set_boundary_array:ipiip model_add_point:ippd
    model_add_well:ipsiiiiidd model_set_well:ipsid model_clear_flow:ip model_describe:ipp model_write:ips
    reader_create:ipp reader_destroy:vp reader_set:ipss reader_load:ipsp
    solver_create:ipp solver_destroy:vp solver_set:ipss solver_set_basis:ipipp solver_setup:ip solver_set_guess:ipp
    solver_queue:ip solver_solve:ip solver_select:ipi solver_get:ipip solver_report:pp solver_write:ipsi
    upscaler_create:ipp upscaler_destroy:vp upscaler_set:ipss upscaler_run:ip upscaler_report:pp
    upscaler_coarse_model:pp upscaler_write:ips
    trace_create:ipp trace_destroy:vp trace_get:ipip trace_report:pp trace_write:ipsi
"""


def _load() -> dict[str, Any]:
    types: dict[str, Any] = {
        "p": ctypes.c_void_p,
        "s": ctypes.c_char_p,
        "i": ctypes.c_int,
        "d": ctypes.c_double,
        "v": None,
    }
    beside = Path(__file__).with_name("libmrcm.so.0")
    library = ctypes.CDLL(str(beside) if beside.exists() else beside.name)
    functions = {}
    for name, codes in (entry.split(":") for entry in _SIGNATURES.split()):
        functions[name] = library[f"mrcm_{name}"]
        functions[name].restype, *arguments = [types[code] for code in codes]
        functions[name].argtypes = arguments
    return functions


C = _load()


class Error(Exception):
    """A call to the library failed. The text is the library's message."""


class InputError(Error, ValueError):
    """The usage or the input is wrong."""


class NotConverged(Error):
    """The iteration stopped short. Solver.solution() still gives the last result."""


class OutOfMemory(Error, MemoryError):
    """An allocation failed."""


def version() -> str:
    return str(C["version"]().decode())


def option_text(name: str, value: Any) -> str:
    """A value as the command line would spell it."""
    if isinstance(value, (bool, np.bool_)):
        return ("none", "local")[bool(value)] if name == "downscale" else ("no", "yes")[bool(value)]
    if isinstance(value, Mapping):
        return ",".join(f"{key}={item}" for key, item in value.items())
    return ",".join(map(str, value)) if isinstance(value, (tuple, list, np.ndarray)) else str(value)


def triple(values: Iterable[Any], kind: Any = ctypes.c_int) -> Any:
    items = tuple(values)
    if len(items) != 3 or (kind is ctypes.c_int and any(abs(item) >= 2**31 for item in items)):
        raise InputError(f"three numbers below 2^31 are needed, not {items}")
    return (kind * 3)(*items)


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.ctypes.data
    return os.fsencode(value) if isinstance(value, (str, os.PathLike)) else value


class Handle:
    """An object of the library. It keeps its parent alive until it has been destroyed itself."""

    def __init__(self, kind: str, pointer: int | None, parent: Handle | None, owned: bool = True) -> None:
        self.kind, self.pointer, self.parent = kind, pointer, parent
        self.context: int | None = parent.context if parent else pointer
        if owned:
            weakref.finalize(self, lambda _parent: C[f"{kind}_destroy"](pointer), parent)

    def call(self, verb: str, *arguments: Any) -> None:
        self._check(C[f"{self.kind}_{verb}"](self.pointer, *map(_argument, arguments)))

    def make(self, kind: str, function: str, *arguments: Any, parent: Handle | None = None) -> Handle:
        """Calls a function that takes this object first, and gives a new one last."""
        pointer = ctypes.c_void_p()
        self._check(C[function](self.pointer, *map(_argument, arguments), ctypes.byref(pointer)))
        return Handle(kind, pointer.value, parent or self)

    def set_options(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            if value is not None:
                self.call("set", name.replace("_", "-"), option_text(name, value))

    def fetch(self, verb: str, field: int, shape: Iterable[int]) -> Array:
        values = np.empty(tuple(shape))
        self.call(verb, field, values)
        return values

    def report(self) -> dict[str, Any]:
        text = C["report_json"](self.pointer if self.kind == "report" else C[f"{self.kind}_report"](self.pointer))
        if text is None:
            raise OutOfMemory("out of memory: the report could not be written")
        return dict(json.loads(text))

    def _check(self, status: int) -> None:
        if status != 0:
            message = C["context_message"](self.context).decode(errors="replace")
            raise {2: InputError, 3: NotConverged, 4: OutOfMemory}.get(status, Error)(message)


def new_context(comm: Any, threads: int | None) -> Handle:
    """`comm` is an mpi4py communicator, or None for no MPI."""
    pointer = ctypes.c_void_p()
    status = (
        C["context_create"](ctypes.byref(pointer))
        if comm is None
        else C["context_create_mpi"](comm.py2f(), ctypes.byref(pointer))
    )
    if status != 0:
        raise Error("the library could not start: MPI is not running, or memory is short")
    context = Handle("context", pointer.value, None)
    if threads is not None:
        context.call("set_threads", threads)
    return context
