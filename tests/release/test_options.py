"""Every released option of the command line still does its job."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from released import EFFECTIVE, FLOW, METRIC, PRESSURE, ROCK, STORED, near, report, run

OPTIONS = """grid cell ky kz porosity map log variable format dtype units viscosity seed period bc source point wells
    mode tol max-iterations leaf subdomains space tau patches pressure-degree flux-degree alpha downscale compare memory
    share-above kernels tensor coarse out vtk png ranks threads latency bandwidth rates pin topology timeline chunk json
    help""".split()
COMMANDS = "solve upscale trace info generate plan topology".split()
MULTISCALE = "solve rough.npy --mode multiscale --subdomains 2x2x2 --compare "


def ask(line, **how):
    return report(*line.split(), **how)


def test_help_lists_every_command_and_option():
    assert set(COMMANDS) <= set(run("--help").stdout.split())
    assert set(OPTIONS) <= set(re.findall(r"--([a-z-]+)", "".join(run(name, "--help").stdout for name in COMMANDS)))


@pytest.mark.parametrize(
    "line, flow",
    [
        ("3 --grid 4x3x2", 3 * 6 / 4),
        ("3 --grid 4x3", 3 * 3 / 4),
        ("rock.npy --cell 2,3,5 --viscosity 4", FLOW * 15 / 2 / 4),
        ("rock.npy --units si", FLOW),
        ("rock.npy --units metric", FLOW * METRIC),
        ("rock.npy --units field", FLOW * 0.001127116),
        ("rock.npy --bc xmin=pressure:5 --bc xmax=pressure:2", 3 * FLOW),
        ("rock.npy --bc ymin=inflow:2 --bc xmax=pressure:0", 2 * 8),
        ("rock.npy --bc zmax=inflow:faces.npy --bc xmax=pressure:0", 66),
        ("rock.npy --source rock.npy --bc xmax=pressure:0", ROCK.sum()),
        ("rock.npy --point 1,1,1=2 --point 4,3,2=3 --bc xmax=pressure:0", 5),
        ("rock.npy --pin none --memory 1 --chunk 64", FLOW),
        *[(f"rock.npy --pin {policy}", FLOW) for policy in ("cores", "compact", "spread")],
    ],
)
def test_options_that_set_the_flow(line, flow):
    np.save("faces.npy", np.arange(12.0).reshape(3, 4))
    assert ask(f"solve {line}")["outflow"]["xmax"] == near(flow)


@pytest.mark.parametrize(
    "line, right",
    [
        ("rock.npy --ky 2 --kz natural.npy", [ROCK, 2 + 0 * ROCK, np.log(ROCK)]),
        ("natural.npy --log e", ROCK),
        ("decimal.npy --log 10", ROCK),
        ("labels.npy --map 0=1.5,255=0", 1.5 * (ROCK < 50)),
        ("rock.unknown --format raw --dtype uint16be --grid 4x3x2", ROCK),
        ("two.gslib --variable b", 2 * ROCK),
        ("two.gslib#b", 2 * ROCK),
        ("two.gslib --variable b,a,b", [2 * ROCK, ROCK, 2 * ROCK]),
    ],
)
def test_options_that_read_the_rock(line, right):
    np.save("natural.npy", np.log(ROCK))
    np.save("decimal.npy", np.log10(ROCK))
    np.save("labels.npy", np.uint8(255 * (ROCK >= 50)))
    ROCK.astype(">u2").tofile("rock.unknown")
    np.savetxt("two.gslib", np.outer(ROCK, [1, 2]), header="4 3 2\n2\na\nb", comments="")
    ask(f"generate {line} --out read.npy")
    np.testing.assert_allclose(np.load("read.npy"), right, rtol=1e-12)


def test_seed_and_period():
    for seed in (1, 2):
        ask(f"generate lognormal --grid 8x4x4 --period 4x4x4 --seed {seed} --out {seed}.npy")
    first, second = np.load("1.npy"), np.load("2.npy")
    assert (first[..., :4] == first[..., 4:]).all() and (first != second).all()


def test_output(folder):
    ask("solve rock.npy --out out --vtk --png --timeline timeline.json")
    np.testing.assert_allclose(np.load("out/pressure.npy"), PRESSURE, rtol=1e-6)
    assert [np.load(f"out/flux_{axis}.npy").shape for axis in "xyz"] == [(2, 3, 5), (2, 4, 4), (3, 3, 4)]
    assert np.load("out/flux_x.npy").sum(axis=(0, 1)) == near([FLOW] * 5)
    assert Path("out/result.png").read_bytes().startswith(b"\x89PNG")
    assert b"<VTKFile" in Path("out/result.vti").read_bytes()
    assert json.loads(Path("timeline.json").read_text())


def test_exit_statuses():
    assert run("solve", "absent.npy").returncode == run("solve", "rock.npy", "--no-such-option").returncode == 2
    done = run(*"solve rough.npy --leaf 2x2x2 --max-iterations 1 --json".split())
    assert (done.returncode, json.loads(done.stdout)["converged"]) == (3, False)


def test_converged_mode():
    found = ask("solve rough.npy --mode converged --tol 1e-12 --leaf 4x2x8 --kernels plain")
    assert found["relative_residual"] <= 1e-12
    assert (found["subdomains"], found["leaves"], found["kernels"]) == ([2, 4, 1], 8, "plain")
    shared = ask("solve rough.npy --leaf 4x2x8 --share-above 0 --kernels auto", ranks=2)
    assert shared["shared_merges"] > 0 and shared["through_flow"] == near(found["through_flow"])


@pytest.mark.parametrize(
    "line",
    [
        "--space constant --patches 4x4x4",
        "--space constant --patches 4x4x4 --alpha 0",
        "--space constant --patches 4x4x4 --alpha inf",
        "--space adaptive --tau 0",
    ],
)
def test_a_patch_for_each_face_gives_the_fine_answer(line):
    assert ask(MULTISCALE + line)["velocity_error"] < 1e-5


def test_polynomial_spaces():
    spaces = ["--space constant", "--space linear", "--space quadratic", "--pressure-degree 1 --flux-degree 1"]
    constant, linear, quadratic, degrees = (ask(MULTISCALE + space + " --alpha 10") for space in spaces)
    assert [found["interface_unknowns"] / constant["interface_unknowns"] for found in (linear, quadratic)] == [3, 6]
    assert degrees["through_flow"] == near(linear["through_flow"])
    rough, smooth = (ask(f"{MULTISCALE} --space constant --downscale {how}") for how in ("none", "local"))
    assert smooth["max_cell_imbalance"] < 1e-9 < rough["max_cell_imbalance"]


def test_upscale():
    found = ask("upscale rock.npy --tensor --coarse 1x1x1 --porosity 0.2 --out coarse")
    assert found["effective_permeability"] == near(EFFECTIVE)
    assert np.load("coarse/permeability.npy").ravel() == near(EFFECTIVE)
    assert np.load("coarse/porosity.npy").ravel() == near([0.2])
    assert (np.diag(found["permeability_tensor"]) >= EFFECTIVE).all()


def test_plan_and_topology():
    words = "plan 1 --grid 32x32x32 --ranks 4 --threads 3 --latency 1e-5 --bandwidth 1e8 --rates".split()
    found = report(*words, STORED / "rates.json")
    assert [found["ranks"], found["threads"], found["rates"]["latency"], found["rates"]["bandwidth"]] == [
        4,
        3,
        1e-5,
        1e8,
    ]
    found = report("topology", "--topology", "pack:2 numa:1 core:2 pu:1", "--ranks", 2, "--threads", 2)
    assert [[thread["package"] for thread in rank] for rank in found["placement"]] == [[0, 0], [1, 1]]
