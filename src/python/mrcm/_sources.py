"""Making a model from an array, a file or another model. Each way passes on the keywords that it does not use up."""

from __future__ import annotations

from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import InputError
from ._files import load
from ._keywords import ANGLES, CROSS_TERMS, MEANINGS, PERMEABILITIES, PROPERTIES, TRANSMISSIBILITIES
from ._library import Context, Handle
from ._values import cell_size, integers, is_file, is_path, mask_of, number, path, real_array, triple

if TYPE_CHECKING:
    from .model import Model


def pack(model: Handle) -> bytes:
    packed = np.empty(model.ask("pack", None, 0), np.uint8)
    model.ask("pack", packed, packed.size)
    return packed.tobytes()


def unpack(context: Context, packed: bytes) -> Handle:
    return context.make("model", "model_unpack", packed, len(packed))


def from_array(model: Model, context: Context, given: Any, settings: dict[str, Any]) -> None:
    values, grid, first = real_array("permeability", given), settings.pop("grid", None), settings.pop("first", None)
    if values.ndim > 4 or (values.ndim == 4 and len(values) not in (3, 6)) or (grid is None and values.ndim == 0):
        raise InputError(
            "the permeability must be (ny, nx), (nz, ny, nx) or (3 or 6, nz, ny, nx), or a number with a grid"
        )
    counts = integers("permeability", (*values.shape[::-1], 1, 1, 1)[:3])
    whole = counts if grid is None else integers("grid", triple("grid", grid, 1))
    model._attach(
        context.make("model", "model_create", whole)
        if first is None
        else context.make("model", "model_create_block", whole, integers("first", triple("first", first, 0)), counts)
    )
    model.update(
        **{**dict(zip(PERMEABILITIES + CROSS_TERMS, list(values) if values.ndim == 4 else [values])), **settings}
    )
    if values.ndim > 0 and context.on_any_rank(mask_of(values) is not None):
        mask = np.ma.getmaskarray(values)  # type: ignore[no-untyped-call]
        model.handle.call("deactivate", model.own_part("permeability", mask.all(axis=0) if mask.ndim == 4 else mask))


def _load(context: Context, source: str, options: dict[str, Any], later: dict[str, Any]) -> Handle:
    """Only a deck takes the option kx, and one that is a bare grid must have it. Otherwise kx stays in `later`."""
    attempts: list[dict[str, Any]] = [{"kx": later["kx"]}, {}] if is_file(later.get("kx")) else [{}, {"kx": 1}]
    try:
        model = load(context, source, {**options, **attempts[0]})
    except InputError as error:
        if "kx" not in later or "--kx" not in str(error):
            raise
        return load(context, source, {**options, **attempts[1]})
    if attempts[0]:
        del later["kx"]
    return model


def from_file(model: Model, context: Context, source: Any, settings: dict[str, Any]) -> None:
    if "first" in settings:
        raise InputError("first goes with an array of a rank's own cells: the library shares out a file's")
    for name in (name for name in PROPERTIES[1:] if isinstance(settings.get(name), Real) and name not in ANGLES):
        settings[name] = repr(number(name, settings[name]))
    later = {
        name: settings.pop(name)
        for name, value in list(settings.items())
        if name in ("kx", "bc", "points", *ANGLES)
        or (name in (*PROPERTIES, "wells", "links", "leaks") and not is_path(value))
        or (name in TRANSMISSIBILITIES and not is_file(value))
    }
    if "cell" in settings:
        settings["cell"] = cell_size(settings["cell"])
    if "viscosity" in settings:
        settings["viscosity"] = number("viscosity", settings["viscosity"])
    model._attach(_load(context, path("the model", source), settings, later))
    if is_file(later.get("kx")):
        model.update(kx=later.pop("kx"), **{name: settings.get(name) for name in MEANINGS})
    has_array = "nodata" in settings and any(np.ndim(later[name]) for name in PROPERTIES if name in later)
    model.update(**later, nodata=settings["nodata"] if has_array else None)


def from_model(model: Model, context: Context, original: Model, settings: dict[str, Any]) -> None:
    if "first" in settings:
        raise InputError("first goes with an array of a rank's own cells: a Model has its block already")
    if tuple(triple("grid", settings.pop("grid", original.grid), 1)) != original.grid:
        raise InputError(f"grid differs from the Model's, {original.grid}")
    model._attach(unpack(context, pack(original.handle)))
    if any(name in settings for name in MEANINGS):
        # ky and kz keep following kx if they did.
        model.update(kx=0)
        for name in PERMEABILITIES:
            if name == "kx" or context.on_any_rank(model.get(name).any()):
                settings.setdefault(name, original.get(name))
    model.update(**settings)
