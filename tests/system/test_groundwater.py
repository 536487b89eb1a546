"""Fixed cells, leaks and time steps on the command line."""

import csv
import signal
import subprocess
import xml.etree.ElementTree as xml
from time import sleep
from types import SimpleNamespace

import numpy as np
import pytest
from aquifer import assert_budget, solve_aquifer
from deck_support import faulted_grid, keywords, random_rock, whole_deck, write
from network import face_links
from scipy.special import exp1, k0
from support import BUILD, divergence, halves, large, refusal, report, rough, run, save, solve, write_wells

CELL = (3, 2, 0.5)


def write_leaks(path, rows, header="i,j,k,conductance,pressure,floor"):
    path.write_text(header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def cell_of(index, shape):
    return [int(n) + 1 for n in np.unravel_index(int(index), shape)[::-1]]


def valley(folder, seed, shape=(7, 12, 15), linked=False):
    """Scattered and clustered fixed cells, leaks of which some have floors, sources, and storage in most cells."""
    random = np.random.default_rng(seed)
    k, size = rough((3, *shape), seed), np.prod(shape)
    fixed = np.where(random.random(shape) < 0.03, 100 + random.random(shape), np.nan)
    fixed[:2, 4:8, 6:9] = 100 + random.random((2, 4, 3))[: shape[0]]
    outside = 100 + 2 * random.random(80)
    floor = np.where(random.random(80) < 0.8, outside - random.random(80) * (random.random(80) < 0.5), np.nan)
    leaks = np.column_stack([random.integers(size, size=80), rough(80, seed), outside, floor])
    source, storage = random.normal(size=shape) * 0.05, rough(shape, seed + 1) * (random.random(shape) < 0.9)
    initial, links = 100 + 2 * random.random(shape), face_links(halves(k, CELL))
    options = ["--cell", "3,2,0.5", "--viscosity", 2, "--leaf", "4x4x4", "--fixed", save(folder / "fixed", fixed)]
    options += ["--source", save(folder / "source", source)]
    options += ["--leaks", write_leaks(folder / "leaks.csv", ([*cell_of(row[0], shape), *row[1:]] for row in leaks))]
    if linked:
        ends = np.concatenate(
            [random.permutation(size)[:60], random.permutation(np.flatnonzero(~np.isnan(fixed)))[:30]]
        )
        pairs = np.array([pair for pair in random.permutation(ends).reshape(-1, 2) if pair[0] != pair[1]])
        rows = np.column_stack([pairs, rough(len(pairs), seed)])
        table = ([*cell_of(a, shape), *cell_of(b, shape), t] for a, b, t in rows)
        options += ["--links", write_leaks(folder / "links.csv", table, "i1,j1,k1,i2,j2,k2,transmissibility")]
        links = np.concatenate([links, rows])
    links[:, 2] /= 2
    leaks[:, 1] /= 2
    return SimpleNamespace(
        k=k,
        options=options,
        in_time=["--storage", save(folder / "storage", storage), "--initial", save(folder / "initial", initial)],
        fixed=fixed,
        initial=initial.ravel(),
        links=links,
        solve=lambda step=np.inf, before=0.0: solve_aquifer(
            links, fixed.ravel(), leaks, source.ravel(), storage.ravel() * np.prod(CELL) / step, before
        ),
    )


def assert_answer(ours, right):
    np.testing.assert_allclose(ours.pressure.ravel(), right.pressure, rtol=0, atol=1e-6 * np.ptp(right.pressure))
    faces = np.concatenate([np.moveaxis(flux, 2 - axis, 0)[1:-1].ravel() for axis, flux in enumerate(ours.flux)])
    np.testing.assert_allclose(faces, right.rates[: faces.size], rtol=0, atol=1e-6 * abs(right.rates).max())
    assert_budget(ours.report["budget"], right.budget)
    assert ours.report["leaks_at_floor"] == right.at_floor > 5


@pytest.mark.parametrize(
    "ranks, seed, linked", [(1, 0, False), (1, 1, True), (3, 2, False), (3, 3, True), (7, 4, True)]
)
def test_steady_flow_agrees_with_a_direct_solve(tmp_path, ranks, seed, linked):
    case = valley(tmp_path, seed, linked=linked)
    ours, right = solve(tmp_path, case.k, *case.options, ranks=ranks), case.solve()
    assert_answer(ours, right)
    assert (
        ours.report["fixed_cells"] == np.isfinite(case.fixed).sum() and ours.report["active_cells"] == case.fixed.size
    )
    assert any("sources lie in fixed cells" in note for note in ours.report["notes"])
    if linked:
        rates = {(a, b): rate for (a, b, _), rate in zip(case.links, right.rates)}
        for a, b, _, rate in np.load(tmp_path / "out/links.npy"):
            assert rate == pytest.approx(rates[a, b], abs=1e-6 * abs(right.rates).max())


@pytest.mark.parametrize("ranks, threads, more", [(1, 1, []), (1, 2, ["--levels", 2, "--leaf", "2x2x2"]), (3, 1, [])])
def test_uneven_steps_agree_with_a_direct_solve(tmp_path, ranks, threads, more):
    case, times = valley(tmp_path, ranks, linked=ranks > 1), [0.01, 0.02, 0.031, 1, 1.001, 40]
    options = [*case.options, *case.in_time, "--times", ",".join(map(str, times)), "--write-times", "all", *more]
    ours = solve(tmp_path, case.k, *options, ranks=ranks, threads=threads)
    before, stored = case.initial, 0
    table = list(csv.DictReader((tmp_path / "out/budget.csv").open()))
    for step, row, time, size in zip(ours.report["steps"], table, times, np.diff(times, prepend=0), strict=True):
        right = case.solve(size, before)
        before, stored = right.pressure, stored + size * right.budget["storage"][1]
        np.testing.assert_allclose(np.load(tmp_path / "out" / step["file"]).ravel(), before, rtol=0, atol=1e-6)
        assert_budget(step["budget"], right.budget)
        assert step["time"] == float(row["time"]) == time and float(row["leaks_in"]) == step["budget"]["leaks"]["in"]
    assert_answer(ours, right)
    assert ours.report["volumes"]["storage"]["out"] == pytest.approx(stored, rel=1e-5)


@pytest.mark.parametrize("ranks", [1, 3])
def test_fixed_cells_at_faults_and_pinch_outs(tmp_path, ranks):
    """The faces and links, as a solve without fixed cells shows them, make the network of the direct solve."""
    deck = write(tmp_path, whole_deck((7, 5, 6), keywords({**faulted_grid(3), **random_rock(3)}) + "PINCH\n/\n"))
    plain = solve(tmp_path, deck)
    shape, number = plain.pressure.shape, np.arange(plain.pressure.size).reshape(plain.pressure.shape)
    links = [np.load(tmp_path / "out/links.npy")[:, :3]]
    for axis in range(3):
        p, cells, flux = (np.moveaxis(a, 2 - axis, 0) for a in (plain.pressure, number, plain.flux[axis]))
        links.append(
            np.column_stack([a[flux[1:-1] != 0] for a in (cells[:-1], cells[1:], flux[1:-1] / (p[:-1] - p[1:]))])
        )
    random = np.random.default_rng(0)
    fixed = np.where(random.random(shape) < 0.4, random.random(shape), np.nan)
    ours = solve(tmp_path, deck, "--fixed", save(tmp_path / "f", fixed), ranks=ranks)
    live = np.isfinite(plain.pressure).ravel()
    right = solve_aquifer(np.concatenate(links), np.where(live, fixed.ravel(), 0), np.zeros((0, 4)), 0 * number.ravel())
    np.testing.assert_allclose(ours.pressure.ravel()[live], right.pressure[live], atol=1e-6)
    rates = np.load(tmp_path / "out/links.npy")
    theirs = np.nan_to_num(rates[:, 2] * -np.diff(ours.pressure.ravel()[rates[:, :2].astype(int)])[:, 0])
    np.testing.assert_allclose(rates[:, 3], theirs, atol=1e-6 * abs(theirs).max())
    assert ours.report["pinch_outs"] > 5 and abs(ours.report["budget"]["closure"]) < 1e-6


def test_multiscale_mode_takes_fixed_cells_and_leaks(tmp_path):
    fixed = np.full((1, 24, 24), np.nan)
    fixed[0, 5:8, 5:8] = 3
    flow = ["--fixed", save(tmp_path / "f", fixed), "--leaks", write_leaks(tmp_path / "l.csv", [(20, 20, 1, 5, 1, "")])]
    method = ["--mode", "multiscale", "--leaf", "6x6x1", "--space", "constant", "--patches", "6x6x1", "--compare"]
    ours = solve(tmp_path, rough((24, 24), spread=1), *flow, *method)
    assert ours.report["velocity_error"] < 1e-6 and abs(ours.report["budget"]["closure"]) < 1e-9
    assert np.count_nonzero(abs(divergence(ours.flux)[np.isnan(fixed)]) > 1e-9) == 1


def quarter(edge):
    """A quarter of an aquifer of side 40 round a well in its corner, and each cell's distance from that corner."""
    centres = (np.arange(edge) + 0.5) * 40 / edge
    options = ["--grid", f"{edge}x{edge}", "--cell", f"{40 / edge},{40 / edge}", "--point", "1,1,1=-0.25"]
    return options, np.hypot(*np.meshgrid(centres, centres))


@large
def test_drawdown_converges_to_theis(tmp_path):
    errors = []
    for edge, steps in ((40, 10), (80, 40), (160, 160)):
        options, radius = quarter(edge)
        ours = solve(tmp_path, 2, *options, "--storage", 0.5, "--initial", 0, "--times", f"8:{steps}")
        theis = exp1(radius**2 * 0.5 / (4 * 2 * 8)) / (4 * np.pi * 2)
        errors.append(abs(ours.pressure[0] + theis)[radius > 4].max() / theis[radius > 4].max())
    assert errors[0] > 3.5 * errors[1] > 3.5**2 * errors[2] and errors[2] < 2e-3


def test_a_leaky_aquifer_converges_to_its_closed_form(tmp_path):
    errors = []
    for edge in (40, 80, 160):
        options, radius = quarter(edge)
        rows = ((i + 1, j + 1, 1, (40 / edge) ** 2 / 8, 5) for j in range(edge) for i in range(edge))
        ours = solve(
            tmp_path, 2, *options, "--leaks", write_leaks(tmp_path / "l.csv", rows, "i,j,k,conductance,pressure")
        )
        drawdown = k0(radius / np.sqrt(2 * 8)) / (2 * np.pi * 2)
        errors.append(abs(5 - ours.pressure[0] - drawdown)[radius > 4].max() / drawdown[radius > 4].max())
    assert errors[0] > 3 * errors[1] > 9 * errors[2] and errors[2] < 2e-3


@pytest.mark.parametrize("units, volume", [("metric", 1), ("field", 1 / 5.614583333), ("si", 1)])
def test_a_closed_reservoir_loses_what_its_well_takes(tmp_path, units, volume):
    wells, k = write_wells(tmp_path / "w.csv", "P,5,5,1,3,rate,-2,0.1"), 1e-3 if units == "si" else 50
    options = ["--grid", "9x9x3", "--cell", "10,10,2", "--units", units, "--wells", wells, "--storage", 1e-4]
    ours = solve(tmp_path, k, *options, "--initial", 300, "--times", "1:4:2,10:3", "--vtk")
    assert ours.pressure.mean() == pytest.approx(300 - 2 * 10 / (1e-4 * 243 * 200 * volume), abs=1e-5)
    table = list(csv.DictReader((tmp_path / "out/well_series.csv").open()))
    assert [float(row["time"]) for row in table] == pytest.approx([1 / 15, 3 / 15, 7 / 15, 1, 4, 7, 10])
    assert np.all(np.diff([float(row["bhp"]) for row in table]) < 0)
    assert [float(row["rate"]) for row in table] == pytest.approx([-2] * 7)
    sets = [(float(s.get("timestep")), s.get("file")) for s in xml.parse(tmp_path / "out/series.pvd").iter("DataSet")]
    assert sets == [(1, "result_0004.vti"), (10, "result_0007.vti")]
    assert (tmp_path / "out/result_0007.vti").read_bytes() == (tmp_path / "out/result.vti").read_bytes()
    solve(tmp_path, 1, "--grid", "4x4")
    assert len(list((tmp_path / "out").iterdir())) == 5


def test_the_set_up_is_kept_while_the_step_stays_near_its_size():
    options = ["solve", "lognormal", "--grid", "20x20x20", "--storage", 1e-2, "--initial", 0]
    leaves = {times: report(*options, "--times", times) for times in ("1:10", "1:10:1.05", "1:10:3")}
    factored = [found["factored_leaves"] / found["leaves"] for found in leaves.values()]
    assert factored == [1, 1, 10]


@pytest.mark.parametrize("storage", [1e-14, 1e-7, 1e9])
def test_storage_of_any_strength(tmp_path, storage):
    k = rough((10, 11, 12))
    source = np.zeros(k.shape)
    source[2, 3, 4], source[7, 7, 7] = 1, -0.5
    ours = solve(
        tmp_path, k, "--source", save(tmp_path / "q", source), "--storage", storage, "--initial", 7, "--times", 1
    )
    assert ours.pressure.mean() - 7 == pytest.approx(0.5 / storage / k.size, rel=1e-6, abs=1e-14)
    assert abs(divergence(ours.flux) - source + storage * (ours.pressure - 7)).max() < 1e-5


def test_flow_that_dies_away(tmp_path):
    initial = save(tmp_path / "p", 1e3 + rough((6, 7, 8), spread=1))
    ours = solve(
        tmp_path, rough((6, 7, 8)), "--bc", "xmin=inflow:0", "--storage", 1, "--initial", initial, "--times", "1e9:30:2"
    )
    np.testing.assert_allclose(ours.pressure, np.load(initial).mean(), rtol=1e-9)


def test_a_trace_runs_from_fixed_cells_to_leaks(tmp_path):
    fixed = np.full((1, 1, 10), np.nan)
    fixed[0, 0, 0] = 10
    flow = ["--fixed", save(tmp_path / "f", fixed), "--leaks", write_leaks(tmp_path / "l.csv", [(10, 1, 1, 1, 0, "")])]
    found = solve(tmp_path, 1, "--grid", "10x1", *flow, command="trace").report
    assert [(pair["inlet"], pair["outlet"]) for pair in found["allocation"]] == [("fixed", "leaks")]
    np.testing.assert_allclose(np.load(tmp_path / "out/time_of_flight.npy").ravel(), np.arange(1, 11), rtol=1e-6)


def test_inactive_cells_stay_inactive(tmp_path):
    k, fixed = np.ones((1, 3, 5)), np.full((1, 3, 5), np.nan)
    k[0, 1], fixed[..., 0] = 0, 4
    leaks = write_leaks(tmp_path / "l.csv", [(5, j, 1, 0.25, 0, "nan") for j in (1, 2, 3)])
    options = ["--fixed", save(tmp_path / "f", fixed), "--leaks", leaks, "--bc", "xmin=inflow:3"]
    ours = solve(
        tmp_path,
        k,
        *options,
        "--storage",
        1,
        "--initial",
        save(tmp_path / "p", np.where(k, 0, np.nan)),
        "--times",
        1e12,
    )
    np.testing.assert_allclose(ours.pressure[0], [[4, 3.5, 3, 2.5, 2], [np.nan] * 5, [4, 3.5, 3, 2.5, 2]], rtol=1e-7)
    assert ours.report["fixed_cells"] == 2 and "1 of the leaks lie in fixed or inactive" in ours.report["notes"][0]


def test_leaks_that_do_not_settle(tmp_path):
    case = valley(tmp_path, 0)
    done = run("solve", save(tmp_path / "k", case.k), *case.options, "--max-rounds", 1, "--out", tmp_path / "out")
    assert done.returncode == 3 and "still cross their floors, and most of all that in cell" in done.stderr
    assert (tmp_path / "out/pressure.npy").exists()


def test_a_step_that_does_not_converge_is_the_last(tmp_path):
    options = ["--storage", 1e-3, "--initial", 0, "--times", "1,2", "--max-iterations", 1, "--out", tmp_path]
    done = run("solve", "lognormal", "--grid", "20x20x20", *options)
    assert done.returncode == 3 and "time step 1 of 2, to 1: not converged" in done.stderr
    assert len((tmp_path / "budget.csv").read_text().splitlines()) == 2


def test_a_series_that_is_stopped_leaves_no_files(tmp_path):
    words = "solve 1 --grid 20x20 --storage 1 --initial 0 --times 1:1000000 --write-times all --out".split()
    with subprocess.Popen([BUILD / "mrcm", *words, tmp_path]) as job:
        while job.poll() is None and not list(tmp_path.glob("pressure_0003*")):
            sleep(0.01)
        job.terminate()
    assert job.returncode == -signal.SIGTERM and not list(tmp_path.iterdir())


def test_a_floor_under_another_name_is_refused(tmp_path):
    leaks = write_leaks(tmp_path / "l.csv", [(1, 1, 1, 1, 2, 1)], "i,j,k,conductance,pressure,RBOT")
    assert "looks like a floor" in refusal("info", 1, "--grid", "2x2", "--leaks", leaks)


IN_TIME = ["--storage", 1, "--initial", 0]


@pytest.mark.parametrize(
    "options, expected",
    [
        (
            ["--leaks", [(1, 1, 1, 1, 0, 0), (2, 3, 1, -1, 0, 0)]],
            "line 3: the leak in cell 2,3,1 has a conductance of -1",
        ),
        (["--leaks", [(5, 1, 1, 1, 0, 0)]], "line 2: cell 5,1,1 lies outside the 4x3x1 grid"),
        (["--leaks", [(1, 1, 1, 1, "", 0)]], "line 2"),
        (["--leaks", []], "no leak"),
        (["--leaks", [(1, 1, 1, 1, 2, 1)], "--point", "4,3,1=-1.5"], "no steady state: the sources do not balance"),
        (["--leaks", [(1, 1, 1, 1, 2, 1)], "--mode", "multiscale"], "leaks with floors"),
        (["--fixed", np.inf], "fixed is inf in cell 3,2,1"),
        (["--fixed", 1.0, "--kxy", 0.5], "not supported with fixed cells"),
        (["--fixed", 1.0, "--wells", "W,3,2,1,1,bhp,1,0.01"], "well 'W' is open to cell 3,2,1, which is fixed"),
        (["--storage", -1, "--initial", 0, "--times", 1], "storage is -1 in cell 1,1,1"),
        (["--storage", 1, "--initial", 1.0, "--times", 1], "cell 1,1,1 has storage, but no pressure"),
        (["--storage", 1, "--times", 1], "needs all of"),
        (IN_TIME, "needs all of"),
        ([*IN_TIME, "--times", "1,3,2"], "must rise, but 2 follows 3"),
        ([*IN_TIME, "--times", "0,1"], "must rise, but 0 follows 0"),
        ([*IN_TIME, "--times", "1,,2"], "'' is not a time"),
        ([*IN_TIME, "--times", "1:2.5"], "'1:2.5' is not a time"),
        ([*IN_TIME, "--times", "1:2000:2"], "too short"),
        ([*IN_TIME, "--times", "1:1e9"], "more than"),
        ([*IN_TIME, "--times", "1e-300"], "would overflow"),
        ([*IN_TIME, "--times", "1,2", "--write-times", 1.4], "no step ends at 1.4"),
        ([*IN_TIME, "--times", 1, "--mode", "multiscale"], "cannot take time steps"),
    ],
)
def test_refusals(tmp_path, options, expected):
    """A list stands for a table of leaks, and a float after a file's option for one cell's value among NaN."""
    words = list(options)
    for place, (option, value) in enumerate(zip(options, options[1:]), 1):
        if option == "--leaks":
            words[place] = write_leaks(tmp_path / "leaks.csv", value)
        elif option == "--wells":
            words[place] = write_wells(tmp_path / "wells.csv", value)
        elif option in ("--fixed", "--initial") and isinstance(value, float):
            words[place] = save(tmp_path / "cells", np.where(np.arange(12).reshape(3, 4) == 6, value, np.nan))
    assert expected in refusal("solve", 1, "--grid", "4x3", *words, "--out", tmp_path / "out")
    assert not list(tmp_path.glob("out/*"))


def test_several_tables_of_leaks_add_up(tmp_path):
    river, drain = write_leaks(tmp_path / "a.csv", [(1, 1, 1, 1, 5, "")]), write_leaks(
        tmp_path / "b.csv", [(3, 1, 1, 1, 1, "")]
    )
    found = report("solve", 1, "--grid", "3x1", "--leaks", river, "--leaks", drain)
    assert found["leaks"] == 2 and found["through_flow"] == pytest.approx(1)
    assert "given twice" in refusal("solve", 1, "--grid", "3x1", "--leaks", river, "--leaks", river)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_trace_leaves_out_what_runs_between_fixed_cells(tmp_path, ranks):
    links = write_leaks(tmp_path / "l.csv", [(1, 1, 1, 10, 1, 1, 2)], "i1,j1,k1,i2,j2,k2,transmissibility")
    fixed = save(tmp_path / "fixed", np.array([[[5, 1, *[np.nan] * 7, 0]]]))
    found = report("trace", 1, "--grid", "10x1", "--leaf", "1x1", "--fixed", fixed, "--links", links, ranks=ranks)
    assert found["inlets"][0]["rate"] == pytest.approx(1 / 8) == found["budget"]["fixed"]["in"]
    assert found["mean_time_of_flight"] == pytest.approx(9 * 8)


def test_what_is_assumed_has_a_note(tmp_path):
    tank = ["solve", 1, "--grid", "5x1", "--storage", 1, "--initial", 200, "--times", 1]
    assert "held at 1 on xmin" in str(report(*tank)["notes"])
    assert "xmin" not in str(report(*tank, "--source", 0)["notes"])
    sea = save(tmp_path / "sea", np.array([[[1, np.nan, 0]]]))
    assert "cells of 0 are free" in str(report("solve", 1, "--grid", "3x1", "--fixed", sea, "--nodata", 0)["notes"])


@pytest.mark.parametrize("seed", range(5, 10))
def test_drains_in_still_pockets_settle(tmp_path, seed):
    random = np.random.default_rng(seed)
    k = np.exp(random.normal(size=(1, 40, 40)))
    k[random.random(k.shape) < 0.3] = 0
    rows = [(i + 1, j + 1, 1, 2, *[round(10 + random.random(), 2)] * 2) for j, i in np.argwhere(k[0])]
    found = solve(tmp_path, k, "--leaks", write_leaks(tmp_path / "l.csv", rows), "--bc", "xmin=pressure:12")
    drained = sum(2 * max(found.pressure[0, j - 1, i - 1] - level, 0) for i, j, _, _, level, _ in rows)
    assert drained == pytest.approx(-found.report["outflow"]["xmin"], rel=1e-6)


def test_the_plan_counts_the_memory_of_time_steps():
    model = ["lognormal", "--grid", "64x64x64", "--storage", 1e-2, "--initial", 0]
    steady, planned = (report("plan", *words)["peak_memory_bytes"] for words in (model[:3], model))
    assert planned - steady > 300 * 64**3


def test_a_table_of_wells_in_the_output_folder_is_kept(tmp_path):
    table = write_wells(tmp_path / "wells.csv", "A,1,1,1,1,rate,1,0.1", "B,4,4,1,1,bhp,0,0.1")
    given = (tmp_path / "wells.csv").read_text()
    report("solve", 1, "--grid", "4x4", "--wells", table, "--out", tmp_path)
    assert (tmp_path / "wells_given.csv").read_text() == given != (tmp_path / "wells.csv").read_text()
