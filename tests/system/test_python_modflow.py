"""MODFLOW 6 simulations, against mf6 itself. .ci/modflow runs this in a Python that has FloPy, and no SciPy."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import mrcm
import mrcm.modflow
import numpy as np
import pytest

try:
    import modflow_support as support
    from flopy import mf6
except ImportError as error:
    pytestmark = pytest.mark.skip(reason=f"FloPy is not installed: {error}")

needs_mf6 = pytest.mark.skipif(not shutil.which("mf6"), reason="mf6 is not installed")
ROOT = Path(__file__).resolve().parents[2]
PUBLIC = ROOT.parent / "shared/data/modflow6"


def command(*words):
    return subprocess.run([sys.executable, "-m", "mrcm.modflow", *map(str, words)], capture_output=True, text=True)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public models are not beside the project")
@pytest.mark.parametrize(
    "name, budget",
    [
        (
            "freyberg_confined",
            dict(RCH=(6.95e-2, 0), RIV=(8.5138e-3, 5.3959e-2), CHD=(7.1649e-4, 2.7213e-3), WEL=(0, 2.205e-2)),
        ),
        ("twri_hfb_confined", dict(RCH=(157.5, 0), WEL=(0, 75), DRN=(0, 23.736), CHD=(0, 58.764))),
    ],
)
def test_the_public_models(tmp_path, name, budget):
    before, right = contents(PUBLIC / name), np.load(PUBLIC / name / "heads.npy")
    done = command(PUBLIC / name, "--out", tmp_path, "--json")
    assert done.returncode == 0 and contents(PUBLIC / name) == before, done.stderr
    heads, report = np.load(tmp_path / "pressure.npy"), json.loads(done.stdout)
    np.testing.assert_allclose(heads, right, rtol=0, atol=1e-5 * (np.nanmax(right) - np.nanmin(right)))
    np.testing.assert_array_equal(support.heads_in(next(tmp_path.glob("*.hds")))[2][-1], np.nan_to_num(heads, nan=1e30))
    for kind, rates in budget.items():
        np.testing.assert_allclose(list(report["budget"][kind].values()), rates, rtol=1e-4)


@needs_mf6
@pytest.mark.parametrize("transient", [False, True])
@pytest.mark.parametrize("unconfined", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_seeded_simulations_give_the_heads_of_mf6(tmp_path, seed, unconfined, transient):
    simulation = support.seeded_simulation(tmp_path / "in", seed, unconfined, transient, as_arrays=seed >= 2)
    simulation.write_simulation(silent=True)
    result = mrcm.modflow.run(simulation if seed in (0, 3) else tmp_path / "in", tmp_path / "out")
    (steps, times, heads), theirs = support.heads_in(tmp_path / "out/m.hds"), support.run_mf6(tmp_path / "in")
    assert steps == theirs[0] and times == pytest.approx(theirs[1], rel=1e-12)
    np.testing.assert_allclose(heads, theirs[2], rtol=0, atol=1e-5)
    with open(tmp_path / "in/m.csv") as their_file, open(tmp_path / "out/budget.csv") as our_file:
        for right, ours in zip(csv.DictReader(their_file), csv.DictReader(our_file), strict=True):
            assert abs(float(ours["closure"])) < 1e-6
            for kind in (kind for kind in result.report["budget"] if kind not in ("closure", "STO")):
                for way in ("in", "out"):
                    total = sum(
                        float(right[key]) for key in right if key.startswith(kind) and key.endswith(way.upper())
                    )
                    assert float(ours[f"{kind}_{way}"]) == pytest.approx(total, abs=1e-6 * float(right["TOTAL_IN"]))


def test_a_water_table_follows_dupuit(tmp_path):
    simulation, _ = support.strip(tmp_path, npf=dict(icelltype=1), heads=(9, 6))
    seen = []
    result = mrcm.modflow.run(simulation, after_step=lambda record, heads: seen.append((record["time"], heads)))
    np.testing.assert_allclose(result.heads.ravel(), np.sqrt(np.linspace(81, 36, 10)), rtol=1e-4)
    assert len(seen) == 1 and not list(tmp_path.iterdir())


def test_a_model_in_a_subfolder_with_external_arrays(tmp_path):
    simulation, model = support.strip(tmp_path, npf=dict(k=np.arange(1, 11.0)), model_rel_path="inner")
    right = mrcm.modflow.run(simulation).heads
    model.npf.set_all_data_external()
    simulation.write_simulation(silent=True)
    np.testing.assert_allclose(mrcm.modflow.run(tmp_path).heads, right, rtol=1e-8)
    next(tmp_path.rglob("*npf_k.txt")).write_text("1 2 3\n")
    with pytest.raises(mrcm.InputError, match="npf"):
        mrcm.modflow.run(tmp_path)


def test_all_that_is_not_supported_is_named_in_one_message(tmp_path):
    npf = dict(
        xt3doptions=True, angle1=30, k22=2, alternative_cell_averaging="logarithmic", save_specific_discharge=True
    )
    simulation, model = support.strip(tmp_path / "in", npf=npf, newtonoptions="NEWTON")
    mf6.ModflowGwfevta(model)
    wel = mf6.ModflowGwfwel(model, stress_period_data=[((0, 0, 3), "rate")], auto_flow_reduce=0.1, mover=True)
    wel.ts.initialize(
        filename="m.ts", timeseries=[(0, 1), (9, 1)], time_series_namerecord="rate", interpolation_methodrecord="linear"
    )
    mf6.ModflowGwt(simulation, modelname="salt")
    simulation.write_simulation(silent=True)
    done = command(tmp_path / "in", "--out", tmp_path / "out")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and not (tmp_path / "out").exists()
    for name in "XT3D ANGLE1 ALTERNATIVE_CELL_AVERAGING NEWTON EVT AUTO_FLOW_REDUCE MOVER TS6 GWT".split():
        assert name in done.stderr
    assert "SAVE" not in done.stderr


def with_well(cell, rate):
    return lambda model: mf6.ModflowGwfwel(model, stress_period_data=[(cell, rate)])


@pytest.mark.parametrize(
    "strip, change, expected",
    [
        (dict(npf=dict(icelltype=1)), with_well((0, 0, 4), -40), "period 1, step 1: layer 1, row 1, column 5 runs dry"),
        (dict(npf=dict(icelltype=1), heads=(9, -1)), None, "column 10 runs dry"),
        (dict(heads=None), with_well((0, 0, 4), -1), "do not balance: the region around layer 1, row 1, column 1"),
        (dict(heads=None), None, "nothing sets the level of the heads around layer 1, row 1, column 1"),
        ({}, with_well((0, 1, 4), -1), "period 1, entry 1: layer 1, row 2, column 5 lies outside the grid"),
        (
            dict(npf=dict(k=[[[1] * 9 + [-2]]])),
            None,
            "K must be finite and positive, but is -2 in layer 1, row 1, column 10",
        ),
        (dict(periods=[(1, 1, 1), (-1, 1, 1)]), None, "period 2: times must rise"),
        ({}, lambda model: mf6.ModflowGwfsto(model, ss=-1), "SS must be finite and not negative"),
        (
            {},
            lambda model: mf6.ModflowGwfdrn(model, stress_period_data=[((0, 0, 2), 5, -3)]),
            "negative conductance, -3",
        ),
        ({}, lambda model: mf6.ModflowGwfhfb(model, stress_period_data=[((0, 0, 2), (0, 0, 4), 1)]), "two neighbours"),
        ({}, lambda model: model.chd.stress_period_data.set_data({0: [((0, 0, 0), 1)] * 2}), "fixed twice"),
    ],
)
def test_refusals(tmp_path, strip, change, expected):
    simulation, model = support.strip(tmp_path / "in", **strip)
    if change:
        change(model)
    simulation.simulation_data.verify_data = False
    simulation.write_simulation(silent=True)
    with pytest.raises(mrcm.InputError, match=expected):
        mrcm.modflow.run(tmp_path / "in", tmp_path / "out")
    assert not list(tmp_path.glob("out/*"))


def test_a_water_table_that_does_not_settle(tmp_path):
    support.strip(tmp_path, npf=dict(icelltype=1), heads=(9, 1))[0].write_simulation(silent=True)
    done = command(tmp_path, "--max-rounds", 2, "--out", tmp_path / "out")
    assert done.returncode == 3 and "has not settled after 2 rounds" in done.stderr and "column" in done.stderr
    assert not json.loads((tmp_path / "out/report.json").read_text())["converged"]
    assert "CHD" in command(tmp_path).stdout and command(tmp_path / "out").returncode == 2


@needs_mf6
def test_the_tutorials_model(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs/examples/valley.py", tmp_path / "in"], check=True)
    assert command(tmp_path / "in", "--out", tmp_path / "out").returncode == 0
    ours, theirs = support.heads_in(tmp_path / "out/valley.hds"), support.run_mf6(tmp_path / "in", "valley")
    np.testing.assert_allclose(ours[2], theirs[2], rtol=0, atol=1e-4)


@needs_mf6
def test_the_benchmark_runs():
    build = Path(mrcm.__file__).parents[2]
    words = ["modflow", "--edge", "12", "--steps", "0", "--repeats", "1", "--error", "1e-3"]
    environment = {**os.environ, "MRCM_BUILD": str(build), "PYTHONPATH": str(ROOT / "bench")}
    done = subprocess.run([sys.executable, "-m", "mrcm_bench", *words], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(float(line.split("|")[4]) <= 1e-3 for line in done.stdout.splitlines()[-3:])
