"""MODFLOW's text as lines, words and blocks, each with the place that it came from."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from .._errors import InputError

_NOT_FINITE = "(?i:nan|infinity|inf)"  # as inactive cells may have
_KEYWORD = re.compile(rf"(?!{_NOT_FINITE}\b)[A-Za-z]")
_WORDED_LINE = re.compile(rf"\n[ \t,]*({_KEYWORD.pattern}[^\n]*)")
_WORD = re.compile(r""""[^"]*"|'[^']*'|[^\s,]+""")
_COMMENT = re.compile(r"(#|!|//)[^\n]*")
_KINDS = {"i": r"[+-]?\d+", "f": rf"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+|[+-]\d+)?|{_NOT_FINITE})"}
_REPEATED = re.compile(rf"(?:(\d+)\*)?({_KINDS['f']})")
_BARE_EXPONENT = re.compile(r"[+-](?<=[\d.][+-])")
_FROM_FORTRAN = str.maketrans("dD,", "ee ")
_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.eE+- \t\n")


class Piece(NamedTuple):
    """A line that starts with a word, or all the lines of numbers between two such."""

    file: str
    line: int
    text: str

    @property
    def keyword(self) -> str:
        """In lower case, and empty for numbers."""
        return self.words()[0].lower() if _KEYWORD.match(self.text) else ""

    def words(self, with_comment: bool = False) -> list[str]:
        found = takewhile(lambda word: with_comment or not _COMMENT.match(word), _WORD.findall(self.text))
        return [word.strip("'\"") for word in found]

    def word(self, place: int, meaning: str) -> str:
        if place >= len(words := self.words()):
            raise self.error(f"{meaning} is missing")
        return words[place]

    def whole_number(self, place: int, meaning: str) -> int:
        if not re.fullmatch(r"\+?[0-9]{1,10}", word := self.word(place, meaning)):
            raise self.error(f"{meaning} must be a whole number, not {word}")
        return int(word)

    def rows(self) -> Iterator[Piece]:
        lines = enumerate(self.text.split("\n"), self.line)
        return (Piece(self.file, number, line) for number, line in lines if _COMMENT.sub("", line).strip())

    def numbers(self, first: int, kinds: str) -> str:
        """A word for each letter: i for a whole number, f for any. Whatever follows them is a name or a remark."""
        words = _COMMENT.sub("", self.text).replace(",", " ").split()[first:][: len(kinds)]
        for word in (word for word, kind in zip(words, kinds) if not re.fullmatch(_KINDS[kind], word)):
            raise self.error(f"{word} is not a {'whole ' * bool(re.fullmatch(_KINDS['f'], word))}number")
        if len(words) < len(kinds):
            raise self.error(f"{len(kinds)} numbers are needed, and there are {len(words)}")
        return _from_fortran(" ".join(words))

    def table(self, kinds: str) -> str:
        """The same for each row. Rows are looked at one by one only if some line is not plainly right."""
        row = r"[ \t,]+".join(_KINDS[kind] for kind in kinds)
        found = re.findall(rf"\n[ \t]*(?:({row})(?![^\s,])|#|!|//|(?=\n))", f"\n{self.text}\n")
        if len(found) == self.text.count("\n") + 1:
            return _from_fortran("\n".join(filter(None, found)))
        return "\n".join(row.numbers(0, kinds) for row in self.rows())

    def values(self, name: str, count: int, kind: str) -> str:
        """An array's numbers, without repeat counts."""
        text = _COMMENT.sub("", self.text) if any(mark in self.text for mark in "#!/") else self.text
        if "," in text and re.search(r",\s*,", text):
            raise self.error(f"{name} has two commas with no value between them")
        text = _from_fortran(text)
        if re.sub(_NOT_FINITE, "", text.translate(_WITHOUT_NUMBERS)):
            text = "\n".join(_expanded(line, count) for line in text.split("\n"))
        if (found := len(text.split())) != count:
            raise self.error(f"{name} needs {count} numbers, and has {found}")
        if kind == "i" and any(mark in text for mark in ".eEnN"):
            raise self.error(f"{name} needs whole numbers, with no point or exponent")
        return text.strip()

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.line}: {message}")


def _from_fortran(numbers: str) -> str:
    """It also has commas, and exponents with D or with no letter."""
    return _BARE_EXPONENT.sub(r"e\g<0>", numbers.translate(_FROM_FORTRAN))


def _expanded(line: str, most: int) -> str:
    matches = takewhile(bool, map(_REPEATED.fullmatch, line.split()))
    return "".join(f"{match[2]} " * min(int(match[1] or 1), most + 1) for match in matches if match)


class Block(NamedTuple):
    name: str
    header: Piece
    body: deque[Piece]


def located(folder: Path, name: str, named_at: Piece) -> Path:
    """All names are relative to the simulation's folder."""
    if not (path := folder / name.replace("\\", "/")).is_file():
        raise named_at.error(f"there is no file {name}")
    return path


def pieces_of(path: Path, name: str) -> Iterator[Piece]:
    text, line = "\n" + path.read_text("utf-8-sig", "surrogateescape"), 0
    for place, part in enumerate(_WORDED_LINE.split(text)):
        line += place % 2
        if part.strip() and (part.lstrip()[0].isalnum() or _COMMENT.sub("", part).strip()):
            blank = len(part) - len(part.lstrip())
            yield Piece(name, line + part.count("\n", 0, blank), part[blank:])
        line += part.count("\n")


def blocks_of(path: Path, name: str) -> Iterator[Block]:
    """As in MODFLOW, text between blocks is a remark."""
    block = None
    for piece in pieces_of(path, name):
        if piece.keyword == "begin" and block:
            break
        if piece.keyword == "begin":
            block = Block(piece.word(1, "the block's name").lower(), piece, deque())
        elif piece.keyword == "end" and block:
            yield block
            block = None
        elif block:
            block.body.append(piece)
    if block:
        raise block.header.error(f"{block.name.upper()} has no END")


def statements(folder: Path, block: Block) -> Iterator[Piece]:
    """Takes the pieces from a block's body, with a file's text in place of its OPEN/CLOSE."""
    while block.body:
        piece = block.body.popleft()
        if piece.keyword != "open/close" or is_binary(piece):
            yield piece
        elif piece.file != block.header.file:
            raise piece.error("one OPEN/CLOSE lies within another")
        else:
            name = piece.word(1, "the file's name")
            block.body.extendleft(reversed(list(pieces_of(located(folder, name, piece), name))))


def is_binary(piece: Piece) -> bool:
    return "(binary)" in (word.lower() for word in piece.words()[2:])
