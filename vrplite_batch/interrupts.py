"""Ctrl-C as a request to stop and keep the best plan."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def cooperative_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event. A second one raises KeyboardInterrupt as usual."""
    interrupt = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupt
        return

    def handle(*_: object) -> None:
        if interrupt.is_set():
            raise KeyboardInterrupt
        interrupt.set()

    usual = signal.signal(signal.SIGINT, handle)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, usual or signal.SIG_DFL)
