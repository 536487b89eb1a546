"""A deck's own wells."""

import datetime
import random
import sys

import numpy as np
import pytest

from network import face_links, rates_of, solve_network
from support import DATA, ROOT, halves, large, launch, needs_shared, refusal, report, rough

SHAPE, CELL = (4, 5, 6), (50, 40, 8)
K = 100 * rough((3, *SHAPE), seed=5, spread=1)
ACTIVE = np.ones(SHAPE, int)
ACTIVE[1, :2, :2] = ACTIVE[3, 4, 5] = 0
NET = 0.5 + 0.1 * (np.arange(120).reshape(SHAPE) % 5)
DARCY = {"METRIC": 0.00852701731, "FIELD": 0.00112711614}
TWO_WELLS = """WELSPECS
 'in' G 3 3 1* WATER /
 out  G 6 1 1* OIL /
/
COMPDAT
 'in' 2* 1 1 OPEN 1* 7 /
 out 0 0 2 3 3* 0.2 /
/
WCONINJE
 'in' WATER OPEN RATE 30 /
/
WCONHIST
 out OPEN ORAT 5 15 1000 /
/
"""
THIRD_WELL = "WELSPECS\n far G 1 5 1* OIL /\n/\nCOMPDAT\n far 2* 1 1 2* 3 /\n/\n"


def write_deck(folder, schedule, units="METRIC"):
    arrays = dict(PERMX=K[0], PERMY=K[1], PERMZ=K[2], NTG=NET, ACTNUM=ACTIVE)
    grid = "".join(f"{name}\n{' '.join(map(repr, values.ravel().tolist()))} /\n" for name, values in arrays.items())
    sizes = "".join(f"D{axis}\n120*{size} /\n" for axis, size in zip("XYZ", CELL))
    (folder / "wells.sch").write_text(schedule, "utf-8")
    (folder / "CASE.DATA").write_text(
        f"RUNSPEC\nTITLE\nFIELD of wells\nDIMENS\n6 5 4 /\nOIL\nWATER\nGAS\n{units}\nSTART\n1 JAN 2000 /\n"
        f"WELLDIMS\n20 100 5 20 6* 9 9 /\nGRID\n{sizes}TOPS\n30*1000 /\nPORO\n120*0.2 /\n{grid}"
        "SCHEDULE\nINCLUDE\n'wells.sch' /\nEND\n"
    )
    return folder / "CASE.DATA"


def right_rates(wells, units="METRIC"):
    half = DARCY[units] * halves(K * ACTIVE, CELL) * np.array([NET, NET, NET**0])
    return solve_network(120, face_links(half), wells).rates


def number(i, j, k):
    return np.ravel_multi_index((k - 1, j - 1, i - 1), SHAPE)


def vertical(i, j, k, radius):
    kx, ky = K[:2, k - 1, j - 1, i - 1]
    r0 = 0.28 * np.sqrt(np.sqrt(ky / kx) * 50**2 + np.sqrt(kx / ky) * 40**2) / ((ky / kx) ** 0.25 + (kx / ky) ** 0.25)
    kh = np.sqrt(kx * ky) * 8 * NET[k - 1, j - 1, i - 1]
    return number(i, j, k), DARCY["METRIC"] * 2 * np.pi * kh / np.log(r0 / radius)


def rates(deck, date="last", *options, **how):
    return rates_of(report("solve", deck, "--deck-wells", date, "--tol", 1e-11, *options, **how))


def two_wells(drawdown=100, multiplier=1):
    producer = [vertical(6, 1, k, 0.1) for k in (2, 3)]
    wells = {"in": ("bhp", drawdown, [(number(3, 3, 1), 7 * multiplier)]), "out": ("bhp", 0, producer)}
    return pytest.approx(right_rates(wells), rel=1e-7)


@pytest.mark.parametrize("ranks", [1, 3])
def test_given_and_computed_factors(tmp_path, ranks):
    assert rates(write_deck(tmp_path, TWO_WELLS), "last", "--drawdown", 40, ranks=ranks) == two_wells(40)


def test_without_the_option_a_note_names_it(tmp_path):
    found = report("solve", write_deck(tmp_path, TWO_WELLS))
    assert not found["wells"] and any("--deck-wells" in note for note in found["notes"])


def test_dates_and_steps(tmp_path):
    later = "WPIMULT\n 'in' 9 /\n 'in' 2 /\n/\n"
    deck = write_deck(tmp_path, TWO_WELLS + f"DATES\n1 FEB 2000 /\n/\n{later}TSTEP\n2*14 1 /\n{later}TSTEP\n5 /\n")
    for date, multiplier in [("2000-01-01", 1), ("2000-01-31", 1), ("2000-02-01", 2), ("2000-02-29", 2)]:
        assert rates(deck, date) == two_wells(multiplier=multiplier), date
    assert rates(deck, "2000-03-01") == rates(deck, "2050-01-01") == two_wells(multiplier=4)
    assert "before the deck's start, 2000-01-01" in refusal("info", deck, "--deck-wells", "1999-12-31")


@pytest.mark.parametrize(
    "extra",
    [
        "RPTSCHED\nWELSPECS\nWELLS=2 /\nNOECHO is a remark's start\n",
        "ACTIONX\nA 1 /\nWOPR out > 1 /\n/\nWELOPEN\n out SHUT /\n/\nENDACTIO\n",
        "SKIP\nWELOPEN\n out SHUT /\n/\nENDSKIP\nEND\nWELOPEN\n out SHUT /\n/\n",
        "GRUPTREE\nG\nFIELD /\n/\nwelopen\n out shut / a remark\n 'o*' 'OPEN' 5* /\n/\n",
        "WELOPEN\n out SHUT /\n/\nWELOPEN\xa0\n out\xa0OPEN /\n/\n",
        THIRD_WELL + "WCONPROD\n far STOP BHP /\n/\n",
    ],
)
def test_what_leaves_the_open_wells_alone(tmp_path, extra):
    assert rates(write_deck(tmp_path, (TWO_WELLS + extra).replace("\n", "\r\n"))) == two_wells()


def test_notes_name_what_was_dropped(tmp_path):
    extra = "COMPDAT\n out 1 1 2 2 /\n/\nWECON\n out 5 /\n/\nACTIONX\nA /\n/\nENDACTIO\n"
    found = report("solve", write_deck(tmp_path, TWO_WELLS + extra), "--deck-wells", "last", "--tol", 1e-11)
    notes = "\n".join(found["notes"])
    assert "1 of the deck's connections lie in inactive cells" in notes and "WECON ACTIONX" in notes
    assert rates_of(found) == two_wells()


@pytest.mark.parametrize(
    "own, units, pressure, volume",
    [("FIELD", "metric", 0.0689475729, 0.158987295), ("METRIC", "si", 1e5, 1 / 86400)],
)
def test_units_are_converted(tmp_path, own, units, pressure, volume):
    deck = write_deck(tmp_path, TWO_WELLS + "COMPDAT\n out 5 1 1 1 4* 900 1 1* X 3 /\n out 4 1 1 1 /\n/\n", own)
    options = ["--units", units, "--viscosity", 1e-3 if units == "si" else 1]
    converted = rates(deck, "last", "--drawdown", 100 * pressure, *options)
    assert converted["in"] == pytest.approx(rates(deck)["in"] * volume, rel=1e-7)
    assert rates(deck, "last", "--deck-rates", *options)["in"] == pytest.approx(30 * volume)


@pytest.mark.parametrize(
    "control, rate",
    [
        ("WCONPROD\n far OPEN LRAT 1 1* 1* 40 /\n/\n", 40),
        ("WCONPROD\n far OPEN ORAT 10 4* 50 /\n/\nWELTARG\n far ORAT 80 /\n/\nWTMULT\n 'f*' ORAT 0.5 /\n/\n", 40),
        ("WCONPROD\n far OPEN RESV 4* 100 /\n/\n", 100),
        ("WCONPROD\n far OPEN BHP 5* 50 /\n/\n", 0),
    ],
)
def test_rates_are_the_decks_with_producers_scaled(tmp_path, control, rate):
    found = rates(write_deck(tmp_path, TWO_WELLS + THIRD_WELL + control), "last", "--deck-rates")
    assert found == pytest.approx({"in": 30, "out": -30 * 20 / (20 + rate), "far": -30 * rate / (20 + rate)}, abs=1e-7)


def test_a_short_table_changes_targets(tmp_path):
    deck, table = write_deck(tmp_path, TWO_WELLS), tmp_path / "targets.csv"
    table.write_text("name,control,value\nin,bhp,25\n")
    assert rates(deck, "last", "--wells", table) == two_wells(25)
    table.write_text("value;control;name\n12,5;rate;in\n")
    assert rates(deck, "last", "--wells", table, "--deck-rates") == pytest.approx({"in": 12.5, "out": -12.5})
    assert "only changes the wells of --deck-wells" in refusal("info", deck, "--wells", table)
    table.write_text("name,control,value\nin,bhp,25\nother,bhp,1\n")
    assert "line 3: there is no well called 'other'" in refusal("info", deck, "--deck-wells", "last", "--wells", table)


@pytest.mark.parametrize(
    "extra, expected",
    [
        ("COMPDAT\n nobody 1 1 1 1 /\n/\n", "line 16: COMPDAT: no WELSPECS has declared the well 'nobody'"),
        ("COMPDAT\n out 7 1 1 1 /\n/\n", "line 16: COMPDAT: out: cell 7,1,1 lies outside"),
        ("COMPDAT\n out 1 1 1 5 /\n/\n", "cell 1,1,5 lies outside"),
        ("COMPDAT\n out 1 1 1 1 2* -4 /\n/\n", "negative"),
        ("COMPDAT\n out 1 1 1 1 5* -9 /\n/\n", "line 16: COMPDAT: well 'out': its skin"),
        ("COMPDAT\n out 1 1 1 1 AJAR /\n/\n", "'AJAR', is not one of"),
        ("COMPDAT\n out 1 1 1 1 2* 1,5 /\n/\n", "'1,5', is not a number"),
        ("COMPDAT\n out 1 1 1 1 /\n", "ends before the slash"),
        ("WELSPECS\n new G 1 1 /\nCOMPDAT\n out 1 1 1 1 /\n/\n", "is a slash missing"),
        ("WELOPEN\n '*NONE' SHUT /\n/\n", "list of wells '*NONE'"),
        ("WELOPEN\n '*' SHUT /\n/\n", "none of its wells is open on 2000-01-01"),
        ("DATES\n 30 FEB 2001 /\n/\n", "line 16: DATES: this is not a date"),
        ("DATES\n 3 FEB 2001 /\n 2 FEB 2001 /\n/\n", "line 17: DATES: this date lies before"),
        ("COMPTRAJ\n out /\n/\n", "COMPTRAJ is not supported"),
        ("INCLUDE\n 'absent.sch' /\n", "absent.sch"),
    ],
)
def test_refusals(tmp_path, extra, expected):
    assert expected in refusal("info", write_deck(tmp_path, TWO_WELLS + extra), "--deck-wells", "last")


def test_options_that_do_not_go_together(tmp_path):
    deck = write_deck(tmp_path, TWO_WELLS + "WCONINJE\n 'in' GAS OPEN RATE 1e6 /\n/\n")
    assert "no well injects liquid" in refusal("info", deck, "--deck-wells", "last", "--deck-rates")
    assert "needs --deck-wells" in refusal("info", deck, "--drawdown", 5)
    assert "not both" in refusal("info", deck, "--deck-wells", "last", "--drawdown", 5, "--deck-rates")
    assert "neither 'last' nor a date" in refusal("info", deck, "--deck-wells", "01-02-2003")
    assert "Eclipse deck" in refusal("info", 1, "--grid", "2x2", "--deck-wells", "last")


def random_record(draw, names):
    def maybe(*values):
        return draw.choice(["1*", *map(str, values)])

    name = draw.choice([*names, *names, "P*", "*", "*LIST"])
    i, j, k = draw.randint(1, 6), draw.randint(1, 5), draw.randint(1, 4)
    pick = draw.choice(["", "", f"0 0 {k}", "0 0 0", f"3* {k} {k + 1}", f"{i} 0 0"])
    connection = (
        f"COMPDAT\n'{name}' {maybe(0, i)} {maybe(0, j)} {k} {draw.randint(k, 4)} {maybe('OPEN', 'SHUT')} 1* "
        f"{maybe('1*', 0, 3.5)} {maybe(0.1, 0.25)} {maybe('1*', 700)} {maybe(-0.5, 4)} 1* {maybe(*'XYZ')} "
        f"{maybe('1*', 6)}"
    )
    status = draw.choice(["OPEN", "OPEN", "OPEN", "SHUT"])
    return draw.choice(
        [connection] * 4
        + [
            f"WELOPEN\n'{name}' {status} {pick}",
            f"WPIMULT\n'{name}' {draw.choice([0.5, 3])} {pick}",
            f"COMPLUMP\n'{name}' 0 0 {k} 4 {draw.randint(1, 3)}",
            f"WLIST\n'*LIST' {draw.choice(['NEW', 'ADD'])} {draw.choice(names)}",
            f"WCONPROD\n'{draw.choice(names)}' {draw.choice([status, 'STOP'])} ORAT 10",
            f"WCONHIST\n'{draw.choice(names)}' {status} ORAT {draw.choice([0, 5])}",
            f"WCONINJE\n'{draw.choice(names)}' WATER {status} RATE {draw.choice([0, 5])}",
            f"WCONINJH\n'{draw.choice(names)}' WATER {status} {draw.choice([0, 5])}",
        ]
    )


def random_schedule(seed):
    draw, names = random.Random(seed), ["P1", "P2", "P3", "I1", "I2"]
    heads = [f"{n} G {draw.randint(1, 6)} {draw.randint(1, 5)} 1000 OIL 3* {draw.choice(['YES', 'NO'])}" for n in names]
    text = TWO_WELLS.replace("'in'", "A").replace("out", "B") + "WELSPECS\n" + " /\n".join(heads) + " /\n/\n"
    text += "WLIST\n'*LIST' NEW P1 I1 /\n/\n"
    for _ in range(6):
        text += "".join(f"{random_record(draw, names)} /\n/\n" for _ in range(10))
        text += "WELOPEN\nA OPEN 0 0 0 /\nB OPEN 0 0 0 /\nA OPEN /\nB OPEN /\n/\nTSTEP\n10 /\n"
    return text


def wells_by_opm(deck, step, units):
    from opm.io.ecl_state import EclipseState
    from opm.io.parser import Parser
    from opm.io.schedule import Schedule

    parsed, wells = Parser().parse(str(deck)), {}
    unit = 1e-3 / 86400 * (0.158987294928 / 6894.757293168 if units == "FIELD" else 1e-5)
    for well in Schedule(parsed, EclipseState(parsed)).get_wells(step):
        opened = [(number(*np.add(c.pos, 1)), c.cf / unit) for c in well.connections() if c.state == "OPEN"]
        if well.status() == "OPEN" and opened:
            wells[well.name] = ("bhp", 100 * well.isinjector(), opened)
    return wells


@pytest.mark.parametrize("seed", range(12))
def test_random_schedules_agree_with_opm(tmp_path, seed):
    pytest.importorskip("opm.io.schedule")
    units = ["METRIC", "FIELD"][seed % 2]
    deck = write_deck(tmp_path, random_schedule(seed), units)
    for step in (1, 3, 5):
        date = datetime.date(2000, 1, 1) + datetime.timedelta(10 * step)
        right = right_rates(wells_by_opm(deck, step, units), units)
        assert rates(deck, date) == pytest.approx(right, rel=1e-6, abs=1e-6), date


def test_the_tutorials_field(tmp_path):
    (tmp_path / "FIELD.DATA").write_text(launch(sys.executable, ROOT / "docs/examples/faulted_deck.py").stdout)
    found = report("trace", tmp_path / "FIELD.DATA", "--deck-wells", "2021-01-01", "--deck-rates")
    assert rates_of(found) == pytest.approx({"I1": 900, "I2": 600, "P1": -1000, "P2": -500})
    outflow = sum(outlet["rate"] for outlet in found["outlets"])
    assert found["mean_time_of_flight"] == pytest.approx(found["pore_volume"] / outflow, rel=1e-4)


@large
@needs_shared
@pytest.mark.parametrize(
    "deck, count, right",
    [
        ("model2/0_BASE_MODEL2.DATA", 5, {"PROD1": -3757.354, "PROD3": -6013.831, "INJ2": 6754.675}),
        ("reek/model/2_R001_REEK-0.DATA", 8, {"OP_2": -5809.501, "OP_5": -599.2248, "WI_3": 5850.103}),
        ("norne/NORNE_ATW2013.DATA", 21, {"C-2H": 9520.373, "D-4AH": -170.1033, "K-3H": -2322.711}),
    ],
)
def test_public_fields(deck, count, right):
    """The right rates are a direct solve's, on OPM Flow's transmissibilities and connection factors."""
    found = rates_of(report("solve", DATA / "faulted" / deck, "--deck-wells", "last"))
    assert len(found) == count and {name: found[name] for name in right} == pytest.approx(right, rel=1e-3)
