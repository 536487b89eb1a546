"""The models that the benchmarks share."""

import argparse
import sys
from pathlib import Path

import numpy as np

from .faulted import write_deck
from .launch import BenchError, mrcm
from .rocks import Array

FIELDS = {
    "reek": "faulted/reek/model/2_R001_REEK-0.DATA",
    "norne": "faulted/norne/NORNE_ATW2013.DATA",
    "drogon": "faulted/drogon/model/DROGON-0.DATA",
}
PUBLIC = {"spe10": "spe10-model2/kx.npy", "berea": "berea/berea_128x128x128_u8.raw", **FIELDS}
NAMES = ["uniform", "lognormal", "spe10", "spe10-mirrored", "spe10-tiled", "berea", "2d", "thin", "two-valued"]
NAMES += ["turning", "oblique", *FIELDS, "faulted"]


def add_data_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=Path,
        default=Path(__file__).resolve().parents[3] / "shared" / "data",
        help="the folder with the public models: " + ", ".join(PUBLIC.values()),
    )


def _spe10(name: str, data: Path, scratch: Path) -> list[str]:
    paths = [data / "spe10-model2" / file for file in ("kx.npy", "kz.npy")]
    if name != "spe10":
        for source, target in zip(paths, [scratch / "kx.npy", scratch / "kz.npy"]):
            field = np.load(source)
            tiled = name == "spe10-tiled"
            np.save(target, np.pad(field, ((0, 85), (0, 0), (0, 240)), "symmetric") if tiled else np.flip(field))
        paths = [scratch / "kx.npy", scratch / "kz.npy"]
    return [str(paths[0]), "--kz", str(paths[1]), "--cell", "20,10,2"]


def turning_rock(edge: int) -> Array:
    """Regions, about a third of the edge across, that each conduct 1e4 times better along one axis than the others."""
    waves = np.fft.fftfreq(edge, 1 / edge) * np.pi / 5
    weights = np.exp(-(waves[:, None, None] ** 2 + waves[:, None] ** 2 + waves**2) / 2)
    noises = [np.random.default_rng(seed).standard_normal((edge,) * 3) for seed in (1, 2, 3)]
    smooth = np.array([np.fft.ifftn(np.fft.fftn(noise - noise.mean()) * weights).real for noise in noises])
    smooth /= smooth.std(axis=(1, 2, 3), keepdims=True)
    return np.where(smooth == smooth.max(axis=0), 1, 1e-4)


def model_arguments(name: str, data: Path, scratch: Path, edge: int = 128) -> list[str] | None:
    """The command-line words for a model, or None if its public data is not there."""
    cube, smaller = "x".join([str(edge)] * 3), edge * 3 // 4
    public = PUBLIC.get(name.split("-")[0])
    if public and not (data / public).exists():
        print(f"mrcm-bench: {name} is skipped: there is no {data / public}; see --data", file=sys.stderr)
        return None
    if name not in NAMES:
        raise BenchError(f"there is no model '{name}': choose among {','.join(NAMES)}")
    if name.startswith("spe10"):
        return _spe10(name, data, scratch)
    if name in FIELDS:
        return [str(data / FIELDS[name]), "--deck-wells", "last"]
    if name == "faulted":
        write_deck(scratch / "FAULTED.DATA", (edge * 5 // 4, edge * 5 // 4, max(edge * 5 // 16, 4)))
        return [str(scratch / "FAULTED.DATA")]
    if name == "turning":
        np.save(scratch / "turning.npy", turning_rock(edge))
        return [str(scratch / "turning.npy")]
    if name == "oblique":
        mrcm("generate", "lognormal", "--grid", cube, "--out", scratch / "k.npy")
        np.save(scratch / "beds.npy", np.multiply.outer([0.7] * 3 + [-0.3] * 3, np.load(scratch / "k.npy")))
        return [str(scratch / "beds.npy")]  # 10 : 1, with the normal (1, 1, 1)
    if name == "two-valued":
        np.save(scratch / "two.npy", np.where(np.random.default_rng(1).random((smaller,) * 3) < 0.3, 1e4, 1e-4))
    return {
        "uniform": ["1", "--grid", cube],
        "lognormal": ["lognormal", "--grid", cube],
        "berea": [str(data / PUBLIC["berea"]), "--map", "0=1,255=0"],
        "2d": ["lognormal", "--grid", f"{8 * edge}x{8 * edge}"],
        "thin": ["lognormal", "--grid", "x".join([str(smaller)] * 3), "--cell", "100,100,1"],
        "two-valued": [str(scratch / "two.npy")],
    }[name]
