"""Running the program, and a rock whose answers have closed forms. Nothing here comes from the other tests."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).resolve().parent
STORED = HERE / "v1"
BUILD = Path(os.environ.get("MRCM_BUILD", HERE.parents[1] / "build"))

# k = X[i] Y[j] Z[k]. Under a drop along one axis nothing crosses between rows, so the effective permeability is the
# harmonic mean of that axis's factor times the means of the others.
X, Y, Z = np.array([1.0, 2, 3, 4]), np.array([1.0, 10, 100]), np.array([1.0, 3])
ROCK = np.einsum("k,j,i->kji", Z, Y, X)


def effective(*factors):
    mean = np.prod([factor.mean() for factor in factors])
    return np.array([mean / factor.mean() / (1 / factor).mean() for factor in factors])


EFFECTIVE = effective(X, Y, Z)
# With unit cells, and pressures of 1 on xmin and 0 on xmax:
FLOW = EFFECTIVE[0] * 3 * 2 / 4
PRESSURE = np.broadcast_to(1 - (np.cumsum(1 / X) - 0.5 / X) / (1 / X).sum(), ROCK.shape)
METRIC = 9.869233e-16 * 1e5 / 1e-3 * 86400  # m3/day from mD m bar / cP


def near(value, tolerance=1e-6):
    return pytest.approx(value, rel=tolerance, abs=1e-12)


def launch(*words, ranks=1, **more):
    launcher = ["env", "ASAN_OPTIONS=detect_leaks=0", "mpirun", "--bind-to", "none", "-n", ranks] if ranks > 1 else []
    command = [str(word) for word in [*launcher, *words]]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, stdin=subprocess.DEVNULL, **more)


def run(*words, **how):
    return launch(BUILD / "mrcm", *words, **how)


def report(*words, **how):
    done = run(*words, "--json", **how)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
