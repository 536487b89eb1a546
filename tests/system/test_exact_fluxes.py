"""The exact fluxes that `mrcm-bench accuracy` judges by, against closed forms and rational arithmetic."""

import sys
from fractions import Fraction

import numpy as np
import pytest

from support import ROOT

sys.path.insert(0, str(ROOT / "bench"))
from mrcm_bench import accuracy, exact  # noqa: E402


def rational_rates(net):
    """Gauss-Jordan elimination in fractions. A zero pivot is the free constant of a floating network."""
    free = len(net.source)
    fixed = [Fraction(float(value)) for value in net.fixed]
    rows = np.full((free, free + 1), Fraction(0))
    rows[:, free] = [Fraction(value) for value in net.source]
    edges = [(low, high, Fraction(t)) for low, high, t in zip(net.low, net.high, net.conductance)]
    for low, high, t in edges:
        rows[low, low] += t
        if high < free:
            rows[[high, low, high], [high, high, low]] += [t, -t, -t]
        else:
            rows[low, free] += t * fixed[high - free]
    for pivot in (node for node in range(free) if rows[node, node]):
        rows[pivot] /= rows[pivot, pivot]
        for other in (node for node in range(free) if node != pivot and rows[node, pivot]):
            rows[other] -= rows[other, pivot] * rows[pivot]
    pressure = [*rows[:, free], *fixed]
    return np.array([float(t * (pressure[low] - pressure[high])) for low, high, t in edges])


@pytest.mark.parametrize(
    "drive",
    [
        dict(pressures={"xmin": 201, "xmax": 200}),
        dict(inflows={"ymax": 1}, pressures={"zmin": 0}),
        dict(wells=[exact.Well(0, 0, "rate", 1, 1e-3), exact.Well(3, 2, "bhp", 100, 1e-3)]),
        dict(points={(0, 0, 0): 1, (3, 1, 1): -1}),
    ],
)
def test_a_contrast_of_1e40_against_fractions(drive, monkeypatch):
    problem = exact.Problem(10.0 ** np.random.default_rng(1).choice([-20, 0, 20], (3, 2, 3, 4)), (1000, 30, 1), **drive)
    found = exact.exact_flow(problem)
    monkeypatch.setattr(exact, "edge_rates", rational_rates)
    right = exact.exact_flow(problem)
    assert right.through_flow > 0
    for ours, theirs in zip([*found.flux, found.well_rates], [*right.flux, right.well_rates]):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-14 * right.through_flow)


def test_slabs_in_series():
    slabs = np.array([1, 1e-20, 1e10, 1, 1e-19, 3, 1e10, 1])
    found = exact.exact_flow(exact.Problem(np.broadcast_to(slabs, (3, 8, 8, 8)), (2, 3, 5), {"xmin": 1, "xmax": 0}))
    rate = 3 * 5 / (2 / slabs).sum()
    np.testing.assert_allclose(found.flux[0], rate, rtol=1e-12)
    assert abs(found.flux[1]).max() < 1e-12 * rate and found.through_flow / rate == pytest.approx(64)


@pytest.mark.parametrize("drive", accuracy.DRIVES)
def test_the_sweep_tells_right_from_wrong(drive, tmp_path):
    case = accuracy.Case(0, 1, "turning_anisotropy", 8, 100, (3, 2, 1), drive)
    assert accuracy.judge(case, tmp_path).verdict == "right, exit 0"
    assert accuracy.judge(case, tmp_path, ["--leaf", "2x2x2", "--max-iterations", "1"]).verdict == "wrong, exit 3"
