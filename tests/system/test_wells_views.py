"""Faulted geometry and wells in the VTK files and the picture."""

import struct

import numpy as np
import pytest
from PIL import Image

from support import report, save

YELLOW, VIOLET, RED = (252, 232, 46), (46, 10, 82), (217, 26, 26)
BENT_WELL = (
    "name,i,j,k1,k2,control,value,radius,direction\n"
    "Ré<1>,3,2,2,2,bhp,1,0.1,x\nRé<1>,1,2,1,2,bhp,1,0.1,z\nRé<1>,2,2,2,2,bhp,1,0.1,x\nout,4,1,1,1,bhp,0,0.1,z\n"
)


def write_faulted(path, throw, y_step=100, more=""):
    """4x2x2 cells of 100 x 100 x 10. The right half lies lower by `throw`, and the first row is the most permeable."""
    pillars = [(100 * i, y_step * j, depth) for j in range(3) for i in range(5) for depth in (1000, 1100)]
    depths = 1000 + np.reshape([0, 10, 10, 20], (4, 1, 1)) + np.repeat([0, throw], 4) + np.zeros((4, 4, 8))
    path.write_text(
        f"SPECGRID\n4 2 2 1 F /\nCOORD\n{' '.join(map(str, np.ravel(pillars)))} /\n"
        f"ZCORN\n{' '.join(map(str, depths.ravel()))} /\nPERMX\n4*100 4*1 4*100 4*1 /\n{more}"
    )
    return path


def read_with_vtk(path):
    from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLUnstructuredGridReader

    reader = (vtkXMLPolyDataReader if path.suffix == ".vtp" else vtkXMLUnstructuredGridReader)()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def picture(folder, model, *options, **how):
    report("solve", model, *options, "--png", "--out", folder, **how)
    return np.asarray(Image.open(folder / "result.png").convert("RGB"), int)


def where(pixels, colour):
    """The rows and columns of a colour."""
    return np.nonzero(abs(pixels - colour).max(axis=2) < 4)


@pytest.mark.parametrize("y_step", [100, -100])
def test_cells_have_their_corners_and_a_positive_volume(tmp_path, y_step):
    from vtkmodules.vtkFiltersVerdict import vtkMeshQuality

    deck = write_faulted(tmp_path / "m.grdecl", 30, y_step, "ACTNUM\n15*1 0 /\n")
    report("solve", deck, "--vtk", "--out", tmp_path)
    grid = read_with_vtk(tmp_path / "result.vtu")
    assert [vtkMeshQuality.HexVolume(grid.GetCell(c)) for c in range(16)] == pytest.approx([1e5] * 16)
    assert [grid.GetCell(c).GetBounds()[4] for c in (1, 2, 10)] == [1000, 1030, 1040]
    assert [grid.GetCellGhostArray().GetValue(c) for c in (14, 15)] == [0, 32]


@pytest.mark.parametrize("ranks", [1, 3])
def test_velocities_count_the_flow_across_a_fault(tmp_path, ranks):
    """The throw is one layer, so only links cross the fault. Each column of cells passes the whole flow."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    found = report("solve", write_faulted(tmp_path / "m.grdecl", 10), "--vtk", "--out", tmp_path, ranks=ranks)
    velocity = vtk_to_numpy(read_with_vtk(tmp_path / "result.vtu").GetCellData().GetArray("velocity"))
    assert 1000 * velocity[:, 0].reshape(4, 4).sum(axis=0) == pytest.approx([found["outflow"]["xmax"]] * 4, rel=1e-6)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_wells_path_joins_neighbours_whatever_their_order(tmp_path, ranks):
    (tmp_path / "w.csv").write_text(BENT_WELL, "utf-8")
    options = ["--grid", "4x2x2", "--cell", "10,20,4", "--wells", tmp_path / "w.csv", "--vtk", "--out", tmp_path]
    report("solve", 1, *options, ranks=ranks)
    wells = read_with_vtk(tmp_path / "wells.vtp")
    lines = [wells.GetCell(c).GetBounds() for c in range(wells.GetNumberOfVerts(), wells.GetNumberOfCells())]
    assert sorted(lines) == [(5, 5, 30, 30, 2, 6), (5, 15, 30, 30, 6, 6), (15, 25, 30, 30, 6, 6)]
    names = wells.GetPointData().GetAbstractArray("name")
    named = {names.GetValue(p): wells.GetPoint(p) for p in range(5) if names.GetValue(p)}
    assert named == {"Ré<1>": (5, 30, 2), "out": (35, 10, 2)}


@pytest.mark.parametrize("y_step", [100, -100])
def test_a_field_is_drawn_where_it_lies(tmp_path, y_step):
    pixels = picture(tmp_path, write_faulted(tmp_path / "m.grdecl", 30, y_step))
    plan, section = pixels[64:284, 68:508], pixels[350:526, 68:508]
    assert (where(plan, YELLOW)[0].mean() > 110) == (y_step > 0)
    assert (plan[5:-5, 219:221].max(axis=2) < 130).all(), "the fault's trace"
    for half, (top, bottom) in zip((section[:, 5:210], section[:, 230:-5]), [(0, 0.4), (0.6, 1)]):
        rows = where(half, VIOLET)[0]
        assert (rows.min() / 176, rows.max() / 176) == pytest.approx((top, bottom), abs=0.02)


def test_the_picture_of_a_field_is_the_same_on_ranks(tmp_path):
    (tmp_path / "w.csv").write_text(BENT_WELL, "utf-8")
    deck = write_faulted(tmp_path / "m.grdecl", 30)
    one, many = (picture(tmp_path, deck, "--wells", tmp_path / "w.csv", ranks=ranks) for ranks in (1, 4))
    assert abs(one - many)[:, :520].max() == 0
    assert np.ptp(where(one[64:284, 68:508], RED)[1]) > 320 and np.ptp(where(one[64:170, 68:508], RED)[1]) > 215


def test_a_section_is_the_right_way_up_for_its_format(tmp_path):
    k = np.repeat([100.0, 1], 4).reshape(2, 1, 4)
    header = struct.pack(">3d3i3di", 0, 0, 0, 4, 1, 2, 1, 1, 1, 1) + struct.pack(">9i", 0, 0, 0, 4, 1, 2, 1, 1, 1)
    (tmp_path / "k.pfb").write_bytes(header + k.astype(">f8").tobytes())
    for model, first_layer_is_on_top in ((save(tmp_path / "k", k), True), (tmp_path / "k.pfb", False)):
        section = picture(tmp_path, model)[64:229, 68:398]
        assert (where(section, YELLOW)[0].mean() < where(section, VIOLET)[0].mean()) == first_layer_is_on_top
