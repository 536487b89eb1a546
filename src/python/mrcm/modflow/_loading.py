"""Loading a simulation with FloPy."""

from __future__ import annotations

import tempfile
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._values import is_path, path
from ._scope import flow_model, refuse
from ._tidy import Copy, tidy


@contextmanager
def _blaming_flopy() -> Iterator[None]:
    """FloPy has no one kind of error for bad input, and reads external files only when they are needed."""
    try:
        yield
    except Exception as error:
        modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__))
        if isinstance(error, MemoryError) or not any(name.startswith("flopy.mf6") for name in modules):
            raise
        reason = " ".join(str(error).split()) or type(error).__name__
        raise InputError(f"FloPy cannot read the simulation: {reason}") from error


def _load(copy: Copy) -> Any:
    """FloPy's own loader would take a package of whole-grid arrays for a list."""
    try:
        from flopy.mf6 import MFSimulation
    except ImportError as error:
        raise ImportError(f"MODFLOW simulations need FloPy, as in mrcm[modflow]: {error}") from error
    tidy(copy)
    if not copy.packages:
        refuse(copy.unsupported)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        simulation = MFSimulation.load(sim_ws=copy.folder, verbosity_level=0, load_only=["dis"], lazy_io=True)
        for number, (kind, name) in enumerate(copy.packages[1:]):
            simulation.get_model().load_package(kind, name, f"package{number}", True, None)
    return simulation


@contextmanager
def opened(simulation: Any) -> Iterator[tuple[Any, Any]]:
    """FloPy's simulation and its one model, from that or from a folder."""
    if not is_path(simulation):
        with _blaming_flopy():
            yield simulation, flow_model(simulation, [])
        return
    folder = Path(path("simulation", simulation))
    folder = folder.parent if folder.name == "mfsim.nam" else folder
    if not (folder / "mfsim.nam").is_file():
        raise InputError(f"{folder}: there is no mfsim.nam, so this is not the folder of a MODFLOW 6 simulation")
    with tempfile.TemporaryDirectory(prefix="mrcm-") as scratch:
        copy = Copy(folder, Path(scratch))
        try:
            with _blaming_flopy():
                simulation = _load(copy)
                yield simulation, flow_model(simulation, copy.unsupported)
        except InputError as error:
            error.args = (copy.in_own_names(str(error)),)
            raise
