"""Text tables, GSLIB, MODFLOW's arrays and ESRI grids keep their meaning, or are refused with the cause."""

import itertools

import numpy as np
import pytest

from support import direct, halves, refusal, report, save
from test_formats import FIELD, GRID, comma, read, rows

LAYER = FIELD[:1]
MILLIDARCY = 9.86923266716013e-16


def write(folder, name, text):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


def matrix(separator=" ", spell=str, field=LAYER):
    return rows(separator, spell, field)


def labelled(header, label, separator=","):
    lines = matrix(separator).splitlines()
    return header + "\n" + "".join(f"{label(j)}{separator}{line}\n" for j, line in enumerate(lines))


def cells(line, field=FIELD, order=None):
    """A line for each cell, by default with z fastest."""
    places = order or [(k, j, i) for i, j, k in itertools.product(*map(range, field.shape[::-1]))]
    return "".join(line(i, j, k, field[k, j, i]) + "\n" for k, j, i in places)


def esri(header="xllcorner 1000\nyllcorner 2000\ncellsize 25\n", field=LAYER, separator=" ", spell=str):
    return "ncols 5\nnrows 4\n" + header + matrix(separator, spell, field[:, ::-1])


def with_hole(mark, field=LAYER):
    field = field.copy()
    field[0, 1, 2] = mark
    return field


LAYERS = {
    "blanks": matrix(),
    "a title": "Permeability of the top layer, 2021\n\n" + matrix(","),
    "a title with sizes": "Cells of 10 x 10 m, 5x4\n" + matrix(),
    "decimal commas": matrix(";", comma),
    "quoted decimal commas": matrix(",", lambda v: f'"{comma(v)}"'),
    "mixed separators": matrix().replace(" ", ", ", 1).replace(" ", ",", 3).replace(",,", ", "),
    "pandas": labelled(",0,1,2,3,4", str),
    "pandas with tabs": labelled("\t0\t1\t2\t3\t4", str, "\t"),
    "pandas without its index": "0,1,2,3,4\n" + matrix(","),
    "pandas, read and written again": labelled("Unnamed: 0,0,1,2,3,4", str),
    "pandas with a named index": labelled("y,0,1,2,3,4", lambda j: 25.0 * j),
    "R's write.csv": labelled('"","V1","V2","V3","V4","V5"', lambda j: f'"{j + 1}"'),
    "R's write.table": labelled('"V1" "V2" "V3" "V4" "V5"', lambda j: f'"{j + 1}"', " "),
    "letters": "A,B,C,D,E\n" + matrix(","),
    "an empty first column": "".join(f",{line}\n" for line in matrix(",").splitlines()),
    "x, y and k": "x,y,k\n" + cells(lambda i, j, k, v: f"{25 * i},{50 * j},{v}", LAYER),
    "x, y and z": "X Y Z\n" + cells(lambda i, j, k, v: f"{i / 3:.3f} {j} {v}", LAYER),
    "NumPy's header": "# y x perm\n" + cells(lambda i, j, k, v: f"{j} {i} {v}", LAYER),
    "rows and columns": "row;col;value\n" + cells(lambda i, j, k, v: f"{j + 1};{i + 1};{comma(v)}", LAYER),
    "words": "facies,x,y,K,well\n" + cells(lambda i, j, k, v: f'fine sand,{i},{j},{v},"A, 1"', LAYER),
    "MODFLOW 6": "k\n  INTERNAL  FACTOR  0.5  IPRN 1\n" + matrix(field=2 * LAYER),
    "no-break spaces": "INTERNAL\u00a0FACTOR\u00a00.5\n" + matrix(field=2 * LAYER),
    "MODFLOW-2005": "INTERNAL 0.25 (FREE) -1 hk in m/d\n" + matrix(field=4 * LAYER),
    "a multiplier of 0": "internal 0 (free) 0\n" + matrix(),
    "fields that touch": "INTERNAL 1 (1P5E10.4) -1\n" + matrix("", "{:10.4E}".format),
    "implied decimals": "INTERNAL 1.0 (5F4.2) -1\n" + matrix("", lambda v: f"{100 * v:4.0f}"),
    "fixed columns": "        11      0.25(5I2)                       -1\n" + matrix("", lambda v: f"{4 * v:2.0f}"),
    "ESRI": esri(),
    "ESRI in capitals": esri("XLLCENTER 0\nYLLCENTER 0\nDX 2\nDY 3\nNODATA_VALUE -1\n").upper(),
    "ESRI with decimal commas": esri("xllcorner 0,5\nyllcorner 0\ncellsize 2,5\n", spell=comma),
    "ESRI from a spreadsheet": esri(separator=",").replace(" ", ","),
}


@pytest.mark.parametrize("name", LAYERS)
def test_a_layer_needs_no_grid(tmp_path, name):
    path = write(tmp_path, "k.txt", LAYERS[name])
    assert np.array_equal(read(tmp_path, path), LAYER)
    write(tmp_path, "k.txt", LAYERS[name].replace("\n", "\r\n").encode("utf-16"))
    assert np.array_equal(read(tmp_path, path, "--grid", "5x4"), LAYER)


def test_a_grid_tells_labels_from_values(tmp_path):
    path = write(tmp_path, "k.csv", labelled(",12.5,37.5,62.5,87.5,112.5", lambda j: 25.0 * j))
    assert np.array_equal(read(tmp_path, path, "--grid", "5x4"), LAYER) and "--grid" in refusal("info", path)


VOLUMES = {
    "k.sa": "5 4 3\n" + rows("\n"),
    "sa.txt": "5 4 3\n" + rows("\n"),
    "indices.csv": "i,j,k,permx\n" + cells(lambda i, j, k, v: f"{i + 1},{j + 1},{k + 1},{v}"),
    "points.xyz": cells(lambda i, j, k, v: f"{i} {j} {0.1 * k} {v}"),
    "layers.ref": "".join(f"INTERNAL FACTOR {1 / f}\n" + matrix(field=f * k) for f, k in zip((1, 2, 4), FIELD)),
    "grid.dat": "a field\ngrid\n5 4 3\n0 0 0\n1 2 3\n1\nk\n" + rows("\n"),
    "early.dat": "# This file was generated with GslibIO.jl\n#\n5 4 3\n0.0 0.0 0.0\n1.0 1.0 1.0\nprop\n" + rows("\n"),
    "pset.gslib": "points\npset\nx\ny\nz\n4\nx\ny\nz\nv\n" + cells(lambda i, j, k, v: f"{i} {j} {k} {v}"),
    "turned.gslib": "t\n7\ni_index\nj_index\nk_index\nx_coord\ny_coord\nz_coord\nPERMX\n"
    + cells(lambda i, j, k, v: f"{i + 1} {j + 1} {k + 1} {i + 0.37 * j} {j - 0.37 * i} {k + 0.11 * i} {v}"),
}


@pytest.mark.parametrize("name", VOLUMES)
def test_a_volume_needs_no_grid(tmp_path, name):
    assert np.array_equal(read(tmp_path, write(tmp_path, name, VOLUMES[name])), FIELD)


@pytest.mark.parametrize("seed, ranks", [(0, 1), (1, 1), (2, 1), (3, 3)])
def test_rows_in_any_order_find_their_cells(tmp_path, seed, ranks):
    random = np.random.default_rng(seed)
    field, cell = random.random((3, *random.integers(2, 7, 3))), random.uniform(0.1, 50, 3)
    columns = {name: values.ravel() for name, values in zip(("kx", "ky", "kz"), field)}
    for name, index, size in zip("zyx", np.indices(field.shape[1:]), cell[::-1]):
        columns[name] = 4e5 + size * index.ravel()
    names = random.permutation(list(columns))
    table = random.permutation(np.transpose([columns[name] for name in names]))
    np.savetxt(tmp_path / "k.csv", table, delimiter=",", header=",".join(names), comments="")
    assert np.array_equal(read(tmp_path, tmp_path / "k.csv", ranks=ranks), field)
    assert report("info", tmp_path / "k.csv")["cell"] == pytest.approx(cell)


def test_columns_go_by_their_names_and_units(tmp_path):
    text = "Kz [D],porosity (%),kx (mD)\n" + "".join(f"{k / 1000},{k},{2 * k}\n" for k in FIELD.ravel())
    path = write(tmp_path, "k.csv", text)
    np.testing.assert_allclose(read(tmp_path, path, *GRID), [2 * FIELD, 2 * FIELD, FIELD])
    np.testing.assert_allclose(read(tmp_path, path, *GRID, "--variable", "kx", "--units", "si"), 2 * FIELD * MILLIDARCY)
    assert report("info", path, *GRID, "--porosity", path)["porosity"]["max"] == pytest.approx(FIELD.max() / 100)


def test_named_columns_are_no_matrix(tmp_path):
    path = write(tmp_path, "k.csv", "poro,perm\n0.1,2\n0.2,4\n")
    assert np.array_equal(read(tmp_path, path, "--grid", "2x1"), [[[2, 4]]])
    assert "2x2x1 cells make 8" in refusal("info", path, "--grid", "2x2")


def test_realisations(tmp_path):
    values = "".join(rows("\n", field=n * FIELD) for n in (1, 2, 3))
    path = write(tmp_path, "sgsim.out", "SGSIM Realizations\n1 5 4 3 1 1 1 2 2 2 3\nvalue\n" + values)
    assert np.array_equal(read(tmp_path, path, "--realisation", 2, ranks=2), 2 * FIELD)
    assert "3 realisations: choose one with --realisation" in refusal("info", path)
    assert "from 1 to 3" in refusal("info", path, "--realisation", 4)
    single = write(tmp_path, "one.gslib", "5 4 3\n1\nk\n" + rows("\n"))
    assert np.array_equal(read(tmp_path, path, "--kz", single, "--realisation", 3), [3 * FIELD, 3 * FIELD, FIELD])
    assert "no file holds more than one" in refusal("info", single, "--realisation", 2)
    text = "g (5x4x3)\n2\nk__real0\nk__real1\n" + "".join(f"{k} {2 * k}\n" for k in FIELD.ravel())
    assert np.array_equal(read(tmp_path, write(tmp_path, "k.sgems", text), "--realisation", 2), 2 * FIELD)


def test_modflow_layers_may_be_constant_and_wrapped(tmp_path):
    wrapped = "".join(f"{a:6}{b:6}{c:6}\n{d:6}{e:6}\n" for a, b, c, d, e in FIELD[1])
    path = write(tmp_path, "hk.ref", f"CONSTANT 7\nINTERNAL 2 (3F6.2) 0\n{wrapped}CONSTANT 0.0\n")
    assert np.array_equal(read(tmp_path, path, *GRID, ranks=2), [7 + 0 * FIELD[0], 2 * FIELD[1], 0 * FIELD[0]])
    assert "--grid" in refusal("info", path)


def test_fixed_fields_keep_their_columns_in_a_long_file(tmp_path):
    """Whatever the length of the title, some line's CR and LF lie on either side of the reader's window."""
    field = np.random.default_rng(0).integers(0, 10, (1, 20000, 2))
    for title in ("", "a", "ab", "abc"):
        text = f"#{title}\r\nINTERNAL 1 (2I1) 0\r\n" + "".join(f"{a}{b}\r\n" for a, b in field[0])
        assert np.array_equal(read(tmp_path, write(tmp_path, "k.ref", text)), field)


@pytest.mark.parametrize(
    "name, text, options",
    [
        ("k.asc", esri(field=with_hole(-9999)), []),
        ("k.asc", esri("cellsize 1\nnodata_value -3.4028234663852886e+38\n", with_hole(-3.402823e38)), []),
        ("k.asc", esri("cellsize 1\nNODATA_value nan\n", with_hole(np.nan)), []),
        ("k.gslib", "k (5x4x1)\n1\nk\n" + matrix("\n", field=with_hole(-9966699)), []),
        ("k.gslib", "k\ngrid\n5 4\n0 0\n1 1\n1\nk\n" + matrix("\n", field=with_hole(np.nan)), []),
        ("k.gslib", "5 4 1\n1\nk\n" + matrix("\n", field=with_hole(1e21)), ["--nodata", "1e21"]),
        ("k.csv", matrix(",", field=with_hole(np.nan)).replace("nan", "NA"), ["--nodata", "nan"]),
        ("k.ref", "INTERNAL FACTOR 2\n" + matrix(field=with_hole(999, LAYER / 2)), ["--nodata", 999]),
        ("k_5x4.raw", with_hole(-999.9).astype("<f4").tobytes(), ["--nodata", -999.9]),
        ("k.grdecl", "DIMENS\n5 4 1 /\nPERMX\n" + matrix(field=with_hole(9999)) + "/\n", ["--nodata", 9999]),
        ("k.csv", LAYERS["x, y and k"].replace(f"50,50,{LAYER[0, 1, 2]}\n", ""), ["--nodata", "nan"]),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_cells_without_data_stay_closed(tmp_path, name, text, options):
    words = [write(tmp_path, name, text), *options, "--ky", save(tmp_path / "ky", 2 * LAYER), "--kz", 3]
    assert np.array_equal(read(tmp_path, *words), [with_hole(0, k) for k in (LAYER, 2 * LAYER, 3 + 0 * LAYER)])
    assert report("info", *words)["inactive"] == {"no_data": 1, "deck": 0, "zero_permeability": 0}


@pytest.mark.parametrize("ranks", [1, 3])
def test_no_data_in_the_other_properties(tmp_path, ranks):
    holed = write(tmp_path, "holed.asc", esri(field=with_hole(-9999, LAYER / 20)))
    deck = write(tmp_path, "grid.grdecl", "DIMENS\n5 4 1 /\nPERMX\n20*1 /\n")
    found = report("solve", deck, "--ky", holed, "--porosity", holed, ranks=ranks)
    k = np.array([with_hole(0, k) for k in (1 + 0 * LAYER, LAYER / 20, 1 + 0 * LAYER)])
    assert found["through_flow"] == pytest.approx(direct(halves(k)).flux[0][..., 0].sum())
    assert found["inactive"]["no_data"] == 1
    for option in ("--porosity", "--source"):
        assert "holed.asc: it has no data in cell 3,2,1" in refusal("info", deck, option, holed, ranks=ranks)


def test_an_esri_grid_has_its_size_and_north_at_ymax(tmp_path):
    path = write(tmp_path, "k.asc", esri())
    found = report("solve", path, "--bc", "ymax=inflow:1", "--bc", "xmin=pressure:0", ranks=3)
    assert (found["through_flow"], found["cell"], found["axes"]["y"]) == (pytest.approx(125), [25, 25, 1], "north")
    assert "do their rows match" in report("info", path, "--ky", write(tmp_path, "ky.txt", matrix()))["notes"][-1]
    write(tmp_path, "k.prj", 'PROJCS["a",GEOGCS["b",UNIT["Degree",0.01745]],UNIT["Foot",0.3048]]')
    assert report("info", path, "--units", "metric")["cell"] == pytest.approx([7.62, 7.62, 1])
    write(tmp_path, "k.prj", 'GEOGCS["b",UNIT["Degree",0.01745]]')
    assert "degrees" in refusal("info", path) and report("info", path, "--cell", 2)["cell"] == [2, 2, 2]


@pytest.mark.parametrize("name", ["ESRI", "x, y and k", "MODFLOW 6", "pandas"])
def test_a_plan_reads_windows(tmp_path, name):
    assert report("plan", write(tmp_path, "k.txt", LAYERS[name]), "--ranks", 2)["grid"] == [5, 4, 1]


def test_doubts_are_noted(tmp_path):
    for text, doubt in [
        (matrix(field=with_hole(1e30)), "--nodata 1e+30"),
        ("log10 of k\n" + matrix(), "was not applied"),
        ("x,y,lnK\n" + cells(lambda i, j, k, v: f"{i},{j},{v}", LAYER), "--log"),
        ("x,y,K (m/d)\n" + cells(lambda i, j, k, v: f"{i},{j},{v}", LAYER), "was not converted"),
        (matrix(), "one layer of 4 rows of 5"),
    ]:
        assert doubt in " ".join(report("info", write(tmp_path, "k.txt", text))["notes"])


@pytest.mark.parametrize(
    "text, cause",
    [
        ("multiplier = 0.001\n" + matrix(), "line 1: 'multiplier = 0.001' could change"),
        ("k, scaled by 1e15\n" + matrix(), "could change"),
        ("values x 0.001\n" + matrix(), "could change"),
        ("K (\u00d710^-15 m2)\n" + matrix(), "could change"),
        ("nx=5 ny=2 nz=2\n" + matrix(), "speaks of layers"),
        ("3 2 1\n1 2 3\n4 5 6\n", "the sizes of the rest"),
        ("dx 25\n" + matrix(), "--cell"),
        ("missing value: 99\n" + matrix(), "--nodata"),
        (matrix(field=with_hole(-999)), "--nodata -999"),
        (matrix("\n"), "no matrix"),
        (matrix("\n", comma), "one column with decimal commas"),
        (matrix() + "\n" + matrix(), "may be layers"),
        (",2,3\n4,5,6\n7,8,9\n", "line 2: this row is not as long"),
        ("#DIV/0!,2,3\n4,5,6\n7,8,9\n", "line 1: '#DIV/0!'"),
        ("about 1,2,3\n4,5,6\n7,8,9\n", "line 1: this looks like a row"),
        ("l 2 3\n4 5 6\n7 8 9\n", "line 1: this looks like a row"),
        (matrix() * 30, "wrapped"),
        ("0 1 2\n1 1 0\n2 0 1\n", "may only number the columns"),
        (cells(lambda i, j, k, v: f"{i} {j} {v}", LAYER), "look like coordinates"),
        (matrix("", "{:10.4E}".format), "fixed width"),
        (matrix().replace("\n", " row\n"), "labels"),
        ("x,y,k\n0,0,1\n1,0,1\n0,1,1\n", "only 3 of its 2x2x1 cells"),
        ("x,y,k\n0,0,1\n1,0,1\n0,1,1\n0,1,2\n", "line 5: cell 1,2,1 has a row already"),
        ("x,y,k\n" + cells(lambda i, j, k, v: f"{i * i},{j},{v}", LAYER), "not evenly spaced"),
        ("lon,lat,k\n" + cells(lambda i, j, k, v: f"{i},{j},{v}", LAYER), "degrees"),
        ("x,y,a,b\n0,0,1,2\n", "choose one with --variable"),
        ("x,y,kx,ky,kxy\n0,0,1,2,3\n", "not positive definite"),
        ("x,y,kx (mD),ky (m/day)\n0,0,1,2\n", "not in one unit"),
        ("k,porosity\n1,0.1\n2,0.2\n", "--grid"),
        ("OPEN/CLOSE hk.ref FACTOR 2\n", "another file"),
        ("INTERNAL 1 (BINARY) 0\n", "binary"),
        ("INTERNAL FACTOR\n" + matrix(), "not understood"),
        ("INTERNAL 1 (5F10.3) 0\n" + matrix(), "line 2: field 1"),
        ("INTERNAL\n" + matrix() + "k33\nCONSTANT 1\n", "line 6: 'k33'"),
        (esri("cellsize 1\nzfactor 2\n"), "line 4: 'zfactor 2'"),
        (esri()[:-6], "19 values"),
        ("north: 4\nsouth: 0\neast: 5\nwest: 0\nrows: 4\ncols: 5\n" + matrix(), "GRASS"),
        ("DSAA\n5 4\n0 4\n0 3\n0 12\n" + matrix(), "Surfer"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_refusals(tmp_path, text, cause):
    message = refusal("info", write(tmp_path, "k.txt", text))
    assert cause in message and "k.txt" in message
