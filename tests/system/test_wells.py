"""Units, and wells from a table."""

import csv

import numpy as np
import pytest

from network import face_links, rates_of, solve_network
from support import SIDES, assert_same, halves, refusal, report, rough, save, solve, write_wells


@pytest.mark.parametrize(
    "units, length, k, viscosity, drop, cubic_metres_a_second",
    [
        ("si", 1, 9.869233e-16, 1e-3, 1e5, 1),
        ("metric", 1, 1, 1, 1, 1 / 86400),
        ("field", 1 / 0.3048, 1, 1, 14.50377377, 0.158987294928 / 86400),
    ],
)
def test_a_cubic_metre_of_one_millidarcy(units, length, k, viscosity, drop, cubic_metres_a_second):
    found = report(
        "solve",
        k,
        "--grid",
        "2x2x2",
        "--cell",
        length / 2,
        "--units",
        units,
        "--viscosity",
        viscosity,
        "--bc",
        f"xmin=pressure:{drop}",
        "--bc",
        "xmax=pressure:0",
    )
    assert found["outflow"]["xmax"] * cubic_metres_a_second == pytest.approx(9.869233e-8, rel=1e-6)


@pytest.mark.parametrize("ky", [1, 4])
def test_a_wells_rate_matches_the_radial_solution(tmp_path, ky):
    """With the exact logarithm on the boundary and at the well, each layer takes a unit rate."""
    n, radius, options = 61, 0.02, []
    along = np.arange(n) - n // 2
    for side, (x, y) in zip(SIDES, [(n / 2, along)] * 2 + [(along, n / 2)] * 2):
        pressure = -np.log(np.hypot(x, y / np.sqrt(ky))) / (2 * np.pi * np.sqrt(ky))
        options += ["--bc", f"{side}=pressure:{save(tmp_path / side, np.tile(pressure, (3, 1)))}"]
    at_well = -np.log(radius * (1 + 1 / np.sqrt(ky)) / 2) / (2 * np.pi * np.sqrt(ky))
    wells = write_wells(tmp_path / "w.csv", f"w,31,31,1,3,bhp,{at_well},{radius}")
    assert report("solve", 1, "--ky", ky, "--grid", f"{n}x{n}x3", "--wells", wells, *options)["wells"][0][
        "rate"
    ] == pytest.approx(3, rel=2e-3)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("mode", ["converged", "multiscale"])
def test_rate_and_pressure_control_agree(tmp_path, ranks, mode):
    k = rough((3, 14, 9, 10))
    k[:, 5] = 0

    def with_injector(control, value):
        wells = write_wells(tmp_path / "w.csv", f"in,2,2,1,14,{control},{value},0.01", "out,9,8,3,12,bhp,100,0.01")
        return solve(
            tmp_path,
            k,
            "--wells",
            wells,
            "--units",
            "metric",
            "--tol",
            1e-11,
            "--leaf",
            "4x4x3",
            "--mode",
            mode,
            ranks=ranks,
        )

    by_rate = with_injector("rate", 7)
    by_pressure = with_injector("bhp", by_rate.report["wells"][0]["bhp"])
    assert_same(by_pressure, by_rate)
    assert [well["rate"] for found in (by_rate, by_pressure) for well in found.report["wells"]] == pytest.approx(
        [7, -7, 7, -7], rel=1e-6
    )


@pytest.mark.parametrize(
    "text",
    [
        "Wells of 2020;;;\n\nRadius;Name;I;J;K1;K2;Control;Value\n0,05;Ré;2;3;1;2;RATE;1,5\n;;;;\n".encode("latin-1"),
        'name\ti\tj\tk1\tk2\tcontrol\tvalue\tradius\tnote\r\n"Ré"\t2\t3\t1\t2\trate\t1.5\t5D-2\t"a\tb"'.encode(
            "utf-16"
        ),
        "name, i, j, k1, k2, control, value, radius\n# a comment\n Ré , 2, 3, 1, 2, rate, 1.5, 0.05,,\n".encode(
            "utf-8-sig"
        ),
    ],
)
def test_well_files_as_they_are_saved(tmp_path, text):
    options = ["solve", 1, "--grid", "4x4x2", "--bc", "xmax=pressure:0", "--wells"]
    (tmp_path / "saved.csv").write_bytes(text)
    assert (
        report(*options, tmp_path / "saved.csv")["wells"]
        == report(*options, write_wells(tmp_path / "w.csv", "Ré,2,3,1,2,rate,1.5,0.05"))["wells"]
    )


def test_nothing_in_a_well_file_is_dropped_silently(tmp_path):
    path, header = tmp_path / "w.csv", "name;i;j;k1;k2;control;value;radius;depth\n"
    options = ["info", 1, "--grid", "4x4x2", "--wells", path]
    path.write_text(header + "w;1;1;1;1;bhp;1;0,1;50\n")
    assert "'depth' is not used" in report(*options)["notes"][0]
    path.write_text(header + "w;1;1;1;1;bhp;1.200;0,1\n")
    assert "thousands" in refusal(*options)
    path.write_text("w;1;1;1;1;bhp;1;0,1\n" + header)
    assert "line 1: a well comes before" in refusal(*options)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_deviated_well(tmp_path, ranks):
    """Down, along x, along y, and through a cell with a given factor; another well's row lies in between."""
    k, size, path = rough((3, 4, 5, 6), spread=1), (10, 8, 4), tmp_path / "w.csv"
    path.write_text(
        "name,i,j,k1,k2,control,value,radius,direction,skin,factor\n"
        "bent,1,1,1,2,rate,9,0.1\nbent,2,1,2,2,,,0.1,X,2\nout,6,5,4,4,bhp,3,,,,1.5\n"
        "bent,2,2,2,2,rate,9,0.05,y,-0.5,\nbent,3,2,3,3,rate,9,0.1,z,7,0.25\n"
    )

    def peaceman(cell, axis, radius, skin):
        (ku, du), (kv, dv) = ((k[a].flat[cell], size[a]) for a in range(3) if a != axis)
        r0 = 0.28 * np.sqrt((kv / ku) ** 0.5 * du**2 + (ku / kv) ** 0.5 * dv**2)
        r0 /= (kv / ku) ** 0.25 + (ku / kv) ** 0.25
        return cell, 2 * np.pi * np.sqrt(ku * kv) * size[axis] / (np.log(r0 / radius) + skin)

    bent = [peaceman(0, 2, 0.1, 0), peaceman(30, 2, 0.1, 0), peaceman(31, 0, 0.1, 2), peaceman(37, 1, 0.05, -0.5)]
    wells = {"bent": ("rate", 9, [*bent, (68, 0.25)]), "out": ("bhp", 3, [(119, 1.5)])}
    right = solve_network(120, face_links(halves(k, size)), wells)
    ours = solve(tmp_path, k, "--cell", "10,8,4", "--wells", path, "--tol", 1e-12, "--leaf", "2x2x2", ranks=ranks)
    np.testing.assert_allclose(ours.pressure.ravel(), right.pressure, rtol=1e-8)
    assert rates_of(ours.report) == pytest.approx(right.rates)


def test_names_stay_plain_text(tmp_path):
    wells = write_wells(tmp_path / "w.csv", '"=<a>,""b""\\&",2,3,1,2,rate,1,0.05')
    found = solve(tmp_path, 1, "--grid", "4x4x2", "--bc", "xmax=pressure:0", "--wells", wells, "--vtk").report
    assert found["wells"][0]["name"] == '=<a>,"b"\\&'
    assert [row["name"] for row in csv.DictReader((tmp_path / "out/wells.csv").open())] == ['\'=<a>,"b"\\&']


@pytest.mark.parametrize(
    "row, expected",
    [
        ("w,5,1,1,1,rate,1,0.1", "line 2: w: cell 5,1,1 lies outside"),
        ("w,1,1,2,1,rate,1,0.1", "first layer"),
        ("w,1,1,1,1,flow,1,0.1", "'flow'"),
        ("w,1,1,1,1,rate,1,5,0.1", "9 fields"),
        ('w,1,1,1,1,rate,"1,500",0.1', "'1,500'"),
        ("w,1,1,1,1,rate,1", "radius is missing"),
        ("w,1,1,1,1,bhp,1,3", "Peaceman radius"),
        ("w,1,1,1,1,rate,1,0.1", "do not balance"),
        ("w,1,1,1,3,rate,1,0.1", "line 2: w: cell 1,1,3 lies outside"),
        ("#w,1,1,1,1,rate,1,0.1", "a comment or a well"),
        ("#REF!,1,1,1,1,,,0.1", "a comment or a well"),
        ("w,1.5,1,1,1,rate,1,0.1", "'1.5'"),
        ("w,1,1,1,1,bhp,1,0.1\nw,2,1,1,1,bhp,2,0.1", "line 3: there are two wells"),
    ],
)
def test_refusals(tmp_path, row, expected):
    assert expected in refusal("solve", 1, "--grid", "4x4x2", "--wells", write_wells(tmp_path / "w.csv", row))
