"""Copies, pickles, other processes and Ctrl-C."""

import copy
import gc
import os
import pickle
import signal
import sys
import threading
import time

import numpy as np
import pytest

import mrcm
from support import large, launch, rough

WAYS = [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


def busy_model():
    k = rough((3, 3, 4, 5))
    return mrcm.Model(
        np.ma.array(k, mask=np.broadcast_to(k[0] > 20, k.shape)),
        cell=(2, 3, 5),
        units="field",
        viscosity=3,
        porosity=0.2,
        threads=2,
        bc={"xmin": ("pressure", rough((3, 4))), "ymax": ("inflow", 0.01)},
        points={(1, 1, 1): 2},
        wells=[mrcm.WellPath("w", [(2, 2, 2), (3, 2, 2)], "rate", -1, 0.01, "x", skin=2)],
    )


@pytest.mark.parametrize("duplicate", WAYS)
def test_a_copy_of_a_model_is_the_same_and_shares_nothing(duplicate):
    model = busy_model()
    model.label, right = "base", mrcm.solve(model)
    changed, kept = duplicate(model), duplicate(model)
    changed.update(kx=5)
    assert (changed.get("kx") == 0).any() and model.get("kx").std() > 1
    del model, changed
    gc.collect()
    found = mrcm.solve(kept)
    np.testing.assert_allclose(found.pressure, right.pressure, rtol=1e-9)
    assert (kept.label, found.report["threads"], found.report["units"]) == ("base", 2, right.report["units"])


@pytest.mark.parametrize("duplicate", WAYS)
def test_copies_of_results_and_errors(duplicate):
    model = busy_model()
    solution, traced, upscaled = mrcm.solve(model), mrcm.trace(model), mrcm.upscale(model, coarse=(2, 2, 1))
    np.testing.assert_array_equal(duplicate(solution).flux_y, solution.flux_y)
    np.testing.assert_array_equal(duplicate(traced).time_of_flight, traced.time_of_flight)
    np.testing.assert_array_equal(duplicate(upscaled).coarse.get("kz"), upscaled.coarse.get("kz"))
    with pytest.raises(mrcm.InputError, match="why"):
        raise duplicate(mrcm.InputError("why"))


def ramps(axis, cells):
    return cells.T


@pytest.mark.parametrize("duplicate", WAYS)
def test_a_copy_of_a_solver_keeps_its_method(duplicate):
    solver = mrcm.Solver(rough((6, 6, 6)), mode="multiscale", leaf=(3, 3, 3), downscale=False)
    solver.set_basis(3, ramps)
    other = duplicate(solver)
    other.update(viscosity=2)
    np.testing.assert_allclose(2 * other.solve().flux_x, solver.solve().flux_x, rtol=1e-7, atol=1e-9)
    solver.queue()
    with pytest.raises(TypeError, match="queued"):
        duplicate(solver)


def script(folder, text, *words, **how):
    (folder / "job.py").write_text(text)
    done = launch(sys.executable, folder / "job.py", *words, **how)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("method", ["fork", pytest.param("spawn", marks=large)])
def test_workers_after_the_parent_has_used_threads(tmp_path, method):
    job = """
import multiprocessing, sys, numpy as np, mrcm
inherited = mrcm.Solver(np.ones((16, 16, 16)), threads=2)
inherited.solve()
def work(model):
    inherited.update(kx=3)
    return mrcm.solve(model), inherited.solve()
if __name__ == "__main__":
    with multiprocessing.get_context(sys.argv[1]).Pool(1) as pool:
        found = pool.map_async(work, [mrcm.Model(k, grid=(16, 16, 16), threads=2) for k in (1, 2)]).get(60)
    print(*[round(solution.report["through_flow"] / 16, 4) for solution in (*sum(found, ()), inherited.solve())])
"""
    assert script(tmp_path, job, method).split() == ["1.0", "3.0", "2.0", "3.0", "1.0"]


@large
def test_on_ranks_a_model_is_copied_but_not_pickled(tmp_path):
    job = """
import copy, pickle, numpy as np, mrcm, pytest
from mpi4py import MPI
comm, labels = MPI.COMM_WORLD, np.ma.masked_equal(np.arange(24).reshape(2, 3, 4) // 23 + np.eye(3, 4), 2)
labels[1, 0, 0] = np.ma.masked
alone = mrcm.solve(labels, map={0: 1, 1: 5}, kz=2).pressure
own = mrcm.Model(labels[comm.rank][None], first=(0, 0, comm.rank), grid=(4, 3, 2), comm=comm)
for model in (own, mrcm.Model(labels, comm=comm)):
    found = mrcm.solve(copy.deepcopy(model), map={0: 1, 1: 5}, kz=2)
    assert np.allclose(found.pressure, alone[model.block], equal_nan=True)
with pytest.raises(TypeError, match="comm"):
    pickle.dumps(own)
print("agrees")
"""
    assert script(tmp_path, job, ranks=2).count("agrees") == 2


def solver_that_presses_ctrl_c():
    """Its basis function sends the signal in the middle of the first set-up."""
    solver, presses = mrcm.Solver(2, grid=(8, 8, 8), leaf=(2, 2, 2)), [signal.SIGINT]

    def basis(axis, cells):
        if presses:
            os.kill(os.getpid(), presses.pop())
            time.sleep(0.3)
        return cells.T

    solver.set_basis(3, basis)
    return solver


@pytest.fixture
def usual_handler():
    """A job in the background starts with the signal ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def test_ctrl_c_stops_a_solve_and_leaves_the_solver_usable(usual_handler):
    solver, threads = solver_that_presses_ctrl_c(), threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    assert solver.solution().report["converged"] is False and np.isnan(solver.solution().pressure).all()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler and signal.set_wakeup_fd(-1) == -1
    assert solver.solve().report["through_flow"] == pytest.approx(16) and threading.active_count() == threads


def test_an_event_loop_still_hears_of_the_signal(usual_handler):
    readable, writable = os.pipe2(os.O_NONBLOCK)
    signal.set_wakeup_fd(writable)
    with pytest.raises(KeyboardInterrupt):
        solver_that_presses_ctrl_c().setup()
    assert signal.set_wakeup_fd(-1) == writable and os.read(readable, 8) == bytes([signal.SIGINT])


def test_a_programs_own_handler_decides(usual_handler):
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    assert solver_that_presses_ctrl_c().solve().report["through_flow"] == pytest.approx(16) and heard


def test_solving_on_another_thread():
    found = []
    thread = threading.Thread(target=lambda: found.append(mrcm.solve(2, grid=(4, 4, 4))))
    thread.start()
    thread.join()
    assert found[0].report["through_flow"] == pytest.approx(8)
