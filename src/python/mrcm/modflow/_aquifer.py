"""A flow model in the solver, step by step."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from .._errors import InputError, NotConverged
from .._values import Array
from ..solver import Solver
from ._barriers import Barriers
from ._grid import Grid, Mask, cell_name
from ._scope import packages_of
from ._periods import Step
from ._storage import Storage
from ._stresses import Stresses

_SETTLED = 1e-7  # the last change of the water table, over the range of the heads
_NEARLY_DRY = 1e-3  # the wet share of a cell at which a head below its bottom is believed
_KEPT_WET = 0.25  # the share of a cell's wet thickness that one round leaves at least
_NO_LEVEL = "nothing sets the level of the heads around {}: no CHD, GHB, RIV, DRN or storage acts"


def in_modflow_terms(message: str) -> str:
    return re.sub(r"cell (\d+),(\d+),(\d+)", r"layer \3, row \2, column \1", message)


class Aquifer:
    """`heads` also has values in the cells that a connection passes through."""

    def __init__(self, model: Any, options: dict[str, Any]) -> None:
        self.model, self.grid = model, Grid(model)
        self.stresses = Stresses(self.grid, model)
        self.barriers = Barriers(self.grid, [], "HFB")
        self.storage: Storage | None = None
        self.heads = self._initial_heads()
        self.solver = Solver(1, grid=self.grid.shape[::-1], **options)
        self.max_rounds = int(options.get("max_rounds") or 100)
        self.report: dict[str, Any] = {}  # of the last solve
        self.effort = dict.fromkeys(("iterations", "solves", "setup", "solve"), 0.0)
        self.notes: dict[str, str] = {}
        self._given: dict[str, Any] = {}
        self._rock_is_current = False
        self._stepped_to: Array | None = None

    def _initial_heads(self) -> Array:
        heads = self.grid.read(packages_of(self.model, "ic")[0], "strt")
        for layer in range(1, len(heads)):
            heads[layer] = np.where(self.grid.active[layer], heads[layer], heads[layer - 1])
        return heads

    def start_period(self, step: Step) -> None:
        self.stresses.advance(step.period)
        for hfb in packages_of(self.model, "hfb"):
            if (rows := hfb.stress_period_data.get_data(step.period)) is not None:
                self.barriers = Barriers(self.grid, rows, f"HFB ({hfb.filename}), period {step.period + 1}")
                self._rock_is_current = False
        if not step.is_steady and self.storage is None:
            self.storage = Storage(self.grid, packages_of(self.model, "sto")[0])
        self.heads = np.where(np.isnan(self.stresses.fixed), self.heads, self.stresses.fixed)
        self._refuse_dry(self.grid.convertible & (self.heads <= self.grid.bottom), self.heads)

    def _refuse_dry(self, dry: Any, heads: Array) -> None:
        if dry.any():
            cell = np.where(dry, self.grid.bottom - heads, -1).argmax()
            raise InputError(
                f"{self.grid.name(cell)} runs dry: its head falls to its bottom, {self.grid.bottom.flat[cell]:g}, "
                "and dry cells are not supported"
            )

    def _give(self, **arrays: Array | None) -> None:
        """Passes on only what has changed, so that the solver keeps as much of its set-up as it can."""
        model = self.solver.model
        for name, values in arrays.items():
            old, self._given[name] = self._given.get(name), values
            if old is values or (
                old is not None and values is not None and np.array_equal(old, values, equal_nan=True)
            ):
                continue
            if name == "leaks":
                model.clear_leaks()
            elif name in ("tx", "ty", "tz") and old is not None:
                model.update(**{name: np.nan})  # type: ignore[arg-type]
            model.update(**{name: values})  # type: ignore[arg-type]

    def _give_rock(self, heads: Array) -> None:
        grid = self.grid
        wet: Array | float = grid.saturation(heads, grid.convertible) if grid.convertible.any() else 1.0
        k = grid.permeabilities(wet)
        tx, ty, tz = (self.barriers.faces(a, k[a], wet, grid.passages if a == 2 else None) for a in range(3))
        self._give(kx=k[0], ky=k[1], kz=k[2], tx=tx, ty=ty, tz=tz)
        self._rock_is_current = not grid.convertible.any()

    def _solve_about(self, heads: Array, before: Array, step: Step) -> Array:
        """With the wet thicknesses of `heads`, and the stored volume as its tangent there."""
        if not self._rock_is_current:
            self._give_rock(heads)
        source, storage = self.stresses.source, None if step.is_steady else self.storage
        if storage and heads is not before:
            source = source + storage.released(before, heads) * np.isnan(self.stresses.fixed) / step.length
        self._give(fixed=self.stresses.fixed, leaks=self.stresses.leaks, source=source)
        try:
            if storage:
                self._give(storage=storage.capacity(heads))
                if heads is not self._stepped_to:  # otherwise the solver goes on, and guesses from its last steps
                    self.solver.restart(0, heads)
                self.solver.handle.call("step", self.solver.time + step.length)  # only the pressure is fetched
            else:
                self.solver.solve(heads)
        except NotConverged:
            self.heads = self._take(heads)
            raise
        found = self._take(heads)
        self._stepped_to = found if storage else None
        return found

    def _take(self, earlier: Array) -> Array:
        self.report, heads = self.solver.handle.report(), self.solver.handle.fetch("get", 0, self.grid.shape)
        for name, amount in dict(self.report["seconds"], iterations=self.report["iterations"], solves=1).items():
            self.effort[name] = self.effort.get(name, 0) + amount
        unknown = np.isnan(heads)
        self._check_levels(unknown & self.grid.active)
        np.copyto(heads, earlier, where=unknown)
        return heads

    def _check_levels(self, cut_off: Mask) -> None:
        if self.report["floating_regions"]:
            raise InputError(_NO_LEVEL.format(cell_name(np.subtract(self.report["floating_cell"][::-1], 1))))
        if not cut_off.any():
            return
        first = self.grid.name(cut_off.argmax())
        if np.array_equal(cut_off, self.grid.active):
            raise InputError(_NO_LEVEL.format(first))
        self.notes["cut off"] = f"{cut_off.sum()} cells, from {first} on, are cut off, and keep their earlier heads"

    def advance(self, step: Step) -> None:
        """Picard's iteration for the water table, with Aitken's relaxation."""
        grid, before, storage = self.grid, self.heads, None if step.is_steady else self.storage
        watched = grid.convertible | (storage.convertible if storage else False)
        if not watched.any():
            self.heads = self._solve_about(before, before, step)
            return
        heads, last, relaxation = before, None, 1.0
        for _ in range(self.max_rounds):
            self.heads = found = self._solve_about(heads, before, step)
            change, levels = (found - heads)[watched], found[grid.active]
            nearly_dry = grid.saturation(heads, grid.convertible) < _NEARLY_DRY
            self._refuse_dry(nearly_dry & (found <= grid.bottom), found)
            if abs(change).max() <= _SETTLED * np.ptp(levels) + 1e-13 * abs(levels).max():
                return
            if last is not None and (norm := (change - last) @ (change - last)) > 0:
                relaxation = float(np.clip(-relaxation * (last @ (change - last)) / norm, 0.2, 2))
            proposed, last = heads + relaxation * (found - heads), change
            proposed = storage.stop_at_kinks(heads, proposed) if storage else proposed
            lowest = grid.bottom + _KEPT_WET * (heads - grid.bottom)
            heads = np.where(grid.convertible, np.maximum(proposed, lowest), proposed)
        worst = np.flatnonzero(watched)[abs(change).argmax()]
        raise NotConverged(
            f"the water table has not settled after {self.max_rounds} rounds: it still moves by "
            f"{abs(change).max():.2g} in {grid.name(worst)}"
        )

    def _fixed_budget(self) -> dict[str, float]:
        """The solver counts what runs through a passage from one fixed cell to another, and MODFLOW does not."""
        upper, lower = self.grid.passage_ends
        between = upper[~np.isnan(self.stresses.fixed.flat[upper] + self.stresses.fixed.flat[lower])]
        passing = float(abs(self.solver.solution().flux_z[1:].flat[between]).sum()) if between.size else 0
        return {way: max(rate - passing, 0.0) for way, rate in self.report["budget"]["fixed"].items()}

    def budget(self, before: Array, step: Step) -> dict[str, Any]:
        """Rates in and out by package type, and their closure."""
        rates = list(self.stresses.rates(self.solver.leak_rates()))
        if self.storage and not step.is_steady and not self.storage.convertible.any():
            rates.append(("sto", np.multiply(list(self.report["budget"]["storage"].values()), (1, -1))))
        elif self.storage and not step.is_steady:
            released = self.storage.released(before, self.heads)
            rates.append(("sto", np.where(np.isnan(self.stresses.fixed), released, 0) / step.length))
        kinds = self.stresses.kinds + ["sto"] * bool(packages_of(self.model, "sto"))
        budget: dict[str, Any] = {kind.upper(): {"in": 0.0, "out": 0.0} for kind in kinds}
        for kind, rate in rates:
            budget[kind.upper()]["in"] += float(np.maximum(rate, 0).sum())
            budget[kind.upper()]["out"] -= float(np.minimum(rate, 0).sum())
        if "chd" in kinds:
            budget["CHD"] = self._fixed_budget()
        gained, lost = (sum(kind[way] for kind in budget.values()) for way in ("in", "out"))
        return {**budget, "closure": 0.0 if gained == lost else (gained - lost) / max(gained, lost)}
