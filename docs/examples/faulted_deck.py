"""Prints an Eclipse deck of a small made-up field: a dome that two faults cut, with two injectors and three producers.

Usage: python3 faulted_deck.py > FIELD.DATA
"""

import math
from collections.abc import Iterable
from itertools import product

NX, NY, NZ = 36, 28, 8
WIDTH, THICKNESS = 50, 5
CELLS = [(i, j, k) for k, j, i in product(range(NZ), range(NY), range(NX))]
WEST_FAULT, EAST_FAULT = 12, 24  # the first column east of each

SCHEDULE = """SCHEDULE
WELSPECS
  I1 G  5  9 1* WATER /
  I2 G 32 19 1* WATER /
  P1 G 16 15 1* OIL /
  P2 G 29  8 1* OIL /
  P3 G  9 22 1* OIL /
/
COMPDAT
  'I*' 2* 1 8 OPEN 2* 0.2 /
  P1   2* 1 3 OPEN 2* 0.2 /
  P1 17 15 3 3 OPEN 2* 0.2 3* X /
  P1 18 15 3 3 OPEN 2* 0.2 3* X /
  P1 19 15 3 3 OPEN 2* 0.2 3* X /
  P1 20 15 3 3 OPEN 2* 0.2 3* X /
  P2   2* 1 6 OPEN 2* 0.2 1* 3 /
  P3   2* 1 6 OPEN 2* 0.2 /
/
WCONINJE
  I1 WATER OPEN RATE 900 /
  I2 WATER OPEN RATE 600 /
/
WCONPROD
  P1 OPEN LRAT 3* 1000 /
  P2 OPEN LRAT 3* 500 /
/
DATES
  1 JAN 2022 /
/
WCONPROD
  P3 OPEN LRAT 3* 400 /
/
DATES
  1 JAN 2025 /
/
END"""


def pillar(i: int, j: int) -> tuple[float, ...]:
    """The pillars bend with j, and lean eastwards with depth."""
    x, y = WIDTH * i + 90 * math.sin(j / 6), WIDTH * j
    return x, y, 1950, x + 60, y, 2150


def depth(i: int, j: int, k: int, corner_i: int, corner_j: int) -> float:
    """The block between the faults has dropped. The eastern fault dies out towards the south."""
    dome = 40 * ((2 * corner_i / NX - 1) ** 2 + (2 * corner_j / NY - 1) ** 2)
    throw = 17 * (i >= WEST_FAULT) - 24 * corner_j / NY * (i >= EAST_FAULT)
    return 2000 + dome + throw + THICKNESS * k


def corner_depths() -> Iterable[float]:
    for k, below, j, north, i, east in product(range(NZ), (0, 1), range(NY), (0, 1), range(NX), (0, 1)):
        yield depth(i, j, k + below, i + east, j + north)


def permeability(i: int, j: int, k: int) -> float:
    """A winding channel in each layer, in a background that changes from layer to layer."""
    centre = NY / 2 + 7 * math.sin(i / 5 + 1.3 * k)
    return 40 * math.exp(0.9 * math.sin(2.1 * k)) * (1 + 20 * math.exp(-(((j - centre) / 2.5) ** 2)))


def is_active(i: int, j: int) -> bool:
    return abs(2 * (i + 0.5) / NX - 1) ** 3 + abs(2 * (j + 0.5) / NY - 1) ** 3 < 1


def print_array(keyword: str, values: Iterable[float]) -> None:
    words = [f"{value:.7g}" for value in values]
    print(keyword, *(" ".join(words[start : start + 8]) for start in range(0, len(words), 8)), "/", sep="\n")


print(f"RUNSPEC\nDIMENS\n{NX} {NY} {NZ} /\nOIL\nWATER\nMETRIC\nSTART\n1 JAN 2020 /\nWELLDIMS\n5 10 1 5 /")
print("FAULTDIM\n2 /\nGRID")
print_array("COORD", (value for j in range(NY + 1) for i in range(NX + 1) for value in pillar(i, j)))
print_array("ZCORN", corner_depths())
print_array("ACTNUM", (is_active(i, j) for i, j, _ in CELLS))
print_array("PERMX", (permeability(*cell) for cell in CELLS))
print(f"PORO\n{len(CELLS)}*0.2 /\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\nMULTIPLY\nPERMZ 0.1 /\n/\nFAULTS")
for name, column in (("WEST", WEST_FAULT), ("EAST", EAST_FAULT)):
    print(f"{name} {column} {column} 1 {NY} 1 {NZ} X /")
print("/\nMULTFLT\nEAST 0.02 /\n/")
print(SCHEDULE)
