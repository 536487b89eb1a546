"""The exceptions."""


class Error(Exception):
    """A call to the library failed. The text is the library's message."""


class InputError(Error, ValueError):
    """The usage or the input is wrong."""


class NotConverged(Error):
    """The iteration stopped short. Solver.solution() still gives the last result."""


class OutOfMemory(Error, MemoryError):
    """An allocation failed."""
