"""The files of a run. They appear together, or not at all."""

from __future__ import annotations

import json
import os
import struct
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._errors import InputError
from .._values import Array
from ..solver import Solution
from ._periods import Step

_INACTIVE = 1e30  # in a head file


class Files:
    """Without a folder it writes nothing."""

    def __init__(self, folder: Path | None, model_name: str) -> None:
        self._folder, self._head_file = folder, f"{Path(model_name).name}.hds"
        self._open: dict[str, BinaryIO] = {}
        if folder and (folder / self._head_file).exists() and not (folder / "pressure.npy").exists():
            raise InputError(f"{folder / self._head_file} is not mrcm's, and would be lost: choose another folder")
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            self._file(self._head_file)

    def _file(self, name: str) -> BinaryIO:
        assert self._folder
        if name not in self._open:
            self._open[name] = open(self._folder / f"{name}.partial-{os.getpid()}", "wb")
        return self._open[name]

    def add_heads(self, step: Step, heads: Array) -> None:
        """A record for each layer, as MODFLOW 6 writes them."""
        if not self._folder:
            return
        for number, layer in enumerate(heads, 1):
            times = step.number + 1, step.period + 1, step.period_time, step.time
            self._file(self._head_file).write(
                struct.pack("<2i2d16s3i", *times, b"HEAD".ljust(16), *layer.shape[::-1], number)
            )
            self._file(self._head_file).write(np.where(np.isnan(layer), _INACTIVE, layer).astype("<f8").tobytes())

    def _add_budgets(self, steps: list[dict[str, Any]]) -> None:
        columns = [(kind, way) for kind in steps[0]["budget"] if kind != "closure" for way in ("in", "out")]
        rows: list[list[Any]] = [["time", "period", "step", *(f"{kind}_{way}" for kind, way in columns), "closure"]]
        for step in steps:
            rates = (step["budget"][kind][way] for kind, way in columns)
            rows.append([step["time"], step["period"], step["step"], *rates, step["budget"]["closure"]])
        self._file("budget.csv").write("".join(",".join(map(str, row)) + "\n" for row in rows).encode())

    def finish(self, solution: Solution) -> None:
        """The report vouches for the others: its old version goes first, and the new one comes last."""
        if not self._folder:
            return
        for name in ("pressure", "flux_x", "flux_y", "flux_z"):
            np.save(self._file(f"{name}.npy"), getattr(solution, name))
        self._add_budgets(solution.report["steps"])
        solution.report["files"] = list(self._open)
        self._file("report.json").write(json.dumps(solution.report, indent=2).encode())
        for file in self._open.values():
            file.flush()
            os.fsync(file.fileno())
        (self._folder / "report.json").unlink(missing_ok=True)
        for name, file in self._open.items():
            os.replace(file.name, self._folder / name)

    def close(self) -> None:
        for file in self._open.values():
            Path(file.name).unlink(missing_ok=True)
        for file in self._open.values():
            file.close()
