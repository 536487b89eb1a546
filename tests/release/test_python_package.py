"""Every released class, method and keyword of the Python package, as a script would use it."""

import sys
from pathlib import Path

import mrcm
import numpy as np
import pytest
from released import EFFECTIVE, FLOW, METRIC, PRESSURE, ROCK, STORED, X, launch, near

DROP = {"xmin": ("pressure", 1.0), "xmax": ("pressure", 0)}
OUTLET = {"xmax": ("pressure", 0)}


def outflow(solution):
    return solution.report["outflow"]["xmax"]


def test_names_and_errors():
    names = (
        "Error InputError Model NotConverged OutOfMemory Solution Solver Trace Upscaled Well read solve trace upscale"
    )
    assert set(names.split()) <= set(mrcm.__all__) and "." in mrcm.__version__
    assert issubclass(mrcm.OutOfMemory, MemoryError) and issubclass(mrcm.InputError, ValueError)
    assert all(issubclass(kind, mrcm.Error) for kind in (mrcm.InputError, mrcm.NotConverged, mrcm.OutOfMemory))
    with pytest.raises(mrcm.InputError):
        mrcm.solve(-ROCK)
    solver = mrcm.Solver("rough.npy", leaf=(2, 2, 2), max_iterations=1)
    with pytest.raises(mrcm.NotConverged):
        solver.solve()
    assert solver.solution().report["converged"] is False


@pytest.mark.parametrize("given", [ROCK, ROCK.tolist(), np.stack([ROCK] * 3), "rock.npy", Path("rock.npy")])
def test_a_solution(given):
    found = mrcm.solve(model=given, threads=2, comm=None)
    assert isinstance(found, mrcm.Solution) and found.report["threads"] == 2
    np.testing.assert_allclose(found.pressure, PRESSURE, rtol=1e-6)
    assert found.flux_x.sum(axis=(0, 1)) == near([FLOW] * 5)
    assert (found.flux_y.shape, found.flux_z.shape) == ((2, 4, 4), (3, 3, 4))


@pytest.mark.parametrize("given", [ROCK, "rock.npy"])
@pytest.mark.parametrize(
    "keywords, flow",
    [
        (dict(cell=(2, 3, 5), viscosity=4, units="metric"), FLOW * 15 / 2 / 4 * METRIC),
        (dict(kx=2 * ROCK, ky=1, kz=ROCK, porosity=0.2), 2 * FLOW),
        (dict(bc={"ymin": ("inflow", np.ones((2, 4))), "zmax": ("closed", 0), **OUTLET}), 8),
        (dict(points={(0, 0, 0): 2, (3, 2): 3}, bc=OUTLET), 5),
        (dict(wells=[mrcm.Well("in", 0, 0, 0, 1, "rate", 7, 0.01)], bc=OUTLET), 7),
        (dict(wells=[("in", 0, 0, 0, 1, "rate", 7, 0.01)], bc=OUTLET), 7),
    ],
)
def test_model_keywords(given, keywords, flow):
    assert outflow(mrcm.solve(given, **keywords)) == near(flow)


def test_a_source():
    assert outflow(mrcm.solve(ROCK, source=ROCK, bc=OUTLET)) == near(ROCK.sum())


def test_a_model():
    model = mrcm.Model(permeability=3, grid=(4, 3, 2), first=None, comm=None, threads=1, porosity=0.2)
    assert (model.grid, model.shape, model.block) == ((4, 3, 2), (2, 3, 4), (slice(0, 2), slice(0, 3), slice(0, 4)))
    model.update(kx=ROCK, kz=5, source=1)
    assert [model.get(name=name).max() for name in ("kx", "ky", "kz", "porosity", "source")] == [1200, 1200, 5, 0.2, 1]
    assert model.info()["kx"]["mean"] == near(ROCK.mean())
    np.testing.assert_array_equal(model.own_part("rock", ROCK), ROCK)
    model.write(path="written.npy")
    np.testing.assert_array_equal(np.load("written.npy")[0], ROCK)
    model.clear_flow()
    assert outflow(mrcm.solve(model)) == near(FLOW)
    assert mrcm.Model(ROCK[0]).grid == (4, 3, 1)


def test_wells():
    """Two wells in one column of uniform rock: the drop between them is Peaceman's alone."""
    inlet = mrcm.Well(name="in", i=1, j=2, k1=0, k2=1, control="rate", value=1, radius=0.01)
    assert (inlet.name, inlet.i, inlet.j, inlet.k1, inlet.k2, inlet.control, inlet.value, inlet.radius) == inlet[:8]
    model = mrcm.Model(3, grid=(4, 3, 2), wells=[inlet, inlet._replace(name="out", control="bhp", value=10)])
    model.set_well(name="in", control="rate", value=7)
    factor = 2 * np.pi * 3 * 2 / np.log(0.14 * np.sqrt(2) / 0.01)
    assert mrcm.solve(model).report["wells"][0]["bhp"] == near(10 + 2 * 7 / factor)
    assert mrcm.solve("rock.npy", wells="wells.csv").report["wells"][1]["rate"] == near(-10)


def test_read():
    np.save("labels.npy", np.uint8(255 * (ROCK >= 50)))
    np.save("logs.npy", np.log10(ROCK))
    ROCK.astype(">u2").tofile("rock.unknown")
    np.savetxt("two.gslib", np.outer(ROCK, [2, 1]), header="4 3 2\n2\na\nb", comments="")
    for model, name, right in [
        (mrcm.read("labels.npy", map={0: 1.5, 255: 0}, comm=None, threads=1), "kx", 1.5 * (ROCK < 50)),
        (mrcm.read("labels.npy", map="0=1.5,255=0"), "kx", 1.5 * (ROCK < 50)),
        (mrcm.read("logs.npy", log=10), "kx", ROCK),
        (mrcm.read("rock.unknown", format="raw", dtype="uint16be", grid=(4, 3, 2)), "kx", ROCK),
        (mrcm.read("two.gslib", variable="b"), "kx", ROCK),
        (mrcm.read("1", grid="4x3x2", cell="2,3,5", ky="rock.npy"), "ky", ROCK),
        (mrcm.read("1", grid=(4, 3, 2), kz=Path("rock.npy"), porosity="0.5"), "kz", ROCK),
        (mrcm.read("rock.npy", point="2,1,1=3"), "source", 3.0 * (np.arange(24) == 1).reshape(2, 3, 4)),
        (mrcm.read("lognormal", grid=(5, 4, 3), seed=7), "kx", np.load(STORED / "lognormal.npy")),
    ]:
        np.testing.assert_allclose(model.get(name), right, rtol=1e-9)
    repeated = mrcm.read(source="lognormal", grid=(8, 4, 4), period=(4, 4, 4)).get("kx")
    np.testing.assert_array_equal(repeated[..., :4], repeated[..., 4:])


def test_a_solver():
    solver = mrcm.Solver(model=ROCK, bc=DROP, updates=True, drift=1.5)
    solver.set(tol=1e-12, subdomains=(2, 1, 1), kernels="plain", memory=1, share_above=1e9, max_iterations=50)
    solver.setup()
    assert outflow(solver.solve(guess=PRESSURE)) == near(FLOW)
    solver.update(kx=2 * ROCK)
    solver.queue()
    solver.model.update(bc={"xmin": ("pressure", 3)})
    solver.queue(guess=PRESSURE)
    assert [outflow(solver.solve()), outflow(solver.solution(index=1))] == near([2 * FLOW, 6 * FLOW])
    solver.write(directory="out", vtk=True, png=True)
    np.testing.assert_allclose(np.load("out/pressure.npy"), 3 * PRESSURE, rtol=1e-6)
    assert Path("out/result.vti").exists() and Path("out/result.png").exists()


@pytest.mark.parametrize(
    "keywords",
    [
        dict(space="constant", patches=(4, 4, 4), alpha=np.inf, downscale=False),
        dict(patches="4x4x4", pressure_degree=0, flux_degree=0, downscale="local"),
        dict(space="adaptive", tau=0),
    ],
)
def test_a_patch_for_each_face_gives_the_fine_answer(keywords):
    found = mrcm.solve("rough.npy", mode="multiscale", leaf=(4, 4, 4), compare=True, **keywords)
    assert found.report["velocity_error"] < 1e-5


def test_a_basis_that_spans_each_patch_gives_the_fine_answer():
    solver = mrcm.Solver("rough.npy", mode="multiscale", leaf=(2, 2, 2), compare=True)
    solver.set_basis(modes=4, basis=lambda axis, cells: np.eye(len(cells)))
    assert solver.solve().report["velocity_error"] < 1e-5


def test_upscale():
    found = mrcm.upscale(model=ROCK, tensor=True, coarse=(1, 1, 1), out="coarse", tol=1e-10)
    assert isinstance(found, mrcm.Upscaled) and found.tensor.shape == (3, 3)
    assert found.permeability == near(EFFECTIVE) and found.report["effective_permeability"] == near(EFFECTIVE)
    assert found.coarse.get("ky").item() == near(EFFECTIVE[1])
    assert np.load("coarse/permeability.npy").ravel() == near(EFFECTIVE)
    plain = mrcm.upscale("rock.npy")
    assert plain.tensor is None and plain.coarse is None


def test_trace():
    rock = np.broadcast_to(X, ROCK.shape)
    solver = mrcm.Solver(rock, porosity=0.5)
    solver.solve()
    for found in (mrcm.trace(flow=solver), mrcm.trace(rock, porosity=0.5, out="traced", vtk=True, png=True)):
        assert isinstance(found, mrcm.Trace) and found.report["swept_pore_volume"] == near(12)
        np.testing.assert_allclose(found.time_of_flight, 0.5 * (1 / X).sum() * rock, rtol=1e-6)
        np.testing.assert_allclose(found.time_to_outlet, found.time_of_flight[..., ::-1], rtol=1e-6)
        assert not found.inlet_partition.any() and not found.outlet_partition.any()
    assert {"time_of_flight.npy", "result.vti", "result.png"} <= {path.name for path in Path("traced").iterdir()}


def test_on_ranks():
    pytest.importorskip("mpi4py")
    script = """
from mpi4py import MPI
import mrcm, numpy as np
comm, rock, right = MPI.COMM_WORLD, np.load("rock.npy"), np.load("right.npy")
own = mrcm.Model(rock[comm.rank][None], first=(0, 0, comm.rank), grid=(4, 3, 2), comm=comm, threads=1)
for model in (own, mrcm.Model(rock, comm=comm), mrcm.read("rock.npy", comm=comm)):
    np.testing.assert_allclose(mrcm.solve(model).pressure, right[model.block], rtol=1e-6)
"""
    np.save("right.npy", PRESSURE)
    done = launch(sys.executable, "-m", "mpi4py", "-c", script, ranks=2)
    assert done.returncode == 0, done.stderr
