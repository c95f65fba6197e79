"""Where compiled kernels are kept.

Numba's own cache misses edits to a callee in another file, ignores compile flags, and raises where
nothing is writable. A folder keyed on the sources and flags mends all three.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba

from vrplite_batch.kernels.shortcuts import SHORTCUTS
from vrplite_batch.writable import probe_folder

PACKAGE = Path(__file__).resolve().parent.parent

LONGEST_WINDOWS_PATH = 259
NUMBAS_SHARE = 130  # of a path: its own folder, and the temporary name of a kernel's file

_PROJECT_IMPORT = re.compile(r"^ *from (vrplite_batch[\w.]*) import", re.MULTILINE)


@cache
def cache_folder(module: str) -> Path | None:
    """None where nothing is writable; the kernels are then compiled on every run."""
    digest = hashlib.sha256(numba.__version__.encode())
    for name in sorted(_with_imports(module, set())):
        digest.update(_digest(_source(name)))
    flavour = "checked" if numba.config.BOUNDSCHECK else "fast"
    family = _short(f"{module} {flavour} {SHORTCUTS} {sys.implementation.cache_tag}")
    for root in _roots():
        folder = root / f"{family}-{digest.hexdigest()[:8]}"
        if sys.platform == "win32" and len(str(folder)) + NUMBAS_SHARE > LONGEST_WINDOWS_PATH:
            continue
        if _is_writable(folder):
            for outdated in set(root.glob(f"{family}-*")) - {folder}:
                shutil.rmtree(outdated, ignore_errors=True)
            return folder
    return None


def _short(name: str | Path) -> str:
    return hashlib.sha256(os.fsencode(name)).hexdigest()[:8]


def _roots() -> Iterator[Path]:
    installation = _short(PACKAGE)
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "vrplite-batch", installation)
    yield PACKAGE / "__pycache__" / "kernels"
    for variable, below in (("LOCALAPPDATA", ""), ("XDG_CACHE_HOME", ""), ("HOME", ".cache")):
        if base := os.environ.get(variable):
            yield Path(base, below, "vrplite-batch", installation)
    if hasattr(os, "getuid"):
        # The cache holds code, so a folder that anyone else could have written is not used.
        private = Path(tempfile.gettempdir(), f"vrplite-batch-{os.getuid()}")
        with suppress(OSError):
            private.mkdir(mode=0o700, exist_ok=True)
            if private.lstat().st_uid == os.getuid() and not private.lstat().st_mode & 0o077:
                yield private / installation


def _is_writable(folder: Path) -> bool:
    try:
        probe_folder(folder)
    except OSError:
        return False
    return True


def _with_imports(module: str, seen: set[str]) -> set[str]:
    if module not in seen:
        seen.add(module)
        for imported in _imports_in(_source(module)):
            _with_imports(imported, seen)
    return seen


@cache
def _digest(source: str) -> bytes:
    return hashlib.sha256(source.encode()).digest()


@cache
def _imports_in(source: str) -> list[str]:
    return _PROJECT_IMPORT.findall(source)


@cache
def _source(module: str) -> str:
    path = PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.exists() else ""
