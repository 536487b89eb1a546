"""A direct solve of the multipoint mixed element on boxes, which shares no code with the program.

The unknowns are the rates of all quarter faces and the cells' pressures, and the saddle-point system is solved whole.
"""

from itertools import product
from types import SimpleNamespace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve
from support import SIDES

ENTRIES = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)]


def components(tensors):
    """From (nz, ny, nx, 3, 3) to the six arrays of a file."""
    return np.array([tensors[..., a, b] for a, b in ENTRIES])


def beds(normal, ratio):
    normal = np.array(normal) / np.linalg.norm(normal)
    return np.eye(3) - (1 - 1 / ratio) * np.outer(normal, normal)


def turning(shape, seed=0, spread=1.0):
    """A tensor of its own in every cell."""
    random = np.random.default_rng(seed)
    axes = np.linalg.qr(random.normal(size=(*shape, 3, 3)))[0]
    values = np.exp(spread * random.normal(size=(*shape, 1, 1)) + random.uniform(-1.2, 1.2, (*shape, 1, 3)))
    return (axes * values) @ np.swapaxes(axes, -1, -2)


def _assemble(tensors, sizes, number):
    """The mass matrix, and each quarter's outflow from its cells."""
    shape, active = tensors.shape[:3], tensors.any(axis=(3, 4))
    resistance = np.linalg.inv(np.where(active[..., None, None], tensors, np.eye(3)))
    cells, count = np.arange(active.size), number[2].max() + 1
    mass, outflow = sp.csr_matrix((count, count)), sp.csr_matrix((active.size, count))
    for corner in product((0, 1), repeat=3):
        quarter = [
            np.take(number[a], np.arange(shape[2 - a]) + corner[a], 2 - a)[..., corner[a - 1], corner[a - 2]].ravel()
            for a in range(3)
        ]
        for a in range(3):
            outflow += sp.csr_matrix((np.full(cells.size, 2 * corner[a] - 1), (cells, quarter[a])), outflow.shape)
            for b in range(3):
                entry = 2 * resistance[..., a, b] * sizes[a] * sizes[b] / (sizes[0] * sizes[1] * sizes[2])
                mass += sp.csr_matrix((entry.ravel(), (quarter[a], quarter[b])), mass.shape)
    return mass, outflow, active.ravel()


def _numbers(shape, periodic):
    number, count = [], 0
    for a in range(3):
        faces = np.add(shape, np.eye(3, dtype=int)[2 - a] * (not periodic))
        own = count + np.arange(4 * faces.prod()).reshape(*faces, 2, 2)
        number.append(np.take(own, np.arange(shape[2 - a] + 1), 2 - a, mode="wrap"))
        count += own.size
    return number, count


def direct(tensors, cell=(1, 1, 1), pressure=None, inflow=None, source=0.0, leak=0.0, jump=None):
    """Sides have a pressure or an inflow velocity, or else `jump` is the fall across a period. `leak` leads to 0."""
    shape = tensors.shape[:3]
    pressure = {"xmin": 1, "xmax": 0} if pressure is None and jump is None else pressure or {}
    sizes = [np.broadcast_to(size, shape) for size in cell]
    number, count = _numbers(shape, jump is not None)
    mass, outflow, active = _assemble(tensors, sizes, number)
    drive, rate, is_open = np.zeros(count), np.zeros(count), abs(outflow).T @ ~active == 0
    for index, side in enumerate(SIDES):
        a, high = divmod(index, 2)
        quarters, sign = np.take(number[a], -high, 2 - a), 1 - 2 * high
        if jump is not None:
            drive[quarters] = jump[a]
        elif side in pressure:
            drive[quarters] = sign * np.asarray(pressure[side])[..., None, None]
        else:
            area = np.take(sizes[a - 1] * sizes[a - 2], -high, 2 - a)
            rate[quarters] = sign * ((inflow or {}).get(side, 0) * area / 4)[..., None, None] * is_open[quarters]
            is_open[quarters] = False
    ground = np.broadcast_to(leak, shape).ravel() + ~active + (jump is not None) * (np.arange(active.size) == 0)
    system = sp.bmat([[mass[is_open][:, is_open], -outflow.T[is_open]], [outflow[:, is_open], sp.diags(ground * 1.0)]])
    rhs = np.r_[(drive - mass @ rate)[is_open], np.broadcast_to(source, shape).ravel() - outflow @ rate]
    rate[is_open], p = np.split(spsolve(system.tocsc(), rhs), [is_open.sum()])
    flux = [rate[quarters].sum(axis=(3, 4)) for quarters in number]
    return SimpleNamespace(pressure=np.where(active, p, np.nan).reshape(shape), flux=flux)


def periodic(tensors, cell=(1, 1, 1)):
    lengths = np.array(cell) * tensors.shape[2::-1]
    flows = [direct(tensors, cell, jump=jump).flux for jump in np.diag(lengths)]
    return np.array(
        [[np.take(flow[b], 0, 2 - b).sum() * lengths[b] / lengths.prod() for b in range(3)] for flow in flows]
    )
