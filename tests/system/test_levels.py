"""The interface in levels, and leaves that are factored across the lanes, against direct solves."""

import numpy as np
import pytest

from support import assert_same, direct, halves, large, refusal, report, rough, solve, write_wells
from test_links_solve import direct_with_links, random_links, rock_with_closed_parts, write_links

SMALL_LEAVES = ("--leaf", "2x2x2")


@pytest.mark.parametrize("levels", [2, 3])
def test_levels_give_the_direct_answer_in_about_the_iterations_of_exact_merges(tmp_path, levels):
    k = rough((12, 20, 36))
    exact = solve(tmp_path, k, *SMALL_LEAVES, "--levels", 1).report
    ours = solve(tmp_path, k, *SMALL_LEAVES, "--levels", levels)
    assert_same(ours, direct(halves(k)))
    unknowns = [ours.report["interface_unknowns"], *ours.report["level_unknowns"]]
    assert (exact["levels"], ours.report["levels"], len(unknowns)) == (1, levels, levels)
    assert all(coarse < fine / 2 for fine, coarse in zip(unknowns, unknowns[1:]))
    assert ours.report["iterations"] <= exact["iterations"] + 2


@pytest.mark.parametrize(
    "how", [dict(threads=2), dict(ranks=2), dict(ranks=7), pytest.param(dict(ranks=24), marks=large)]
)
def test_ranks_and_threads_change_nothing(tmp_path, how):
    k = rough((12, 20, 36), 1)
    words = (*SMALL_LEAVES, "--levels", 3, "--share-above", 0)
    alone, shared = solve(tmp_path, k, *words), solve(tmp_path, k, *words, **how)
    assert_same(shared, alone, 1e-8)
    assert all(shared.report[key] == alone.report[key] for key in ("iterations", "level_unknowns"))


@pytest.mark.parametrize("ranks", [1, 5])
def test_links_and_closed_rock(tmp_path, ranks):
    k, links = rock_with_closed_parts(3), random_links(3)
    ours = solve(tmp_path, k, "--links", write_links(tmp_path, links), "--leaf", "1x2x2", "--levels", 3, ranks=ranks)
    assert_same(ours, direct_with_links(k, links))
    assert ours.report["levels"] == 3 and ours.report["iterations"] <= 25


@pytest.mark.parametrize("ranks", [1, 4])
@pytest.mark.parametrize("control", ["bhp,0", "rate,-3"])
def test_wells_through_many_blocks_in_a_fixed_or_floating_region(tmp_path, ranks, control):
    k = rough((20, 12, 20), 2, 1.0)
    wells = write_wells(tmp_path / "w.csv", "A,2,3,1,20,rate,3,0.05", f"B,19,9,3,18,{control},0.05")
    exact, ours = (solve(tmp_path, k, "--wells", wells, *SMALL_LEAVES, "--levels", n, ranks=ranks) for n in (1, 3))
    assert_same(ours, exact)
    assert ours.report["wells"][0]["bhp"] == pytest.approx(exact.report["wells"][0]["bhp"], rel=1e-6)
    assert ours.report["iterations"] <= exact.report["iterations"] + 3


def test_a_plane(tmp_path):
    k = rough((1, 70, 90), 4)
    ours = solve(tmp_path, k, "--leaf", "3x3x1", "--levels", 4)
    assert_same(ours, direct(halves(k)))
    assert ours.report["levels"] == 4


@pytest.mark.parametrize("words", [("--levels", 3), ("--factor", "lanes")])
def test_updates_and_several_right_hand_sides(words):
    """A tensor takes both."""
    model = ("upscale", "lognormal", "--grid", "24x20x18", "--tensor", *SMALL_LEAVES)
    right, ours = report(*model, "--levels", 1), report(*model, *words)
    for key in ("effective_permeability", "permeability_tensor"):
        np.testing.assert_allclose(ours[key], right[key], atol=1e-6 * np.max(right[key]))


@pytest.mark.parametrize("words", ["--leaf=4x4x3", "--leaf=5x6x7 --kernels=plain", "--leaf=4x4x3 --space=linear"])
def test_factoring_across_the_lanes(tmp_path, words):
    k, links = rock_with_closed_parts(5), random_links(5)
    options = ("--links", write_links(tmp_path, links), *words.split())
    by_cholmod, ours = (solve(tmp_path, k, *options, "--factor", who) for who in ("cholmod", "lanes"))
    assert_same(ours, direct_with_links(k, links))
    assert ours.report["factor"] == "lanes" and abs(ours.report["iterations"] - by_cholmod.report["iterations"]) <= 1


def test_multiscale_mode_stays_exact(tmp_path):
    k, words = rough((12, 12, 20)), ("--mode", "multiscale", *SMALL_LEAVES)
    ours = solve(tmp_path, k, *words, "--levels", 2, "--factor", "lanes")
    assert_same(ours, solve(tmp_path, k, *words), 1e-9)
    assert ours.report["levels"] == 1 and any("levels" in note for note in ours.report["notes"])


@pytest.mark.parametrize("words", [("--levels", 99), ("--levels", "many"), ("--factor", "lu")])
def test_a_wrong_value_is_named(words):
    assert words[0][2:] in refusal("solve", 1, "--grid", "4x4x4", *words)


@large
@pytest.mark.parametrize("ranks", [1, 8])
def test_the_plan_follows_the_levels(ranks):
    model = ("lognormal", "--grid", "96x96x96", "--leaf", "4x4x4", "--levels", 3)
    plan, real = report("plan", *model, "--ranks", ranks, "--threads", 1), report("solve", *model, ranks=ranks)
    for key in ("levels", "peak_memory_bytes", "message_bytes"):
        assert plan[key] == pytest.approx(real[key], rel=0.15), key
    assert plan["flops"] == pytest.approx(real["flops"], rel=0.3)


@pytest.mark.parametrize(
    "words",
    [
        "--grid 200x1x1 --storage 1 --initial 0 --times 1",
        "--grid 200x200 --ky 1e-8 --bc zmax=pressure:1 --point 43,1,1=1",
        "--grid 200x200 --ky 1e-4 --bc zmax=pressure:1 --point 43,1,1=1",
    ],
)
def test_a_preconditioner_that_is_nearly_exact(words):
    """One step leaves only its own rounding, which the next direction must not be made conjugate to."""
    found, exact = (report("solve", 1, *words.split(), "--levels", levels) for levels in (2, 1))
    assert found["levels"] == 2 and found["iterations"] <= exact["iterations"] + 1
    assert found["through_flow"] == pytest.approx(exact["through_flow"], rel=1e-7)
