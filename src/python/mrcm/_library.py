"""The C library through ctypes: its signatures, and the lifetimes of its handles."""

from __future__ import annotations

import ctypes
import importlib
import json
import os
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ._errors import Error, InputError, NotConverged, OutOfMemory
from ._interrupt import stoppable
from ._values import Array, integer, option_text, wrong_kind

# The result and then the arguments: p a pointer, s a string, i an int, l an int64_t, d a double, v nothing.
_SIGNATURES = """
    version:s context_create:ip context_create_mpi:iip context_destroy:vp context_message:sp context_set_threads:ipi
    context_interrupt:vp context_describe_build:ipp report_destroy:vp report_json:sp
    model_create:ippp model_create_block:ippppp model_destroy:vp model_get_grid:vpp model_get_block:vppp
    model_set_cell_size:ipp model_set_units:ips model_set_viscosity:ipd model_set_array:ipip model_set_constant:ipid
    model_get_array:ipip model_set_boundary:ipiid model_set_boundary_array:ipiip model_add_point:ippd
    model_add_well:ipsiiiiidd model_set_well:ipsid model_clear_flow:ip model_describe:ipp model_write:ips
    model_add_well_path:ipsidippppp model_get_well_count:ip model_get_well:spippp model_get_well_path:ipippppp
    model_set_transmissibility:ipip model_get_transmissibility:ipip
    model_add_links:iplpp model_clear_links:ip model_get_link_count:lp model_get_links:ippp
    model_pack:lppl model_unpack:ipplp model_deactivate:ipp model_turn:ip
    model_add_leaks:iplpppp model_clear_leaks:ip model_get_leaks:lppppp
    reader_create:ipp reader_destroy:vp reader_set:ipss reader_load:ipsp reader_amend:ipp
    solver_create:ipp solver_destroy:vp solver_set:ipss solver_set_basis:ipipp solver_setup:ip solver_set_guess:ipp
    solver_queue:ip solver_solve:ip solver_select:ipi solver_get:ipip solver_report:pp solver_write:ipsi
    solver_get_link_rates:ipp solver_get_leak_rates:ipp solver_step:ipd solver_restart:ipdp solver_time:dp
    series_create:ipp series_destroy:vp series_set:ipss series_open:ipsi series_add:ippi series_run:ipp
    series_finish:ipp
    upscaler_create:ipp upscaler_destroy:vp upscaler_set:ipss upscaler_run:ip upscaler_report:pp
    upscaler_coarse_model:pp upscaler_write:ips
    trace_create:ipp trace_destroy:vp trace_get:ipip trace_report:pp trace_write:ipsi
"""
_TYPES: dict[str, Any] = dict(
    p=ctypes.c_void_p, s=ctypes.c_char_p, i=ctypes.c_int, l=ctypes.c_int64, d=ctypes.c_double, v=None
)
# Ctrl-C stops these. The others take one pass over the cells at most.
_LONG_CALLS = set(
    """reader_load reader_amend model_write solver_setup solver_queue solver_solve solver_write upscaler_run
    upscaler_write trace_create trace_write solver_step series_add series_run series_finish""".split()
)
_INTERRUPTED = 5
_OMP_PAUSE_SOFT = 1


def _load() -> dict[str, Any]:
    """The first copy of a shared library serves the whole process. Python's may be newer than the system's, as under
    conda, so this waits until the first call, when a program's imports are done, and lets these modules go first."""
    for module in ("pyexpat", "zlib"):
        with suppress(ImportError):
            importlib.import_module(module)
    beside = Path(__file__).with_name("libmrcm.so.0")
    library = ctypes.CDLL(str(beside) if beside.exists() else beside.name)
    functions = {}
    for name, codes in (entry.split(":") for entry in _SIGNATURES.split()):
        functions[name] = library[f"mrcm_{name}"]
        functions[name].restype, *arguments = [_TYPES[code] for code in codes]
        functions[name].argtypes = arguments
    # A forked child has none of OpenMP's threads, but would wait for them. So they end now, and start anew when needed.
    os.register_at_fork(before=lambda: library.omp_pause_resource_all(_OMP_PAUSE_SOFT))
    return functions


class _Functions(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        self.update(functions := _load())
        return functions[name]


C = _Functions()


def version() -> str:
    return str(C["version"]().decode())


def _argument(value: Any) -> Any:
    """An array that is not contiguous is copied, so it must be an input."""
    if isinstance(value, np.ndarray):
        return np.ascontiguousarray(value).ctypes
    return os.fsencode(value) if isinstance(value, str) else value


class Handle:
    """An object of the library. It keeps its parent alive until it has been destroyed itself.

    Arguments go to C unchecked: a caller's values pass through `_values` first.
    """

    def __init__(self, kind: str, pointer: int | None, parent: Handle | None, owned: bool = True) -> None:
        self.kind, self.pointer, self.parent = kind, pointer, parent
        if owned:
            self._destroy = weakref.finalize(self, lambda _parent: C[f"{kind}_destroy"](pointer), parent)

    def close(self) -> None:
        """Destroys it now."""
        self._destroy()
        self.pointer = None

    def __reduce__(self) -> NoReturn:
        raise TypeError("a handle of the library cannot be copied or pickled")

    @property
    def context(self) -> Context:
        assert self.parent
        return self.parent.context

    def ask(self, verb: str, *arguments: Any) -> Any:
        """Calls a function that returns something else than a status."""
        if self.pointer is None:
            raise InputError(f"the {self.kind} is closed")
        return C[f"{self.kind}_{verb}"](self.pointer, *map(_argument, arguments))

    def call(self, verb: str, *arguments: Any) -> None:
        with self._guard(f"{self.kind}_{verb}"):
            self.context.check(self.ask(verb, *arguments))

    def make(self, kind: str, function: str, *arguments: Any, parent: Handle | None = None) -> Handle:
        """Calls a function that takes this object first, and gives a new one last."""
        pointer = ctypes.c_void_p()
        with self._guard(function):
            self.context.check(C[function](self.pointer, *map(_argument, arguments), ctypes.byref(pointer)))
            return Handle(kind, pointer.value, parent or self)

    def _guard(self, function: str) -> Any:
        return self.context.stoppable() if function in _LONG_CALLS else nullcontext()

    def set_options(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            option = name.replace("_", "-")
            try:
                if value is not None:
                    self.call("set", option, option_text(name, value))
            except InputError as error:
                raise InputError(str(error).replace(f"{option}:", f"{name}:", 1)) from None

    def fetch(self, verb: str, field: int, shape: Iterable[int]) -> Array:
        values = np.empty(tuple(shape))
        self.call(verb, field, values)
        return values

    def report(self) -> dict[str, Any]:
        text = C["report_json"](self.pointer if self.kind == "report" else self.ask("report"))
        if text is None:
            raise OutOfMemory("out of memory: the report could not be written")
        return dict(json.loads(text))


class Context(Handle):
    """`comm` is an mpi4py communicator, or None for no MPI."""

    def __init__(self, comm: Any = None, threads: int | None = None) -> None:
        pointer = ctypes.c_void_p()
        if comm is not None and not hasattr(comm, "py2f"):
            raise wrong_kind("comm", "an mpi4py communicator", comm)
        status = (
            C["context_create"](ctypes.byref(pointer))
            if comm is None
            else C["context_create_mpi"](comm.py2f(), ctypes.byref(pointer))
        )
        if status != 0:
            raise Error("the library could not start: MPI is not running, or memory is short")
        super().__init__("context", pointer.value, None)
        self.comm, self.threads = comm, threads
        if threads is not None:
            with blaming("threads"):
                self.call("set_threads", integer("threads", threads))

    @property
    def context(self) -> Context:
        return self

    def check(self, status: int) -> None:
        if status == _INTERRUPTED:
            raise KeyboardInterrupt
        if status != 0:
            message = self.ask("message").decode(errors="replace")
            raise {2: InputError, 3: NotConverged, 4: OutOfMemory}.get(status, Error)(message)

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        try:
            with stoppable(partial(self.ask, "interrupt")):
                yield
        except KeyboardInterrupt:
            # A request that came too late would fail the next call, so that call is made here. With MPI it is
            # collective, and the other ranks may know nothing.
            if self.comm is None:
                with suppress(KeyboardInterrupt):
                    self.make("reader", "reader_create")
            raise

    def on_any_rank(self, holds: Any) -> bool:
        return bool(holds if self.comm is None else self.comm.allreduce(int(holds)))


def build_info() -> dict[str, Any]:
    """The libraries and kernels in use, and the optional libraries that it was built `with` and `without`."""
    return Context().make("report", "context_describe_build").report()


@contextmanager
def blaming(keyword: str) -> Iterator[None]:
    """Puts the keyword before the message of an InputError that does not begin with it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(keyword):
            raise
        raise InputError(f"{keyword}: {error}") from None
