"""Programs compiled against the released header still link and run, and still compile against today's."""

import re

import pytest
from released import BUILD, HERE, STORED, launch


def code_of(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)


RELEASED = code_of(STORED / "mrcm.h")
PROTOTYPES = dict(
    (name, line) for line, name in re.findall(r"^((?!typedef)\w[\w *]*?(mrcm_\w+)\([^;]*;)", RELEASED, re.M)
)


def test_every_function_is_called_and_exported():
    assert set(PROTOTYPES) == {name for name in re.findall(r"(mrcm_\w+)\(", RELEASED) if not name.endswith("_function")}
    assert set(PROTOTYPES) <= set(re.findall(r"(mrcm_\w+)\(", code_of(HERE / "calls.c")))
    assert set(PROTOTYPES) <= set(launch("nm", "-D", "--defined-only", BUILD / "libmrcm.so.0").stdout.split())


def test_todays_header_has_the_same_constants_and_prototypes(folder):
    """C refuses a second declaration of another type."""
    lines = ['#include "mrcm.h"', *PROTOTYPES.values(), *re.findall(r"^typedef [^;]*;", RELEASED, re.M)]
    for members in re.findall(r"enum \{(.*?)\}", RELEASED, re.DOTALL):
        value = -1
        for name, given in re.findall(r"(MRCM_\w+)(?: = (\d+))?", members):
            value = int(given) if given else value + 1
            lines.append(f'_Static_assert({name} == {value}, "{name}");')
    assert sum("_Static_assert" in line for line in lines) == 31
    lines[1:1] = [f'_Static_assert(sizeof &{name}, "declared");' for name in PROTOTYPES]
    (folder / "check.c").write_text("\n".join(lines))
    done = launch("cc", "-std=c11", "-fsyntax-only", "-I", HERE.parents[1] / "src", "check.c")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_program_of_the_release_runs(ranks):
    done = launch(BUILD / "tests/release_calls", *["mpi"] * (ranks > 1), ranks=ranks)
    assert done.returncode == 0, done.stderr
