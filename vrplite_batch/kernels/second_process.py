"""Numba compiles on one core. A second process takes the same modules from the other end, and each
loads from the cache whatever the other has finished. Nothing is lost if it fails."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from vrplite_batch.kernels.cache import PACKAGE

_PROGRAM = """
import gc, importlib, sys
gc.disable()
from vrplite_batch.kernels.decorators import load_package
for module in sys.argv[1:]:
    importlib.import_module(module)
    load_package(module)
"""


@contextmanager
def compiling_backwards(modules: list[str]) -> Iterator[subprocess.Popen | None]:
    search_path = os.pathsep.join([str(PACKAGE.parent), *sys.path])
    try:
        process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *reversed(modules)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=PACKAGE.parent,
            env=os.environ | {"PYTHONPATH": search_path},
        )
    except OSError:
        yield None
        return
    with process:
        try:
            yield process
        finally:
            process.kill()
