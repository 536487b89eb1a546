"""Full tensors from Python."""

import copy

import numpy as np
import pytest
from multipoint import beds, components, direct, periodic, turning

import mrcm

TENSORS = turning((3, 4, 5))
SIX = components(TENSORS)


def test_arrays_files_and_updates(tmp_path):
    right = direct(TENSORS).pressure
    np.save(tmp_path / "six.npy", SIX)
    np.save(tmp_path / "kxz.npy", SIX[4])
    solver = mrcm.Solver(SIX[:3], tol=1e-10)
    assert not solver.solve().report["full_tensor"]
    solver.update(kxy=SIX[3], kxz=tmp_path / "kxz.npy", kyz=SIX[5])
    for found in (
        solver.solve(),
        copy.copy(solver).solve(),
        mrcm.solve(SIX),
        mrcm.solve(1, grid=(5, 4, 3), kx=tmp_path / "six.npy"),
    ):
        np.testing.assert_allclose(found.pressure, right, atol=1e-6)
    solver.update(bc={"xmin": ("pressure", 1), "ymax": ("pressure", 0)})
    solver.queue()
    solver.update(bc={"xmin": ("pressure", 3)})
    solver.queue()
    np.testing.assert_allclose(3 * solver.solve().flux_y, solver.solution(1).flux_y, atol=1e-8)
    with pytest.raises(mrcm.InputError, match="cell 1,1,1 is not positive definite"):
        mrcm.solve(SIX, kxy=100)


def test_angles_and_periodic_upscaling(tmp_path):
    np.save(tmp_path / "dip.npy", np.full((2, 2, 2), 45))
    model = mrcm.Model(2, grid=(2, 2, 2), kz=0.2, dip=tmp_path / "dip.npy")
    np.testing.assert_allclose(mrcm.upscale(model, periodic=True).tensor, 2 * beds((1, 0, 1), 10), atol=1e-9)
    model.update(kx=2, ky=2, kz=0.2, dip=-45)
    assert model.get("kxz") == pytest.approx(0.9)
    found = mrcm.upscale(SIX, periodic=True, coarse=(1, 1, 1))
    assert found.coarse.get("kyz").item() == pytest.approx(periodic(TENSORS)[1, 2])
