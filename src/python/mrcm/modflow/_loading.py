"""Loading a simulation with FloPy, and refusing whatever would change its heads and is not supported."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError

STRESSES = ("chd", "wel", "rch", "ghb", "riv", "drn")
_PACKAGES = ("dis", "ic", "npf", "sto", "hfb", "oc", *STRESSES)
# Options that are applied, and those that only concern output, names or the place on a map.
_APPLIED = """k22overk k33overk storagecoefficient ss_confined_only auxiliary auxmultname readasarrays readarraygrid
    fixed_cell"""
_HARMLESS = """list boundnames time_units length_units start_date_time nogrb xorigin yorigin angrot crs grb_filerecord
    ncf_filerecord obs_filerecord nc_mesh2d_filerecord nc_structured_filerecord budgetcsv_filerecord"""
_KNOWN = re.compile("|".join([*_APPLIED.split(), *_HARMLESS.split(), r"(print|save|export)_\w+"]))
_KEYWORDS = {"newtonoptions": "NEWTON", "xt3doptions": "XT3D", "cvoptions": "VARIABLECV", "rewet_record": "REWET"}


def _rows(dataset: Any) -> list[Any]:
    rows = dataset.get_data()
    return [] if rows is None else list(rows)


def _kind(file_type: str) -> str:
    return file_type.lower().removesuffix("6")


def option(package: Any, name: str) -> Any:
    """Its value, or None if it is not given or the package has no such option."""
    dataset = package.blocks["options"].datasets.get(name)
    return dataset.get_data() if dataset is not None and dataset.has_data() else None


def packages_of(model: Any, kind: str) -> list[Any]:
    """As lists, or as either form of arrays."""
    return [package for package in model.packagelist if package.package_type in (kind, f"{kind}a", f"{kind}g")]


def _load_packages(simulation: Any, folder: Path, model: Any) -> None:
    """FloPy's own loader would take a package of whole-grid arrays for a list, and stumble over those not needed."""
    for file_type, name, package_name in _rows(model.name_file.packages):
        kind = _kind(file_type)
        if kind == "dis" or kind not in _PACKAGES:
            continue
        with open(folder / name.strip("'\"").replace("\\", "/"), errors="replace") as file:
            is_grid = re.search(r"^\s*readarraygrid\b", file.read(1 << 16), re.IGNORECASE | re.MULTILINE)
        if model.model_ws != str(folder):
            name = simulation.simulation_data.mfpath.strip_model_relative_path(model.name, name)
        model.load_package(kind + "g" * bool(is_grid), name, package_name, True, None)


def load(folder: Path) -> Any:
    folder = folder.parent if folder.name == "mfsim.nam" else folder
    if not (folder / "mfsim.nam").is_file():
        raise InputError(f"{folder}: there is no mfsim.nam, so this is not the folder of a MODFLOW 6 simulation")
    try:
        from flopy.mf6 import MFSimulation
    except ImportError as error:
        raise ImportError(f"MODFLOW simulations need FloPy, as in mrcm[modflow]: {error}") from error
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            simulation = MFSimulation.load(sim_ws=folder, verbosity_level=0, load_only=["dis"], lazy_io=True)
            for model in (simulation.get_model(name) for name in simulation.model_names):
                if model.model_type == "gwf6" and model.packagelist:  # its grid, of whatever kind
                    _load_packages(simulation, folder, model)
    except MemoryError:
        raise
    except Exception as error:  # FloPy has no one kind for bad input
        raise unreadable(error, str(folder)) from error
    return simulation


def unreadable(error: Exception, subject: str) -> InputError:
    return InputError(f"{subject}: FloPy cannot read it: {' '.join(str(error).split()) or type(error).__name__}")


def _unsupported_options(package: Any, title: str) -> Iterator[str]:
    for name in package.blocks["options"].datasets:
        value = option(package, name)
        if value is not None and value is not False and not _KNOWN.fullmatch(name):
            yield f"{_KEYWORDS.get(name, name.replace('_filerecord', '6').upper())} in {title}"


def _unsupported_in_model(model: Any) -> Iterator[str]:
    for file_type, name, _ in _rows(model.name_file.packages):
        if _kind(file_type) not in (*_PACKAGES, "obs"):
            yield f"{_kind(file_type).upper()} ({name})"
    yield from _unsupported_options(model.name_file, "the model's name file")
    for kind in (kind for kind in _PACKAGES if kind != "oc"):
        for package in packages_of(model, kind):
            yield from _unsupported_options(package, f"{kind.upper()} ({package.filename})")
    for npf in packages_of(model, "npf"):
        for angle in ("angle1", "angle2", "angle3"):
            if getattr(npf, angle).has_data() and np.any(getattr(npf, angle).array):
                yield f"{angle.upper()} in NPF ({npf.filename})"


def _unsupported(simulation: Any) -> Iterator[str]:
    models = _rows(simulation.name_file.models)
    flow_models = [row for row in models if _kind(row[0]) == "gwf"]
    for row in models:
        if _kind(row[0]) != "gwf" or row[2] != flow_models[0][2]:
            yield f"the {'further ' * (_kind(row[0]) == 'gwf')}{_kind(row[0]).upper()} model {row[2]}"
    yield from (f"the exchange {row[0].upper()}" for row in _rows(simulation.name_file.exchanges))
    yield from _unsupported_options(simulation.tdis, "TDIS")
    if flow_models:
        yield from _unsupported_in_model(simulation.get_model(flow_models[0][2]))


def flow_model(simulation: Any) -> Any:
    """The simulation's one model."""
    if not hasattr(simulation, "model_names") or not hasattr(simulation, "name_file"):
        raise InputError(f"a folder or FloPy's MFSimulation is needed, not {type(simulation).__name__}")
    if not simulation.model_names or getattr(simulation, "tdis", None) is None:
        raise InputError("the simulation needs a flow model and TDIS")
    if faults := list(_unsupported(simulation)):
        raise InputError(f"these would change the heads, and are not supported: {'; '.join(faults)}")
    model = simulation.get_model(simulation.model_names[0])
    if missing := [kind.upper() for kind in ("dis", "ic", "npf") if not packages_of(model, kind)]:
        raise InputError(f"the model {model.name} has no {' and no '.join(missing)}")
    return model
