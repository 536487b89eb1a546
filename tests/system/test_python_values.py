"""Each keyword means the same with a path, an array or a Model, and refuses a value of the wrong kind by name."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import mrcm
from support import direct, halves, rough, run, write_wells

K = np.array([[1.0, 2, 3, 4], [10, 20, 30, 40], [100, 200, 300, 400]])
HOLE = K == 20
OUTLET = {"xmin": ("pressure", 0)}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("k.npy", K)
    np.save("share.npy", K / 400)
    np.save("faces.npy", [1.0, 2, 3])
    write_wells(tmp_path / "wells.csv", "w,4,3,1,1,rate,7,0.01")


@pytest.fixture(params=["path", "array", "Model"])
def given(request):
    def in_that_form(array):
        np.save("given.npy", array)
        return {"path": lambda: Path("given.npy"), "array": lambda: array, "Model": lambda: mrcm.Model(array)}[
            request.param
        ]()

    return in_that_form


def flow(model, **keywords):
    return mrcm.solve(model, **keywords).report["through_flow"]


def flow_through(k, cell=(1, 1, 1)):
    return direct(halves(k, cell)).flux[0][..., 0].sum()


@pytest.mark.parametrize(
    "keywords, right",
    [
        (dict(cell=2), flow_through(K, (2, 2, 2))),
        (dict(cell="2,3"), flow_through(K, (2, 3, 1))),
        (dict(cell=np.float32([2, 3, 5]), grid=np.array([4, 3]), threads=np.int8(2)), flow_through(K, (2, 3, 5))),
        (dict(viscosity=np.array(2.0), grid="4x3", tol=np.array(1e-9)), flow_through(K) / 2),
        (dict(viscosity=Fraction(1, 2), leaf=np.array([2, 2, 1]), max_iterations=np.int64(50)), flow_through(K) * 2),
        (dict(kx="share.npy"), flow_through(K / 400)),
        (dict(kx=Path("share.npy"), ky=b"k.npy", porosity="share.npy"), flow_through(np.array([[K / 400], [K], [K]]))),
        (dict(kx=K[::-1, ::-1], ky="0.5"), flow_through(np.array([[K[::-1, ::-1]], [0 * K + 0.5], [K]]))),
        (dict(map=dict(zip(K.ravel(), np.sqrt(K).ravel()))), flow_through(np.sqrt(K))),
        (dict(source=K, bc=OUTLET), K.sum()),
        (dict(source="k.npy", bc=OUTLET), K.sum()),
        (dict(source=np.ma.masked_equal(K, 20), bc=OUTLET), K.sum() - 20),
        (dict(points={(np.int64(3), 0.0): np.array(5.0)}, bc=OUTLET), 5),
        (dict(point="4,1=5", bc=OUTLET), 5),
        (dict(wells="wells.csv", bc=OUTLET), 7),
        (dict(wells=mrcm.Well("w", np.uint8(3), 0, 0, 0, np.str_("rate"), np.array(7.0), 0.1), bc=OUTLET), 7),
        (dict(bc={"xmax": ("inflow", "faces.npy"), **OUTLET}), 6),
        (dict(bc={"xmax": ("inflow", np.ma.masked_equal([1, 2, 3], 2)), **OUTLET}), 4),
    ],
)
def test_a_keyword_means_the_same_for_each_form_of_model(given, keywords, right):
    assert flow(given(K), **keywords) == pytest.approx(right)


def test_keywords_leave_a_given_model_as_it_was():
    model = mrcm.Model(K)
    assert flow(model, viscosity=2, kx=mrcm.Model(3 * K)) == pytest.approx(1.5 * flow(model))
    assert mrcm.Solver(model).model is model


def test_labels_make_a_segmented_image(given):
    labels = np.uint8([[0, 0], [7, 7], [255, 255], [255, 255]])
    found = mrcm.upscale(given(labels), map={0: 1, np.uint8(7): 3, 255: 0})
    assert [found.permeability[0], found.report["porosity"]] == pytest.approx([1, 0.5])
    assert "formation_factor" in found.report and "not a Stokes permeability" in found.report["caveat"]
    with pytest.raises(mrcm.InputError, match="label 7") as caught:
        mrcm.solve(given(labels), map={0: 1, 255: 0})
    assert "array.npy" not in str(caught.value)


def test_logarithms(given):
    assert flow(given(np.log10(K)), log=10) == pytest.approx(flow_through(K))
    assert flow(given(np.log10(K)), log=10, kx="share.npy") == pytest.approx(flow_through(10 ** (K / 400)))


def test_logarithms_in_several_arrays():
    k = rough((3, 2, 3, 4))
    for model in (mrcm.Model(np.log(k), log="e"), mrcm.Model(np.log(k[0]), ky=np.log(k[1]), kz=np.log(k[2]), log="e")):
        np.testing.assert_allclose([model.get(name) for name in ("kx", "ky", "kz")], k)
    following = mrcm.Model(mrcm.Model(K / 400, kz=1), log=10)
    following.update(kx=5)
    assert (following.get("ky").max(), following.get("kz").max()) == (5, 10)


@pytest.mark.parametrize("hidden", [9.96921e36, np.nan, -9999])
def test_masked_cells_are_inactive(hidden):
    masked, closed = np.ma.array(np.where(HOLE, hidden, K), mask=HOLE), np.where(HOLE, 0, K)
    for found in (
        mrcm.upscale(masked),
        mrcm.upscale([masked[None]] * 3),
        mrcm.upscale(np.ma.array(np.where(HOLE, hidden, np.log(K)), mask=HOLE), log="e"),
        mrcm.upscale(masked, ky=K, kz=K),
        mrcm.upscale("k.npy", kx=masked),
    ):
        assert found.permeability == pytest.approx([flow_through(closed) * 4 / 3, 5.67008, closed.mean()])
    solver = mrcm.Solver(masked, porosity=masked / 400)
    pressure = solver.solve(guess=masked).pressure
    np.testing.assert_allclose(pressure, direct(halves(closed)).pressure, atol=1e-7)


def test_ranges_and_a_default(given):
    right = flow_through(np.select([K < 10, K <= 40], [1, 2], 3))
    for spelling in ("0..9=1,10..40=2,other=3", {range(10): 1, (10, 40): 2, "other": 3}):
        assert flow(given(K), map=spelling) == pytest.approx(right)


@pytest.mark.parametrize("porosity", ["pores.npy", np.where(HOLE, 9999, 0.25), 0.25])
def test_cells_without_data_are_inactive(given, porosity):
    np.save("pores.npy", np.where(HOLE, 9999, 0.25))
    model = mrcm.Model(given(np.where(HOLE, 9999, K)), nodata=9999, kz=1, porosity=porosity)
    for name, right in dict(kx=K, kz=1, porosity=0.25).items():
        np.testing.assert_array_equal(model.get(name)[0], np.where(HOLE, 0, right))


def test_nan_as_no_data():
    holed = np.where(HOLE, np.nan, K)
    assert flow(holed.astype("f4"), nodata=np.nan) == pytest.approx(flow_through(np.where(HOLE, 0, K)))
    with pytest.raises(mrcm.InputError, match="no data in cell 2,2,1"):
        mrcm.Model(K, porosity=holed / 400, nodata=np.nan)


def test_a_file_of_three_arrays_for_kx(given):
    np.save("three.npy", [[K], [2 * K], [3 * K]])
    np.testing.assert_array_equal(mrcm.Model(given(K), kx="three.npy").get("kz")[0], 3 * K)


def test_a_chosen_realisation():
    np.savetxt("two.gslib", np.ravel([K, 2 * K]), header="4 3 1\n1\nk", comments="")
    assert flow("two.gslib", realisation=np.int64(2)) == pytest.approx(2 * flow_through(K))
    assert flow(K, kx="two.gslib", realisation=2) == pytest.approx(2 * flow_through(K))
    with pytest.raises(mrcm.InputError, match="realisation"):
        flow(K, realisation=2)


WRONG = dict(
    viscosity=[np.full((3, 4), 2.0), [1, 2], "thick", 1j, np.ma.masked, {}],
    cell=[[1, 2, 3, 4], "wide", K, -1, [1, None]],
    grid=[(4.5, 3), (4, 3, 1, 1), object(), (2**32 + 4, 3)],
    first=[1.5],
    threads=[1.5, [1, 2], "many", 2**32 + 1, 0],
    comm=["world"],
    units=[3, ["si", "si"], "furlongs", "si\0"],
    kx=[K * 1j, [[1, 2], [3]], {"a": 1}, K.T, "absent.npy", np.ma.masked],
    porosity=[object(), K.astype(str)],
    source=[print],
    tx=[K.T, {}],
    bc=[
        "xmin=pressure:1",
        [1],
        {"xmin": 1},
        {"left": ("pressure", 1)},
        {"xmin": ("head", 1)},
        {"xmin": ("pressure", None)},
        {"xmin": ("pressure", np.ma.masked_equal([1, 2, 3], 2))},
    ],
    points=[[(1, 1)], {1: 1}, {(0.5, 0): 1}, {(0, 0): K}, {(2**32, 0): 1}],
    wells=[
        3,
        [3],
        [("w", 0, 0)],
        [mrcm.Well(1, 0, 0, 0, 0, "rate", 1, 0.1)],
        [mrcm.Well("w", 2**32, 0, 0, 0, "rate", 1, 0.1)],
        [mrcm.Well("w", 0, 0, 0, 0, "rate", K, 0.1)],
        [mrcm.WellPath("w", [1, 2, 3, 4], "rate", 1, 0.1)],
        [mrcm.WellPath("w", [(0, 0, 0)], "rate", 1, [0.1, 0.1])],
        [mrcm.WellPath("w", [(0, 0, 0)], "rate", 1, 0.1, "up")],
    ],
    links=[3, [[0, 0, 0, 1, 1, 0]], [[0.5, 0, 0, 1, 1, 0, 1]], [[0, 0, 0, 9, 1, 0, 1]], [[0, 0, 0, 1, 1, 0, -1]]],
    map=[3, {"a": 1}, {0: K}],
    log=[K, 2],
    seed=[1.5],
    nodata=[K, "none"],
    channel=[1.5],
    deck_wells=[3],
    tol=[K, "tight", object()],
    max_iterations=[1.5, [1, 2]],
    leaf=[{1: 2}, (1.5, 2, 2)],
    out=[3],
    vtk=["yes", 2, K],
)


@pytest.mark.filterwarnings("ignore:Creating an ndarray from ragged")
@pytest.mark.parametrize("keyword", WRONG)
def test_a_value_of_the_wrong_kind_is_refused_by_name(given, keyword):
    for value in WRONG[keyword]:
        with pytest.raises(mrcm.InputError, match=rf"\b{keyword}\b"):
            mrcm.trace(given(K), **{keyword: value})


def test_wrong_arguments_of_methods():
    solver = mrcm.Solver(K)
    solver.solve()
    for name, call in dict(
        permeability=lambda: mrcm.solve(None),
        index=lambda: solver.solution(2**32),
        guess=lambda: solver.solve(guess=object()),
        modes=lambda: solver.set_basis(K, print),
        basis=lambda: solver.set_basis(1, K),
        directory=lambda: solver.write(1),
        path=lambda: solver.model.write(K),
        value=lambda: solver.model.set_well("w", "rate", K),
        map=lambda: solver.update(map={0: 1}),
        kk=lambda: solver.update(kk=1),
    ).items():
        with pytest.raises(mrcm.InputError, match=rf"\b{name}\b"):
            call()


def test_every_option_of_the_program_is_a_keyword(given):
    options = set(re.findall(r"^ +--([a-z-]+)", run("solve", "--help").stdout, re.M))
    of_the_job = {"out", "vtk", "png", "pin", "topology", "timeline", "chunk", "json", "help"}
    assert len(options) > 30
    for option in sorted(options - of_the_job):
        with pytest.raises(mrcm.InputError) as caught:
            mrcm.solve(given(K), **{option.replace("-", "_"): "?"})
        assert "no such option" not in str(caught.value) and "a keyword" not in str(caught.value), option
