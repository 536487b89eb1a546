"""Full tensors: the solve, the ways in and out, and periodic upscaling."""

import sys

import numpy as np
import pytest
from multipoint import beds, components, direct, periodic, turning
from support import SHARED, SIDES, assert_same, divergence, large, needs_shared, refusal, report, rough, save, solve
from support import write_wells

CELL = (2.0, 1.0, 0.5)
SIZED = ["--cell", "2,1,0.5", "--tol", 1e-10]


def centres(shape, cell=CELL):
    """x, y and z."""
    return [(np.indices(shape)[2 - a] + 0.5) * cell[a] for a in range(3)]


def on_side(function, shape, index, cell=CELL):
    axis, high = divmod(index, 2)
    points = centres(shape, cell)
    points[axis] = np.full(shape, high * shape[2 - axis] * cell[axis])
    return np.take(function(*points), 0, 2 - axis)


def sides(folder, kind, values):
    return [word for side in values for word in ("--bc", f"{side}={kind}:{save(folder / side, values[side])}")]


@pytest.mark.parametrize("seed, shape", [(0, (5, 6, 7)), (1, (1, 9, 8)), (2, (6, 3, 1))])
def test_a_linear_pressure_is_exact_under_pressures_and_inflows(tmp_path, seed, shape):
    k, gradient = turning((1, 1, 1), seed)[0, 0, 0], np.array([0.3, -0.7, 0.4])
    velocity = -k @ gradient

    def linear(*point):
        return 5 + np.tensordot(gradient, point, 1)

    given = sides(tmp_path, "pressure", {SIDES[s]: on_side(linear, shape, s) for s in (0, 3, 4)})
    given += [word for s in (1, 2, 5) for word in ("--bc", f"{SIDES[s]}=inflow:{(1 - 2 * (s % 2)) * velocity[s // 2]}")]
    found = solve(tmp_path, components(np.broadcast_to(k, (*shape, 3, 3))), *given, *SIZED, "--leaf", "3x3x3")
    np.testing.assert_allclose(found.pressure, linear(*centres(shape)), atol=1e-8)
    for axis in range(3):
        np.testing.assert_allclose(found.flux[axis], velocity[axis] * np.prod(CELL) / CELL[axis], atol=1e-8)


def test_a_smooth_solution_converges_at_second_order(tmp_path):
    k, wave, errors = beds((1, 2, 3), 8), np.array([2.0, -1.5, 1.0]), []
    for n in (8, 16, 32):
        shape, cell = (n, n, n), (1 / n,) * 3

        def smooth(*point):
            return np.sin(np.tensordot(wave, point, 1))

        exact = smooth(*centres(shape, cell))
        given = sides(tmp_path, "pressure", {SIDES[s]: on_side(smooth, shape, s, cell) for s in range(6)})
        given += ["--cell", 1 / n, "--source", save(tmp_path / "source", wave @ k @ wave * exact / n**3)]
        found = solve(tmp_path, components(np.broadcast_to(k, (*shape, 3, 3))), *given)
        errors.append(np.sqrt(np.mean((found.pressure - exact) ** 2)))
    assert errors[0] > 3.4 * errors[1] > 3.4 * 3.6 * errors[2]


@pytest.mark.parametrize(
    "ranks, threads, method", [(1, 2, ["--kernels", "plain"]), (1, 1, ["--levels", 2]), (4, 1, []), (7, 1, [])]
)
def test_a_tensor_that_turns_in_every_cell_matches_a_direct_solve(tmp_path, ranks, threads, method):
    shape, random = (5, 6, 15), np.random.default_rng(ranks)
    tensors = turning(shape, ranks) * (random.random((*shape, 1, 1)) > 0.05)
    source = random.normal(size=shape) * tensors.any(axis=(3, 4))
    pressure, inflow = {"xmin": 100 + random.random((5, 6)), "zmax": np.full((6, 15), 98.0)}, {
        "ymax": random.random((5, 15))
    }
    given = [
        *sides(tmp_path, "pressure", pressure),
        *sides(tmp_path, "inflow", inflow),
        *SIZED,
        "--leaf",
        "3x2x2",
        *method,
    ]
    found = solve(
        tmp_path, components(tensors), *given, "--source", save(tmp_path / "q", source), ranks=ranks, threads=threads
    )
    assert_same(found, direct(tensors, CELL, pressure, inflow, source), 1e-8)
    np.testing.assert_allclose(divergence(found.flux), source, atol=1e-7)


@needs_shared
@pytest.mark.parametrize("ranks", [1, 4])
def test_fluxes_match_the_reference(tmp_path, ranks):
    sys.path.append(str(SHARED / "reference"))
    from tensor import TensorDarcy

    tensors = turning((9, 10, 12), 5)
    reference = TensorDarcy(tensors, CELL)
    found = solve(tmp_path, components(tensors), "--cell", "2,1,0.5", ranks=ranks)
    for ours, right in zip(found.flux, reference.fluxes(reference.solve())):
        np.testing.assert_allclose(ours, right, atol=1e-6 * found.report["through_flow"])


def test_a_high_contrast_in_2d_and_wells(tmp_path):
    tensors = turning((1, 12, 14), 3) * 10.0 ** np.random.default_rng(0).choice([-5, 5], (1, 12, 14, 1, 1))
    assert_same(solve(tmp_path, components(tensors), "--leaf", "4x4"), direct(tensors), 1e-5)
    k = beds((1, 1, 0), 4)
    wells = write_wells(tmp_path / "wells.csv", "I,2,2,1,1,rate,3,0.05", "P,9,7,1,1,bhp,0,0.05")
    found = solve(tmp_path, components(np.broadcast_to(k, (1, 8, 10, 3, 3))), "--wells", wells, "--tol", 1e-10)
    source, leak = np.zeros((2, 1, 8, 10))
    source[0, 1, 1], leak[0, 6, 8] = 3, 2 * np.pi * np.sqrt(np.linalg.det(k[:2, :2])) / np.log(0.14 * 2**0.5 / 0.05)
    assert_same(found, direct(np.broadcast_to(k, (1, 8, 10, 3, 3)), pressure={}, source=source, leak=leak))


def keyword(name, values):
    return f"{name}\n{' '.join(map(str, np.ravel(values)))} /\n"


def deck(tensors, dx, dz, more=""):
    nz, ny, nx = tensors.shape[:3]
    rock = map(keyword, ("PERMX", "PERMY", "PERMZ", "PERMXY", "PERMZX", "PERMYZ"), components(tensors))
    sizes = keyword("DXV", dx) + keyword("DYV", [1.0] * ny) + keyword("DZV", dz) + f"TOPS\n{nx * ny}*0 /\n"
    return f"DIMENS\n{nx} {ny} {nz} /\n{sizes}{''.join(rock)}{more}"


def test_every_way_in_gives_the_same_flow(tmp_path):
    tensors = turning((3, 4, 5))
    six, right = components(tensors), direct(tensors, CELL)
    model = save(tmp_path / "six", six)
    apart = [
        word
        for c, name in enumerate(["ky", "kz", "kxy", "kxz", "kyz"])
        for word in (f"--{name}", save(tmp_path / name, six[c + 1]))
    ]
    assert_same(solve(tmp_path, six[0], *apart, *SIZED), right)
    assert_same(solve(tmp_path, six[0], *apart[:4], "--kxy", model, "--kxz", model, "--kyz", model, *SIZED), right)
    for ending in ("gslib", "grdecl", "npy"):
        report("generate", model, "--cell", "2,1,0.5", "--out", tmp_path / f"made.{ending}", ranks=2)
        assert_same(solve(tmp_path, tmp_path / f"made.{ending}", *SIZED[2 * (ending != "npy") :]), right)
    np.savetxt(
        tmp_path / "named.gslib", six.reshape(6, -1).T[:, ::-1], header="5 4 3\n6\nf\ne\nd\nc\nb\na", comments=""
    )
    assert_same(solve(tmp_path, tmp_path / "named.gslib", "--variable", "a,b,c,d,e,f", *SIZED), right)
    dx, dz = np.array([1, 3, 2, 0.5, 1]), np.array([0.5, 2, 1])
    (tmp_path / "BOXES.grdecl").write_text(deck(tensors, dx, dz))
    assert_same(solve(tmp_path, tmp_path / "BOXES.grdecl", "--tol", 1e-10), direct(tensors, (dx, 1, dz[:, None, None])))
    assert report("info", model)["kxz"]["min"] == six[4].min()
    assert report("plan", model)["peak_memory_bytes"] > 0


def tensor_of(tmp_path, *options):
    report("generate", 3, "--grid", "2x2x2", *options, "--out", tmp_path / "turned.npy")
    return np.load(tmp_path / "turned.npy")[:, 0, 0, 0]


def test_angles_turn_the_principal_values(tmp_path):
    sine, cosine = np.sin(np.radians(20)), np.cos(np.radians(20))
    assert tensor_of(tmp_path, "--kz", 0.3, "--dip", 20) == pytest.approx(components(3 * beds((sine, 0, cosine), 10)))
    dips = save(tmp_path / "dips", np.full((2, 2, 2), 20))
    north = components(3 * beds((0, sine, cosine), 10))
    assert tensor_of(tmp_path, "--kz", 0.3, "--dip", dips, "--azimuth", 0) == pytest.approx(north)
    along = np.outer((sine, cosine, 0), (sine, cosine, 0))
    for angle in (["--azimuth", 20], ["--rake", 70]):
        assert tensor_of(tmp_path, "--ky", 1, "--kz", 1, *angle) == pytest.approx(components(np.eye(3) + 2 * along))
    assert list(tensor_of(tmp_path, "--ky", 2, "--kz", 1, "--dip", 90)) == [1, 2, 3]


def test_zero_cross_terms_take_the_two_point_path(tmp_path):
    k = rough((3, 6, 7, 8))
    plain, padded = solve(tmp_path, k), solve(tmp_path, np.concatenate([k, 0 * k]))
    assert not padded.report["full_tensor"] and np.array_equal(plain.pressure, padded.pressure)


def test_what_cannot_be_solved_is_refused_by_name(tmp_path):
    uniform, bad = [1, "--grid", "4x3x2"], np.zeros((2, 3, 4))
    bad[1, 2, 0] = 2
    message = refusal("solve", *uniform, "--kxy", save(tmp_path / "bad", bad), ranks=2)
    assert "cell 1,3,2" in message and "3, 1 and -1" in message
    assert "positive definite" in refusal("info", *uniform, "--kxy", 1)
    assert "positive definite" in refusal("info", *uniform, "--kz", 0, "--kxz", 0.1)
    (tmp_path / "links.csv").write_text("i1,j1,k1,i2,j2,k2,transmissibility\n1,1,1,4,3,2,1\n")
    for words, options in {
        "links": ["--links", tmp_path / "links.csv"],
        "transmissibilities": ["--tx", save(tmp_path / "tx", bad)],
        "multiscale": ["--mode", "multiscale"],
        "cannot go with": ["--dip", 5],
    }.items():
        assert words in refusal("solve", *uniform, "--kxy", 0.5, *options)
    assert "full tensor" in refusal("generate", *uniform, "--kxy", 0.5, "--out", tmp_path / "k.csv")
    assert "--log" in refusal("info", save(tmp_path / "six", components(turning((2, 2, 2)))), "--log", "e")
    (tmp_path / "M.grdecl").write_text(deck(turning((2, 2, 2)), [1, 1], [1, 1], "MULTX\n8*0.5 /\n"))
    assert "multipliers" in refusal("solve", tmp_path / "M.grdecl")


def test_an_oblique_tensor_is_noted_and_traced_and_shown(tmp_path):
    def notes(ratio):
        return " ".join(report("solve", 1, "--grid", "6x6x6", "--kz", 1 / ratio, "--dip", 30)["notes"])

    assert "maximum principle" in notes(100) and "maximum principle" not in notes(2)
    tensors = turning((4, 5, 6))
    found = solve(tmp_path, components(tensors), "--vtk", command="trace")
    assert found.report["swept_pore_volume"] == pytest.approx(120)
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader

    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(tmp_path / "out/result.vti"))
    reader.Update()
    shown = vtk_to_numpy(reader.GetOutput().GetCellData().GetArray("permeability_tensor"))
    assert np.array_equal(shown.T, components(tensors).reshape(6, -1)[[0, 1, 2, 3, 5, 4]])


@large
@pytest.mark.parametrize("normal, ratio, most", [((0.342, 0, 0.94), 10, 21), ((1, 1, 1), 10, 32), ((1, 1, 1), 100, 86)])
def test_iterations_stay_few(tmp_path, normal, ratio, most):
    report("generate", "lognormal", "--grid", "40x40x40", "--out", tmp_path / "k.npy")
    model = save(tmp_path / "beds", components(np.load(tmp_path / "k.npy")[..., None, None] * beds(normal, ratio)))
    assert report("solve", model)["iterations"] <= most


def upscaled(tmp_path, k, *options, **how):
    return np.array(report("upscale", save(tmp_path / "fine", k), "--periodic", *options, **how)["permeability_tensor"])


def diagonal(k):
    return k[..., None, None] * np.eye(3)


@pytest.mark.parametrize("layers", [[1, 10, 100, 3], [1e10, 1, 1e10], [1, 0, 5]])
def test_flat_beds_have_their_means(tmp_path, layers):
    k = np.broadcast_to(np.array(layers, float)[:, None, None], (len(layers), 2, 5))
    across = 0 if 0 in layers else 1 / np.mean(1 / np.array(layers))
    found = upscaled(tmp_path, k, "--cell", "2,1,0.5")
    assert np.diag(found) == pytest.approx([np.mean(layers), np.mean(layers), across], rel=1e-5)
    assert abs(found - np.diag(np.diag(found))).max() < 1e-9 * np.mean(layers)


def test_slanted_beds_converge_to_their_closed_form(tmp_path):
    errors, normal = [], np.array([1, 1, 0]) / 2**0.5
    right = 5.5 * beds(normal, 5.5 * 0.55)
    for n in (16, 32, 64):
        k = np.where(np.indices((1, n, n)).sum(axis=0) % n < n // 2, 10.0, 1.0)
        found = report("upscale", save(tmp_path / "fine", k), "--periodic")
        errors.append(abs(found["permeability_tensor"] - right).max())
    assert errors[0] > 1.9 * errors[1] > 1.9**2 * errors[2] and errors[2] < 0.1
    assert found["principal_values"] == pytest.approx([5.5, 5.5, 1 / 0.55], rel=0.04)
    assert abs(np.dot(found["principal_axes"][2], normal)) == pytest.approx(1)


@pytest.mark.parametrize(
    "shape, ranks, full", [((4, 5, 9), 1, False), ((2, 7, 9), 3, False), ((3, 4, 8), 1, True), ((2, 4, 8), 3, True)]
)
def test_periodic_upscaling_matches_a_direct_solve_wherever_the_field_starts(tmp_path, shape, ranks, full):
    tensors = turning(shape) if full else diagonal(rough(shape))
    right = periodic(tensors, CELL)
    for shift in ((0, 0, 0), (1, 2, 3)):
        k = components(np.roll(tensors, shift, (0, 1, 2)))
        found = upscaled(tmp_path, k, "--cell", "2,1,0.5", "--leaf", "3x3x3", ranks=ranks)
        np.testing.assert_allclose(found, right, atol=1e-9 * right.max())


def test_a_coarse_model_has_each_blocks_tensor_and_can_be_solved(tmp_path):
    k = rough((4, 6, 8))
    upscaled(tmp_path, k, "--cell", "2,1,0.5", "--coarse", "2x2x2", "--out", tmp_path / "coarse", ranks=2)
    blocks = np.array(
        [
            periodic(diagonal(k[2 * c : 2 * c + 2, 3 * b : 3 * b + 3, 4 * a : 4 * a + 4]), CELL)
            for c, b, a in np.ndindex(2, 2, 2)
        ]
    ).reshape(2, 2, 2, 3, 3)
    np.testing.assert_allclose(np.load(tmp_path / "coarse/permeability.npy"), components(blocks), atol=1e-8)
    assert_same(solve(tmp_path, tmp_path / "coarse/coarse.grdecl", "--tol", 1e-10), direct(blocks, (8, 3, 1)))
    stripes = 1.0 * (np.indices((1, 8, 8)).sum(axis=0) % 4 < 2)
    upscaled(tmp_path, stripes, "--coarse", "2x2", "--out", tmp_path / "sealed")
    assert report("info", tmp_path / "sealed/coarse.grdecl")["full_tensor"]
    assert "not both" in refusal("upscale", 1, "--grid", "4x4", "--periodic", "--tensor")


def test_a_cross_term_of_zero_is_data(tmp_path):
    k = np.zeros((6, 2, 3, 4))
    k[:3], k[3, 0], k[:, 1, 1, 1] = 2, 0.5, 0
    assert report("solve", save(tmp_path / "k", k), "--nodata", 0)["active_cells"] == 23


def cube_deck(folder, y_sign):
    pillars = " ".join(f"{x} {y_sign * y} 0 {x} {y_sign * y} 1" for y in (0, 1) for x in (0, 1))
    rock = "PERMX\n100 /\nPERMY\n50 /\nPERMZ\n10 /\nPERMXY\n20 /\n"
    path = folder / "cube.grdecl"
    path.write_text(f"GRIDUNIT\nMETRES /\nSPECGRID\n1 1 1 1 F /\nCOORD\n{pillars} /\nZCORN\n4*0 4*1 /\n{rock}")
    return path


def test_one_array_of_a_deck_is_converted_and_the_others_are_named(tmp_path):
    deck = cube_deck(tmp_path, 1)
    own = report("solve", deck, "--units", "si")["through_flow"]
    again = report("solve", deck, "--units", "si", "--kx", deck, "--kxy", deck)["through_flow"]
    assert again == pytest.approx(own, rel=1e-9, abs=0)
    bare = tmp_path / "bare.grdecl"
    bare.write_text(deck.read_text().split("PERMX")[0])
    notes = str(report("solve", bare, "--kx", deck, "--ky", 1)["notes"])
    assert "its PERMXY is not used" in notes and "its PERMZ is not used" in notes and "its PERMY is" not in notes


def test_vtk_has_the_tensor_in_the_axes_of_its_points(tmp_path):
    xml = pytest.importorskip("vtkmodules.vtkIOXML")
    report("solve", cube_deck(tmp_path, -1), "--vtk", "--out", tmp_path / "out")
    reader = xml.vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(tmp_path / "out/result.vtu"))
    reader.Update()
    shown = reader.GetOutput().GetCellData().GetArray("permeability_tensor").GetTuple(0)
    assert shown == pytest.approx((100, 50, 10, -20, 0, 0))
