"""Exit 0 exactly when the fluxes are right: a part of `mrcm-bench accuracy`, with every rock, contrast and drive."""

import sys

import numpy as np
import pytest

from support import ROOT, large, report, rough, run, save, solve

sys.path.insert(0, str(ROOT / "bench"))
from mrcm_bench.accuracy import Case, draw_case, judge  # noqa: E402

SWEEP = [pytest.param(draw_case(number, edges=(12,)), marks=[large] * (number >= 7)) for number in range(39)]
# These must also come out right, and not merely say that they are wrong.
MUST_SOLVE = [
    Case(0, 1, "seal", 12, 1e16, (1, 1, 1), "drop"),
    Case(0, 1, "seal", 12, 1e20, (1, 1, 1), "drop"),
    Case(0, 1, "compartments", 12, 1e14, (1, 1, 1), "drop"),
    Case(0, 1, "lognormal", 12, 1e4, (1000, 1000, 1), "inflow"),
    Case(0, 1, "buried_vugs", 12, 1e10, (1, 1, 1), "upscale"),
]


def name_of(case):
    return f"{case.number}-{case.rock}-{case.contrast:.0e}-{case.drive}"


@pytest.mark.parametrize("case", SWEEP, ids=name_of)
def test_the_exit_status_and_the_estimate_tell_the_truth(case, tmp_path):
    outcome = judge(case, tmp_path)
    assert not outcome.misleads and not outcome.underestimates, outcome


@pytest.mark.parametrize("case", MUST_SOLVE, ids=name_of)
def test_seals_and_thin_cells_are_solved(case, tmp_path):
    outcome = judge(case, tmp_path)
    assert outcome.verdict == "right, exit 0", outcome


@large
def test_the_estimate_in_a_maze(tmp_path):
    outcome = judge(Case(0, 1, "maze", 16, 1e8, (1, 1, 1), "drop"), tmp_path)
    assert outcome.estimate is not None and not outcome.underestimates, outcome


@pytest.mark.parametrize("ranks", [1, 3])
def test_refined_fluxes_pass_a_seal_in_series(tmp_path, ranks):
    k = np.ones((6, 7, 12))
    k[..., 5] = 1e-18
    ours = solve(tmp_path, k, "--leaf", "4x4x3", ranks=ranks)
    assert ours.report["refinements"] > 0 and ours.report["converged"]
    np.testing.assert_allclose(ours.flux[0], 1 / (11 + 1e18), rtol=1e-6)
    assert max(abs(flux).max() for flux in ours.flux[1:]) < 1e-24


def test_refinement_reaches_links_and_trace(tmp_path):
    k = np.ones((6, 7, 12))
    k[..., 5] = 0
    (tmp_path / "links.csv").write_text("i1,j1,k1,i2,j2,k2,transmissibility\n2,2,2,10,5,5,1e-18\n")
    ours = solve(tmp_path, k, "--links", tmp_path / "links.csv", "--leaf", "4x4x3", command="trace")
    for plane in (0, -1):
        assert ours.flux[0][..., plane].sum() == pytest.approx(1e-18, rel=1e-6, abs=0)


def test_ordinary_rock_needs_no_refinement(tmp_path):
    assert report("solve", save(tmp_path / "k", rough((12, 12, 12))))["refinements"] == 0


def test_a_tolerance_below_round_off_is_met_at_round_off(tmp_path):
    found = report("solve", save(tmp_path / "k", rough((12, 12, 12))), "--tol", "1e-20")
    assert 1e-20 < found["relative_residual"] < 1e-14 and "as small as" in found["notes"][-1]


def test_fluxes_that_cannot_be_refined_in_time_are_not_called_converged(tmp_path):
    k = np.ones((6, 7, 12))
    k[..., 5] = 1e-18
    words = ["solve", save(tmp_path / "k", k), "--leaf", "4x4x3", "--max-iterations", 8, "--out", tmp_path / "out"]
    done = run(*words)
    assert done.returncode == 3 and "may be off" in done.stderr
