"""What differs from site to site: launchers, signals, files on many ranks, and the libraries that are built in."""

import gzip
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from support import BUILD, assert_same, direct, halves, launch, refusal, report, rough, run, save, solve

SMALL = ["solve", 1, "--grid", "4x4"]
QUIET = {"ASAN_OPTIONS": "detect_leaks=0"}


def built_with(library):
    lists = dict(line.split(None, 1) for line in run("--version").stdout.splitlines())
    assert (library in lists.get("with", "").split()) != (library in lists.get("without", "").split())
    return library in lists.get("with", "").split()


@pytest.mark.parametrize("method", [[], ["--levels", 2], ["--leaf", "16x16x16"], ["--share-above", 0]])
def test_several_ranks_and_threads_match_a_direct_solve(tmp_path, method):
    k = rough((16, 16, 24))
    if "--share-above" in method and not built_with("scalapack"):
        assert "-DMRCM_WITH_SCALAPACK=ON" in refusal(*SMALL, *method)
    else:
        assert_same(solve(tmp_path, k, "--tol", 1e-10, *method, ranks=3, threads=1 + (not method)), direct(halves(k)))


@pytest.mark.parametrize(
    "name, environment",
    [
        ("srun", dict(SLURM_PROCID="0", SLURM_NTASKS="4", SLURM_STEP_NUM_TASKS="4")),
        ("srun", dict(SLURM_PROCID="3", SLURM_NTASKS="4")),
        ("PALS", dict(PALS_RANKID="0", PALS_LOCAL_SIZE="2")),
        ("PALS", dict(PALS_RANKID="5", PALS_LOCAL_SIZE="1")),
        ("Hydra", dict(PMI_ID="0", MPI_LOCALNRANKS="2")),
        ("aprun", dict(ALPS_APP_PE="1")),
        ("Flux", dict(FLUX_TASK_RANK="0", FLUX_JOB_SIZE="8")),
        ("MVAPICH", dict(MV2_COMM_WORLD_RANK="0", MV2_COMM_WORLD_SIZE="2")),
    ],
)
def test_copies_that_mpi_does_not_join_are_refused(tmp_path, name, environment):
    message = refusal(*SMALL, "--out", tmp_path / "out", env=environment | QUIET)
    assert name in message and "mpirun" in message and ("--mpi=pmix" in message) == (name == "srun")
    assert not (tmp_path / "out").exists()
    assert report(*SMALL, env=environment | {"MRCM_MPI": "no"})["ranks"] == 1


@pytest.mark.parametrize("step", [{}, dict(SLURM_STEP_ID="0", SLURM_STEP_NUM_TASKS="1")])
def test_a_plain_run_in_a_batch_script_starts_no_mpi(step):
    broken = dict(OMPI_MCA_pml="none_such", PMI_FD="999")
    assert (
        report(*SMALL, env=dict(SLURM_JOB_ID="7", SLURM_NTASKS="64", SLURM_PROCID="0", **step, **broken))["ranks"] == 1
    )


def test_the_innermost_launcher_counts():
    outer = ["env", "SLURM_PROCID=0", "SLURM_STEP_NUM_TASKS=16"]
    assert '"ranks": 2' in launch(*outer, BUILD / "mrcm", *SMALL, "--json", ranks=2).stdout
    assert "MRCM_MPI" in refusal(*SMALL, env={"MRCM_MPI": "perhaps"})


def test_hydra_with_a_port():
    if "HYDRA" not in launch("mpirun", "--version").stdout:
        pytest.skip("the launcher is not Hydra")
    assert '"ranks": 2' in launch("mpirun", "-pmi-port", "-n", 2, BUILD / "mrcm", *SMALL, "--json").stdout


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def solvers_writing_to(folder):
    for process in Path("/proc").glob("[0-9]*"):
        try:
            words = (process / "cmdline").read_text().split("\0")
        except OSError:
            continue
        if words[0] == str(BUILD / "mrcm") and str(folder) in words:
            yield int(process.name)


@pytest.mark.parametrize(
    "number, ranks, whom",
    [(signal.SIGTERM, 1, "all"), (signal.SIGINT, 1, "all"), (signal.SIGTERM, 2, "all"), (signal.SIGTERM, 2, "last")],
)
def test_a_stop_in_the_middle_of_writing_leaves_the_old_results(tmp_path, number, ranks, whom):
    report(*SMALL, "--out", tmp_path)
    before = contents(tmp_path)
    launcher = ["mpirun", "--bind-to", "none", "-n", "2"] * (ranks > 1)
    words = ["solve", "2", "--grid", "64x48x32", "--chunk", "8" if ranks == 1 else "256", "--vtk", "--out", tmp_path]
    with subprocess.Popen(
        [*launcher, BUILD / "mrcm", *words],
        env=os.environ | QUIET,
        stdin=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as job:
        while job.poll() is None and not list(tmp_path.glob("flux_x.npy.partial*")):
            time.sleep(0.002)
        for process in sorted(solvers_writing_to(tmp_path))[-1 if whom == "last" else 0 :]:
            subprocess.run(["bash", "-c", f"kill -{int(number)} {process}"])
        assert job.wait(60) == -number or (ranks > 1 and job.returncode != 0)
    assert contents(tmp_path) == before


def test_a_later_solve_removes_what_an_earlier_one_wrote_and_nothing_else(tmp_path):
    (tmp_path / "wells.csv").write_text("the user's own")
    assert "result.vti" in report(*SMALL, "--out", tmp_path, "--vtk")["files"]
    listed = report(*SMALL, "--out", tmp_path, ranks=2)["files"]
    assert set(contents(tmp_path)) == {*listed, "report.json", "wells.csv"} and "result.vti" not in listed


@pytest.mark.parametrize("ranks, chunk", [(2, 2**30), (3, 304)])
def test_files_have_the_same_bytes_on_any_ranks(tmp_path, ranks, chunk):
    k = rough((3, 2, 3, 23))
    for name, array in {
        "c": k,
        "fortran": np.asfortranarray(k),
        "flat": np.asfortranarray(k[0, 0]),
        "few": k[0, 0, :1, :2],
    }.items():
        model = save(tmp_path / name, array)
        for ending in ["npy", "grdecl"][: 1 + (name == "c")]:
            for count in (1, ranks):
                report("generate", model, "--out", tmp_path / f"{count}.{ending}", ranks=count)
            assert (tmp_path / f"1.{ending}").read_bytes() == (tmp_path / f"{ranks}.{ending}").read_bytes()
        assert np.array_equal(np.load(tmp_path / f"{ranks}.npy").ravel(), array.ravel())
    found = solve(tmp_path, np.asfortranarray(k), "--chunk", chunk, ranks=ranks)
    assert_same(found, direct(halves(k)))


def test_a_missing_library_is_named(tmp_path):
    (tmp_path / "k.nrrd").write_bytes(
        b"NRRD0004\ntype: double\ndimension: 2\nsizes: 2 2\nendian: little\nencoding: gzip\n\n"
        + gzip.compress(np.full(4, 1.5).tobytes())
    )
    (tmp_path / "k.asc").write_text("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n")
    (tmp_path / "k.asc.aux.xml").write_text("<PAMDataset></PAMDataset>")
    inputs = Path(__file__).parents[1] / "fuzz/inputs"
    for library, words in [
        ("cairo", [*SMALL, "--out", tmp_path / "out", "--png"]),
        ("tiff", ["generate", 1, "--grid", "4x4", "--out", tmp_path / "k.tif"]),
        ("tiff", ["info", inputs / "tiff/clean.tif", "--map", "other=1"]),
        ("png", ["info", inputs / "png/grey.png", "--map", "other=1"]),
        ("zlib", ["info", tmp_path / "k.nrrd"]),
        ("expat", ["info", tmp_path / "k.asc"]),
    ]:
        assert report(*words) if built_with(library) else f"-DMRCM_WITH_{library.upper()}=ON" in refusal(*words)


@pytest.mark.parametrize("threads", [1, 2])
def test_blas_starts_no_threads(threads):
    environment = os.environ | dict(OMP_NUM_THREADS=str(threads), BLIS_NUM_THREADS="4", OPENBLAS_NUM_THREADS="1")
    words = ["solve", "lognormal", "--grid", "48x48x24", "--leaf", "24x24x24", "--pin", "none"]
    counts = set()
    with subprocess.Popen([BUILD / "mrcm", *words], env=environment | QUIET, stdout=subprocess.DEVNULL) as job:
        while job.poll() is None:
            counts.add(len(os.listdir(f"/proc/{job.pid}/task")))
            time.sleep(0.001)
    assert job.returncode == 0 and max(counts) == threads
