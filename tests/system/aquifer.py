"""A direct solve with fixed cells, leaks and storage, which shares no code with the program."""

from types import SimpleNamespace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve


def solve_aquifer(links, fixed, leaks, source, capacity=0.0, before=0.0):
    """All arrays are flat. `links` has rows of two cells and a transmissibility, and `leaks` of a cell, a conductance,
    a pressure and a floor. `capacity` is storage times volume over the step."""
    size, free = fixed.size, np.isnan(fixed)
    a, b, t = links[:, 0].astype(int), links[:, 1].astype(int), links[:, 2]
    matrix = sp.csr_matrix((t, (a, b)), (size, size))
    matrix = sp.diags(np.ravel((matrix + matrix.T).sum(axis=1))) - matrix - matrix.T
    cell, conductance, outside, floor = leaks[:, 0].astype(int), *leaks[:, 1:].T
    low = np.zeros(len(leaks), bool)
    for _ in range(100):
        diagonal = np.bincount(cell, conductance * ~low, size) + capacity
        rhs = source + capacity * before + np.bincount(cell, conductance * (outside - np.where(low, floor, 0)), size)
        p = np.where(free, 0, fixed)
        whole = (matrix + sp.diags(diagonal)).tocsr()
        p[free] = spsolve(whole[free][:, free].tocsc(), (rhs - whole @ p)[free])
        if np.array_equal(low, low := p[cell] < floor):
            break
    else:
        raise AssertionError("the leaks did not settle")
    rates = t * (p[a] - p[b])
    flows = {
        "fixed": np.concatenate([rates[~free[a] & free[b]], -rates[free[a] & ~free[b]]]),
        "leaks": (conductance * (outside - np.fmax(p[cell], floor)))[free[cell]],
        "storage": (capacity * (before - p))[free],
        "sources": (source * free),
    }
    budget = {kind: (rate[rate > 0].sum(), -rate[rate < 0].sum()) for kind, rate in flows.items()}
    return SimpleNamespace(pressure=p, rates=rates, budget=budget, at_floor=low.sum())


def assert_budget(budget, right, tolerance=1e-6):
    total = sum(rates[0] for rates in right.values())
    for kind, rates in right.items():
        np.testing.assert_allclose([budget[kind]["in"], budget[kind]["out"]], rates, rtol=0, atol=tolerance * total)
    assert abs(budget["closure"]) <= 1e-6
