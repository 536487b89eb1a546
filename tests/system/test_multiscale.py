"""Multiscale mode against the MRCM solved as one global system, and against the paper."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from support import (
    DATA,
    SHARED,
    assert_same,
    direct,
    divergence,
    halves,
    large,
    needs_shared,
    report,
    rough,
    save,
    solve,
    write_wells,
)

PAPER = ["--mode", "multiscale", "--downscale", "none"]
# Each holds what a monolithic solve of the variational form gave for the case: the outflow, and every 37th pressure.
KEPT = json.loads((Path(__file__).parent / "multiscale_cases.json").read_text())


def kept_field(shape):
    return np.exp(3 * np.sin(np.arange(3 * np.prod(shape)) ** 2.0 % 1009)).reshape(3, *shape)


def method(subdomains, patches, alpha, pressure_degree, flux_degree):
    return [
        *PAPER,
        "--cell",
        "2,1,0.5",
        "--subdomains",
        "x".join(map(str, subdomains)),
        "--patches",
        "x".join(map(str, patches)),
        "--alpha",
        alpha,
        "--pressure-degree",
        pressure_degree,
        "--flux-degree",
        flux_degree,
    ]


@pytest.mark.parametrize("number", range(len(KEPT)))
def test_kept_cases(tmp_path, number):
    case = KEPT[number]
    ours = solve(tmp_path, kept_field(case["shape"]), *method(*case["method"]), ranks=1 + number % 4)
    tolerance = 1e-5 if case["method"][2] in (0, "inf") else 1e-6
    np.testing.assert_allclose(ours.pressure.ravel()[::37], case["pressure"], atol=tolerance)
    assert ours.report["outflow"]["xmax"] == pytest.approx(case["outflow"], rel=tolerance)


@needs_shared
@pytest.mark.parametrize("alpha", [0, 1e-3, 1, 1e3, 1e6, "inf"])
@pytest.mark.parametrize("degrees", [(p, f) for p in range(3) for f in range(3)])
def test_every_space_against_the_reference(tmp_path, alpha, degrees):
    sys.path.insert(0, str(SHARED / "reference"))
    import darcy
    import monolithic

    seed = 3 * degrees[0] + degrees[1]
    shape, subdomains = [((7, 11, 13), (3, 2, 2)), ((1, 17, 19), (3, 4, 1))][seed % 2]
    k = rough((3, *shape), seed, 1.5) * (np.random.default_rng(seed).random(shape) > 0.2 * (seed % 3 == 0))
    flow = darcy.Darcy(k, (2, 1, 0.5))
    p, rates = monolithic.solve(flow, subdomains, (2, 1, 2), {0: 1e-9, "inf": 1e8}.get(alpha, alpha), *degrees)
    right = SimpleNamespace(pressure=np.where(flow.live, p, np.nan).reshape(shape), flux=flow.fluxes(p, rates))
    ours = solve(tmp_path, k, *method(subdomains, (2, 1, 2), alpha, *degrees), ranks=3 if seed % 4 == 0 else 1)
    assert_same(ours, right, 1e-5 if alpha in (0, "inf") else 1e-6)


@pytest.mark.parametrize(
    "patches, counts", [("1x1x1", [136, 288, 592, 1216, 2464, 4992]), ("4x4x1", [448, 960, 1984, 4096, 8320, 16896])]
)
def test_the_papers_counts_of_local_solves(patches, counts):
    layouts = ["4x8x1", "8x8x1", "8x16x1", "16x16x1", "16x32x1", "32x32x1"]
    assert [
        report(
            "solve",
            1,
            "--grid",
            "128x128x2",
            *PAPER,
            "--space",
            "constant",
            "--subdomains",
            layout,
            "--patches",
            patches
        )["local_solves"]
        for layout in layouts
    ] == counts


@pytest.mark.parametrize("alpha", [0, 1e-300, 1, 1e300, "inf"])
def test_a_full_space_is_exact_for_any_alpha(tmp_path, alpha):
    k = rough((4, 6, 8))
    assert_same(
        solve(tmp_path, k, *PAPER, "--leaf", "2x2x2", "--space", "quadratic", "--alpha", alpha), direct(halves(k)), 1e-9
    )


@pytest.mark.parametrize(
    "space",
    [
        ["adaptive"],
        ["constant"],
        ["linear", "--alpha", 0],
        ["quadratic", "--alpha", "inf"],
        ["constant", "--flux-degree", 1, "--alpha", 1],
        ["linear", "--flux-degree", 0, "--alpha", 10],
    ],
)
def test_every_space_downscales_and_preconditions(tmp_path, space):
    random = np.random.default_rng(3)
    k = rough((9, 14, 17), 3, 3) * (random.random((9, 14, 17)) < 0.65)
    source = random.normal(size=k.shape) * np.isfinite(direct(halves(k)).pressure) * (random.random(k.shape) < 0.02)
    options = [
        "--space",
        *space,
        "--source",
        save(tmp_path / "q", source),
        "--bc",
        "xmin=pressure:1",
        "--bc",
        "xmax=pressure:0",
        "--leaf",
        "5x5x4",
    ]
    ours = solve(tmp_path, k, "--mode", "multiscale", *options, ranks=3)
    assert (
        abs(divergence(ours.flux) - source).max() <= 1e-9 * ours.report["through_flow"]
        and ours.report["max_cell_imbalance"] <= 1e-9
    )
    assert_same(solve(tmp_path, k, *options, "--tol", 1e-11), direct(halves(k), None, source))


def test_downscaling_at_high_contrast_and_with_wells(tmp_path):
    k = rough((9, 10, 31), 4, 1)
    k[..., 13] = 1e-9
    ours = solve(tmp_path, k, "--mode", "multiscale")
    assert abs(divergence(ours.flux)).max() <= 1e-9 * ours.flux[0][..., -1].sum()
    wells = write_wells(tmp_path / "w.csv", "a,2,2,1,9,rate,5,0.05", "b,12,9,2,7,rate,-5,0.05")
    found = solve(tmp_path, k, "--mode", "multiscale", "--wells", wells, "--leaf", "4x4x3", ranks=2).report
    assert found["max_cell_imbalance"] <= 1e-9 and [well["rate"] for well in found["wells"]] == pytest.approx(
        [5, -5], rel=1e-9
    )


@pytest.mark.parametrize("leaf, memory", [("6x6x6", 0.014), ("16x16x16", 0.035)])
def test_dropped_factors_change_nothing(tmp_path, leaf, memory):
    options = ["--grid", "48x32x32", "--mode", "multiscale", "--space", "constant", "--leaf", leaf]
    kept, dropped = solve(tmp_path, "lognormal", *options), solve(tmp_path, "lognormal", *options, "--memory", memory)
    assert kept.report["factors_kept"] and not dropped.report["factors_kept"]
    assert_same(dropped, kept, 1e-13)


@pytest.mark.parametrize("grid, method", [("1x40x40", []), ("40x30x20", ["--alpha", "inf"])])
def test_an_exact_result_gets_no_warning(grid, method):
    found = report("solve", 1, "--grid", grid, "--mode", "multiscale", *method)
    assert found["velocity_error_estimate"] < 1e-8 and not found["notes"]


def test_compare_gives_the_true_errors(tmp_path):
    k, areas = rough((6, 13, 14)), (2, 4, 8)
    ours, right = solve(
        tmp_path, k, "--cell", "4,2,1", "--mode", "multiscale", "--space", "constant", "--compare"
    ), direct(halves(k, (4, 2, 1)))
    error, norm = (
        np.sqrt(sum(((scale * u - v) ** 2).sum() / a**2 for u, v, a in zip(ours.flux, right.flux, areas)))
        for scale in (1, 0)
    )
    assert (
        ours.report["velocity_error"] == pytest.approx(error / norm, rel=1e-5)
        and "error is large" in ours.report["notes"][0]
    )
    assert ours.report["pressure_error"] == pytest.approx(
        np.linalg.norm(ours.pressure - right.pressure) / np.linalg.norm(right.pressure), rel=1e-5
    )


@large
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_default_is_five_times_as_accurate_as_the_papers_method(seed):
    model = ["solve", "lognormal", "--seed", seed, "--grid", "512x512", "--subdomains", "32x32", "--compare"]
    ours, papers = report(*model, "--mode", "multiscale"), report(*model, *PAPER, "--space", "constant", "--alpha", 1e6)
    assert ours["velocity_error"] <= papers["velocity_error"] / 5
    assert all(1 / 3 < found["velocity_error_estimate"] / found["velocity_error"] < 3 for found in (ours, papers))


@needs_shared
@large
@pytest.mark.parametrize(
    "model",
    [
        [DATA / "spe10-model2/kx.npy", "--kz", DATA / "spe10-model2/kz.npy", "--cell", "20,10,2"],
        [DATA / "berea/berea_128x128x128_u8.raw", "--map", "0=1,255=0"],
    ],
)
def test_the_estimate_on_real_rock(model):
    found = report("solve", *model, "--mode", "multiscale", "--compare")
    assert (
        1 / 3 < found["velocity_error_estimate"] / found["velocity_error"] < 3 and found["max_cell_imbalance"] <= 1e-9
    )
