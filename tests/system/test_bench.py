"""The benchmarks run, and their own checks pass. No time is judged here."""

import csv
import json

import pytest

from support import BUILD, large, launch, report

pytestmark = [large, pytest.mark.skipif(not (BUILD / "mrcm-bench").exists(), reason="hypre is not installed")]


def bench(*words):
    done = launch(BUILD / "mrcm-bench", *words)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("model, edge", [("lognormal", 20), ("faulted", 24)])
def test_peers_all_reach_the_tolerance(model, edge):
    rows = [
        line.split("|")
        for line in bench("peers", "--models", model, "--edge", edge, "--repeats", 2, "--cores", 2).splitlines()
    ]
    solvers = ("mrcm", "mrcm, threads", "mrcm, lanes", "amg:1:0.25")
    details = [row for row in rows if len(row) == 11 and row[1].strip().startswith(("mrcm", "amg", "pfmg"))]
    residuals = {row[1].strip(): float(row[5]) for row in details if row[1].strip() in solvers}
    assert len(residuals) == len(solvers) and max(residuals.values()) < 2e-8
    flux_errors = [float(row[6]) for row in details if row[6].strip()]
    assert len(flux_errors) >= 2 and 0 < min(flux_errors) and max(flux_errors) < 1e-6


def test_a_build_agrees_with_itself():
    table = bench("against", BUILD, "--models", "lognormal", "--edge", 16, "--repeats", 1, "--ranks", 1)
    row = [cell.strip() for cell in table.strip().splitlines()[-1].split("|")]
    assert row[1] == "lognormal" and row[3] == row[4] and float(row[5]) == 0


def test_the_plan_reads_the_microbenchmarks_rates(tmp_path):
    (tmp_path / "rates.json").write_text(bench("kernels", "--json", "--repeats", 1, "--edge", 24))
    rates = json.loads((tmp_path / "rates.json").read_text())["rates"]
    assert rates.items() <= report("plan", 1, "--grid", "30x30x30", "--rates", tmp_path / "rates.json")["rates"].items()


def test_packing_ends_with_a_command(tmp_path):
    assert (
        "mpirun -n" in bench("packing", "--repeats", 1, "--out", tmp_path, "1", "--grid", "16x16x16").splitlines()[-1]
    )
    assert (tmp_path / "time.png").exists()


def test_the_papers_table(tmp_path):
    bench("paper", "--studies", "solves", "--out", tmp_path)
    rows = list(csv.DictReader((tmp_path / "solves.csv").open()))
    assert len(rows) == 12 and all(row["ours"] == row["paper"] for row in rows)
