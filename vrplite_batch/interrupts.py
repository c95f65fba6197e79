"""Ctrl-C as a request to stop and keep the best plan."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

ECHO_SECONDS = 0.5  # launchers may deliver one Ctrl-C twice, to the process and to its group


@contextmanager
def cooperative_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event. A later one raises KeyboardInterrupt as usual."""
    interrupt = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupt
        return

    presses: list[float] = []

    def handle(*_: object) -> None:
        presses.append(time.monotonic())
        if presses[-1] - presses[0] > ECHO_SECONDS:
            raise KeyboardInterrupt
        interrupt.set()

    usual = signal.signal(signal.SIGINT, handle)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, usual or signal.SIG_DFL)
