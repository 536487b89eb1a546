"""What a user types and sees."""

import json
import os
import pty
import subprocess

import numpy as np
import pytest
from PIL import Image

from support import BUILD, refusal, report, rough, run, solve, write_wells


def test_the_contracts_report_and_files(tmp_path):
    ours = solve(tmp_path, rough((5, 6)))
    keys = (
        "grid cells active_cells ranks threads converged iterations relative_residual outflow max_cell_imbalance wells"
        " leaves interface_unknowns local_solves seconds peak_memory_bytes"
    )
    assert set(keys.split()) <= set(ours.report) and set(ours.report["seconds"]) == set(
        "setup solve mmbf interface mpi read write total".split()
    )
    assert [a.shape for a in (ours.pressure, *ours.flux)] == [
        (1, 5, 6),
        (1, 5, 7),
        (1, 6, 6),
        (2, 5, 6),
    ] and ours.report["grid"] == [6, 5, 1]
    assert (
        json.loads((tmp_path / "out/report.json").read_text()) == ours.report
        and len(list((tmp_path / "out").iterdir())) == 5
    )


@pytest.mark.parametrize("command", "solve upscale trace info generate plan topology".split())
def test_help_has_examples(command):
    assert f"mrcm {command}" in run(command, "--help").stdout.split("examples:")[1] and command in run("--help").stdout


def test_the_summary():
    text = run("solve", 2, "--grid", "4x3x2", "--units", "metric").stdout
    assert all(word in text for word in ("4x3x2", "m3/day out", "balance", "iterations", "time", "memory"))


@pytest.mark.parametrize("command", ["info", "solve", "upscale"])
def test_the_summary_says_what_was_assumed(tmp_path, command):
    (tmp_path / "k.asc").write_text("ncols 3\nnrows 2\ncellsize 25\nnodata_value -1\n1 2 3\n0 -1 0\n")
    text = run(command, tmp_path / "k.asc").stdout
    assert "j rises to the north, so the file's first row is the last j" in text
    assert "25 x 25 x 1, from the file; along z by default" in text and "Stokes" not in text
    assert "1 cell without data, 2 cells of zero permeability" in text
    np.save(tmp_path / "scan.npy", np.uint8([[0, 0, 0], [255, 0, 255]]))
    text = run(command, tmp_path / "scan.npy", "--map", "0=1,255=0", "--cell", 2).stdout
    assert all(words in text for words in ("(nz, ny, nx)", "2 x 2 x 2, from --cell", "not a Stokes permeability"))


@pytest.mark.parametrize(
    "geometry, options, source",
    [
        ("", [], "default"),
        ("", ["--cell", 2], "option"),
        ("DX\n4*1 /\nDY\n4*1 /\nDZ\n4*1 /\nTOPS\n4*0 /\n", [], "file"),
    ],
)
def test_what_a_deck_assumes(tmp_path, geometry, options, source):
    (tmp_path / "m.grdecl").write_text(f"DIMENS\n2 2 1 /\n{geometry}PERMX\n1 2 3 0 /\nACTNUM\n0 3*1 /\n")
    found = report("info", tmp_path / "m.grdecl", *options)
    assert found["cell_from"] == [source] * 3 and found["axes"]["z"] == "down"
    assert found["inactive"] == {"no_data": 0, "deck": 1, "zero_permeability": 1}


def test_info_lists_the_wells(tmp_path):
    wells = write_wells(tmp_path / "w.csv", "in,1,1,1,2,rate,5,0.05", "out,3,3,1,1,bhp,0,0.05")
    text = run("info", 1, "--grid", "3x3x2", "--wells", wells).stdout
    assert "in: at a rate of 5, with 2 connections" in text and "out: at a pressure of 0, with 1 connection" in text


def test_progress_shows_on_a_terminal_only():
    ours, theirs = pty.openpty()
    subprocess.run(
        [BUILD / "mrcm", "solve", "1", "--grid", "9x9"], stderr=theirs, stdout=subprocess.DEVNULL, check=True
    )
    assert b"setting up" in os.read(ours, 4096) and run("solve", 1, "--grid", "9x9").stderr == ""


@pytest.mark.parametrize(
    "words, expected",
    [
        ("slove 1", "did you mean 'solve'"),
        ("solve", "needs a model"),
        ("solve 1 --gird 4x4", "did you mean --grid"),
        ("solve 1", "--grid"),
        ("solve 1 --grid", "needs a value"),
        ("solve 1 --grid 4x0", "'4x0'"),
        ("solve -1 --grid 4x4", "kx is -1"),
        ("solve nan --grid 4x4", "nan"),
        ("solve 1 2", "too many"),
        ("solve gone.npy", "gone.npy: cannot open"),
        ("solve /tmp", "directory"),
        ("info 1 --tol 1", "not an option"),
        *[
            (f"solve 1 --grid 4x4 {option}", expected)
            for option, expected in [
                ("--tol 0", "tol"),
                ("--mode fast", "converged|multiscale"),
                ("--bc left=pressure:1", "xmin|"),
                ("--bc xmin=1", "SIDE=pressure:X"),
                ("--point 5,1,1=1", "outside"),
                ("--point 0,1,1=1", "from 1"),
                ("--subdomains 5x1", "more than"),
                ("--leaf 2x2 --subdomains 2x2", "not both"),
                ("--cell 1,-1,1", "positive"),
                ("--viscosity 0", "positive"),
                ("--alpha -1", "alpha"),
                ("--vtk", "--out"),
                ("--porosity 2", "0 to 1"),
                ("--units imperial", "metric"),
                ("--pin some", "cores"),
                ("--json=1", "no value"),
                ("--kz 1e-300", "transmissibility"),
            ]
        ],
    ],
)
def test_wrong_usage(words, expected):
    assert expected in refusal(*words.split())


def test_one_message_from_many_ranks(tmp_path):
    assert "did you mean" in refusal("solve", 1, "--gird", "4x4", ranks=3)
    (tmp_path / "file").touch()
    assert "Not a directory" in refusal("solve", 1, "--grid", "4x4", "--out", tmp_path / "file/out", status=1, ranks=3)


def read_vtk(path):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLUnstructuredGridReader

    reader, sizes = (
        vtkXMLImageDataReader if path.suffix == ".vti" else vtkXMLUnstructuredGridReader
    )(), vtkCellSizeFilter()
    reader.SetFileName(str(path))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    cells = sizes.GetOutput().GetCellData()
    return {
        name: vtk_to_numpy(cells.GetArray(name)) for name in ("pressure", "velocity", "permeability", "Volume")
    }, sizes.GetOutput().GetBounds()


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("widths, name", [((2, 2, 2), "result.vti"), ((1, 2, 3), "result.vtu")])
def test_vtk(tmp_path, ranks, widths, name):
    (tmp_path / "m.grdecl").write_text(
        f"DIMENS\n3 4 2 /\nDXV\n{' '.join(map(str, widths))} /\nDYV\n4*3 /\nDZV\n2*5 /\nTOPS\n12*7 /\nPERMX\n12*6"
        " 12*12 /\n"
    )
    ours = solve(tmp_path, tmp_path / "m.grdecl", "--vtk", ranks=ranks)
    arrays, bounds = read_vtk(tmp_path / "out" / name)
    assert bounds == (0, 6, 0, 12, 7, 17) and np.array_equal(arrays["pressure"], ours.pressure.ravel())
    np.testing.assert_allclose(arrays["Volume"], 15 * np.tile(widths, 8))
    np.testing.assert_allclose(arrays["velocity"], arrays["permeability"] * [1 / 6, 0, 0], atol=1e-6)


def test_the_picture(tmp_path):
    wells = write_wells(tmp_path / "w.csv", "in,3,3,1,4,rate,1,0.05", "out,18,14,1,4,bhp,0,0.05")
    pictures = []
    for ranks in (1, 3):
        report("solve", "lognormal", "--grid", "20x16x4", "--wells", wells, "--png", "--out", tmp_path, ranks=ranks)
        pictures.append(np.asarray(Image.open(tmp_path / "result.png").convert("RGB"), int))
    red = (abs(pictures[0] - [217, 26, 26]).max(axis=2) < 3).sum()
    assert (
        abs(pictures[0] - pictures[1]).max() <= 1
        and len(np.unique(pictures[0].reshape(-1, 3), axis=0)) > 300
        and red > 200
    )
