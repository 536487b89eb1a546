"""The Python package, and through it the library's calls for solving again."""

import re
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import mrcm
from support import BUILD, ROOT, assert_same, direct, halves, large, launch, rough, save

ENDS = {"xmin": ("pressure", 1), "xmax": ("pressure", 0)}


def check(solution, right, tolerance=1e-6):
    assert_same(
        SimpleNamespace(pressure=solution.pressure, flux=[solution.flux_x, solution.flux_y, solution.flux_z]),
        right,
        tolerance,
    )


def test_arrays_and_files(tmp_path):
    k = rough((3, 5, 6, 7))
    right = direct(halves(k, (2, 3, 4)))
    check(mrcm.solve(np.asfortranarray(k), cell=(2, 3, 4)), right)
    check(
        mrcm.solve(
            save(tmp_path / "kx", k[0]), ky=k[1], kz=save(tmp_path / "kz", k[2]), cell=(2, 3, 4), leaf=(3, 3, 3)
        ),
        right,
    )
    assert mrcm.read("lognormal", grid=(4, 5)).info()["grid"] == [4, 5, 1]
    assert np.array_equal(mrcm.Model(k.astype("f4")).get("kz"), k[2].astype("f4"))


def test_errors_carry_the_librarys_message():
    model = mrcm.Model(np.ones((3, 4)))
    with pytest.raises(mrcm.InputError, match="kx is -1 in cell 1,1,1"):
        model.update(kx=-1)
    with pytest.raises(mrcm.InputError, match="shape"):
        model.update(kx=np.ones((4, 3)))
    with pytest.raises(mrcm.InputError, match="no such option"):
        mrcm.solve(model, tolerance=1)
    solver = mrcm.Solver(model, max_iterations=0)
    with pytest.raises(mrcm.NotConverged):
        solver.solve()
    solver.set(max_iterations=9)
    assert solver.solve().report["outflow"]["xmax"] == pytest.approx(0.75)


def test_one_set_up_serves_many_right_hand_sides():
    k, sources = rough((8, 9, 10)), np.random.default_rng(0).normal(size=(11, 8, 9, 10))
    solver = mrcm.Solver(k, tol=1e-10)
    for number, source in enumerate(sources):
        solver.update(source=source, bc={"zmax": ("pressure", number)})
        solver.queue()
    solver.solve()
    for number, source in enumerate(sources):
        check(solver.solution(number), direct(halves(k), {"zmax": number}, source))
    assert solver.solve().report["factored_leaves"] == 0
    solver.queue()
    solver.update(kx=2)
    with pytest.raises(mrcm.InputError, match="share one matrix"):
        solver.solve()


def test_a_guess():
    solver = mrcm.Solver(rough((8, 9, 10)), wells=[mrcm.Well("a", 1, 1, 0, 7, "rate", 3, 0.05)], bc=ENDS)
    first = solver.solve()
    assert solver.solve(guess=first.pressure).report["iterations"] <= 1 < first.report["iterations"]
    np.testing.assert_allclose(solver.solve(guess=np.full((8, 9, 10), np.nan)).pressure, first.pressure, atol=1e-9)


def test_updates_factor_only_what_they_touch():
    k = rough((18, 18, 18), 1, 1)
    solver = mrcm.Solver(k, leaf=(3, 3, 3), tol=1e-10)

    def factored_for(fixed=None):
        solution = solver.solve()
        check(solution, direct(halves(k), fixed))
        assert solution.report["iterations"] < 20
        return solution.report["factored_leaves"]

    assert factored_for() == 216
    for corner in (7, 13):
        k[corner, corner, corner] *= 1e3
        solver.update(kx=k)
        assert factored_for() == 1
    k *= 1 + 0.05 * np.random.default_rng(0).random(k.shape)
    solver.update(kx=k)
    assert factored_for() == 0
    solver.update(bc={**ENDS, "ymin": ("pressure", 2)})
    assert factored_for({"xmin": 1, "xmax": 0, "ymin": 2}) == 36


@pytest.mark.parametrize("seed", range(6))
def test_any_run_of_changes_gives_what_a_fresh_solver_gives(seed):
    random = np.random.default_rng(seed)
    k = rough((7, 11, 12), seed, 1)
    model = mrcm.Model(
        k, wells=[mrcm.Well("a", 1, 1, 0, 6, "rate", 1, 0.01)], bc={"xmax": ("pressure", 0)}, threads=1 + seed % 2
    )
    solver = mrcm.Solver(model, leaf=(3, 4, 3), tol=1e-11)
    for _ in range(12):
        z, y, x = random.integers(0, 7), random.integers(3, 11), random.integers(3, 11)
        k[z : z + 3, y : y + 3, x : x + 1] = random.choice([0, 1e-3, 1, 1e3])
        k *= 1 + 0.2 * random.random(k.shape) * (random.random() < 0.5)
        model.update(kx=k, bc={"ymax": (random.choice(["closed", "pressure", "inflow"]), 0.5)})
        model.set_well("a", random.choice(["rate", "bhp"]), 2)
        ours, fresh = solver.solve(), mrcm.solve(model, tol=1e-11)
        check(ours, SimpleNamespace(pressure=fresh.pressure, flux=[fresh.flux_x, fresh.flux_y, fresh.flux_z]))
        assert ours.report["iterations"] < 30


def test_a_users_own_basis():
    k = rough((6, 8, 9))
    options = dict(mode="multiscale", downscale=False, leaf=(3, 4, 3), alpha=5)
    solver = mrcm.Solver(k, threads=2, **options)
    solver.set_basis(3, lambda axis, cells: cells.T)
    np.testing.assert_allclose(solver.solve().pressure, mrcm.solve(k, space="linear", **options).pressure, atol=1e-10)
    solver.set_basis(1, lambda axis, cells: 1 / 0)
    with pytest.raises(mrcm.InputError) as caught:
        solver.solve()
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_upscale_and_trace():
    result = mrcm.upscale(np.array([[1.0, 3] * 2] * 2), tensor=True, coarse=(2, 1))
    assert (
        result.permeability == pytest.approx([1.5, 2, 2])
        and result.tensor.shape == (3, 3)
        and result.coarse.get("kx") == pytest.approx(1.5)
    )
    assert mrcm.trace(np.ones(4), porosity=0.5).time_of_flight.ravel() == pytest.approx([2, 4, 6, 8])


@large
def test_with_mpi4py(tmp_path):
    (tmp_path / "job.py").write_text(
        """
import numpy as np, mrcm
from mpi4py import MPI
k = np.exp(np.random.default_rng(0).normal(size=(9, 10, 11)))
solver, rank = mrcm.Solver(k, comm=MPI.COMM_WORLD, leaf=(3, 3, 3), tol=1e-11), MPI.COMM_WORLD.rank
for factor in (1, 100):
    k[3:6, 2:7, 4:6] *= factor
    solver.update(kx=k)
    alone, ours = mrcm.solve(k, tol=1e-11), solver.solve()
    assert np.allclose(ours.pressure, alone.pressure[solver.model.block], atol=1e-9)
assert ours.report["factored_leaves"] < ours.report["leaves"] and ours.report["ranks"] == 3
slab = mrcm.solve(k[3 * rank:3 * rank + 3], grid=(11, 10, 9), first=(0, 0, 3 * rank), comm=MPI.COMM_WORLD)
assert np.allclose(slab.flux_z, alone.flux_z[3 * rank:3 * rank + 4], atol=1e-6)
print("agrees")
"""
    )
    done = launch(sys.executable, tmp_path / "job.py", ranks=3)
    assert done.returncode == 0 and done.stdout.count("agrees") == 3, done.stderr


def numbers_from(*words, **how):
    done = launch(*words, **how)
    assert done.returncode == 0, done.stderr
    return [float(number) for number in re.findall(r"\d+\.\d+", done.stdout)]


def test_the_examples():
    rate = 200 / (20 / 100 + 20)
    assert numbers_from(BUILD / "tests/example_serial") == pytest.approx([rate, 2 - rate / 200 / 200])
    assert numbers_from(BUILD / "tests/example_host_mpi", ranks=3) == pytest.approx([24 * 171 / 30, 1 - 1 / 60] * 3)
    mean, spread = numbers_from(sys.executable, ROOT / "docs/examples/monte_carlo.py")
    assert abs(mean - 1) < 3 * spread < 0.05
    assert numbers_from(sys.executable, ROOT / "docs/examples/waterflood.py")[0] < 0.01
