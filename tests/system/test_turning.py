"""Rock whose anisotropy turns from place to place, where the merges follow the patches and not planes."""

import numpy as np
import pytest

from support import assert_same, large, report, solve, write_wells


def turning(edge, seed=1):
    """Regions, about a third of the edge across, that each conduct along one axis."""
    noise = np.random.default_rng(seed).normal(size=(3, edge, edge, edge))
    for axis in (1, 2, 3):
        weights = np.exp(-((np.fft.fftfreq(edge) * edge * np.pi / 5) ** 2) / 2).reshape((-1,) + (1,) * (3 - axis))
        noise = np.fft.ifft(np.fft.fft(noise, axis=axis) * weights, axis=axis).real
    noise -= noise.mean(axis=(1, 2, 3), keepdims=True)
    return np.where(noise == noise.max(axis=0), 1, 1e-4)


@pytest.mark.parametrize("how", [dict(), dict(threads=2), dict(ranks=3)])
def test_paired_merges_agree_with_blocks_that_are_bisected(tmp_path, how):
    """A closed slab parts the leaves, and a well and a link join them again."""
    k = turning(42)
    k[:, 18:24] = 0
    wells = write_wells(tmp_path / "w.csv", "A,5,9,1,42,rate,0.01,0.05", "B,40,30,30,42,bhp,0,0.05")
    (tmp_path / "links.csv").write_text("i1,j1,k1,i2,j2,k2,transmissibility\n3,3,3,40,40,40,0.5\n")
    words = ("--wells", wells, "--links", tmp_path / "links.csv", "--leaf", "6x6x6")
    ours, theirs = solve(tmp_path, k, *words, "--levels", 1, **how), solve(tmp_path, k, *words, "--levels", 2)
    assert_same(ours, theirs)
    assert ours.report["iterations"] <= 18


@large
def test_the_interface_stays_in_proportion(tmp_path):
    """Bisected boxes take 80,000 flops and 1,100 bytes a cell."""
    np.save(tmp_path / "k.npy", turning(96))
    found = report("solve", tmp_path / "k.npy")
    assert found["converged"] and found["iterations"] <= 16
    assert found["flops"]["merges"] < 20000 * found["cells"] and found["peak_memory_bytes"] < 550 * found["cells"]
