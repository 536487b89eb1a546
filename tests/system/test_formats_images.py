"""Rasters and scans, as Pillow, tifffile and VTK write them."""

import gzip
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
import scipy.io
import tifffile
from PIL import Image

from support import refusal, report, save
from test_formats import read

SCAN = np.random.default_rng(0).integers(1, 250, (6, 20, 18)).astype("u1")
SLICE = SCAN[:1]
HYPER = np.random.default_rng(1).integers(1, 250, (2, 6, 3, 20, 18)).astype("u2")  # TZCYX
GREY = {"photometric": "minisblack"}


def tiff(folder, array, name="k.tif", **how):
    tifffile.imwrite(folder / name, array, **how)
    return folder / name


def geotiff(folder, array, *tags, keys=(), **how):
    directory = [1, 1, 0, len(keys), *(n for key, value in keys for n in (key, 0, 1, value))]
    typed = [(tag, "s", 0, value) if isinstance(value, str) else (tag, "d", len(value), value) for tag, value in tags]
    return tiff(folder, array, extratags=[*typed, (34735, "H", len(directory), directory)], metadata=None, **how)


SCALE, TIE = (33550, (25, 50, 0)), (33922, (0, 0, 0, 5e5, 4e6, 0))


@pytest.mark.parametrize(
    "how",
    [
        {"truncate": True},
        {"truncate": True, "imagej": True, "metadata": {"axes": "ZYX"}, "byteorder": ">"},
        {"volumetric": True, "rowsperstrip": 7},
        {"volumetric": True, "rowsperstrip": 7, "compression": "zlib", "predictor": True, "bigtiff": True},
        {"volumetric": True, "tile": (4, 16, 16), "compression": "zlib", "byteorder": ">"},
        {"tile": (16, 16), "bigtiff": True},
        {"ome": True, "metadata": {"axes": "ZYX"}},
    ],
    ids=str,
)
def test_the_ways_to_store_a_stack(tmp_path, how):
    scan = 200 * SCAN.astype("u2")
    assert np.array_equal(read(tmp_path, tiff(tmp_path, scan, **GREY, **how), ranks=1 + 2 * ("bigtiff" in how)), scan)


def test_a_stack_that_is_cut_short(tmp_path):
    path = tiff(tmp_path, SCAN, truncate=True)
    path.write_bytes(path.read_bytes()[:-100])
    assert "names 6 images, but it holds 5" in refusal("info", path)


@pytest.mark.parametrize(
    "kind, axes", [("imagej", "TZCYX"), ("ome", "TZCYX"), ("ome", "CTZYX"), ("ome", "ZCTYX"), ("shaped", "CZTYX")]
)
def test_channels_and_times_are_chosen(tmp_path, kind, axes):
    stored = HYPER.transpose(["TZCYX".index(axis) for axis in axes])
    path = tiff(tmp_path, stored, **GREY, **{kind: True} if kind != "shaped" else {}, metadata={"axes": axes})
    assert np.array_equal(read(tmp_path, path, "--channel", 2, "--time", 2), HYPER[1, :, 1])
    assert "3 channels: choose one with --channel" in refusal("info", path, "--time", 1)
    assert "2 times: choose one with --time" in refusal("info", path, "--channel", 3)


def test_axes_without_names_are_not_stacked(tmp_path):
    path = tiff(tmp_path, HYPER[:, :, 0], **GREY)
    assert "--channel or --time" in refusal("info", path)
    assert np.array_equal(read(tmp_path, path, "--time", 2), HYPER[1, :, 0])
    assert "axes ZYX" in refusal("info", tiff(tmp_path, SCAN, imagej=True))


def test_an_ome_file_of_two_images(tmp_path):
    with tifffile.TiffWriter(tmp_path / "k.ome.tif") as writer:
        for image in (SCAN[:2, :9], SCAN):
            writer.write(image, **GREY, metadata={"axes": "ZYX"})
    assert np.array_equal(read(tmp_path, tmp_path / "k.ome.tif", "--realisation", 2), SCAN)
    assert "--realisation" in refusal("info", tmp_path / "k.ome.tif")


def test_voxel_spacing_and_its_unit(tmp_path):
    path = tiff(tmp_path, SCAN, imagej=True, resolution=(0.5, 0.25), metadata=dict(axes="ZYX", spacing=9, unit="um"))
    found = report("info", path)
    assert (found["cell"], found["cell_unit"], found["cell_from"]) == ([2, 4, 9], "um", ["file"] * 3)
    assert report("info", path, "--units", "si")["cell"] == pytest.approx([2e-6, 4e-6, 9e-6])
    sizes = dict(axes="ZYX", PhysicalSizeX=2, PhysicalSizeY=3, PhysicalSizeZ=0.01, PhysicalSizeZUnit="mm")
    assert report("info", tiff(tmp_path, SCAN, ome=True, metadata=sizes))["cell"] == pytest.approx([2, 3, 10])
    found = report("info", tiff(tmp_path, SCAN, ome=True, metadata=dict(axes="ZYX", PhysicalSizeX=2, PhysicalSizeY=2)))
    assert (found["cell"], found["cell_from"][2]) == ([2, 2, 2], "default")
    assert report("info", tiff(tmp_path, SCAN, resolution=(72, 72)))["cell"] == [1, 1, 1]
    assert report("info", tiff(tmp_path, SLICE, resolution=(300, 150)))["cell"] == [1, 2, 1]


def test_calibrated_values(tmp_path):
    path = tiff(tmp_path, SCAN, imagej=True, metadata=dict(axes="ZYX", cf=0, c0=5, c1=2))
    assert np.array_equal(read(tmp_path, path), 5 + 2.0 * SCAN)
    assert "curve" in refusal("info", tiff(tmp_path, SCAN, imagej=True, metadata=dict(axes="ZYX", cf=4, c0=5, c1=2)))
    item = '<GDALMetadata><Item name="SCALE" sample="0" role="scale">0.5</Item></GDALMetadata>'
    path = geotiff(tmp_path, SLICE[0], (42112, item), (42113, str(SLICE[0, 0, 0])))
    assert np.array_equal(read(tmp_path, path), np.where(SLICE == SLICE[0, 0, 0], 0, SLICE / 2))


@pytest.mark.parametrize("planar", ["contig", "separate"])
def test_colour_and_bands(tmp_path, planar):
    def stored(samples, **how):
        return tiff(tmp_path, np.stack(samples, -1 if planar == "contig" else 1), planarconfig=planar, **how)

    assert np.array_equal(read(tmp_path, stored([SCAN] * 3, photometric="rgb")), SCAN)
    masked = stored([SCAN, SCAN, SCAN, 255 * np.uint8(SCAN > 50)], photometric="rgb", extrasamples=[2])
    assert np.array_equal(read(tmp_path, masked, "--kz", 1, ranks=2)[2], SCAN > 50)
    path = stored([SCAN, SCAN, SCAN + 1], photometric="rgb")
    assert "in colour" in refusal("info", path) and np.array_equal(read(tmp_path, path, "--channel", 3), SCAN + 1)
    path = stored([SCAN, SCAN + 1], **GREY, extrasamples=[0])
    assert "2 channels" in refusal("info", path) and np.array_equal(read(tmp_path, path, "--channel", 2), SCAN + 1)


@pytest.mark.parametrize(
    "tags, turn",
    [
        ([SCALE, TIE], np.flipud),
        ([(34264, (25, 0, 0, 5e5, 0, 50, 0, 4e6, *[0] * 7, 1))], np.asarray),
        ([(34264, (-25, 0, 0, 5e5, 0, -50, 0, 4e6, *[0] * 7, 1))], np.flip),
        ([(34264, (20, 30, 0, 5e5, 15, -40, 0, 4e6, *[0] * 7, 1))], np.flipud),
    ],
)
def test_a_geotiff_has_north_at_ymax(tmp_path, tags, turn):
    raster = np.where(SLICE[0] < 50, np.finfo("f4").max, SLICE[0]).astype("f4")
    path = geotiff(tmp_path, raster, *tags, (42113, "3.40282e+38"), tile=(16, 16))
    assert np.array_equal(read(tmp_path, path, ranks=1 + 2 * (turn is np.flip))[0], turn(SLICE[0] * (SLICE[0] >= 50)))
    found = report("info", path)
    assert (found["cell"], found["axes"]["y"]) == ([25, 50, 1], "north")
    assert found["inactive"]["no_data"] == (SLICE < 50).sum()


def test_a_geotiffs_units(tmp_path):
    path = geotiff(tmp_path, SLICE[0], SCALE, TIE, keys=[(1024, 1), (3076, 9002)])
    assert report("info", path, "--units", "metric")["cell"] == pytest.approx([7.62, 15.24, 1])
    path = geotiff(tmp_path, SLICE[0], (33550, (0.001, 0.001, 0)), (33922, (0, 0, 0, 9, 60.01, 0)), keys=[(1024, 2)])
    assert "degrees" in refusal("info", path) and "--cell 55.6,111.2" in refusal("info", path)
    assert "sheared" in refusal("info", geotiff(tmp_path, SLICE[0], (34264, (25, 9, 0, 0, 0, -50, *[0] * 9, 1))))


def test_gdals_auxiliary_file(tmp_path):
    path = tiff(tmp_path, SLICE[0] % 4)
    (tmp_path / "k.tif.aux.xml").write_text(
        "<PAMDataset>\n<GeoTransform> 5e5, 25, 0, 4e6, 0, -50</GeoTransform>\n"
        '<PAMRasterBand band="1"><NoDataValue>3.0E+00</NoDataValue><Offset>1</Offset><Scale>2</Scale></PAMRasterBand>'
        '<PAMRasterBand band="2"><NoDataValue>2</NoDataValue></PAMRasterBand></PAMDataset>'
    )
    assert np.array_equal(read(tmp_path, path), np.where(SLICE % 4 == 3, 0, 1 + SLICE % 4 * 2)[:, ::-1])
    assert report("info", path)["cell"] == [25, 50, 1]


def test_overviews_masks_and_world_files(tmp_path):
    with tifffile.TiffWriter(tmp_path / "k.tif") as writer:
        writer.write(SLICE[0], metadata=None)
        writer.write(SLICE[0] > 50, subfiletype=4, photometric="mask", metadata=None)
        writer.write(SLICE[0, ::2, ::2], subfiletype=1, metadata=None)
    (tmp_path / "k.tfw").write_text("25\n0\n0\n-50\n500000\n4000000\n")
    assert np.array_equal(read(tmp_path, tmp_path / "k.tif"), (SLICE * (SLICE > 50))[:, ::-1])
    assert report("info", tmp_path / "k.tif")["cell"] == [25, 50, 1]


@pytest.mark.parametrize(
    "how, note", [({"photometric": "miniswhite"}, "min-is-white"), ({"extratags": [(274, "H", 1, 4)]}, "orientation")]
)
def test_values_are_as_stored(tmp_path, how, note):
    path = tiff(tmp_path, SLICE[0], **how)
    assert np.array_equal(read(tmp_path, path), SLICE) and note in report("info", path)["notes"][0]


def reversed_greys():
    image = Image.fromarray(255 - SLICE[0]).convert("P")
    image.putpalette([level for level in range(255, -1, -1) for _ in "rgb"])
    return image


def labels():
    image = Image.fromarray(SLICE[0] % 4).convert("P")
    image.putpalette([255, 0, 0, 0, 255, 0, 0, 0, 255, 9, 9, 9])
    return image


@pytest.mark.parametrize(
    "image, how, right",
    [
        *[(Image.fromarray(SLICE[0]).convert(mode), {}, SLICE) for mode in ("L", "LA", "RGB", "RGBA")],
        (Image.fromarray(200 * SLICE[0].astype("u2")), {}, 200.0 * SLICE),
        (Image.fromarray(SLICE[0] > 99), {}, SLICE > 99),
        (Image.fromarray(SLICE[0] % 4 + 1), {"transparency": 2}, (SLICE % 4 + 1) * (SLICE % 4 != 1)),
        (reversed_greys(), {}, SLICE),
        (labels(), {"bits": 2, "transparency": 3}, SLICE % 4 * (SLICE % 4 != 3)),
    ],
)
def test_png(tmp_path, image, how, right):
    image.save(tmp_path / "k.png", **how)
    assert np.array_equal(read(tmp_path, tmp_path / "k.png", ranks=1 + 2 * ("bits" in how)), right)


def test_an_interlaced_png(tmp_path):
    def chunk(name, data):
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    passes = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]
    lines = b"".join(b"\0" + row.tobytes() for x, y, dx, dy in passes for row in SLICE[0, y::dy, x::dx])
    header = chunk(b"IHDR", struct.pack(">2I5B", 18, 20, 8, 0, 0, 0, 1))
    path = tmp_path / "k.png"
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(lines)) + chunk(b"IEND", b""))
    assert np.array_equal(Image.open(path), SLICE[0]) and np.array_equal(read(tmp_path, path), SLICE)
    path.write_bytes(path.read_bytes()[:-40])
    assert "k.png: libpng says" in refusal("info", path)


def test_an_animated_png_is_not_its_first_frame(tmp_path):
    first, *rest = map(Image.fromarray, SCAN)
    first.save(tmp_path / "k.png", save_all=True, append_images=rest)
    assert "animated" in refusal("info", tmp_path / "k.png")


def slices(folder, names, layers=SCAN):
    (folder / "scan").mkdir()
    for name, layer in zip(names, layers):
        Image.fromarray(layer).save(folder / "scan" / name)
    return folder / "scan"


@pytest.mark.parametrize("ending, ranks", [("png", 1), ("TIF", 3)])
def test_a_folder_in_natural_order(tmp_path, ending, ranks):
    folder = slices(tmp_path, [f"core2_{n}.{ending}" for n in range(7, 13)])
    for other in ("scan.log", f"._core2_7.{ending}"):
        (folder / other).write_text("not a slice")
    assert np.array_equal(read(tmp_path, folder, ranks=ranks), SCAN)
    assert np.array_equal(
        read(tmp_path, 1, "--grid", "18x20x6", "--kz", folder, "--map", "..99=5,other=0")[2], 5 * (SCAN < 100)
    )
    assert report("plan", folder, "--ranks", 2)["grid"] == [18, 20, 6]
    (folder / f"core2_9.{ending}").unlink()
    assert "jump, first from 'core2_8" in report("info", folder)["notes"][0]


@pytest.mark.parametrize(
    "names, layers, cause",
    [
        (["z1_c1.png", "z1_c2.png", "z2_c1.png", "z2_c2.png"], SCAN, "not one numbered series"),
        (["s1.png", "s2.png", "preview.png"], SCAN, "'preview.png'"),
        (["s1.png", "s2.png"], [SCAN[0], SCAN[1, :5]], "number of pixels"),
        (["s1.png", "s2.png"], [SCAN[0], SCAN[1] > 9], "bits"),
        (["s1.bmp", "s2.bmp"], SCAN, ".bmp slices"),
    ],
)
def test_folders_that_are_no_stack(tmp_path, names, layers, cause):
    assert cause in refusal("info", slices(tmp_path, names, layers))


@pytest.mark.parametrize(
    "name, compressed, dtype", [("k.mhd", False, "u1"), ("k.mhd", True, "i2"), ("k.mha", True, "f4")]
)
def test_metaimage_from_vtk(tmp_path, name, compressed, dtype):
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkIOImage import vtkMetaImageWriter

    image, writer = vtkImageData(), vtkMetaImageWriter()
    image.SetDimensions(18, 20, 6)
    image.SetSpacing(2, 3, 10)
    image.GetPointData().SetScalars(numpy_to_vtk(SCAN.astype(dtype).ravel(), deep=True))
    writer.SetInputData(image)
    writer.SetFileName(str(tmp_path / name))
    writer.SetCompression(compressed)
    writer.Write()
    assert np.array_equal(read(tmp_path, tmp_path / name, ranks=1 + 2 * (dtype == "i2")), SCAN)
    assert report("plan", tmp_path / name, "--ranks", 2)["cell"] == [2, 3, 10]


def metaimage(folder, lines, data=SCAN.tobytes(), sizes="NDims = 3\nDimSize = 18 20 6\nElementType = MET_UCHAR\n"):
    (folder / "k.mha").write_bytes(f"{sizes}{lines}ElementDataFile = LOCAL\n".encode() + data)
    return folder / "k.mha"


def nrrd(folder, lines, data=SCAN.tobytes(), sizes="type: uchar\ndimension: 3\nsizes: 18 20 6\n"):
    (folder / "k.nrrd").write_bytes(f"NRRD0004\n# a scan\n{sizes}{lines}\n".encode() + data)
    return folder / "k.nrrd"


def test_metaimage_with_channels_and_times(tmp_path):
    sizes = "NDims = 4\r\nDimSize = 18 20 6 2\r\nElementType = MET_USHORT\r\nElementNumberOfChannels = 3\r\n"
    data = HYPER.transpose(0, 1, 3, 4, 2).astype(">u2").tobytes()
    path = metaimage(tmp_path, "ElementByteOrderMSB = True\nHeaderSize = -1\n", b"padding" + data, sizes)
    assert np.array_equal(read(tmp_path, path, "--channel", 3, "--time", 2, ranks=2), HYPER[1, :, 2])
    assert "--channel" in refusal("info", path)


@pytest.mark.parametrize(
    "lines, data",
    [
        ("encoding: raw\nspacings: 2 3 10\n", SCAN.tobytes()),
        ("encoding: gzip\nspace: LPS\nspace directions: (0,2,0) (-3, 0, 0) (0,0,10)\n", gzip.compress(SCAN.tobytes())),
        (
            "encoding: gz\nspacings: 2 3 10\nline skip: 1\nbyte skip: 2\n",
            b"a\n" + gzip.compress(b"ab" + SCAN.tobytes()),
        ),
        ("encoding: ascii\naxis mins: 0 0 0\naxis maxs: 36 60 60\n", " ".join(map(str, SCAN.ravel())).encode()),
    ],
    ids=["raw", "directions", "skips", "text"],
)
def test_nrrd(tmp_path, lines, data):
    path = nrrd(tmp_path, lines, data)
    assert np.array_equal(read(tmp_path, path), SCAN) and report("info", path)["cell"] == [2, 3, 10]


def test_nrrd_is_read_as_vtk_reads_it(tmp_path):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOImage import vtkNrrdReader

    HYPER[0].transpose(0, 2, 3, 1).astype(">u2").tofile(tmp_path / "k.raw")
    (tmp_path / "k.nhdr").write_text(
        "NRRD0004\ntype: unsigned short\ndimension: 4\nsizes: 3 18 20 6\nendian: big\nencoding: raw\n"
        "kinds: vector domain domain domain\nspace dimension: 3\nspace directions: none (2,0,0) (0,3,0) (0,0,10)\n"
        "data file: k.raw\n"
    )
    reader = vtkNrrdReader()
    reader.SetFileName(str(tmp_path / "k.nhdr"))
    reader.Update()
    theirs = vtk_to_numpy(reader.GetOutput().GetPointData().GetScalars())[:, 1]
    assert np.array_equal(read(tmp_path, tmp_path / "k.nhdr", "--channel", 2, ranks=3).ravel(), theirs)


@pytest.mark.parametrize(
    "make, lines, data, cause",
    [
        (nrrd, "encoding: raw\n", SCAN.tobytes()[1:], "2160 bytes"),
        (nrrd, "encoding: gzip\n", gzip.compress(SCAN.tobytes() + b"more"), "more values"),
        (nrrd, "encoding: gzip\n", gzip.compress(SCAN.tobytes())[:-8] + bytes(8), "damaged"),
        (nrrd, "encoding: bzip2\n", b"", "line 6: encoding, 'bzip2'"),
        (nrrd, "encoding: raw\nspace directions: (1,0,0) (1,1,0) (0,0,1)\n", b"", "sheared"),
        (nrrd, "encoding: raw\nspacings: 1 2 x\n", b"", "is not 3 numbers"),
        (nrrd, "encoding: raw\ndata file: gone.raw\n", b"", "gone.raw: cannot open"),
        (metaimage, "", 2 * SCAN.tobytes(), "4320"),
        (metaimage, "ElementSpacing = 1 0 1\n", b"", "along y"),
        (metaimage, "ElementDataFile = s%03d.raw 1 6 1\n", b"", "a file for each slice"),
        (metaimage, "DimSize = 1 2 3\n", b"", "twice"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_volumes_that_are_refused(tmp_path, make, lines, data, cause):
    assert cause in refusal("info", make(tmp_path, lines, data))


def test_ranges_of_grey_levels(tmp_path):
    path = save(tmp_path / "scan", SCAN)
    right = np.select([SCAN <= 99, SCAN == 100, SCAN >= 200], [1, 2, 3], 0.5)
    assert np.array_equal(read(tmp_path, path, "--map", "other=0.5,0..99=1,100=2,200..=3"), right)
    assert "label 99 is given twice" in refusal("info", path, "--map", "0..99=1,99..255=0")
    for wrong in ("9..0=1", "0..99", "0...9=1", "other=1,other=2", "0=1,"):
        assert "is not a list" in refusal("info", path, "--map", wrong)
    assert "--nodata nan" in refusal("info", save(tmp_path / "nan", [[1, np.nan]]), "--map", "other=1")


def test_a_mapped_label_outranks_the_files_mark(tmp_path):
    path = geotiff(tmp_path, SLICE[0] % 2, (42113, "0"))
    assert np.array_equal(read(tmp_path, path, "--map", "0=5,1=7"), 5 + 2 * (SLICE % 2))
    assert np.array_equal(read(tmp_path, path, "--map", "0..1=7"), 7 * (SLICE % 2))


@pytest.mark.parametrize(
    "name, write",
    [
        ("scan.npz", lambda path: np.savez(path, SLICE[0])),
        ("scan.mat", lambda path: scipy.io.savemat(path, {"NAME": SLICE[0].T})),
        ("scan.bmp", lambda path: Image.fromarray(SLICE[0]).save(path)),
        ("scan.pgm", lambda path: Image.fromarray(SLICE[0]).save(path)),
    ],
)
def test_the_line_of_python_converts_the_file(tmp_path, name, write):
    write(tmp_path / name)
    line = "import " + refusal("info", tmp_path / name).split(": import ")[1]
    subprocess.run([sys.executable, "-c", line], cwd=tmp_path, check=True)
    assert np.array_equal(read(tmp_path, tmp_path / "k.npy"), SLICE)
