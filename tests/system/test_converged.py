"""Converged mode against direct solves, closed forms and the published answers."""

import numpy as np
import pytest

from support import (
    DATA,
    SIDES,
    assert_same,
    direct,
    divergence,
    halves,
    large,
    needs_shared,
    refusal,
    report,
    rough,
    run,
    save,
    solve,
)


@pytest.mark.parametrize(
    "shape", [(7, 11, 13), (1, 23, 29), (1, 1, 101), (1, 1, 1), (31, 1, 1), (17, 1, 19), (2, 2, 2)]
)
@pytest.mark.parametrize("ranks", [1, 3])
def test_any_grid(tmp_path, shape, ranks):
    k = rough((3, *shape))
    assert_same(solve(tmp_path, k, "--cell", "2,3,0.5", "--tol", 1e-10, ranks=ranks), direct(halves(k, (2, 3, 0.5))))


@pytest.mark.parametrize("seed", range(24))
def test_random_problems(tmp_path, seed):
    """Closed cells and faces, any fixed sides, balanced sources, any leaves and spaces, and every kernel set."""
    random = np.random.default_rng(seed)
    shape = tuple(random.integers(1, 14, 3))
    k = rough((3, *shape), seed) * (random.random((3 if seed % 2 else 1, *shape)) > random.choice([0, 0.2, 0.5]))
    fixed = {side: round(random.normal(), 3) for side in SIDES if random.random() < 0.3}
    source = np.zeros(shape)
    source[..., 1:] = (
        random.normal(size=source[..., 1:].shape)
        * (k[0, ..., 1:] * k[0, ..., :-1] > 0)
        * (random.random(shape)[..., 1:] < 0.05)
    )
    source[..., :-1] -= source[..., 1:].copy()
    options = [word for side, value in fixed.items() for word in ("--bc", f"{side}=pressure:{value}")]
    options += [
        "--source",
        save(tmp_path / "q", source),
        "--leaf",
        "x".join(map(str, random.integers(1, 7, 3))),
        "--tol",
        1e-11,
    ]
    options += [
        "--space",
        ["adaptive", "adaptive", "constant", "linear"][seed % 4],
        "--kernels",
        ["auto", "plain", "auto"][seed % 3],
    ]
    assert_same(
        solve(tmp_path, k, *options, ranks=[1, 1, 1, 1, 4][seed % 5], threads=1 + seed % 2),
        direct(halves(k), fixed, source),
    )


@pytest.mark.parametrize("ranks", [1, 4])
def test_half_the_cells_closed(tmp_path, ranks):
    k = rough((17, 19, 23)) * (np.random.default_rng(1).random((17, 19, 23)) < 0.5)
    ours = solve(tmp_path, k, "--tol", 1e-10, ranks=ranks)
    assert_same(ours, direct(halves(k)))
    assert ours.report["active_cells"] == np.count_nonzero(k)


@pytest.mark.parametrize("contrast", [1e-8, 1e-12])
def test_a_tight_layer_across_the_flow(tmp_path, contrast):
    k = np.ones((9, 10, 31))
    k[..., 13] = contrast
    ours = solve(tmp_path, k)
    resistance = np.cumsum(1 / k[0, 0]) - 0.5 / k[0, 0]
    np.testing.assert_allclose(ours.pressure[4, 4], 1 - resistance / (30 + 1 / contrast), atol=1e-6)
    assert ours.report["outflow"]["xmax"] == pytest.approx(
        90 / (30 + 1 / contrast), rel=1e-6 if contrast > 1e-9 else 1e-3
    )
    assert ours.report["flow_imbalance"] <= 1e-6 or "round-off" in ours.report["notes"][0]


def test_a_random_two_valued_field(tmp_path):
    k = np.where(np.random.default_rng(1).random((40, 40, 40)) < 0.3, 1e4, 1e-4)
    found = solve(tmp_path, k).report
    assert found["iterations"] <= 20 and found["flow_imbalance"] <= 1e-6


def test_cells_balance_when_a_barrier_limits_the_flow(tmp_path):
    """Permeable rock at the inlet makes |b| huge, so the residual alone would stop far too soon."""
    k = np.full((40, 48), 1e4)
    k[:, 20] = 1e-4
    np.testing.assert_allclose(solve(tmp_path, k).flux[0], 1 / (47e-4 + 1e4), rtol=1e-4)


def test_pressures_in_isolated_permeable_clusters(tmp_path):
    k = np.where(np.random.default_rng(1).random((14, 15, 16)) < 0.36, 1e5, 1e-5)
    np.testing.assert_allclose(solve(tmp_path, k).pressure, direct(halves(k)).pressure, atol=2e-5)


@pytest.mark.parametrize("command", ["solve", "upscale", "trace"])
def test_round_off_in_the_residual_fails_no_command(tmp_path, command):
    k = np.ones((8, 8, 24))
    k[2:6, 2:6, 5:19] = 1e17
    done = run(command, save(tmp_path / "k", k), "--out", tmp_path)
    assert done.returncode == 0 and (tmp_path / "report.json").exists(), done.stderr


@pytest.mark.parametrize("scale", [1e-18, 1e-150, 1e120])
def test_no_threshold_is_absolute(tmp_path, scale):
    k = rough((9, 10, 11))
    plain, scaled = solve(tmp_path, k), solve(tmp_path, k * scale)
    scaled.flux = [flux / scale for flux in scaled.flux]
    assert_same(scaled, plain, 1e-7)
    assert abs(scaled.report["iterations"] - plain.report["iterations"]) <= 1


@pytest.mark.parametrize("scale, precision", [(1e-25, "single"), (1e25, "single"), (1e-40, "double"), (1e40, "double")])
def test_single_precision_is_used_only_within_its_range(tmp_path, scale, precision):
    k = rough((14, 15, 16), spread=1) * scale
    ours = solve(tmp_path, k, "--tol", 1e-11)
    assert ours.report["preconditioner_precision"] == precision
    assert_same(ours, direct(halves(k)), 1e-9)


@pytest.mark.parametrize("pressure", [1e-60, 1e60])
def test_single_precision_takes_a_right_hand_side_of_any_size(tmp_path, pressure):
    k = rough((14, 15, 16), spread=1)
    ours = solve(tmp_path, k, "--bc", f"xmin=pressure:{pressure}", "--bc", "xmax=pressure:0", "--tol", 1e-11)
    assert ours.report["preconditioner_precision"] == "single"
    np.testing.assert_allclose(ours.pressure / pressure, direct(halves(k)).pressure, atol=1e-9)


@pytest.mark.parametrize("ranks", [1, 3])
def test_floating_clusters_bring_back_double_precision(tmp_path, ranks):
    """The contrast allows single precision, but its round-off across permeable clusters would swamp the tight rock."""
    k = np.where(np.random.default_rng(1).random((24, 24, 24)) < 0.25, 1e4, 1e-4)
    ours = solve(tmp_path, k, ranks=ranks)
    assert ours.report["preconditioner_precision"] == "double" and ours.report["iterations"] <= 20
    np.testing.assert_allclose(ours.pressure, direct(halves(k)).pressure, atol=1e-5)


def test_a_large_common_pressure_costs_no_digits(tmp_path):
    k = rough((9, 10, 11))
    ours = solve(tmp_path, k, "--bc", "xmin=pressure:100000001", "--bc", "xmax=pressure:1e8")
    ours.pressure -= 1e8
    assert_same(ours, direct(halves(k)))


def test_a_manufactured_solution_converges_at_second_order(tmp_path):
    errors = []
    for n in (8, 16, 32):
        z, y, x = (np.indices((n, n, n)) + 0.5) / n
        across = np.cos(np.pi * y) * np.cos(np.pi * z)
        source = np.exp(x) * across * ((1 + 2 * np.pi**2) * np.cos(x) + np.sin(x)) / n**3
        high = save(tmp_path / "high", np.cos(1) * across[..., 0])
        low = save(tmp_path / "low", across[..., 0])
        ours = solve(
            tmp_path,
            np.exp(x),
            "--cell",
            1 / n,
            "--source",
            save(tmp_path / "q", source),
            "--bc",
            f"xmin=pressure:{low}",
            "--bc",
            f"xmax=pressure:{high}",
        )
        errors.append(np.sqrt(np.mean((ours.pressure - np.cos(x) * across) ** 2)))
    np.testing.assert_allclose(np.log2(np.divide(errors[:-1], errors[1:])), 2, atol=0.1)


@pytest.mark.parametrize("ranks", [1, 3])
def test_inflow_is_a_velocity(tmp_path, ranks):
    k, velocity = rough((5, 6, 7)), rough((5, 7), 1)
    source = np.zeros(k.shape)
    source[:, -1] = velocity * 2 * 4
    ours = solve(
        tmp_path,
        k,
        "--cell",
        "2,3,4",
        "--bc",
        f"ymax=inflow:{save(tmp_path / 'u', velocity)}",
        "--bc",
        "zmin=pressure:3",
        "--viscosity",
        2,
        ranks=ranks,
    )
    right = direct(halves(k / 2, (2, 3, 4)), {"zmin": 3}, source)
    right.flux[1][:, -1] = -source[:, -1]
    assert_same(ours, right)


def test_the_report_is_true_to_the_arrays(tmp_path):
    k = rough((9, 10, 11))
    ours = solve(tmp_path, k, "--tol", 1e-5)
    rhs = halves(k)[0][..., 0]
    assert ours.report["relative_residual"] == pytest.approx(
        np.linalg.norm(divergence(ours.flux)) / np.linalg.norm(rhs), rel=1e-4
    )
    assert ours.report["max_cell_imbalance"] == pytest.approx(
        abs(divergence(ours.flux)).max() / ours.flux[0][..., 0].sum(), rel=1e-4
    )
    assert ours.report["outflow"]["xmin"] == pytest.approx(-ours.flux[0][..., 0].sum(), rel=1e-12)


def test_a_model_that_does_not_percolate(tmp_path):
    k = rough((6, 7, 15))
    k[..., 7] = 0
    ours = solve(tmp_path, k)
    assert (
        not any(flux.any() for flux in ours.flux)
        and "percolate" in ours.report["notes"][0]
        and ours.report["converged"]
    )
    assert (
        (ours.pressure[..., :7] == 1).all()
        and (ours.pressure[..., 8:] == 0).all()
        and np.isnan(ours.pressure[..., 7]).all()
    )
    assert "every cell is closed" in solve(tmp_path, 0 * k).report["notes"][0]


def test_large_leaves_are_supernodal(tmp_path):
    k = rough((17, 16, 33))
    assert_same(solve(tmp_path, k, "--subdomains", "2x1x1", "--tol", 1e-10, threads=2), direct(halves(k)))


def test_too_few_iterations(tmp_path):
    done = run("solve", "lognormal", "--grid", "20x20x20", "--max-iterations", 1, "--out", tmp_path)
    assert (
        done.returncode == 3
        and "not converged" in done.stderr
        and '"converged": false' in (tmp_path / "report.json").read_text()
    )


@pytest.mark.parametrize("ranks", [1, 3])
def test_impossible_sources(tmp_path, ranks):
    k = np.ones((4, 5, 16))
    k[..., 7] = 0
    model = save(tmp_path / "k", k)
    assert "do not balance" in refusal("solve", model, "--point", "1,1,1=1", "--point", "16,1,1=-1", ranks=ranks)
    assert "8,2,3, which is closed" in refusal(
        "solve", model, "--point", "8,2,3=1", "--bc", "xmin=pressure:0", ranks=ranks
    )


@needs_shared
@large
def test_spe10():
    found = report(
        "solve", DATA / "spe10-model2/kx.npy", "--kz", DATA / "spe10-model2/kz.npy", "--cell", "20,10,2", ranks=2
    )
    assert (
        found["outflow"]["xmax"] * 1200 / (2200 * 170) == pytest.approx(68.25294922, rel=1e-6)
        and found["iterations"] <= 30
    )
