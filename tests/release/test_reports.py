"""Every released report key is still there, with the same type and meaning."""

import numpy as np
import pytest
from released import FLOW, ROCK, STORED, near, report

# A key holds a number, unless it ends in $ for text or ? for a flag. [] stands for each item of a list.
MODEL = """model$ grid[] cells units.system$ units.length$ units.permeability$ units.pressure$ units.viscosity$
    units.rate$ units.time$ viscosity peak_memory_bytes """
INFO = (
    MODEL
    + "format$ geometry$ cell[] active_cells seconds.read "
    + " ".join(f"{name}.{figure}" for name in ("kx", "ky", "kz", "porosity") for figure in ("min", "mean", "max"))
)
SOLVED = (
    MODEL
    + """active_cells ranks threads converged? iterations relative_residual max_cell_imbalance leaves
    interface_unknowns factored_leaves seconds.setup seconds.solve seconds.mmbf seconds.interface seconds.mpi
    seconds.read seconds.write seconds.total """
)
SOLVE = (
    SOLVED
    + """outflow.xmin outflow.xmax outflow.ymin outflow.ymax outflow.zmin outflow.zmax through_flow
    flow_imbalance wells[].name$ wells[].rate wells[].bhp mode$ space$ tau kernels$ subdomains[] leaf[] local_solves
    factors_kept? shared_merges messages message_bytes load_imbalance """
)
TRACE = (
    SOLVE
    + """seconds.trace inlets[].name$ inlets[].rate inlets[].pore_volume outlets[].name$ outlets[].rate
    outlets[].pore_volume outlets[].mean_time_of_flight allocation[].inlet$ allocation[].outlet$ allocation[].rate
    allocation[].share pore_volume swept_pore_volume mean_time_of_flight lorenz_coefficient storage_capacity[]
    flow_capacity[]"""
)
PLAN = (
    MODEL
    + """predicted? ranks threads subdomains[] leaf[] leaves interface_unknowns
    iterations factors_kept? rates.stream_bytes_a_second rates.touch_bytes_a_second rates.dgemm_flops_a_second
    rates.leaf_seconds_a_cell rates.leaf_seconds_a_flop rates.pass_seconds_a_cell rates.latency rates.bandwidth messages
    message_bytes seconds.setup seconds.solve seconds.mmbf seconds.interface seconds.top seconds.mpi seconds.total"""
)
TOPOLOGY = """processor$ packages numa_nodes cores hardware_threads allowed_cores caches[].level caches[].count
    caches[].bytes ranks threads pinned? placement[][].cpus$ placement[][].package placement[][].numa_node
    placement[][].cache placement[][].core"""


def keys_of(value, key=""):
    if isinstance(value, dict):
        return {found for name, item in value.items() for found in keys_of(item, f"{key}.{name}".lstrip("."))}
    if isinstance(value, list):
        return {found for item in value for found in keys_of(item, f"{key}[]")}
    return {key + {str: "$", bool: "?", int: "", float: ""}.get(type(value), " is null")}


WELLS = ["rock.npy", "--wells", "wells.csv", "--leaf", "2x2x2"]
CASES = {
    "info": (["info", "rock.npy", "--porosity", 0.2], INFO),
    "generate": (["generate", "rock.npy", "--porosity", 0.2, "--out", "copy.npy"], INFO),
    "converged": (["solve", *WELLS], SOLVE + "preconditioner_precision$"),
    "multiscale": (
        ["solve", *WELLS, "--mode", "multiscale", "--compare"],
        SOLVE + "velocity_error_estimate velocity_error pressure_error",
    ),
    "upscale": (
        ["upscale", "rock.npy", "--tensor", "--coarse", "2x1x1", "--porosity", 0.2, "--out", "coarse"],
        SOLVED + "effective_permeability[] permeability_tensor[][] porosity coarse_grid[]",
    ),
    "trace": (["trace", *WELLS], TRACE),
    "plan": (["plan", "rock.npy", "--ranks", 2, "--threads", 2, "--rates", STORED / "rates.json"], PLAN),
    "topology": (["topology", "--topology", "pack:2 numa:1 l3:1 core:2 pu:1", "--ranks", 2, "--threads", 2], TOPOLOGY),
}


@pytest.mark.parametrize("name", CASES)
def test_keys(name):
    words, keys = CASES[name]
    found = report(*words)
    assert set(keys.split()) - keys_of(found) == set()
    assert isinstance(found["notes"], list)


def test_figures_of_a_trace():
    found = report("trace", "rock.npy", "--porosity", 0.5, "--tol", 1e-12)
    assert (found["grid"], found["cells"], found["active_cells"], found["converged"]) == ([4, 3, 2], 24, 24, True)
    assert [found["outflow"]["xmin"], found["through_flow"], found["allocation"][0]["rate"]] == near(
        [-FLOW, FLOW, FLOW]
    )
    assert [found["inlets"][0]["name"], found["outlets"][0]["name"]] == ["xmin", "xmax"]
    assert [found["pore_volume"], found["swept_pore_volume"], found["mean_time_of_flight"]] == near([12, 12, 12 / FLOW])


def test_figures_of_a_segmented_image():
    """One straight channel in a third of the volume."""
    np.save("labels.npy", np.broadcast_to(np.uint8([[0], [255], [255]]), ROCK.shape))
    found = report("upscale", "labels.npy", "--map", "0=1,255=0")
    assert [found["porosity"], found["formation_factor"][0], found["tortuosity"][0]] == near([1 / 3, 3, 1])
    assert found["active_cells"] == 8
