"""Checks the shape of the source: run it with a built build directory as its argument."""

import re
import subprocess
import sys
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent
MOST_SOURCES = 16

# From the bottom up. A file may include its own room and those before it. A folder that is not listed counts as
# its parent.
ROOMS = """
    kernels topology mrcm.h base model problem decomposition
    solver/krylov solver/options solver/leaf solver/merge solver/levels solver/sweep solver/multipoint solver/operator
    solver/setup solver/case solver/modes solver analysis
    io/file io/field io/eclipse io/formats io/schedule io/reader io/results cli
""".split()
# These may include nothing but themselves and what is listed.
APART: dict[str, list[str]] = {"kernels": [], "topology": [], "cli": ["mrcm.h"]}


def name_of(path: Path) -> str:
    """A file as an include would name it."""
    return path.relative_to(ROOT).as_posix().removeprefix("src/")


def room_of(name: str) -> str:
    """The innermost room that holds a file, or "" for none."""
    return max((room for room in ROOMS if name == room or name.startswith(room + "/")), key=len, default="")


def files(pattern: str) -> list[Path]:
    return sorted(path for top in ("src", "kernels", "topology") for path in (ROOT / top).rglob(pattern))


def upward_includes() -> Iterator[str]:
    for path in files("*.[ch]"):
        room = room_of(name_of(path))
        if not room:
            yield f"{name_of(path)} lies in no room: add its folder to ROOMS"
            continue
        allowed = APART.get(room, ROOMS[: ROOMS.index(room)]) + [room]
        for included in re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE):
            if room_of(included) not in allowed:
                yield f"{name_of(path)} includes {included}, which is not in or below its room"


def crowded_folders() -> Iterator[str]:
    for folder, count in Counter(path.parent for path in (ROOT / "src").rglob("*.c")).items():
        if count > MOST_SOURCES:
            yield f"{name_of(folder)} has {count} sources, and the limit is {MOST_SOURCES}"


def symbols(build: Path, source: Path, which: str) -> set[str]:
    (compiled,) = build.glob(f"CMakeFiles/*.dir/{source.relative_to(ROOT)}.o")
    listing = subprocess.run(["nm", "-gj", which, compiled], check=True, capture_output=True, text=True)
    return {symbol for symbol in listing.stdout.split() if symbol.isidentifier()}


def misplaced_declarations(defined: dict[Path, set[str]]) -> Iterator[str]:
    for source, names in defined.items():
        header = source.with_suffix(".h")
        declared = set(re.findall(r"\w+", header.read_text())) if header.exists() else set()
        for name in sorted(names - declared):
            if name != "main" and not name.startswith("mrcm_"):
                yield f"{name_of(source)} defines {name}, which {header.name} does not declare"


def circles(build: Path, defined: dict[Path, set[str]]) -> Iterator[str]:
    home = {name: source for source, names in defined.items() for name in names}
    calls = {source: {home[name] for name in symbols(build, source, "-u") if name in home} for source in defined}
    try:
        TopologicalSorter(calls).prepare()
    except CycleError as error:
        yield "calls make a circle: " + " <- ".join(name_of(source) for source in error.args[1])


def main() -> int:
    build = Path(sys.argv[1])
    defined = {source: symbols(build, source, "--defined-only") for source in sorted((ROOT / "src").rglob("*.c"))}
    faults = [*upward_includes(), *crowded_folders(), *misplaced_declarations(defined), *circles(build, defined)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
