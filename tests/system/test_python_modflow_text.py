"""MODFLOW's files as people type them. Each form must give the heads of the plain one, which mf6 confirms."""

import importlib.util
import re
import shutil
import subprocess

import mrcm
import mrcm.modflow
import numpy as np
import pytest

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("flopy"), reason="FloPy is not installed")


def blocks(**named):
    """With no blank line between them. p2 is PERIOD 2."""
    titles = {name: re.sub(r"^p(\d)", r"period \1", name).replace("group", "group 1") for name in named}
    return "".join(f"BEGIN {titles[name]}\n{text}\nEND {titles[name].split()[0]}\n" for name, text in named.items())


def stress(options="", **periods):
    return blocks(options=options, **({} if "READ" in options else {"dimensions": "MAXBOUND 4"}), **periods)


def npf(k, options=""):
    return blocks(options=options, griddata=f"ICELLTYPE\nCONSTANT 0\nK\n{k}")


def storage(**periods):
    return blocks(options="", griddata="ICONVERT\nCONSTANT 0\nSS\nCONSTANT 0.1", **periods)


K = "1 1 2\n2 2 30"
PLAIN = {
    "m.tdis": blocks(dimensions="NPER 3", perioddata="1 1 1\n1 1 1\n1 1 1"),
    "m.dis": blocks(
        dimensions="NLAY 1\nNROW 2\nNCOL 3",
        griddata="DELR\nCONSTANT 2\nDELC\nCONSTANT 1\nTOP\nCONSTANT 1\nBOTM\nCONSTANT 0",
    ),
    "m.ic": blocks(griddata="STRT\nCONSTANT 5"),
    "m.npf": npf(f"INTERNAL\n{K}"),
    "m.chd": stress(p1="1 1 1 5"),
    "m.wel": stress(p1="1 2 3 -1", p2="1 2 3 -2\n1 1 3 -1", p3=""),
    "m.rch": stress("READASARRAYS", p1="RECHARGE\nCONSTANT 0.1", p2="RECHARGE\nCONSTANT 0.3"),
    "m.sto": storage(p1="STEADY-STATE"),
    "m.oc": blocks(options="HEAD FILEOUT m.hds", p1="SAVE HEAD ALL"),
    "m.ims": blocks(nonlinear="OUTER_DVCLOSE 1e-10", linear="INNER_DVCLOSE 1e-11\nINNER_RCLOSE 1e-11"),
    "mfsim.nam": blocks(timing="TDIS6 m.tdis", models="GWF6 m.nam m", exchanges="", solutiongroup="IMS6 m.ims m"),
}
PLAIN["m.nam"] = blocks(packages="\n".join(f"{kind}6 m.{kind}" for kind in "ic dis npf chd wel rch sto oc".split()))


def write(folder, changes):
    for name, text in {**PLAIN, **changes}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode("latin-1"))
    return folder


def all_heads(folder):
    seen = []
    mrcm.modflow.run(folder, after_step=lambda _, heads: seen.append(heads))
    return np.array(seen)


FORMS = {
    "remarks": {
        "m.wel": "# m³/d\n"
        + stress("BOUNDNAMES", p1='1 2 3 -1 "a b"', p2='1,2 3,-2D0 # 7\n// no\n1 1 3 -1 6" bore', p3=""),
        "m.oc": blocks(options="HEAD FILEOUT m.hds", p1="SAVE HEAD ALL # all 3"),
    },
    "fortran": {"m.npf": npf("INTERNAL FACTOR 1D-1\n2*1.d1, 20\n2*20 300 last")},
    "a factor in a remark": {"m.npf": npf("INTERNAL FACTOR 2 # factor3 of factors.xlsx\n.5 5.0-1 1\n1 1 .15+002")},
    "what is never read": {
        "m.wel": PLAIN["m.wel"] + "#BEGIN PERIOD 4\n1 1 2 9\nEND PERIOD\n" + blocks(p5="", p6="OPEN/CLOSE gone"),
        "m.rch": stress(
            "READASARRAYS\nAUXILIARY unused delr\nAUXMULTNAME delr",
            p1="RECHARGE\nCONSTANT 0.1\nUNUSED\nINTERNAL\nnan 1 NaN\nInf 1 1\nDELR\nINTERNAL\n1 1 1 1 1 1",
            p2="RECHARGE\nCONSTANT 0.3",
        ),
    },
    "factor 0": {"m.npf": npf("OPEN/CLOSE 'in/k 1.txt' FACTOR 0"), "in/k 1.txt": K.replace("\n", "\r\n")},
    "external lists": {
        "m.wel": stress(p1="OPEN/CLOSE in/a", p2="OPEN/CLOSE b\n1 1 3 -1", p3="OPEN/CLOSE c"),
        **{"in/a": "1 2 3 -1\n", "b": "1 2 3 -2\n", "c": "# none\n"},
    },
    "external state": {"m.sto": storage(p1="OPEN/CLOSE s", p2=""), "s": "STEADY-STATE\n"},
    "one auxiliary array changes": {
        "m.rch": stress(
            "READASARRAYS\nAUXILIARY a b\nAUXMULTNAME b",
            p1="RECHARGE\nCONSTANT 0.1\nA\nCONSTANT 7\nB\nCONSTANT 1",
            p2="RECHARGE\nCONSTANT 0.1\nB\nCONSTANT 3",
        )
    },
    "whole grid": {
        "m.wel": stress(
            "READARRAYGRID\nAUXILIARY a",
            p1="Q\nINTERNAL\n5*3e30 -1\nA\nCONSTANT 1",
            p2="Q\nINTERNAL\n2*3e30 -1 2*3e30 -2\nA\nCONSTANT 1",
            p3="",
        )
    },
    "name file elsewhere": {"mfsim.nam": PLAIN["mfsim.nam"].replace("m.nam", "in/n.nam"), "in/n.nam": PLAIN["m.nam"]},
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_heads(tmp_path, form):
    right = all_heads(write(tmp_path / "plain", {}))
    assert right[1, 0, 1, 2] < right[0, 0, 1, 2] < 5 < right[2, 0, 1, 2]
    np.testing.assert_allclose(all_heads(write(tmp_path / "typed", FORMS[form])), right, rtol=1e-7)
    if shutil.which("mf6"):
        from flopy.utils import HeadFile

        subprocess.run("mf6", cwd=tmp_path / "typed", check=True, capture_output=True)
        np.testing.assert_allclose(HeadFile(tmp_path / "typed/m.hds").get_alldata(), right, rtol=1e-7)
        with pytest.raises(mrcm.InputError, match="m.hds is not mrcm's"):
            mrcm.modflow.run(tmp_path / "typed", tmp_path / "typed")


@pytest.mark.parametrize(
    "name, text, expected",
    [
        ("m.npf", npf("CONSTANT 1", "K33_OVERK"), r"K33_OVERK in NPF \(m.npf\)"),
        ("m.npf", npf("CONSTANT 1\nKZ\nCONSTANT 1"), "m.npf, line 9: KZ is no array of NPF"),
        ("m.npf", npf("INTERNAL\n\n1 2 3\n4 5"), "m.npf, line 10: K needs 6 numbers, and has 5"),
        ("m.npf", npf("INTERNAL\n1,,2 3 4 5 6"), "line 9: K has two commas"),
        ("m.npf", npf("INTERNAL\n99999999999*1"), "K needs 6 numbers"),
        ("m.npf", npf("OPEN/CLOSE m.ic (BINARY)"), "line 8: m.ic has 44 bytes, and should have 100"),
        ("m.npf", npf("OPEN/CLOSE k"), "line 8: there is no file k"),
        ("m.sto", storage(p1="STEADY_STATE"), "m.sto, line 11: .* has STEADY_STATE"),
        ("m.wel", stress(p1="1 2 3 -1\n1 2 3"), "m.wel, line 9: 4 numbers are needed"),
        ("m.wel", stress(p1="1 2 2.7 -1"), "line 8: 2.7 is not a whole number"),
        ("m.wel", "", "m.wel, line 1: it has no block"),
        ("m.wel", stress(p1="1 2 3 -5O"), "line 8: -5O is not a number"),
        ("m.wel", stress(p2="", p1=""), "line 10: periods must rise"),
        ("m.wel", stress(p1="1 2 3 -1")[:-11], "line 7: PERIOD has no END"),
        ("m.wel", stress(p1="1 3 3 -1"), r"WEL \(m.wel\), period 1, entry 1: .* outside the grid"),
        ("m.wel", stress("READARRAYGRID\nAUX a\nAUXMULTNAME a", p1="Q\nCONSTANT 1"), "AUXMULTNAME with READARRAYGRID"),
        ("m.nam", PLAIN["m.nam"].replace("oc6 m.oc", "ic6 m.ic"), r"a second IC \(m.ic\)"),
        ("m.nam", PLAIN["m.nam"].replace("dis6", "disv6"), r"DISV \(m.dis\)"),
    ],
)
def test_what_has_no_place_is_refused_where_it_stands(tmp_path, name, text, expected):
    with pytest.raises(mrcm.InputError, match=expected):
        mrcm.modflow.run(write(tmp_path, {name: text}))


def test_a_river_below_its_bed_is_refused(tmp_path):
    changes = {"m.nam": PLAIN["m.nam"].replace("wel6", "riv6"), "m.wel": stress(p1="1 2 3 4 1 6")}
    with pytest.raises(mrcm.InputError, match="a stage of 4, below its river's bottom of 6"):
        mrcm.modflow.run(write(tmp_path, changes))


@pytest.mark.parametrize("binary", [False, True])
def test_flopys_external_files_with_nan_in_inactive_cells(tmp_path, binary):
    import modflow_support as support

    simulation = support.seeded_simulation(tmp_path, 1, False, False)
    model = simulation.get_model()
    model.npf.k.set_data(np.where(model.dis.idomain.array > 0, model.npf.k.array, np.nan))
    right = mrcm.modflow.run(simulation).heads
    simulation.set_all_data_external(binary=binary, external_data_folder="data")
    simulation.write_simulation(silent=True)
    np.testing.assert_allclose(mrcm.modflow.run(tmp_path).heads, right, rtol=1e-6)
