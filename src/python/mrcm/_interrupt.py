"""Ctrl-C during a call to the library.

Python runs a signal's handler only once the call has returned, but it writes the signal's number to the wake-up pipe at
once. A thread that reads the pipe can therefore stop the call.
"""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def _watching(stop: Callable[[], None]) -> Iterator[None]:
    def watch() -> None:
        while numbers := os.read(readable, 64):
            if signal.SIGINT in numbers:
                stop()
            if earlier >= 0 and numbers.strip(b"\0"):
                with suppress(OSError):  # an event loop's pipe may be full
                    os.write(earlier, numbers.strip(b"\0"))
            if 0 in numbers:
                return

    with ExitStack() as undo:
        readable, writable = os.pipe()
        undo.callback(os.close, readable)
        undo.callback(os.close, writable)
        os.set_blocking(writable, False)
        earlier = signal.set_wakeup_fd(writable, warn_on_full_buffer=False)
        try:
            watcher = threading.Thread(target=watch, daemon=True)
            watcher.start()
            undo.callback(watcher.join)
            undo.callback(os.write, writable, b"\0")  # no signal has that number
            yield
        finally:
            signal.set_wakeup_fd(earlier)


@contextmanager
def stoppable(stop: Callable[[], None]) -> Iterator[None]:
    """Calls `stop` on Ctrl-C, and raises KeyboardInterrupt after the block. A program's own handler is left alone."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    presses: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _frame: presses.append(number))
    try:
        with _watching(stop):
            if presses:  # before the watcher could see it
                raise KeyboardInterrupt
            yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if presses:
            raise KeyboardInterrupt from None
