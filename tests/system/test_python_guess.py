"""A guess must meet every rule that a fresh solve meets."""

import numpy as np
import pytest

import mrcm


def solver_and_old_pressure(contrast):
    """The rock then changes inside a slab that is too tight for the residual to show it."""
    k = np.ones((16, 16, 16))
    k[4:12] = contrast
    model = mrcm.Model(k)
    old = mrcm.solve(k).pressure
    solver = mrcm.Solver(model)
    solver.solve()
    k[4:12, :, :8] *= 10
    model.update(kx=k)
    return solver, old, mrcm.solve(k).pressure


@pytest.mark.parametrize("contrast", [1e-8, 1e-11, 1e-16])
def test_a_guess_never_hides_a_change(contrast):
    solver, old, right = solver_and_old_pressure(contrast)
    assert abs(old - right).max() > 0.05
    ours = solver.solve(guess=old)
    assert ours.report["iterations"] > 0
    np.testing.assert_allclose(ours.pressure, right, rtol=0, atol=1e-5)
    assert solver.solve(guess=ours.pressure).report["iterations"] == 0
