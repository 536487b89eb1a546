"""Ranks, threads, placement, the plan and failures."""

import json
import os
import resource

import numpy as np
import pytest

from support import BUILD, assert_same, large, launch, refusal, report, rough, run, save, solve, write_wells

MODEL = ["lognormal", "--grid", "37x29x23"]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("alone"), *MODEL)


@pytest.mark.parametrize("ranks", [2, 7, 12, pytest.param(64, marks=large)])
def test_ranks_change_only_round_off(tmp_path, alone, ranks):
    ours = solve(tmp_path, *MODEL, ranks=ranks)
    assert_same(ours, alone, 1e-9)
    assert ours.report["iterations"] == alone.report["iterations"] and ours.report["ranks"] == ranks


@pytest.mark.parametrize("ranks, flops", [(2, 0), (4, 0), (7, 0), (12, 0), (7, 5e4)])
def test_merges_shared_through_scalapack(tmp_path, alone, ranks, flops):
    ours = solve(tmp_path, *MODEL, "--share-above", flops, ranks=ranks)
    assert_same(ours, alone, 1e-9)
    assert ours.report["iterations"] == alone.report["iterations"]
    assert ours.report["shared_merges"] == ranks - 1 if flops == 0 else 0 < ours.report["shared_merges"] < ranks - 1


@pytest.mark.parametrize("options", [["--tau", 2], ["--mode", "multiscale"]])
def test_threads_change_no_bit(tmp_path, options):
    one, three = (solve(tmp_path, *MODEL, *options, threads=threads) for threads in (1, 3))
    assert_same(three, one, 0)
    assert three.report["relative_residual"] == one.report["relative_residual"] and three.report["threads"] == 3


def test_small_chunks_and_idle_ranks(tmp_path):
    k = rough((3, 5, 6, 7))
    assert_same(
        solve(tmp_path, k, "--chunk", 24, "--subdomains", "2x1x1", ranks=5),
        solve(tmp_path, k, "--subdomains", "2x1x1"),
        1e-9,
    )


def test_regions_and_wells_across_ranks(tmp_path):
    k = rough((12, 13, 14), 2, 1)
    k[5] = 0
    wells = write_wells(
        tmp_path / "w.csv", "a,2,2,1,12,rate,5,0.05", "b,13,12,7,12,rate,-3,0.05", "c,13,2,1,4,rate,-2,0.05"
    )
    one, many = (
        solve(tmp_path, k, "--wells", wells, "--leaf", "3x3x3", "--tol", 1e-11, ranks=ranks) for ranks in (1, 7)
    )
    assert_same(many, one, 1e-9)
    assert abs(np.nanmean(one.pressure)) < 1e-12


def test_one_bad_cell_stops_all_ranks(tmp_path):
    k = np.ones((8, 9, 10))
    k[7, 8, 2] = np.nan
    assert "is nan in cell 3,9,8" in refusal("solve", save(tmp_path / "k", k), ranks=4)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_full_disk_leaves_earlier_results_whole(tmp_path, ranks):
    report("solve", 1, "--grid", "4x4x4", "--out", tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    limit = 100 * 100 * 70 * 8 + 4096  # room for the pressure, but not for a flux
    message = refusal(
        "solve",
        1,
        "--grid",
        "100x100x70",
        "--max-iterations",
        0,
        "--out",
        tmp_path,
        status=1,
        ranks=ranks,
        env={"OMPI_MCA_btl_sm_segment_size": "4194304"},  # Open MPI 5 would pass the limit itself
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert "flux_x.npy" in message and before == {path.name: path.read_bytes() for path in tmp_path.iterdir()}


def test_the_timeline(tmp_path):
    report("solve", *MODEL, "--timeline", tmp_path / "t.json", ranks=2, threads=2)
    spans = [event for event in json.loads((tmp_path / "t.json").read_text())["traceEvents"] if event["ph"] == "X"]
    assert {"leaf factors and MMBFs", "merge", "post messages"} <= {span["name"] for span in spans}
    assert {(span["pid"], span["tid"]) for span in spans} == {(0, 0), (0, 1), (1, 0), (1, 1)} and min(
        span["dur"] for span in spans
    ) >= 0


def planned(ranks, threads, policy):
    return report(
        "topology", "--topology", "pack:2 numa:2 core:8 pu:2", "--ranks", ranks, "--threads", threads, "--pin", policy
    )


@pytest.mark.parametrize(
    "ranks, threads, policy, nodes",
    [
        (4, 6, "compact", [0, 1, 2, 3]),
        (4, 2, "compact", [0, 0, 0, 0]),
        (4, 2, "spread", [0, 1, 2, 3]),
        (2, 8, "spread", [0, 2]),
    ],
)
def test_a_rank_stays_in_one_numa_node(ranks, threads, policy, nodes):
    found = planned(ranks, threads, policy)
    assert [{seat["numa_node"] for seat in rank} for rank in found["placement"]] == [{node} for node in nodes]
    assert len({seat["core"] for rank in found["placement"] for seat in rank}) == ranks * threads and not found["notes"]
    assert (found["packages"], found["numa_nodes"], found["cores"], found["hardware_threads"]) == (2, 4, 32, 64)


def test_cores_are_shared_only_when_too_few():
    found = planned(8, 8, "cores")
    assert (
        len({seat["cpus"] for rank in found["placement"] for seat in rank}) == 64
        and "share a core" in found["notes"][0]
    )
    assert "topology" in refusal("topology", "--topology", "pack:banana")


def test_the_users_binding_is_honoured():
    last = max(os.sched_getaffinity(0))
    found = report("topology", threads=2, preexec_fn=lambda: os.sched_setaffinity(0, {last}))
    assert [seat["cpus"] for seat in found["placement"][0]] == [str(last)] * 2 and "share a core" in found["notes"][0]
    found = report("topology", env={"OMP_PLACES": f"{{{last}}}"})
    assert found["placement"][0][0]["cpus"] == str(last) and not found["pinned"]


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_ranks_share_out_the_cores_and_warn_of_a_tight_binding():
    assert len({rank[0]["cpus"] for rank in report("topology", ranks=2)["placement"]}) == 2
    done = launch(
        "mpirun",
        "-n",
        1,
        "--bind-to",
        "core",
        BUILD / "mrcm",
        "solve",
        1,
        "--grid",
        "8x8",
        threads=2,
        env={"ASAN_OPTIONS": "detect_leaks=0"},
    )
    assert done.returncode == 0 and ("--map-by slot:PE=2" in done.stderr or "-bind-to core:2" in done.stderr)


@large
@pytest.mark.parametrize("ranks", [1, 8])
def test_the_plan_predicts_memory_and_messages(ranks):
    model = ["lognormal", "--grid", "100x100x100"]
    plan, real = report("plan", *model, "--ranks", ranks, "--threads", 1), report("solve", *model, ranks=ranks)
    assert plan["subdomains"] == real["subdomains"]
    assert all(
        plan[key] == pytest.approx(real[key], rel=0.15)
        for key in ("peak_memory_bytes", "message_bytes", "interface_unknowns")
    )


@large
def test_the_plan_counts_what_double_precision_takes(tmp_path):
    np.save(tmp_path / "k.npy", np.where(np.random.default_rng(1).random((80, 80, 80)) < 0.3, 1e4, 1e-4))
    plan, real = report("plan", tmp_path / "k.npy"), report("solve", tmp_path / "k.npy")
    assert real["preconditioner_precision"] == "double"
    assert plan["peak_memory_bytes"] == pytest.approx(real["peak_memory_bytes"], rel=0.15)


@large
def test_the_plan_never_allocates_the_grid():
    plan = report("plan", "lognormal", "--grid", "8192x8192x2048", "--ranks", 100000, "--threads", 1)
    assert plan["cells"] == 2**37 and 1e8 < plan["peak_memory_bytes"] < 1e11 and plan["seconds"]["total"] > 0


def test_a_job_that_cannot_fit_is_refused():
    assert "does not fit in memory" in refusal("solve", 1, "--grid", "10000x10000x1000")
    assert "times as many ranks" in refusal("solve", "lognormal", "--memory", 0.01)
    assert run("solve", 1, "--grid", "20x20x20", "--memory", 0.1).returncode == 0
