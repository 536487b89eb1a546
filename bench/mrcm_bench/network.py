"""The rates in a network of conductances, right to about 1e-13 of the through-flow at any contrast.

Nodes are eliminated by the star-mesh transform, which subtracts nothing. The way back finds the pressure *difference*
across each edge of each mesh, and never a pressure, so no rate is a small difference of large numbers: a rounding costs
an edge a share eps of the rates in the mesh, and none of those exceeds the through-flow.
"""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from .rocks import Array

Indices = npt.NDArray[np.int64]


@dataclass
class Network:
    """The nodes are the cells, then the other free nodes, then those of fixed pressure. Edges run from low to high."""

    cells: int
    source: Array  # into each free node
    fixed: Array
    low: Indices
    high: Indices
    conductance: Array


def front_slots(network: Network) -> Indices:
    """Each node's row in a dense front. Cells take turns in a ring as wide as the band; other nodes keep their own."""
    ring = 1 + (network.high - network.low)[network.high < network.cells].max(initial=0)
    others = len(network.source) + len(network.fixed) - network.cells
    return np.concatenate([np.arange(network.cells) % ring, ring + np.arange(others)])


def eliminate(network: Network, slots: Indices) -> tuple[Array, Array]:
    """Weights and rises such that p[node] = weights[node] . p[front] + rises[node]. The weights sum to 1."""
    free, width = len(network.source), slots.max() + 1
    weights, rises = np.zeros((free, width)), np.zeros(free)
    np.add.at(weights, (network.low, slots[network.high]), network.conductance)
    mesh, passed = np.zeros((width, width)), np.zeros(width)
    for node, slot in enumerate(slots[:free]):
        star, source = weights[node] + mesh[slot], network.source[node] + passed[slot]
        star[slot] = mesh[slot] = mesh[:, slot] = passed[slot] = 0
        total = star.sum()
        if total > 0:  # else it is the last node of a floating region, and any pressure will do
            weights[node], rises[node] = star / total, source / total
            mesh += np.outer(star, weights[node])
            passed += source * weights[node]
    return weights, rises


def edge_rates(network: Network) -> Array:
    """From each edge's low node to its high one."""
    slots, free = front_slots(network), len(network.source)
    weights, rises = eliminate(network, slots)
    drops = np.zeros((weights.shape[1],) * 2)  # p[row] - p[column] in the front
    drops[np.ix_(slots[free:], slots[free:])] = np.subtract.outer(network.fixed, network.fixed)
    from_node = np.empty_like(weights)
    for node in reversed(range(free)):
        slot = slots[node]
        from_node[node] = weights[node] @ drops + rises[node]
        drops[slot], drops[:, slot] = from_node[node], -from_node[node]
        drops[slot, slot] = 0
    return np.asarray(network.conductance * from_node[network.low, slots[network.high]])
