"""@kernel for what Python calls, @helper and @inline for what only kernels call.

Kernels allocate nothing, so they run without Numba's reference counting, which otherwise costs
more than the work in small helpers that take tuples of arrays.
"""

import time
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, ParamSpec, TypeVar, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba.core import event

from vrplite_batch.kernels.cache import cache_folder

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
_loaders: list[Callable[[], None]] = []


def helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inline(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compiles for the one signature that the annotations give, and caches the result."""
    folder = cache_folder(function.__module__)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    dispatcher = numba.njit(cache=folder is not None, **_OPTIONS)(function)
    numba.config.CACHE_DIR = usual

    def load() -> None:
        if not dispatcher.overloads:
            hints = get_type_hints(function, include_extras=True)
            dispatcher.compile(tuple(_numba_type(hints[n]) for n in hints if n != "return"))
            dispatcher.disable_compile()

    @wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        load()
        return dispatcher(*args, **kwargs)

    _loaders.append(load)
    return call


def load_kernels(announce: Callable[[], None]) -> float:
    """Loads every imported kernel. If any needs compiling, announces it and returns the seconds."""
    watch = _CompileWatch(announce)
    with event.install_listener("numba:compile", watch):
        for load in _loaders:
            load()
    return time.monotonic() - watch.began if watch.began else 0.0


class _CompileWatch(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self.announce, self.began = announce, 0.0

    def on_start(self, _: object) -> None:
        if not self.began:
            self.began = time.monotonic()
            self.announce()

    def on_end(self, _: object) -> None:
        """Only the first start matters."""


def _numba_type(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        _, dtype, rank = get_args(annotation)
        return numba.types.Array(numba.from_dtype(np.dtype(dtype)), rank, "C")
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    members = get_type_hints(annotation, include_extras=True).values()
    return numba.types.BaseTuple.from_types([_numba_type(m) for m in members], annotation)
