"""A copy of a simulation in the plain form that FloPy itself writes.

FloPy misreads much else that MODFLOW takes: it loses a block that follows another with no blank line, passes over words
that it does not know, and multiplies by a FACTOR of 0. So each line is copied in that form, left out as harmless, or
refused."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

from ._scope import APPLIED, COLUMNS, PACKAGES, is_harmless, kind_of
from ._text import Block, Piece, blocks_of, is_binary, located, pieces_of, statements

_GRID_ARRAYS = {
    "dis": "delr delc top botm idomain",
    "ic": "strt",
    "npf": "icelltype k k22 k33 angle1 angle2 angle3 wetdry",
    "sto": "iconvert ss sy",
}
_INTEGER_ARRAYS = ("idomain", "icelltype", "iconvert", "irch")
_BYTES = {"i": 4, "f": 8}
_HEADER_BYTES = 52  # of a binary array
_MULTIPLIER = "multiplier"
_CONTROLS = ("constant", "internal", "open/close")


class Copy:
    """Its files lie side by side under names of their own."""

    def __init__(self, source: Path, folder: Path) -> None:
        self.source, self.folder = source, folder
        self.packages: list[tuple[str, str]] = []  # FloPy's type, and the file
        self.unsupported: list[str] = []
        self.dimensions = {"nlay": 1, "nrow": 1, "ncol": 1, "nper": 1}
        self._originals: list[str] = []

    def in_own_names(self, message: str) -> str:
        message = message.replace(f"{self.folder}/", "").replace(str(self.folder), str(self.source))
        return re.sub(r"copy(\d+)\.in", lambda found: self._originals[int(found[1])], message)

    def _name_for(self, original: str) -> str:
        self._originals.append(original)
        return f"copy{len(self._originals) - 1}.in"

    def add(self, original: str, lines: Iterator[str]) -> str:
        name = self._name_for(original)
        with open(self.folder / name, "w", errors="surrogateescape") as file:
            file.writelines(f"{line}\n" for line in lines)
        return name

    def file_at(self, line: Piece) -> tuple[Path, str]:
        name = line.word(1, "the file's name")
        return located(self.source, name, line), name

    def link(self, line: Piece, header: int, each: int, count: int | None = None) -> str:
        """A binary file, of a header and so many entries of `each` bytes."""
        path, original = self.file_at(line)
        size = path.stat().st_size
        if size != (needed := header + each * (size // each if count is None else count)):
            raise line.error(f"{original} has {size} bytes, and should have {needed}")
        name = self._name_for(original)
        (self.folder / name).symlink_to(path.resolve())
        return name


def _block(title: str, lines: Iterator[str] | list[str]) -> Iterator[str]:
    yield f"BEGIN {title}"
    yield from lines
    yield f"END {title}\n"


class _Package:
    def __init__(self, copy: Copy, kind: str, named_at: Piece) -> None:
        self.copy, self.kind = copy, kind
        self.path, self.file = copy.file_at(named_at)
        self.options: dict[str, list[str]] = {}
        self.is_supported, self.period = True, 0
        self.multiplier: str | None = None

    def lines(self) -> Iterator[str]:
        seen: set[str] = set()
        for block in blocks_of(self.path, self.file):
            if block.name in seen or (block.name == "options" and seen) or block.name not in self._block_names():
                raise block.header.error(f"{block.name.upper()} has no place here")
            if block.name != "period":
                seen.add(block.name)
                yield from _block(block.name, getattr(self, f"_{block.name}")(block))
            elif self.is_supported:  # otherwise its rows may name time series
                yield from self._period(block)
        if not seen and not self.period and self.kind != "oc":
            raise Piece(self.file, 1, "").error("it has no block")

    def _block_names(self) -> list[str]:
        has_periods = self.kind in (*COLUMNS, "sto", "hfb", "oc")
        last = ["perioddata"] if self.kind == "tdis" else ["griddata"] * (self.kind in _GRID_ARRAYS)
        return ["options", "dimensions", *last, *["period"] * has_periods]

    @property
    def has_arrays(self) -> bool:
        return "readasarrays" in self.options or "readarraygrid" in self.options

    def _options(self, block: Block) -> Iterator[str]:
        """Auxiliary variables get names that cannot clash. Arrays keep only the one that multiplies, since FloPy needs
        all or none in each period."""
        for line in statements(self.copy.source, block):
            name = "auxiliary" if line.keyword == "aux" else line.keyword or line.words()[0]
            if name in self.options and name.startswith("aux"):
                raise line.error(f"{name.upper()} stands twice")
            if name in APPLIED:
                self.options[name] = [word.lower() for word in line.words()[1:]]
            elif self.kind != "oc" and not is_harmless(name):
                self.copy.unsupported.append(f"{name.upper()} in {self.kind.upper()} ({self.file})")
                self.is_supported = False
        self.multiplier = next(iter(self.options.get("auxmultname", [])), None)
        self.is_supported &= self.multiplier is None or "readarraygrid" not in self.options
        yield from (name for name in self.options if not name.startswith("aux"))
        auxiliary = self.options.get("auxiliary", [])
        if self.multiplier not in (None, *auxiliary):
            raise block.header.error(f"AUXMULTNAME is {self.multiplier}, which is no auxiliary variable")
        names = [_MULTIPLIER if name == self.multiplier else f"aux{n}" for n, name in enumerate(auxiliary)]
        if kept := [name for name in names if name == _MULTIPLIER or not self.has_arrays]:
            yield f"auxiliary {' '.join(kept)}"
        if _MULTIPLIER in names:
            yield f"auxmultname {_MULTIPLIER}"

    def _dimensions(self, block: Block) -> Iterator[str]:
        for line in statements(self.copy.source, block):
            if line.keyword not in ("nlay", "nrow", "ncol", "nper", "maxbound", "maxhfb"):
                raise line.error(f"{line.words()[0]} is no dimension")
            count = line.whole_number(1, line.keyword.upper())
            self.copy.dimensions.update({line.keyword: count} if self.kind in ("dis", "tdis") else {})
            yield f"{line.keyword} {count}"

    def _perioddata(self, block: Block) -> Iterator[str]:
        return self._list(block, "fif")

    def _griddata(self, block: Block) -> Iterator[str]:
        return self._arrays(block, _GRID_ARRAYS[self.kind].split(), [])

    def _period(self, block: Block) -> Iterator[str]:
        earlier, self.period = self.period, block.header.whole_number(2, "the period")
        if self.period <= earlier:
            raise block.header.error(f"periods must rise from 1, and this is {self.period}")
        if self.period > self.copy.dimensions["nper"]:
            return
        auxiliary = self.options.get("auxiliary", [])
        if self.kind == "sto":
            lines = list(self._state(block))
        elif self.kind == "oc":
            lines = list(self._saves(block))
        elif self.has_arrays:
            names = [*COLUMNS[self.kind], *["irch"] * ("readasarrays" in self.options)]
            lines = list(self._arrays(block, names, list(auxiliary)))
        elif self.kind == "hfb":
            lines = list(self._list(block, "iiiiiif"))
        else:
            lines = list(self._list(block, "iii" + "f" * (len(COLUMNS[self.kind]) + len(auxiliary))))
        if lines or self.kind != "sto":
            yield from _block(f"period {self.period}", lines)

    def _state(self, block: Block) -> Iterator[str]:
        for place, line in enumerate(statements(self.copy.source, block)):
            if place > 0 or line.keyword not in ("steady-state", "transient"):
                raise line.error(f"a period is either STEADY-STATE or TRANSIENT, and has {line.words()[0]}")
            yield line.keyword

    def _saves(self, block: Block) -> Iterator[str]:
        for line in statements(self.copy.source, block):
            if found := re.match(r"save head (all|first|last|frequency \d+|steps( \d+)+)\b", _in_lower_case(line)):
                yield found[0]
            elif _in_lower_case(line).startswith("save head"):
                raise line.error("SAVE HEAD needs ALL, FIRST, LAST, FREQUENCY or STEPS")

    def _list(self, block: Block, kinds: str) -> Iterator[str]:
        pieces = list(statements(self.copy.source, block))
        for piece in pieces:
            if piece.keyword == "open/close" and len(pieces) == 1:
                yield f"open/close {self.copy.link(piece, 0, sum(_BYTES[kind] for kind in kinds))} (binary)"
            else:
                yield piece.table(kinds)

    def _arrays(self, block: Block, names: list[str], auxiliary: list[str]) -> Iterator[str]:
        for line in statements(self.copy.source, block):
            if line.keyword not in names + auxiliary:
                raise line.error(f"{line.words()[0]} is no array of {self.kind.upper()}, or stands twice")
            is_own = line.keyword in names
            (names if is_own else auxiliary).remove(line.keyword)
            lines = list(self._array(line.keyword if is_own else _MULTIPLIER, line, block))
            yield from lines if is_own or line.keyword == self.multiplier else ()

    def _shape(self, name: str) -> list[int]:
        layers, rows, columns = (self.copy.dimensions[key] for key in ("nlay", "nrow", "ncol"))
        is_areal = (name == "top" and self.kind == "dis") or "readasarrays" in self.options
        return {"delr": [1, columns], "delc": [1, rows]}.get(name, [1 if is_areal else layers, rows, columns])

    def _array(self, name: str, title: Piece, block: Block) -> Iterator[str]:
        shape, form = self._shape(name), _in_lower_case(title).split()[1:2]
        if form == ["netcdf"]:
            raise title.error("arrays in NetCDF files are not supported")
        parts = shape[0] if form == ["layered"] else 1
        yield name + " layered" * (parts > 1)
        for part in range(parts):
            subject = title.keyword.upper() + f", layer {part + 1}," * (parts > 1)
            if not block.body or block.body[0].keyword not in _CONTROLS:
                raise title.error(f"{subject} needs CONSTANT, INTERNAL or OPEN/CLOSE")
            yield from self._values(name, block, subject, math.prod(shape) // parts)

    def _values(self, name: str, block: Block, subject: str, count: int) -> Iterator[str]:
        control, kind = block.body.popleft(), "i" if name in _INTEGER_ARRAYS else "f"
        if control.keyword == "constant":
            yield f"constant {control.numbers(1, kind)}"
            return
        if (factor := _factor(control, kind)) and name == "irch":
            raise control.error("IRCH cannot have a FACTOR")
        if is_binary(control):
            yield f"open/close {self.copy.link(control, _HEADER_BYTES, _BYTES[kind], count)}{factor} (binary)"
            return
        if control.keyword == "internal":
            numbers = block.body.popleft() if block.body and not block.body[0].keyword else control._replace(text="")
        else:
            path, file = self.copy.file_at(control)
            numbers = next(pieces_of(path, file), Piece(file, 1, ""))
        text = numbers.values(subject, count, kind)
        if name == _MULTIPLIER:  # FloPy reads no more of a line than one row
            text = "\n".join(text.split())
        if control.keyword == "internal":
            yield from (f"internal{factor}", text)
        else:
            yield f"open/close {self.copy.add(numbers.file, iter([text]))}{factor}"


def _in_lower_case(line: Piece) -> str:
    return " ".join(line.words()).lower()


def _factor(control: Piece, kind: str) -> str:
    """MODFLOW finds the word even in a remark, and takes 0 for no factor."""
    words, factor = control.words(with_comment=True), "1"
    for place in range(1 + (control.keyword == "open/close"), len(words)):
        if words[place].lower() == "factor":
            factor = control._replace(text=" ".join(words[place:])).numbers(1, "f")
    if kind == "i" and not float(factor).is_integer():
        raise control.error(f"the FACTOR of whole numbers cannot be {factor}")
    return "" if float(factor) in (0, 1) else f" factor {int(float(factor)) if kind == 'i' else factor}"


def _model(copy: Copy, named_at: Piece) -> Iterator[str]:
    """The name file lists the grid alone, and the other packages are loaded one by one."""
    rows = []
    for block in blocks_of(*copy.file_at(named_at)):
        for line in statements(copy.source, block):
            if block.name == "packages":
                rows.append(line)
            elif not is_harmless(line.keyword):
                copy.unsupported.append(f"{line.words()[0].upper()} in the model's name file")
    for line in sorted(rows, key=lambda line: line.keyword != "dis6"):
        if (kind := kind_of(line.words()[0])) not in (*PACKAGES, "obs"):
            copy.unsupported.append(f"{kind.upper()} ({line.word(1, 'the file')})")
        elif kind == "dis" or (kind != "obs" and copy.packages):
            package = _Package(copy, kind, line)
            name = copy.add(package.file, package.lines())
            copy.packages.append((kind + "g" * ("readarraygrid" in package.options), name))
    if not copy.packages and not copy.unsupported:
        raise named_at.error("the model has no DIS")
    yield from _block("packages", [f"dis6 {name} dis" for _, name in copy.packages[:1]])


def _simulation(copy: Copy) -> Iterator[str]:
    timing, models = [], list[str]()
    blocks = blocks_of(copy.source / "mfsim.nam", "mfsim.nam")
    for block in sorted(blocks, key=lambda block: block.name != "timing"):
        for line in statements(copy.source, block):
            kind = kind_of(line.words()[0])
            if block.name == "timing":
                package = _Package(copy, "tdis", line)
                timing.append(f"tdis6 {copy.add(package.file, package.lines())}")
            elif block.name == "models" and kind == "gwf" and not models:
                models.append(f"gwf6 {copy.add(copy.file_at(line)[1], _model(copy, line))} {line.word(2, 'its name')}")
            elif block.name == "models":
                name = line.word(2, "the model's name")
                copy.unsupported.append(f"the {'further ' * (kind == 'gwf')}{kind.upper()} model {name}")
            elif block.name == "exchanges":
                copy.unsupported.append(f"the exchange {line.keyword.upper()}")
    if not timing or not (models or copy.unsupported):
        raise Piece("mfsim.nam", 1, "").error("the simulation needs a flow model and TDIS")
    yield from (*_block("timing", timing), *_block("models", models), *_block("exchanges", []))
    yield from _block("solutiongroup 1", ["ims6 none none"])  # FloPy needs one, and does not load it


def tidy(copy: Copy) -> None:
    """Fills the copy's folder."""
    (copy.folder / "mfsim.nam").write_text("\n".join(_simulation(copy)), errors="surrogateescape")
