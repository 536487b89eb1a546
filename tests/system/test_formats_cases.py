"""Files of the kinds that users attach to bug reports, with their known results."""

import numpy as np
import pytest

from support import SHARED, refusal, report

FILES = SHARED / "cases/files"
pytestmark = pytest.mark.skipif(not FILES.is_dir(), reason="the sample files are not beside the project")

K = np.array([71.04, 6.756757, 92.5])
HOLE, HOLE_ON_PIXELS = [66.261996, 5.67008, 90.8333], [65.444833, 5.822717, 90.8333]
CUBES, VOXELS = [0.358570, 0.365873, 0.357914], [0.258617, 0.277395, 0.455605]
PORES = " --map 0=1,255=0"


def words(line):
    name, *options = line.split()
    return [FILES / name, *options]


@pytest.mark.parametrize(
    "line, right",
    [
        *[(name, K) for name in "k.asc geo.tif xyk.gslib k_gslibio.gslib k.sa plain.csv pandas.csv xyk.csv".split()],
        *[(name, HOLE) for name in "k_nodata.asc k_nodata9999.asc k_sgems_nodata.gslib".split()],
        *[(name, HOLE_ON_PIXELS) for name in "geo_nodata.tif geo_nodata_max.tif geo_nan.tif".split()],
        *[(name + PORES, CUBES) for name in "tf_truncated.tif vol_strips.tif slices grey_as_rgb.tif".split()],
        *[(name + PORES, VOXELS) for name in "ij_aniso.tif scan.mhd scan.nrrd".split()],
        ("ij_oneifd.tif" + PORES, CUBES),
        ("ome_2ch.ome.tif --channel 1" + PORES, CUBES),
        ("ij_time.tif --time 1" + PORES, CUBES),
        ("grey.tif --map 0..99=1,other=0", CUBES),
        ("k_nan.npy --nodata nan", HOLE),
        ("xyk.gslib --variable K", K),
        ("k_sgsim2.out --realisation 2", 2 * K),
        ("internal.ref", 0.001 * K),
        ("internal2005.ref --grid 4x3", 86400 * K),
        ("mixed.ref", K),
        ("mixed.ref --grid 4x3", K),
    ],
)
def test_effective_permeability(line, right):
    assert report("upscale", *words(line))["effective_permeability"] == pytest.approx(right, rel=2e-6)


@pytest.mark.parametrize(
    "line, flow", [("k.asc --bc zmin=inflow:0.001 --bc xmin=pressure:0", 7.5), ("geo.tif", 106.56)]
)
def test_flow(line, flow):
    assert report("solve", *words(line))["through_flow"] == pytest.approx(flow)


def test_what_is_said():
    assert report("info", *words("geo_overviews.tif"))["grid"] == [32, 24, 1]
    assert report("info", *words("slice.png"))["grid"] == [10, 8, 1]
    assert report("info", *words("o.pfb"))["axes"]["z"] == "up"
    assert report("info", *words("column_order.csv --grid 3x2"))["kx"]["max"] == 2500.75
    assert report("info", *words("units_header.csv --grid 2x1"))["kz"]["max"] == 6
    assert "min-is-white" in report("info", *words("miniswhite.tif"))["notes"][0]
    assert "orientation" in report("info", *words("orientation4.tif"))["notes"][0]


@pytest.mark.parametrize(
    "name, cause",
    [
        ("ome_2ch.ome.tif", "--channel"),
        ("ij_time.tif", "--time"),
        ("k_sgsim2.out", "--realisation"),
        ("k_nan.npy", "--nodata nan"),
        ("fixed.ref", "fixed width"),
        ("rowtags.ref", "labels"),
        ("scan.npz", "numpy.load"),
        ("scan.mat", "loadmat"),
        ("scan.h5", "h5py"),
        ("k.nc", "NetCDF"),
        ("slice.bmp", "BMP"),
    ],
)
def test_refusals(name, cause):
    assert cause in refusal("info", FILES / name)
