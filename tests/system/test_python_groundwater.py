"""Fixed cells, leaks and time steps in Python."""

import copy
import sys

import mrcm
import numpy as np
import pytest
from aquifer import assert_budget, solve_aquifer
from network import face_links
from support import ROOT, halves, large, launch, rough

SHAPE = (4, 9, 10)
K = rough(SHAPE, spread=1)


def drains(level):
    return np.array([(i, 4, 0, 2.0, level + 0.1 * i, level + 0.1 * i) for i in range(10)])


def flat(leaks):
    return np.column_stack([leaks[:, :3] @ (1, 10, 90), leaks[:, 3:]])


def test_the_model_may_change_between_steps(tmp_path):
    random, before, time = np.random.default_rng(0), np.ones(K.size), 0
    solver = mrcm.Solver(K, storage=0.3, initial=1, leaf=(3, 3, 4))
    with mrcm.Series(solver, tmp_path) as series:
        for step in range(6):
            fixed = np.where(np.arange(K.size) % (50 + step // 2) == 0, random.random(), np.nan).reshape(SHAPE)
            source, leaks, size = random.normal(size=SHAPE) * 0.1, drains(random.random()), 0.5 + step // 3
            solver.model.clear_leaks()
            solver.update(fixed=np.ma.masked_invalid(fixed), source=source, leaks=leaks)
            ours = series.step(time := time + size, write=step == 2)
            right = solve_aquifer(face_links(halves(K)), fixed.ravel(), flat(leaks), source.ravel(), 0.3 / size, before)
            before = right.pressure
            np.testing.assert_allclose(ours.pressure.ravel(), before, atol=1e-6)
            assert_budget(ours.report["budget"], right.budget)
        assert not (tmp_path / "pressure_0003.npy").exists()
    assert len(series.solution.report["steps"]) == 6 and solver.time == 6
    assert sorted(path.name for path in tmp_path.glob("pressure*")) == ["pressure.npy", "pressure_0003.npy"]


def test_a_series_that_fails_leaves_no_files(tmp_path):
    with pytest.raises(mrcm.InputError, match="1 follows 1"):
        with mrcm.Series(mrcm.Solver(K, storage=1, initial=0), tmp_path) as series:
            series.step(1, write=True)
            series.step(1)
    assert not list(tmp_path.iterdir())
    with pytest.raises(mrcm.InputError, match="closed"):
        series.run([5])


def test_times_as_a_keyword_and_a_restart():
    solver = mrcm.Solver(K, storage=2, initial=0.5, times=np.array([1, 2, 5.0]))
    whole, again = solver.solve(), copy.copy(solver).solve()
    assert [step["time"] for step in whole.report["steps"]] == [1, 2, 5]
    middle = mrcm.solve(K, storage=2, initial=0.5, times="2:2")
    solver.restart(2, middle.pressure)
    for other in (solver.step(5), again, solver.solve()):
        np.testing.assert_allclose(other.pressure, whole.pressure, atol=1e-7)
    assert abs(middle.pressure - whole.pressure).max() > 0.01


def test_the_trend_of_the_last_steps_saves_iterations():
    solvers = [mrcm.Solver(rough((20, 20, 20), spread=1), storage=0.1, initial=0) for _ in range(2)]
    last, iterations = np.zeros((20, 20, 20)), np.zeros(2)
    for time in np.geomspace(1, 30, 40):
        foretold, plain = solvers[0].step(time), solvers[1].step(time, guess=last)
        last, iterations = plain.pressure, iterations + [each.report["iterations"] for each in (foretold, plain)]
        np.testing.assert_allclose(foretold.pressure, plain.pressure, atol=1e-6)
    assert iterations[0] < 0.8 * iterations[1]


def test_a_step_that_does_not_converge_can_be_taken_again():
    solver = mrcm.Solver(K, storage=0.1, initial=0, leaf=(3, 3, 2), max_iterations=1)
    with pytest.raises(mrcm.NotConverged):
        solver.step(1)
    solver.set(max_iterations=100)
    assert solver.time == 0
    np.testing.assert_allclose(
        solver.step(1).pressure, mrcm.solve(K, storage=0.1, initial=0, times=1).pressure, atol=1e-7
    )


def test_drains_that_were_dry_come_back():
    solver = mrcm.Solver(K, leaks=drains(1), bc={"xmin": ("pressure", 0)})
    assert solver.solve().report["leaks_at_floor"] == 10
    solver.update(bc={"xmin": ("closed", 0)})
    np.testing.assert_allclose(solver.solve().pressure, 1, atol=1e-7)
    solver.update(bc={"xmin": ("pressure", 0)})
    solver.solve()
    solver.update(bc={"xmin": ("inflow", 0.1)})
    assert solver.solve().report["budget"]["leaks"]["out"] == pytest.approx(3.6)


@pytest.mark.parametrize("conductance, tightness", [(1e12, 1), (1e-3, 1e-10)])
def test_a_drain_never_feeds_the_rock(conductance, tightness):
    """Not if the pressure rounds to its level, nor if the rock around it would take next to nothing."""
    k, leaks = np.ones((2, 9)), [(4, 1, 0, conductance, 1001.5, 1001.5), (8, 0, 0, conductance, 1001, 1001)]
    k[1] = tightness
    solver = mrcm.Solver(1e-3 * k, leaks=leaks, bc={"xmin": ("pressure", 1000)}, points={(2, 0, 0): 1e-4})
    right = mrcm.solve(1e-3 * k, bc={"xmin": ("pressure", 1000)}, points={(2, 0, 0): 1e-4})
    np.testing.assert_allclose(solver.solve().pressure, right.pressure, rtol=0, atol=1e-6)
    assert list(solver.leak_rates()) == [0, 0]
    solver.update(bc={"xmin": ("closed", 0)})
    solver.solve()
    np.testing.assert_allclose(solver.leak_rates(), [0, -1e-4], rtol=1e-6, atol=1e-12)


def test_other_fixed_values_share_a_set_up():
    fixed = np.full(SHAPE, np.nan)
    fixed[0, 0, 0], fixed[-1, -1, -1] = 0, 1
    solver = mrcm.Solver(K, fixed=fixed)
    solver.queue()
    solver.update(fixed=3 * fixed)
    solver.queue()
    np.testing.assert_allclose(3 * solver.solve().pressure, solver.solution(1).pressure, atol=1e-6)


def test_copies_and_upscaling(tmp_path):
    fixed = np.where(K > 4, 2, np.nan)
    (tmp_path / "leaks.csv").write_text("K;J;I;Pressure;Conductance\n1;2;3;0,5;7\n")
    model = mrcm.Model(K, fixed=fixed, leaks=drains(0), storage=1)
    model.update(leaks=tmp_path / "leaks.csv")
    twin = copy.deepcopy(model)
    np.testing.assert_array_equal(twin.get("leaks"), [*drains(0), (2, 1, 0, 7, 0.5, np.nan)])
    np.testing.assert_array_equal(twin.get("fixed"), fixed)
    assert (twin.info()["leaks"], twin.info()["fixed_cells"]) == (11, (K > 4).sum())
    np.testing.assert_allclose(mrcm.upscale(twin).permeability, mrcm.upscale(K).permeability)
    twin.clear_flow()
    np.testing.assert_allclose(mrcm.solve(twin).pressure, mrcm.solve(K).pressure)


def test_a_full_tensor_takes_leaks_and_storage():
    rock = dict(kxy=0.3, grid=(8, 8, 1), leaks=[(1, 1, 0, 3, 2), (6, 5, 0, 3, 0)])
    late = mrcm.solve(1, **rock, storage=1, initial=0, times="1e6:8:4")
    np.testing.assert_allclose(late.pressure, mrcm.solve(1, **rock).pressure, atol=1e-6)


@pytest.mark.parametrize(
    "keywords, expected",
    [
        (dict(leaks=[(0, 0, 0, 1)]), "rows of i, j, k"),
        (dict(leaks=[(0, 9, 0, 1, 0)]), "cell 1,10,1 lies outside"),
        (dict(leaks=[(0, 0, 0, 1, np.nan)]), "pressure that is not finite"),
        (dict(storage=1, initial=0), "need times"),
        (dict(initial=0, times=[1]), "needs a storage"),
        (dict(storage=1, times=[1]), "needs an initial"),
        (dict(storage=1, initial=0, times=[2, 1]), "times: they must rise"),
    ],
)
def test_refusals(keywords, expected):
    with pytest.raises(mrcm.InputError, match=expected):
        mrcm.solve(K, **keywords)


def test_floors_cannot_be_queued():
    with pytest.raises(mrcm.InputError, match="cannot be queued"):
        mrcm.Solver(K, leaks=drains(0)).queue()


@large
def test_the_pumping_test_finds_its_aquifer():
    words = launch(sys.executable, ROOT / "docs/examples/pumping_test.py").stdout.split()
    assert float(words[words.index("transmissivity") + 1]) == pytest.approx(200, rel=0.03)
    assert float(words[words.index("storativity") + 1]) == pytest.approx(2e-3, rel=0.1)


def test_the_default_pressures_do_not_come_back_between_steps():
    solver = mrcm.Solver(np.ones((1, 1, 5)), leaks=[[0, 0, 0, 1, 5]], storage=1, initial=7)
    before = solver.step(1).pressure
    solver.model.clear_leaks()
    with pytest.raises(mrcm.InputError, match="give a source of 0"):
        solver.step(2)
    solver.update(source=0)
    assert solver.step(2).pressure.sum() == pytest.approx(before.sum())


def test_a_series_counts_each_step_once():
    solver = mrcm.Solver(K, source=np.full(SHAPE, 0.5), storage=1, initial=0)
    with mrcm.Series(solver) as series:
        series.step(1)
        solver.step(2)
        series.step(4)
        solver.restart(0, np.zeros(SHAPE))
        with pytest.raises(mrcm.InputError, match="has reached 4"):
            series.step(1)
    report = series.solution.report
    assert report["volumes"]["sources"]["in"] == pytest.approx(1.5 * K.size) and "leave them out" in str(
        report["notes"]
    )
