"""Files that the release wrote still mean the same, and what is written today can be read as they were."""

import json
from pathlib import Path

import numpy as np
import pytest
from released import EFFECTIVE, ROCK, STORED, X, Y, Z, effective, near, report

SCALES = np.array([1, 2, 0.25])
THREE = np.multiply.outer(SCALES, ROCK)


@pytest.mark.parametrize(
    "name, cell",
    [
        *[(f"three.{ending}", [1, 1, 1]) for ending in ("npy", "txt", "csv")],
        *[(name, [2, 3, 5]) for name in ("three.grdecl", "three.gslib", "one.pfb")],
        *[(name, [1, 1, 1]) for name in ("one.tif", "one_4x3x2.raw")],
    ],
)
def test_each_format_of_generate(name, cell):
    grid = ["--grid", "4x3x2"] if name.endswith(("txt", "csv")) else []
    right = THREE if name.startswith("three") else ROCK
    np.save("right.npy", right)
    report("generate", "right.npy", "--cell", "2,3,5", "--out", name)
    for path in (STORED / name, name):
        assert report("generate", path, *grid, "--out", "read.npy")["cell"] == near(cell)
        np.testing.assert_array_equal(np.load("read.npy"), right)


def test_a_seed_gives_the_same_field():
    report("generate", "lognormal", "--grid", "5x4x3", "--seed", 7, "--out", "field.npy")
    np.testing.assert_allclose(np.load("field.npy"), np.load(STORED / "lognormal.npy"), rtol=1e-9)


def assert_same_arrays(stored, written):
    assert {path.name for path in stored.iterdir()} <= {path.name for path in written.iterdir()}
    for path in stored.glob("*.npy"):
        old, new = np.load(path), np.load(written / path.name)
        assert (new.shape, new.dtype) == (old.shape, old.dtype)
        np.testing.assert_allclose(new, old, rtol=1e-6, atol=1e-9)


MODEL = [STORED / "three.npy", "--cell", "2,3,5", "--units", "metric", "--porosity", 0.25]


def test_a_coarse_model(folder):
    blocks = [[[SCALES * effective(x, Y, z) for x in (X[:2], X[2:])]] for z in (Z[:1], Z[1:])]
    found = report("generate", STORED / "coarse/coarse.grdecl", "--out", "read.npy")
    np.testing.assert_allclose(np.load("read.npy"), np.moveaxis(blocks, 3, 0), rtol=1e-6)
    assert (found["cell"], found["porosity"]["mean"]) == (near([4, 9, 5]), near(0.25))
    assert found["units"]["system"] == "metric"
    assert report("upscale", STORED / "coarse/permeability.npy")["effective_permeability"] == near(SCALES * EFFECTIVE)
    report("upscale", *MODEL, "--coarse", "2x1x2", "--out", "coarse")
    assert_same_arrays(STORED / "coarse", folder / "coarse")


def test_a_folder_of_results(folder):
    report("trace", *MODEL, "--wells", STORED / "wells.csv", "--tol", 1e-12, "--vtk", "--out", "traced")
    assert_same_arrays(STORED / "traced", folder / "traced")
    old, new = (json.loads((path / "traced/report.json").read_text()) for path in (STORED, folder))
    for key in ("through_flow", "pore_volume", "mean_time_of_flight", "lorenz_coefficient", "flow_capacity"):
        assert new[key] == near(old[key])
    old, new = (np.genfromtxt(path / "traced/wells.csv", delimiter=",", names=True) for path in (STORED, folder))
    assert new.dtype.names[:3] == old.dtype.names
    assert [*new["rate"], *new["bhp"]] == near([*old["rate"], *old["bhp"]])
    image = Path("traced/result.vti").read_bytes()
    for line in (STORED / "traced/result.vti").read_bytes().split(b"<AppendedData")[0].splitlines():
        assert line.split(b" offset=")[0] in image


def test_a_rates_file():
    stored = json.loads((STORED / "rates.json").read_text())["rates"]
    found = report("plan", "rock.npy", "--ranks", 2, "--threads", 1, "--rates", STORED / "rates.json")["rates"]
    assert {name: found[name] for name in stored} == pytest.approx(stored, rel=1e-12, abs=0)
