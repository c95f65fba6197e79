"""Ctrl-C as a request to stop and keep the best plan. To the program, SIGTERM is the same."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

ECHO_SECONDS = 0.5  # launchers may deliver one Ctrl-C twice, to the process and to its group
INTERRUPTED = 130
UNCHANGED = "Interrupted. Any earlier results are unchanged."
# What schedulers and containers send, and Ctrl-Break on Windows.
LIKE_CTRL_C = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def leave_on_interrupt() -> None:
    """For a process of its own, while there is nothing to keep. KeyboardInterrupt would be lost,
    with a traceback, if it came inside a callback of the compiler."""

    def leave(*_: object) -> None:
        os.write(sys.stderr.fileno(), f"error: {UNCHANGED}\n".encode())
        os._exit(INTERRUPTED)

    signal.signal(signal.SIGINT, leave)
    for number in LIKE_CTRL_C:
        signal.signal(number, lambda *_: signal.raise_signal(signal.SIGINT))
    if hasattr(signal, "pthread_sigmask"):  # run.py holds them back while Python starts anew
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT, *LIKE_CTRL_C])


def ignore_interrupts() -> None:
    for number in (signal.SIGINT, *LIKE_CTRL_C):
        signal.signal(number, signal.SIG_IGN)


def shield_children() -> None:
    """Processes that this thread starts never see these signals, even while Python starts."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, *LIKE_CTRL_C])


@contextmanager
def cooperative_interrupt(interrupt: threading.Event | None = None) -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event. A later one raises KeyboardInterrupt as usual."""
    interrupt = interrupt or threading.Event()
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
