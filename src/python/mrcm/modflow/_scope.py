"""What is run, and the refusal of whatever else would change the heads."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._errors import InputError

# The values of each stress. AUXMULTNAME multiplies the first.
COLUMNS = {
    "chd": ("head",),
    "wel": ("q",),
    "rch": ("recharge",),
    "ghb": ("cond", "bhead"),
    "riv": ("cond", "stage", "rbot"),
    "drn": ("cond", "elev"),
}
_SINGLE = ("dis", "ic", "npf", "sto", "hfb", "oc")
PACKAGES = (*_SINGLE, *COLUMNS)
# Options that are applied, and those that only concern output, names or the place on a map.
APPLIED = """k22overk k33overk storagecoefficient ss_confined_only auxiliary auxmultname readasarrays readarraygrid
    fixed_cell""".split()
_HARMLESS = """list boundnames time_units length_units start_date_time nogrb xorigin yorigin angrot crs grb ncf obs
    nc_mesh2d nc_structured netcdf_mesh2d netcdf_structured budgetcsv afrcsv auto_flow_reduce_csv
    flow_reduction_length""".split()
_KEYWORDS = {"newtonoptions": "NEWTON", "xt3doptions": "XT3D", "cvoptions": "VARIABLECV", "rewet_record": "REWET"}


def _rows(dataset: Any) -> list[Any]:
    rows = dataset.get_data()
    return [] if rows is None else list(rows)


def kind_of(file_type: str) -> str:
    return file_type.lower().removesuffix("6")


def is_harmless(name: str) -> bool:
    """An option, as a file has it or as FloPy calls it."""
    return kind_of(name.removesuffix("_filerecord")) in _HARMLESS or name.startswith(("print_", "save_", "export_"))


def option(package: Any, name: str) -> Any:
    """Its value, or None if it is not given or the package has no such option."""
    dataset = package.blocks["options"].datasets.get(name)
    return dataset.get_data() if dataset is not None and dataset.has_data() else None


def has_block(package: Any, period: int) -> bool:
    """Even an empty one."""
    return period in [header.get_transient_key() for header in package.blocks["period"].block_headers]


def packages_of(model: Any, kind: str) -> list[Any]:
    """As lists, or as either form of arrays."""
    return [package for package in model.packagelist if package.package_type in (kind, f"{kind}a", f"{kind}g")]


def _unsupported_options(package: Any, title: str) -> Iterator[str]:
    if package.package_type.endswith("g") and option(package, "auxmultname"):  # FloPy cannot give that array
        yield f"AUXMULTNAME with READARRAYGRID in {title}"
    for name in package.blocks["options"].datasets:
        value = option(package, name)
        if value is not None and value is not False and name not in APPLIED and not is_harmless(name):
            yield f"{_KEYWORDS.get(name, name.replace('_filerecord', '6').upper())} in {title}"


def _unsupported_in_model(model: Any) -> Iterator[str]:
    for file_type, name, _ in _rows(model.name_file.packages):
        if kind_of(file_type) not in (*PACKAGES, "obs"):
            yield f"{kind_of(file_type).upper()} ({name})"
    yield from _unsupported_options(model.name_file, "the model's name file")
    for kind in (kind for kind in PACKAGES if kind != "oc"):
        for package in packages_of(model, kind):
            yield from _unsupported_options(package, f"{kind.upper()} ({package.filename})")
    for kind in _SINGLE:
        yield from (f"a second {kind.upper()} ({package.filename})" for package in packages_of(model, kind)[1:])
    for npf in packages_of(model, "npf"):
        for angle in ("angle1", "angle2", "angle3"):
            if getattr(npf, angle).has_data() and np.any(getattr(npf, angle).array):
                yield f"{angle.upper()} in NPF ({npf.filename})"


def _unsupported(simulation: Any) -> Iterator[str]:
    models = _rows(simulation.name_file.models)
    flow_models = [row for row in models if kind_of(row[0]) == "gwf"]
    for row in models:
        if kind_of(row[0]) != "gwf" or row[2] != flow_models[0][2]:
            yield f"the {'further ' * (kind_of(row[0]) == 'gwf')}{kind_of(row[0]).upper()} model {row[2]}"
    yield from (f"the exchange {row[0].upper()}" for row in _rows(simulation.name_file.exchanges))
    yield from _unsupported_options(simulation.tdis, "TDIS")
    if flow_models:
        yield from _unsupported_in_model(simulation.get_model(flow_models[0][2]))


def refuse(unsupported: list[str]) -> None:
    if unsupported:
        raise InputError(f"these would change the heads, and are not supported: {'; '.join(unsupported)}")


def flow_model(simulation: Any, unsupported: list[str]) -> Any:
    """The simulation's one model. The list has what was left out of it."""
    if not hasattr(simulation, "model_names") or not hasattr(simulation, "name_file"):
        raise InputError(f"a folder or FloPy's MFSimulation is needed, not {type(simulation).__name__}")
    if not simulation.model_names or getattr(simulation, "tdis", None) is None:
        raise InputError("the simulation needs a flow model and TDIS")
    refuse([*unsupported, *_unsupported(simulation)])
    model = simulation.get_model(simulation.model_names[0])
    if missing := [kind.upper() for kind in ("dis", "ic", "npf") if not packages_of(model, kind)]:
        raise InputError(f"the model {model.name} has no {' and no '.join(missing)}")
    return model
