"""Seeded MODFLOW 6 simulations, and mf6's own answers. Needs FloPy."""

import subprocess

import flopy
import numpy as np
from flopy import mf6

NO_DATA = 3e30


def empty_simulation(folder, periods=((1, 1, 1),), **model_options):
    simulation = mf6.MFSimulation(sim_ws=folder, verbosity_level=0)
    simulation.simulation_data.float_precision, simulation.simulation_data.float_characters = 16, 24
    simulation.simulation_data.set_sci_note_upper_thres(0)
    mf6.ModflowTdis(simulation, nper=len(periods), perioddata=list(periods))
    mf6.ModflowIms(
        simulation,
        outer_dvclose=1e-9,
        inner_dvclose=1e-11,
        rcloserecord=1e-9,
        outer_maximum=500,
        inner_maximum=500,
        linear_acceleration="bicgstab",
    )
    return simulation, mf6.ModflowGwf(simulation, modelname="m", **model_options)


def strip(folder, periods=((1, 1, 1),), npf=None, heads=(9, 8), **model_options):
    """One row of ten cells, 10 thick, between fixed heads."""
    simulation, model = empty_simulation(folder, periods, **model_options)
    mf6.ModflowGwfdis(model, nlay=1, nrow=1, ncol=10, top=10, botm=0)
    mf6.ModflowGwfic(model, strt=9)
    mf6.ModflowGwfnpf(model, **(npf or {}))
    if heads:
        mf6.ModflowGwfchd(model, stress_period_data=[((0, 0, 0), heads[0]), ((0, 0, 9), heads[1])])
    return simulation, model


def _add_rock(random, model, shape, unconfined):
    domain = np.ones(shape, int)
    domain[:, :2, -2:] = 0
    domain[1:3][random.random((2, *shape[1:])) < 0.2] = -1
    domain[0, 4, 4], domain[0, 5, 4], domain[-1, 6, 6] = 0, -1, -1
    domain[1, 4:6, 4] = 1
    top = 43 + 4 * random.random(shape[1:])
    bottom = 20 - np.cumsum(2 + 6 * random.random(shape), axis=0)
    widths = [30 + 60 * random.random(count) for count in shape[:0:-1]]
    mf6.ModflowGwfdis(
        model,
        nlay=shape[0],
        nrow=shape[1],
        ncol=shape[2],
        delr=widths[0],
        delc=widths[1],
        top=top,
        botm=bottom,
        idomain=domain,
    )
    mf6.ModflowGwfic(model, strt=44 + 2 * random.random(shape))
    k, k22, k33 = np.exp(random.normal(size=(3, *shape)))
    ratios = dict(k22overk=bool(random.integers(2)), k33overk=bool(random.integers(2)))
    mf6.ModflowGwfnpf(
        model,
        icelltype=[unconfined * random.choice([1, -1]), 0, 0, unconfined],
        k=3 * k,
        k22=k22,
        k33=0.1 * k33,
        **ratios,
    )
    return domain > 0


def _add_stresses(random, model, active, as_arrays):
    cells = [tuple(cell) for cell in np.argwhere(active).tolist()]

    def some(count, *columns):
        return [(cells[c], *(column() for column in columns)) for c in random.permutation(len(cells))[:count]]

    def between(low, high):
        return lambda: random.uniform(low, high)

    def add(kind, names, lists):
        if not as_arrays:
            return getattr(mf6, f"ModflowGwf{kind}")(model, stress_period_data=lists)
        arrays = {name: {period: np.full(active.shape, NO_DATA) for period in lists} for name in names}
        for period, rows in lists.items():
            for cell, *values in rows:
                for name, value in zip(names, values):
                    arrays[name][period][cell] = value
        return getattr(mf6, f"ModflowGwf{kind}g")(model, maxbound=100, **arrays)

    level, conductance = between(42, 47), between(1, 60)
    add("chd", ["head"], {0: some(8, level), 2: some(30, level)})
    add("wel", ["q"], {0: some(6, between(-150, 50)), 1: [], 2: some(9, between(-150, 50))})
    add("ghb", ["bhead", "cond"], {1: some(12, level, conductance)})
    add("riv", ["stage", "cond", "rbot"], {0: some(25, between(45, 47), conductance, between(42, 45)), 3: []})
    add("drn", ["elev", "cond"], {period: some(25, level, conductance) for period in (0, 2)})
    rows = [(*row, "well") for row in some(4, between(-50, 0), between(0, 2)) * 2]
    mf6.ModflowGwfwel(
        model,
        stress_period_data={1: rows},
        auxiliary=["Share"],
        auxmultname="share",
        boundnames=True,
        pname="more",
        filename="more.wel",
    )
    mf6.ModflowGwfrch(
        model, stress_period_data={0: some(20, between(0, 2e-3)), 3: []}, fixed_cell=bool(random.integers(2))
    )
    plan = active.shape[1:]
    mf6.ModflowGwfrcha(
        model,
        recharge={0: 1e-3 * random.random(plan), 3: 2e-4},
        irch={2: random.integers(2, size=plan)},
        auxiliary=["other", "share"],
        auxmultname="share",
        aux={0: [1 + random.random(plan), random.random(plan)]},
    )


def _add_barriers(random, model, active):
    def some(count):
        rows = []
        for cell in random.permutation(np.argwhere(active[:-1, :-1, :-1]))[:count]:
            other = cell + np.eye(3, dtype=int)[random.integers(3)]
            value = random.choice([1e-3 * random.random(), -random.random(), 0], p=[0.6, 0.3, 0.1])
            rows += [(tuple(other.tolist()), tuple(cell.tolist()), value)] * int(active[tuple(other)])
        return rows

    mf6.ModflowGwfhfb(model, stress_period_data={0: some(40), 2: some(40), 3: []})


def seeded_simulation(folder, seed, unconfined, transient, as_arrays=False):
    """Four periods, with every supported package, on uneven cells of which some are inactive or passed through."""
    random, shape = np.random.default_rng(seed), (4, 9, 11)
    simulation, model = empty_simulation(folder, [(10, 2, 1), (30, 4, 1.5), (5, 3, 0.8), (400, 2, 1)])
    active = _add_rock(random, model, shape, int(unconfined))
    _add_stresses(random, model, active, as_arrays)
    _add_barriers(random, model, active)
    if transient:
        kinds = [{}, dict(steady_state={0: True, 2: True}, transient={1: True, 3: True})][seed % 2]
        options = [{}, dict(storagecoefficient=True), dict(ss_confined_only=True)][seed % 3]
        ss, sy = 1e-4 * random.random(shape), 0.02 + 0.1 * random.random(shape)
        mf6.ModflowGwfsto(model, iconvert=int(unconfined), ss=ss, sy=sy, **kinds, **options)
    saved = {0: [("HEAD", "ALL")], 1: [("HEAD", "FIRST"), ("HEAD", "STEPS", 3, 4)], 2: [("HEAD", "FREQUENCY", 2)]}
    mf6.ModflowGwfoc(model, head_filerecord="m.hds", budgetcsv_filerecord="m.csv", saverecord=saved)
    return simulation


def heads_in(path):
    """The steps, times and heads of a head file."""
    with flopy.utils.HeadFile(path) as file:
        return file.get_kstpkper(), file.get_times(), file.get_alldata()


def run_mf6(folder, name="m"):
    done = subprocess.run(["mf6"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    return heads_in(folder / f"{name}.hds")
