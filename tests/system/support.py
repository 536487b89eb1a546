"""Running the program, and a direct solve that shares no code with it."""

import json
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MRCM_BUILD", ROOT / "build"))
SHARED = ROOT.parent / "shared"
DATA = SHARED / "data"
SIDES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]

needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason="the public models are not beside the project")
large = pytest.mark.skipif("MRCM_QUICK" in os.environ, reason="too slow under the sanitizers")


def launch(*words, ranks=1, threads=1, env=None, **more):
    launcher = ["mpirun", "--bind-to", "none", "-n", ranks] if ranks > 1 else []
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads), **(env or {})}
    if ranks > 1:  # Open MPI does not free all that it allocates
        environment["ASAN_OPTIONS"] = "detect_leaks=0"
    return subprocess.run(
        [str(word) for word in [*launcher, *words]],
        capture_output=True,
        text=True,
        errors="replace",
        env=environment,
        timeout=300,
        stdin=subprocess.DEVNULL,
        **more,
    )


def run(*words, **how):
    return launch(BUILD / "mrcm", *words, **how)


def report(*words, **how):
    done = run(*words, "--json", **how)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*words, status=2, **how):
    """The one message of a run that must fail."""
    done = run(*words, **how)
    messages = [line for line in done.stderr.splitlines() if line.startswith("mrcm: ")]
    assert (done.returncode, len(messages), done.stdout) == (status, 1, ""), done.stderr
    return messages[0]


def save(path, array):
    np.save(path, array)
    return path.with_suffix(".npy")


def solve(folder, model, *options, command="solve", **how):
    """The report and the arrays of a run on a file, or on an array."""
    source = save(folder / "model", model) if isinstance(model, np.ndarray) else model
    found = report(command, source, *options, "--out", folder / "out", **how)
    return SimpleNamespace(
        report=found,
        pressure=np.load(folder / "out/pressure.npy"),
        flux=[np.load(folder / f"out/flux_{axis}.npy") for axis in "xyz"],
    )


def rough(shape, seed=0, spread=2.0):
    return np.exp(spread * np.random.default_rng(seed).normal(size=shape))


def divergence(flux):
    return sum(np.diff(flux[axis], axis=2 - axis) for axis in range(3))


def halves(k, cell=(1, 1, 1)):
    """Half transmissibilities along x, y and z. A cell's sizes may be arrays."""
    k = np.broadcast_to(k, (3, *((1, 1, 1) + k.shape)[-3:]))
    return np.array([2 * k[a] * cell[a - 1] * cell[a - 2] / cell[a] for a in range(3)])


def direct(half, fixed=None, source=0.0, multiplier=(1, 1, 1)):
    """The pressure and fluxes by sparse LU, with the contract's rules for regions that have no fixed pressure."""
    fixed = {"xmin": 1, "xmax": 0} if fixed is None else fixed
    shape, size = half.shape[1:], half[0].size
    number, sources = np.arange(size).reshape(shape), np.broadcast_to(source, shape).ravel()
    rhs, ground, links, faces = sources.astype(float), np.zeros(size), sp.csr_matrix((size, size)), []
    for axis in range(3):
        t, cells, scale = (np.moveaxis(a, 2 - axis, 0) for a in (half[axis], number, multiplier[axis] * np.ones(shape)))
        with np.errstate(divide="ignore"):
            faces.append(scale[:-1] / (1 / t[:-1] + 1 / t[1:]))
        links += sp.csr_matrix((faces[-1].ravel(), (cells[:-1].ravel(), cells[1:].ravel())), (size, size))
        for end, side in zip((0, -1), SIDES[2 * axis :]):
            ground[cells[end]] += t[end] * (side in fixed)
            rhs[cells[end]] += t[end] * fixed.get(side, 0)
    links.eliminate_zeros()
    _, region = connected_components(links, directed=False)
    loose = np.bincount(region, ground) == 0
    strength = np.ravel((links + links.T).sum(axis=1))
    for cells in (np.flatnonzero(region == r) for r in np.flatnonzero(loose)):
        ground[cells[strength[cells].argmax()]] = strength[cells].max() or 1
    p = np.atleast_1d(spsolve((sp.diags(strength + ground) - links - links.T).tocsc(), rhs))
    p -= (loose * np.bincount(region, p) / np.bincount(region))[region]
    flux = []
    for axis in range(3):
        t, q = (np.moveaxis(a, 2 - axis, 0) for a in (half[axis], p.reshape(shape)))
        low, high = (
            t[end] * (fixed[side] - q[end]) if side in fixed else 0 * q[end]
            for end, side in zip((0, -1), SIDES[2 * axis :])
        )
        flux.append(np.moveaxis(np.concatenate([[low], faces[axis] * (q[:-1] - q[1:]), [-high]]), 0, 2 - axis))
    p[(loose & (np.bincount(region, abs(sources)) == 0))[region]] = np.nan
    return SimpleNamespace(pressure=p.reshape(shape), flux=flux)


def assert_same(ours, right, tolerance=1e-6):
    scale = np.nanmax(abs(right.pressure), initial=0)
    np.testing.assert_allclose(ours.pressure, right.pressure, rtol=0, atol=tolerance * scale)
    largest = max(abs(flux).max() for flux in right.flux)
    for mine, theirs in zip(ours.flux, right.flux):
        np.testing.assert_allclose(mine, theirs, rtol=0, atol=tolerance * largest + 1e-13 * (largest < 1e-13))


def write_wells(path, *rows):
    path.write_text("name,i,j,k1,k2,control,value,radius\n" + "".join(f"{row}\n" for row in rows))
    return path
