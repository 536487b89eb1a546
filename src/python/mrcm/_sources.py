"""Making a model from an array, a file or another model. Each way passes on the keywords that it does not use up."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import InputError
from ._files import PERMEABILITIES, PROPERTIES, load
from ._library import Context, Handle
from ._values import cell_size, integers, is_path, mask_of, number, path, real_array, triple

if TYPE_CHECKING:
    from .model import Model

TRANSMISSIBILITIES = ("tx", "ty", "tz")
# What an array's numbers stand for; which of a file's arrays to take; and what only the model's own file can answer.
MEANINGS = ("map", "log", "nodata")
CHOICES = ("realisation", "channel", "time")
FILE_ONLY = ("variable", "format", "dtype", "seed", "period", "deck_wells", "drawdown", "deck_rates")
KEYWORDS = {
    *PROPERTIES + TRANSMISSIBILITIES + MEANINGS + CHOICES + FILE_ONLY,
    *"grid first comm threads cell units viscosity bc point points wells links".split(),
}


def pack(model: Handle) -> bytes:
    packed = np.empty(model.ask("pack", None, 0), np.uint8)
    model.ask("pack", packed, packed.size)
    return packed.tobytes()


def unpack(context: Context, packed: bytes) -> Handle:
    return context.make("model", "model_unpack", packed, len(packed))


def from_array(model: Model, context: Context, given: Any, settings: dict[str, Any]) -> None:
    values, grid, first = real_array("permeability", given), settings.pop("grid", None), settings.pop("first", None)
    if values.ndim > 4 or (values.ndim == 4 and len(values) != 3) or (grid is None and values.ndim == 0):
        raise InputError("the permeability must be (ny, nx), (nz, ny, nx) or (3, nz, ny, nx), or a number with a grid")
    counts = integers("permeability", (*values.shape[::-1], 1, 1, 1)[:3])
    whole = counts if grid is None else integers("grid", triple("grid", grid, 1))
    model._attach(
        context.make("model", "model_create", whole)
        if first is None
        else context.make("model", "model_create_block", whole, integers("first", triple("first", first, 0)), counts)
    )
    mask = mask_of(values)
    if values.ndim > 0 and context.on_any_rank(mask is not None):
        mask = np.zeros(values.shape, bool) if mask is None else mask
        model.handle.call("deactivate", model.own_part("permeability", mask.all(axis=0) if mask.ndim == 4 else mask))
    model.update(**{**dict(zip(PERMEABILITIES, list(values) if values.ndim == 4 else [values])), **settings})


def _load_grid_or_rock(context: Context, source: str, options: dict[str, Any], has_kx: bool) -> Handle:
    """A bare grid is read only if it is promised a kx, and no other file may be."""
    try:
        return load(context, source, options)
    except InputError as error:
        if not has_kx or "--kx" not in str(error):
            raise
    return load(context, source, {**options, "kx": 1})


def from_file(model: Model, context: Context, source: Any, settings: dict[str, Any]) -> None:
    if "first" in settings:
        raise InputError("first goes with an array of a rank's own cells: the library shares out a file's")
    later = {
        name: settings.pop(name)
        for name, value in list(settings.items())
        if name in ("kx", "bc", "points")
        or (name in (*PROPERTIES, *TRANSMISSIBILITIES, "wells", "links") and not is_path(value))
    }
    if "cell" in settings:
        settings["cell"] = cell_size(settings["cell"])
    if "viscosity" in settings:
        settings["viscosity"] = number("viscosity", settings["viscosity"])
    model._attach(_load_grid_or_rock(context, path("the model", source), settings, "kx" in later))
    if is_path(later.get("kx")):
        model.update(kx=later.pop("kx"), **{name: settings.get(name) for name in MEANINGS})
    model.update(**later)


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
