"""A direct solve of any network of cells, links and wells, which shares no code with the program."""

from types import SimpleNamespace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve


def face_links(half, given=(None, None, None)):
    """Rows of first cell, second cell and transmissibility, for the faces of a grid."""
    number, rows = np.arange(half[0].size).reshape(half.shape[1:]), []
    for axis in range(3):
        t, cells = (np.moveaxis(a, 2 - axis, 0) for a in (half[axis], number))
        with np.errstate(divide="ignore"):
            faces = 1 / (1 / t[:-1] + 1 / t[1:])
        if given[axis] is not None:
            own = np.moveaxis(given[axis], 2 - axis, 0)[:-1]
            faces = np.where(np.isnan(own), faces, own)
        rows.append(np.column_stack([cells[:-1].ravel(), cells[1:].ravel(), faces.ravel()]))
    return np.concatenate(rows)


def solve_network(cells, links, wells):
    """`wells` maps a name to (control, value, [(cell, factor), ...]). Each well is one more node."""
    rows = [(cells + w, cell, factor) for w, well in enumerate(wells.values()) for cell, factor in well[2]]
    a, b, t = np.concatenate([links, np.reshape(rows, (-1, 3))]).T
    size = cells + len(wells)
    matrix = sp.csr_matrix((t, (a.astype(int), b.astype(int))), (size, size))
    matrix.eliminate_zeros()
    region = connected_components(matrix, directed=False)[1]
    matrix = sp.diags(np.ravel((matrix + matrix.T).sum(axis=1))) - matrix - matrix.T
    fixed = np.array([False] * cells + [well[0] == "bhp" for well in wells.values()])
    value = np.array([0.0] * cells + [well[1] for well in wells.values()])
    free, p = np.isin(region, region[fixed]) & ~fixed, np.where(fixed, value, 0.0)
    p[free] = spsolve(matrix.tocsr()[free][:, free].tocsc(), (value - matrix @ p)[free])
    rates = dict(zip(wells, (matrix @ p)[cells:]))
    return SimpleNamespace(pressure=np.where(free | fixed, p, np.nan)[:cells], rates=rates)


def rates_of(report):
    return {well["name"]: well["rate"] for well in report["wells"]}
