"""A deck's connections as the library reads them, and as OPM Flow does; and writers of decks and binary files."""

import contextlib
import ctypes
import os
import shutil
import struct
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from support import BUILD, launch

needs_flow = pytest.mark.skipif(not shutil.which("flow"), reason="OPM Flow is not installed")
DARCY = 0.008527017312  # metric
IN_FIELD_UNITS = 0.06894757293 / 0.158987294928  # a metric transmissibility: bar a psi, over m3 a barrel
FLUID = (
    "PROPS\nPVTW\n1 1 0 1 0 /\nPVCDO\n1 1 0 1 0 /\nDENSITY\n1 1 1 /\nROCK\n1 0 /\nSWOF\n0 0 1 0\n1 1 0 0 /\n"
    "SOLUTION\nEQUIL\n0 100 0 0 /\nSCHEDULE\nTSTEP\n1 /\n"
)


def keyword(name, values):
    words = list(map(str, np.ravel(values)))
    return f"{name}\n" + "".join(" ".join(words[at : at + 6]) + "\n" for at in range(0, len(words), 6)) + "/\n"


def records(name, *rows):
    return f"{name}\n" + "".join(f"{row} /\n" for row in rows) + "/\n"


def write(folder, text, name="model.DATA"):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


def whole_deck(shape, grid, runspec=""):
    """A deck that Flow can run, around the text of its GRID and EDIT sections. `shape` is (nz, ny, nx)."""
    nz, ny, nx = shape
    return f"RUNSPEC\nDIMENS\n{nx} {ny} {nz} /\nOIL\nWATER\nGRIDOPTS\nYES 9 /\n{runspec}GRID\nINIT\n{grid}{FLUID}"


def corner_depths(nodes):
    """ZCORN's array, of twice the cells along each axis, from depths at the nodes."""
    for axis in range(3):
        nodes = np.delete(nodes.repeat(2, axis), [0, -1], axis)
    return nodes


def faulted_grid(seed, shape=(7, 5, 6), collapsed=0.25, lean=0.15):
    """COORD and ZCORN with warped pillars, layers that thin to nothing, and faults whose throw changes its sign."""
    random, (nz, ny, nx) = np.random.default_rng(seed), shape
    y, x = 100.0 * np.mgrid[: ny + 1, : nx + 1] + random.uniform(-20, 20, (2, ny + 1, nx + 1))
    dx, dy = 100 * lean * random.uniform(-1, 1, (2, ny + 1, nx + 1))
    pillars = np.stack([x, y, 1950 + 0 * x, x + dx, y + dy, 2050 + 0 * x], -1)
    thickness = random.uniform(1, 8, (nz, ny + 1, nx + 1))
    for layer in np.flatnonzero(random.random(nz) < 2 * collapsed):
        j, i = random.integers(ny - 1), random.integers(nx - 1)
        thickness[layer, j : j + 3, i : i + 4] = 0
    nodes = np.concatenate([[2000 + 0.02 * x + random.uniform(-2, 2, x.shape)], thickness]).cumsum(0)
    depths = corner_depths(nodes.round(3))
    for axis, count in ((2, nx), (1, ny), (2, nx)):
        throw = corner_depths(np.tile(random.uniform(-9, 9, x.shape), (2, 1, 1)))[:1]
        depths = depths + throw * (np.indices(depths.shape)[axis] >= 2 * random.integers(1, count))
    return {"COORD": pillars.round(2), "ZCORN": depths.round(3)}


def random_rock(seed, shape=(7, 5, 6)):
    random = np.random.default_rng([seed, 1])
    rock = {name: random.lognormal(4, 1, shape).round(2) for name in ("PERMX", "PERMY", "PERMZ")}
    rock.update(PORO=random.uniform(0.1, 0.3, shape).round(3), NTG=random.uniform(0.3, 1, shape).round(3))
    return {**rock, "ACTNUM": (random.random(shape) > 0.08).astype(int)}


def keywords(arrays):
    return "".join(keyword(name, values) for name, values in arrays.items())


def connections(shape, first, second, values, **more):
    """`matrix` has each pair's transmissibility above its diagonal; cells are numbered with x fastest."""
    first, second, values = (np.concatenate(parts) for parts in (first, second, values))
    used = values > 0
    pairs = (np.minimum(first, second)[used], np.maximum(first, second)[used])
    matrix = sp.csr_matrix((values[used].astype(float), pairs), (np.prod(shape),) * 2)
    return SimpleNamespace(shape=shape, matrix=matrix, **more)


def pointer(array):
    return array.ctypes.data_as(ctypes.c_void_p)


@contextlib.contextmanager
def loaded(path, **options):
    """The library, and a model that it has read."""
    if "MRCM_QUICK" in os.environ and "asan" not in os.environ.get("LD_PRELOAD", ""):
        pytest.skip("Python can load a sanitized library only after the sanitizer's runtime")
    library = ctypes.CDLL(str(BUILD / "libmrcm.so"))
    library.mrcm_context_message.restype = ctypes.c_char_p
    library.mrcm_model_get_link_count.restype = ctypes.c_int64
    context, reader, model = (ctypes.c_void_p() for _ in range(3))
    assert library.mrcm_context_create(ctypes.byref(context)) == 0
    assert library.mrcm_context_set_threads(context, options.pop("threads", 1)) == 0
    assert library.mrcm_reader_create(context, ctypes.byref(reader)) == 0
    for name, value in options.items():
        assert library.mrcm_reader_set(reader, name.encode(), str(value).encode()) == 0
    assert library.mrcm_reader_load(reader, bytes(path), ctypes.byref(model)) == 0, library.mrcm_context_message(
        context
    )
    yield library, model
    library.mrcm_model_destroy(model)
    library.mrcm_reader_destroy(reader)
    library.mrcm_context_destroy(context)


def read(path, **options):
    with loaded(path, **options) as (library, model):
        grid = np.zeros(3, np.intc)
        library.mrcm_model_get_grid(model, pointer(grid))
        count = library.mrcm_model_get_link_count(model)
        faces, ends, links = np.zeros((3, grid.prod())), np.zeros((count, 2, 3), np.intc), np.zeros(count)
        for axis in range(3):
            assert library.mrcm_model_get_transmissibility(model, axis, pointer(faces[axis])) == 0
        assert library.mrcm_model_get_links(model, pointer(ends), pointer(links)) == 0
    strides, cells = np.array([1, grid[0], grid[0] * grid[1]]), np.arange(grid.prod())
    first, second = (ends @ strides).T
    return connections(
        tuple(grid[::-1]), [cells] * 3 + [first], [*(cells + strides[:, None]), second], [*faces, links], links=count
    )


KINDS = {b"INTE": ">i4", b"LOGI": ">i4", b"REAL": ">f4", b"DOUB": ">f8", b"CHAR": "S8"}


def unpack(data):
    """The named arrays of one of Eclipse's binary files."""
    arrays, at = {}, 0
    while at < len(data):
        name, count, kind = struct.unpack_from(">4x8si4s", data, at)
        kind, body, at = np.dtype(KINDS.get(kind, "S8")), b"", at + 24
        while len(body) < count * kind.itemsize:
            (length,) = struct.unpack_from(">i", data, at)
            body, at = body + data[at + 4 : at + 4 + length], at + length + 8
        arrays.setdefault(name.decode().strip(), np.frombuffer(body, kind))
    return arrays


def kind_of(values):
    return {"i": b"INTE", "S": b"CHAR", "f": b"DOUB" if values.itemsize == 8 else b"REAL"}[values.dtype.kind]


def pack(arrays):
    def block(body):
        return struct.pack(">i", len(body)) + body + struct.pack(">i", len(body))

    data = b""
    for name, values in arrays.items():
        values = np.ravel(values)
        kind = kind_of(values)
        values = (np.char.ljust(values, 8) if kind == b"CHAR" else values).astype(KINDS[kind])
        data += block(struct.pack(">8si4s", name.ljust(8).encode(), values.size, kind))
        data += b"".join(block(values[at : at + 1000].tobytes()) for at in range(0, values.size, 1000))
    return data


def formatted(arrays):
    text = ""
    for name, values in arrays.items():
        values = np.ravel(values)
        kind = kind_of(values).decode()
        spell = {"CHAR": lambda v: f"'{v.decode():8}'", "INTE": str}.get(kind, lambda v: f"{v:.16E}".replace("E", "D"))
        text += f" '{name:8}' {values.size:11} '{kind}'\n" + "".join(f" {spell(value)}\n" for value in values)
    return text


def simulated(egrid):
    """The connections in an EGRID and its INIT. TRANZ leads to the next active cell of its column."""
    data = {**unpack(egrid.with_suffix(".INIT").read_bytes()), **unpack(egrid.read_bytes())}
    nx, ny, nz = map(int, data["GRIDHEAD"][1:4])
    cells = np.flatnonzero(data["PORV"] > 0)
    by_column = np.lexsort((cells, cells % (nx * ny)))
    below = np.empty_like(cells)
    below[by_column] = np.roll(cells[by_column], -1)
    first, second, listed = (data.get(name, np.zeros(0, int)) for name in ("NNC1", "NNC2", "TRANNNC"))
    return connections(
        (nz, ny, nx),
        [cells] * 3 + [first - 1],
        [cells + 1, cells + nx, below, second - 1],
        [data["TRANX"], data["TRANY"], data["TRANZ"], listed],
        pore_volume=data["PORV"].reshape(nz, ny, nx).astype(float),
    )


def by_flow(deck):
    """Leaves Flow's EGRID and INIT beside the deck."""
    command = ["flow", deck.name, "--enable-dry-run=true", "--threads-per-process=1"]
    done = launch(*command, cwd=deck.parent, env={"LD_PRELOAD": "", "OMPI_MCA_ess_singleton_isolated": "1"})
    assert done.returncode == 0, (done.stdout + done.stderr)[-2000:]
    return simulated(deck.with_name(deck.stem.upper() + ".EGRID"))


def assert_same_connections(ours, right, relative=1e-6, absolute=0.0):
    rows, columns = (ours.matrix + right.matrix).nonzero()
    mine, theirs = (np.ravel(side.matrix[rows, columns]) for side in (ours, right))
    wrong = np.flatnonzero(~np.isclose(mine, theirs, rtol=relative, atol=absolute))

    def cell(number):
        return tuple(int(index) + 1 for index in np.unravel_index(number, right.shape)[::-1])

    assert rows.size > 0
    assert wrong.size == 0, (wrong.size, [(cell(rows[w]), cell(columns[w]), mine[w], theirs[w]) for w in wrong[:6]])


def pressure_difference(found, first, second, rate=1000):
    """Between two cells, given as "i,j,k", by a direct solve on the connections."""
    first, second = (
        np.ravel_multi_index([int(index) - 1 for index in cell.split(",")][::-1], found.shape)
        for cell in (first, second)
    )
    both = found.matrix + found.matrix.T
    region = connected_components(both)[1]
    free = np.flatnonzero((region == region[first]) & (np.arange(region.size) != second))
    laplacian = (sp.diags(np.ravel(both.sum(1))) - both).tocsr()[free][:, free]
    return spsolve(laplacian.tocsc(), rate * (free == first), "MMD_AT_PLUS_A")[free == first].item()
