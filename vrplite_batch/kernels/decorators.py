"""@kernel for what Python calls, @helper and @inline for what only kernels call.

Kernels allocate nothing, so they run without Numba's reference counting, which otherwise costs
more than the work in small helpers that take tuples of arrays. That, linking.py and indexing.py
are among the shortcuts that an untested version of Numba goes without.
"""

import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from functools import cache, wraps
from typing import Annotated, Any, ParamSpec, TypeVar, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba.core import event
from numba.extending import overload, register_jitable

from vrplite_batch.kernels.cache import cache_folder
from vrplite_batch.kernels.second_process import compiling_backwards
from vrplite_batch.kernels.shortcuts import SHORTCUTS
from vrplite_batch.model.stops import HELPERS

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_UNCOUNTED: dict[str, Any] = {}
_HELPER: dict[str, Any] = {}
_KERNEL: dict[str, Any] = {}
_lock: AbstractContextManager[object] = threading.RLock()
if SHORTCUTS:
    from numba.core.compiler_lock import global_compiler_lock

    from vrplite_batch.kernels.linking import HelperPipeline, KernelPipeline

    _UNCOUNTED, _lock = {"_nrt": False}, global_compiler_lock
    _OPTIONS |= _UNCOUNTED | {"no_cfunc_wrapper": True}
    _HELPER = {"no_cpython_wrapper": True, "pipeline_class": HelperPipeline}
    _KERNEL = {"pipeline_class": KernelPipeline}
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
_kernels: list[Any] = []


def shared(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For a few plain lines that both Python and the kernels call."""
    return register_jitable(forceinline=True, **_UNCOUNTED)(function)


for _plain in HELPERS:
    shared(_plain)


def helper(
    function: Callable[Arguments, Returned], forceinline: bool = False
) -> Callable[Arguments, Returned]:
    # Unless it is stated, a helper inherits `forceinline` from its first caller.
    dispatcher = numba.njit(forceinline=forceinline, **_HELPER, **_OPTIONS)(function)
    if not SHORTCUTS:
        return _by_overload(function, dispatcher)
    resolve = dispatcher.get_call_template

    # Left alone, Numba compiles a copy for every mix of int32, int64 and literal arguments.
    def resolve_to_annotations(*call: Any) -> Any:
        _compile_once(dispatcher)
        return resolve(*call)

    dispatcher.get_call_template = resolve_to_annotations
    return dispatcher


def _by_overload(
    function: Callable[Arguments, Returned], dispatcher: Any
) -> Callable[Arguments, Returned]:
    """The public way to have a helper compiled once, and only when a kernel needs it."""

    @overload(function, strict=False, jit_options={"forceinline": True})
    def resolve(*_: Any) -> Any:
        _compile_once(dispatcher)
        return lambda *arguments: dispatcher(*arguments)

    return function


def inline(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For hot helpers: a real call copies every field of every array in its arguments."""
    return helper(function, forceinline=True)


def view(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For one that returns a part of an array, which a call may not do without reference counts."""
    return numba.njit(inline="always", **_OPTIONS)(function)


def kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    folder = cache_folder(function.__module__)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    dispatcher = numba.njit(cache=folder is not None, **_KERNEL, **_OPTIONS)(function)
    numba.config.CACHE_DIR = usual
    _kernels.append(dispatcher)
    if folder is not None and SHORTCUTS:
        _load_quickly(dispatcher._cache)

    @wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        _compile_once(dispatcher)
        return dispatcher(*args, **kwargs)

    return call


def _load_quickly(stored: Any) -> None:
    """Before it loads a kernel Numba sets up all that compiling needs: a sixth of a small run."""

    def load(signature: Any, context: Any) -> Any:
        with stored._guard_against_spurious_io_errors():
            return stored._load_overload(signature, context)

    stored.load_overload = load


def _compile_once(dispatcher: Any) -> None:
    """For the one signature that the annotations give."""
    if not dispatcher.overloads:
        with _lock:
            if not dispatcher.overloads:
                hints = get_type_hints(dispatcher.py_func, include_extras=True)
                dispatcher.compile(tuple(_numba_type(hints[n]) for n in hints if n != "return"))
                dispatcher.disable_compile()


def load_kernels(
    announce: Callable[[], None], unused: tuple[str, ...] = (), cores: int = 1
) -> float:
    """Loads the imported kernels but for the `unused` packages', which wait for their first call.

    If any needs compiling, announces it and returns the seconds.
    """
    wanted = [k for k in _kernels if not k.py_func.__module__.startswith(unused)]
    # The search is half the work, and its kernels share most of their helpers.
    wanted.sort(key=lambda k: ".search." not in k.py_func.__module__)
    with ExitStack() as helpers:

        def begin() -> None:
            announce()
            modules = list(dict.fromkeys(k.py_func.__module__ for k in wanted if not k.overloads))
            if cores > 1 and cache_folder(modules[0]) is not None:
                helpers.enter_context(compiling_backwards(modules))

        return _load(wanted, begin)


def load_package(package: str) -> float:
    """Loads the kernels of one that was unused so far. Returns the seconds spent compiling."""
    return _load([k for k in _kernels if k.py_func.__module__.startswith(package)], lambda: None)


def _load(dispatchers: list[Any], announce: Callable[[], None]) -> float:
    watch = _CompileWatch(announce)
    with event.install_listener("numba:compile", watch):
        for dispatcher in dispatchers:
            _compile_once(dispatcher)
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


@cache
def _numba_type(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        _, dtype, rank = get_args(annotation)
        element = numba.from_dtype(np.dtype(dtype))
        return numba.types.Array(element, rank, "C") if rank else element
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    members = get_type_hints(annotation, include_extras=True).values()
    return numba.types.BaseTuple.from_types([_numba_type(m) for m in members], annotation)
