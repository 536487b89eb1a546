"""Upscaling and tracing."""

import shutil

import numpy as np
import pytest

from support import DATA, direct, halves, large, launch, needs_shared, refusal, report, rough, save, solve, write_wells


def test_layered_rock_gives_the_exact_means(tmp_path):
    layers = rough(11)
    found = report(
        "upscale", save(tmp_path / "k", layers[:, None, None] * np.ones((11, 6, 7))), "--cell", "3,2,0.5", "--tensor"
    )
    assert found["effective_permeability"] == pytest.approx(
        [layers.mean(), layers.mean(), 1 / np.mean(1 / layers)], rel=1e-7
    )
    np.testing.assert_allclose(found["permeability_tensor"][0], [layers.mean(), 0, 0], atol=1e-7)


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_tensor(tmp_path, ranks):
    """It is the mean velocity under each linear boundary pressure, and it is symmetric."""
    k, centres = rough((5, 6, 7)), np.indices((5, 6, 7))[::-1] + 0.5
    tensor = np.array(report("upscale", save(tmp_path / "k", k), "--tensor", ranks=ranks)["permeability_tensor"])
    for axis in range(3):
        fixed = {
            f"{'xyz'[a]}{name}": np.take(centres[axis], end, 2 - a) + (a == axis) * shift
            for a in range(3)
            for name, end, shift in (("min", 0, -0.5), ("max", -1, 0.5))
        }
        means = [np.trapz(flux, axis=2 - a).sum() / k.size for a, flux in enumerate(direct(halves(k), fixed).flux)]
        np.testing.assert_allclose(tensor[axis], np.negative(means), atol=1e-6)
    assert np.array_equal(tensor, tensor.T)


def effective(k, cell):
    flows = [
        direct(halves(k, cell), {f"{a}min": 1, f"{a}max": 0}).flux[n].take(0, 2 - n).sum() for n, a in enumerate("xyz")
    ]
    lengths = np.multiply(k.shape[:0:-1], cell)
    return flows * lengths**2 / lengths.prod()


@pytest.mark.parametrize("ranks, threads", [(1, 2), (3, 1)])
def test_coarse_blocks(tmp_path, ranks, threads):
    k, porosity = rough((3, 7, 10, 9)), np.random.default_rng(1).random((7, 10, 9))
    k[:, :3, :3, :4] = 0
    report(
        "upscale",
        save(tmp_path / "k", k),
        "--porosity",
        save(tmp_path / "phi", porosity),
        "--cell",
        "3,2,1",
        "--coarse",
        "2x3x2",
        "--out",
        tmp_path,
        ranks=ranks,
        threads=threads,
    )
    coarse, coarse_porosity = np.load(tmp_path / "permeability.npy"), np.load(tmp_path / "porosity.npy")
    for block in np.ndindex(2, 3, 2):
        cells = tuple(slice(b * n // m, (b + 1) * n // m) for b, n, m in zip(block, (7, 10, 9), (2, 3, 2)))
        np.testing.assert_allclose(coarse[(..., *block)], effective(k[(..., *cells)], (3, 2, 1)), rtol=1e-6, atol=1e-12)
        assert coarse_porosity[block] == pytest.approx(porosity[cells].mean())
    read_back = report("info", tmp_path / "coarse.grdecl")
    assert read_back["cell"] == pytest.approx([13.5, 20 / 3, 3.5]) and read_back["kz"]["max"] == coarse[2].max()


@pytest.mark.skipif(not shutil.which("flow"), reason="OPM Flow is not installed")
@large
def test_opm_flow_reads_the_coarse_model(tmp_path):
    report(
        "upscale",
        "lognormal",
        "--grid",
        "12x12x6",
        "--cell",
        10,
        "--porosity",
        0.2,
        "--units",
        "metric",
        "--coarse",
        "4x3x2",
        "--out",
        tmp_path,
    )
    (tmp_path / "SMALL.DATA").write_text(
        "RUNSPEC\nDIMENS\n4 3 2 /\nOIL\nWATER\nMETRIC\nTABDIMS\n/\nEQLDIMS\n/\nSTART\n1 JAN 2020"
        " /\nGRID\nINIT\nINCLUDE\n'coarse.grdecl' /\nPROPS\nPVTW\n1 1 1e-5 1 0 /\nPVCDO\n1 1 1e-5 1 0 /\nDENSITY\n800"
        " 1000 1 /\nROCK\n1 1e-5 /\nSWOF\n0 0 1 0\n1 1 0 0 /\nSOLUTION\nEQUIL\n0 100 30 0 /\nSCHEDULE\nTSTEP\n1"
        " /\nEND\n"
    )
    done = launch("flow", tmp_path / "SMALL.DATA", "--enable-dry-run=true")
    assert done.returncode == 0 and "active cells: 24 " in done.stdout, done.stdout + done.stderr


@pytest.mark.parametrize("labels", ["0=5,1=5,2=0", "0=5,1=50,2=0"])
def test_a_segmented_image(tmp_path, labels):
    image = np.full((6, 6, 8), 2, np.uint8)
    image[1:3, 1:4], image[4, 4] = 0, 1
    found = report("upscale", save(tmp_path / "image", image), "--map", labels)
    assert (found["porosity"], found["formation_factor"][0], found["tortuosity"][0]) == pytest.approx(
        (7 / 36, 36 / 7, 1)
    )
    assert (
        found["effective_permeability"][1:] == [0, 0]
        and found["formation_factor"][1] is None
        and "percolate along y" in found["notes"][0]
    )


@needs_shared
@pytest.mark.parametrize(
    "model, expected",
    [
        (["spe10-model1/SPE10_MODEL1.DATA"], [119.6456261, 162.8974812, 2.850008222]),
        (["opm-upscaling/EightCells.grdecl"], [8.749733979, 8.628500091, 6.403027524]),
        (["parflow/llnl.out.perm_x.pfb"], [0.7105804157, 1.084145062, 0.1230297269]),
        (["parflow/LW_var_dz.out.perm_x.pfb"], [1.660285246e-4, 1.432496512e-4, 2.378441402e-4]),
        (["modflow/hk_Layer_1.ref", "--grid", "20x40", "--cell", "250,250"], [4.357859869, 4.412964499]),
        pytest.param(["berea/berea_128x128x128_u8.raw", "--map", "0=1,255=0"], [0.05227737816], marks=large),
        pytest.param(
            ["spe10-model2/kx.npy", "--kz", DATA / "spe10-model2/kz.npy", "--cell", "20,10,2"],
            [68.25294922, 58.79842049, 0.04434413383],
            marks=large,
        ),
    ],
)
def test_published_permeabilities(model, expected):
    assert report("upscale", DATA / model[0], *model[1:])["effective_permeability"][: len(expected)] == pytest.approx(
        expected, rel=1e-6
    )


@needs_shared
def test_spe10_layer_85(tmp_path):
    layer = save(tmp_path / "k", np.load(DATA / "spe10-model2/kx.npy")[84])
    assert report("upscale", layer, "--cell", "20,10,2")["effective_permeability"][1] == pytest.approx(
        96.82444420, rel=1e-6
    )


def trace(folder, model, *options, **how):
    ours = solve(folder, model, *options, command="trace", **how)
    ours.forward, ours.backward, ours.inlet = (
        np.load(folder / f"out/{name}.npy") for name in ("time_of_flight", "time_to_outlet", "inlet_partition")
    )
    return ours


def test_time_of_flight_in_two_layers(tmp_path):
    ours = trace(tmp_path, np.array([[1.0] * 10, [3.0] * 10]), "--ky", 0, "--porosity", 0.5)
    np.testing.assert_allclose(ours.forward[0], np.outer([5, 5 / 3], np.arange(1, 11)), rtol=1e-7)
    np.testing.assert_allclose(ours.backward, ours.forward[..., ::-1], rtol=1e-7)
    assert ours.report["lorenz_coefficient"] == pytest.approx(0.25) and ours.report["flow_capacity"][
        50
    ] == pytest.approx(0.75)


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_mean_time_is_the_swept_volume_over_the_rate(tmp_path, ranks):
    random = np.random.default_rng(2)
    k, porosity = rough((9, 14, 21)) * (random.random((9, 14, 21)) < 0.6), random.random((9, 14, 21)) * (
        random.random((9, 14, 21)) < 0.8
    )
    ours = trace(tmp_path, k, "--porosity", save(tmp_path / "phi", porosity), "--png", "--vtk", ranks=ranks)
    rates, times, swept = ours.flux[0][..., -1], ours.forward[..., -1], porosity[np.isfinite(ours.forward)].sum()
    assert (
        (rates * times)[np.isfinite(times)].sum() == pytest.approx(swept, rel=1e-6) == ours.report["swept_pore_volume"]
    )
    assert ours.report["mean_time_of_flight"] == pytest.approx(swept / rates.sum(), rel=1e-6)
    assert np.isinf(ours.forward).any() and np.isnan(ours.forward[k == 0]).all()


@pytest.mark.parametrize("ranks", [1, 4])
def test_well_pairs_in_a_symmetric_pattern(tmp_path, ranks):
    wells = write_wells(
        tmp_path / "w.csv",
        "west,1,6,1,2,rate,2,0.05",
        "east,12,6,1,2,rate,2,0.05",
        "south,6,1,1,2,bhp,0,0.05",
        "north,7,1,1,2,bhp,0,0.05",
    )
    ours = trace(
        tmp_path,
        1,
        "--grid",
        "12x11x2",
        "--wells",
        wells,
        "--porosity",
        0.25,
        "--tol",
        1e-12,
        "--leaf",
        "3x3x2",
        ranks=ranks,
    )
    rates = {(pair["inlet"], pair["outlet"]): pair["rate"] for pair in ours.report["allocation"]}
    assert (rates["west", "south"], rates["east", "north"]) == pytest.approx((2, 2)) and [
        inlet["pore_volume"] for inlet in ours.report["inlets"]
    ] == pytest.approx([33, 33])
    assert (ours.inlet[..., :6] == 0).all() and (ours.inlet[..., 6:] == 1).all()


def test_no_flow_and_the_wrong_mode(tmp_path):
    ours = trace(tmp_path, np.array([[1.0, 0, 1]]), "--png")
    assert ours.report["swept_pore_volume"] == 0 and np.isinf(ours.forward[0, 0, 0])
    assert "converged mode" in refusal("trace", 1, "--grid", "4x4", "--mode", "multiscale")
