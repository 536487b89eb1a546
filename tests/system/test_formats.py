"""Array formats: every way of writing one field must read back as that field."""

import struct

import numpy as np
import pytest
from PIL import Image

from support import DATA, needs_shared, refusal, report, save

FIELD = np.arange(1.0, 61).reshape(3, 4, 5) ** 2 % 47 / 4 + 0.25
GRID = ["--grid", "5x4x3"]


def read(folder, path, *options, **how):
    report("generate", path, *options, "--out", folder / "read.npy", **how)
    return np.load(folder / "read.npy")


def rows(separator=" ", spell=str, field=FIELD):
    return "".join(separator.join(spell(value) for value in row) + "\n" for row in field.reshape(-1, 5))


def comma(value):
    return str(value).replace(".", ",")


def pfb(boxes):
    header = struct.pack(">3d3i3di", 1, 2, 3, 5, 4, 3, 0.5, 2, 4, len(boxes))
    return header + b"".join(
        struct.pack(">9i", i, j, k, a, b, c, 0, 0, 0) + FIELD[k : k + c, j : j + b, i : i + a].astype(">f8").tobytes()
        for i, j, k, a, b, c in boxes
    )


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", ">f4", "<f2", "<i8", ">i2", "u1", "<u4", "?"])
@pytest.mark.parametrize("order", "CF")
def test_npy(tmp_path, dtype, order):
    field = np.array([FIELD, FIELD + 1, 2 * FIELD] if dtype != "?" else FIELD > 5, dtype, order=order)
    assert np.array_equal(read(tmp_path, save(tmp_path / "k", field), ranks=3 if dtype == ">f4" else 1), field)


@pytest.mark.parametrize("ending", "npy grdecl gslib sgems pfb txt dat csv raw tif".split())
@pytest.mark.parametrize("ranks", [1, 3])
def test_what_is_written_reads_back(tmp_path, ending, ranks):
    field = np.array([FIELD, FIELD / 3, FIELD * 1e-20]) if ending not in ("pfb", "raw", "tif") else FIELD / 3
    report("generate", save(tmp_path / "k", field), "--out", tmp_path / f"copy.{ending}", ranks=ranks)
    assert np.array_equal(read(tmp_path, tmp_path / f"copy.{ending}", *GRID, ranks=ranks), field)


TABLES = {
    "blanks": rows().encode(),
    "tabs and CRLF": rows("\t").replace("\n", "\r\n").encode(),
    "CR": rows().replace("\n", "\r").encode(),
    "no final newline": rows(",").strip().encode(),
    "byte-order mark": rows(", ").encode("utf-8-sig"),
    "UTF-16": rows("\t").encode("utf-16"),
    "big-endian UTF-16": rows().encode("utf-16-be"),
    "Latin-1 comment": ("# perméabilité 1 2 3\n" + rows()).encode("latin-1"),
    "Fortran exponents": rows(" ", lambda v: f"{v / 10:.4f}D+01").encode(),
    "semicolons": rows(";", comma).encode(),
    "tabs and decimal commas": rows("\t", comma).encode(),
    "one column of decimal commas": rows("\n", comma).encode(),
    "title and empty rows": ("Permeability, mD,,\n,,,,\n" + rows(",").replace("\n", "\n,,,,\n\n", 2)).encode(),
    "quoted": rows(",", lambda v: f'"{v}"').encode(),
    "quoted decimal commas": rows(",", lambda v: f'"{comma(v)}"').encode(),
    "repeat counts": rows(" ", lambda v: f"1*{v}").encode(),
    "GSLIB, --grid": ("a field\n1\nk\n" + rows("\n")).encode(),
    "SGeMS": ("grid (5x4x3)\n1\nk\n" + rows("\n")).encode("utf-16"),
}


@pytest.mark.parametrize("name", TABLES)
def test_text_as_it_is_saved(tmp_path, name):
    (tmp_path / "k.txt").write_bytes(TABLES[name])
    assert np.array_equal(read(tmp_path, tmp_path / "k.txt", *GRID), FIELD)


def test_text_longer_than_the_window(tmp_path):
    field = np.random.default_rng(0).random((20, 30, 40))
    for encoding in ("ascii", "utf-16"):
        (tmp_path / "k.dat").write_bytes(" \r\n".join(map(repr, field.ravel().tolist())).encode(encoding))
        assert np.array_equal(read(tmp_path, tmp_path / "k.dat", "--grid", "40x30x20"), field)


def test_columns_of_kx_ky_and_kz(tmp_path):
    (tmp_path / "k.csv").write_text("KX,KY,KZ\n" + "".join(f"{k},{2 * k},{3 * k}\n" for k in FIELD.ravel()))
    assert np.array_equal(read(tmp_path, tmp_path / "k.csv", *GRID), [FIELD, 2 * FIELD, 3 * FIELD])


def test_gslib_variables_and_headers(tmp_path):
    path = tmp_path / "k.gslib"
    path.write_text(
        "title\n2 5 4 3 1 1 1 2 2 8\nfacies\nLog K\n" + "".join(f"{int(v) % 2} {np.log10(v)}\n" for v in FIELD.ravel())
    )
    np.testing.assert_allclose(read(tmp_path, path, "--variable", "log k", "--log", 10), FIELD)
    assert np.array_equal(read(tmp_path, f"{path}#facies", "--map", "0=7,1=0"), 7 * (FIELD.astype(int) % 2 == 0))
    assert report("info", path, "--variable", "facies")["cell"] == [2, 2, 8]
    assert "'facies', 'Log K'" in refusal("info", path)
    assert "label 1, which --map does not list" in refusal("info", path, "--variable", "facies", "--map", "0=1")


def test_pfb_subgrids_in_any_order(tmp_path):
    (tmp_path / "k.pfb").write_bytes(pfb([(2, 0, 0, 3, 4, 3), (0, 0, 1, 2, 4, 2), (0, 0, 0, 2, 4, 1)]))
    assert np.array_equal(read(tmp_path, tmp_path / "k.pfb", ranks=2), FIELD) and report("info", tmp_path / "k.pfb")[
        "cell"
    ] == [0.5, 2, 4]


@pytest.mark.parametrize(
    "dtype, name", [("u1", None), ("<u2", None), ("<f4", None), (">i4", "int32be"), (">f8", "float64be")]
)
def test_raw(tmp_path, dtype, name):
    (4 * FIELD).astype(dtype).tofile(tmp_path / "k.raw")
    assert np.array_equal(read(tmp_path, tmp_path / "k.raw", *GRID, *(["--dtype", name] if name else [])), 4 * FIELD)


@pytest.mark.parametrize(
    "dtype, compression", [("u1", "tiff_lzw"), ("u2", None), ("f4", "tiff_adobe_deflate"), ("?", None)]
)
def test_tiff_stacks(tmp_path, dtype, compression):
    field = (4 * FIELD).astype(dtype) if dtype != "?" else FIELD > 5
    first, *rest = map(Image.fromarray, field)
    first.save(tmp_path / "k.tif", save_all=True, append_images=rest, compression=compression)
    assert np.array_equal(read(tmp_path, tmp_path / "k.tif", ranks=2), field)


def npy_bytes(shape, descr="<f8", count=60):
    header = f"{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}, }}".ljust(117) + "\n"
    return b"\x93NUMPY\x01\x00\x76\x00" + header.encode() + np.ones(count).tobytes()


@pytest.mark.parametrize(
    "name, content, expected",
    [
        ("k.npy", npy_bytes((3, 4, 5), count=59), "too short: it has 600 bytes"),
        ("k.npy", npy_bytes((10**9, 10**9, 5)), "too short"),
        ("k.npy", npy_bytes((3, 4, 5), "<c16"), "'<c16'"),
        ("k.npy", npy_bytes((2, 3, 2, 5)), "(3, nz, ny, nx)"),
        ("k.npy", b"", "empty"),
        ("k.npy", npy_bytes((5, 4, 3)), "its grid is 3x4x5"),
        ("k.txt", rows()[:-6].encode(), "59 values"),
        ("k.txt", rows().replace("4.25", "4.2x5", 1).encode(), "line 1: '4.2x5' is not a number"),
        ("k.txt", b"1 " + b"1" * 9000, "limit of 4096"),
        ("k.txt", b"9999999999999*1", "9999999999999 values"),
        ("k.csv", (rows(";", comma)[:-1] + ".5").encode(), "is not a number"),
        ("k.txt", rows().replace("4.25", "-4.25", 1).encode(), "-4.25 in cell 4,1,1"),
        ("k.csv", b"1,2,3\n" * 60, "three columns or three blocks"),
        ("k.csv", b"x,y,k\n" + b"1,2,3\n" * 60, "scattered or repeated"),
        ("k.csv", b"1,2\n3,,4\n", "line 2: the cell after value 1"),
        ("k.csv", b"1,#DIV/0!,4\n", "'#DIV/0!'"),
        ("k.gslib", b"t\n3\nkx\nky\nkz\n1 2\n3 4 5 6\n", "line 7: this row"),
        ("k.gslib", b"t\n1\nk\n1e21\n", "missing value"),
        ("k.raw", bytes(61), "61 bytes"),
        ("k.raw", np.ones(60, "<i4").tobytes(), "--dtype"),
        ("k.pfb", pfb([(0, 0, 0, 5, 4, 3)])[:-8], "572 bytes"),
        ("k.pfb", pfb([(0, 0, 0, 5, 2, 3)] * 2), "overlap"),
        ("k.gslib", b"5 4 3\n1\nk\n1\n2\n", "2 values"),
        ("k.tif", b"II*\0" + bytes(40), "libtiff"),
        ("k.bz", b"\x1f\x8b\0\0\0", "gzip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, name, content, expected):
    (tmp_path / name).write_bytes(content)
    message = refusal("info", tmp_path / name, *GRID)
    assert expected in message and name in message


def test_the_lognormal_field(tmp_path):
    field = read(tmp_path, "lognormal")
    logs = np.log(field) - np.log(1.6487)
    assert field.shape == (60, 60, 60) and field.max() / field.min() == pytest.approx(1e8) and abs(logs.mean()) < 1e-9
    assert 0.8 < np.mean(logs[1:] * logs[:-1]) / logs.var() < 1 and not np.array_equal(
        read(tmp_path, "lognormal", "--seed", 2), field
    )
    assert np.array_equal(read(tmp_path, "lognormal", "--grid", "120x60", ranks=3)[0], field[30].repeat(2, axis=1))
    assert np.array_equal(
        read(tmp_path, "lognormal", "--grid", "120x60", "--period", "60x60")[0], np.tile(field[30], 2)
    )


@needs_shared
def test_public_gslib_files():
    assert report("info", DATA / "gslib/ti_250x250x1.gslib", "--map", "0=1,1=100")["kx"]["max"] == 100
    assert report("info", DATA / "gslib/ti_continuous_Zinn_40x50x5.SGEMS", "--log", "e")["grid"] == [40, 50, 5]
    assert "--log" in refusal("info", DATA / "gslib/ti_continuous_Zinn_40x50x5.SGEMS")
