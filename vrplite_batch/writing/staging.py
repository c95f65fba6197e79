"""Replaces a set of result files all together, or not at all."""

import itertools
import os
import shutil
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.writable import probe_folder

NEW_PREFIX, PREVIOUS = ".vrplite-new-", ".vrplite-previous"
ABANDONED_SECONDS = 600

Content = Iterable[str] | Callable[[Path], object]  # chunks of text, or what writes the file
Files = Mapping[str, Content]


def check_writable(folder: Path) -> None:
    """Creates the folder if need be."""
    try:
        probe_folder(folder)
    except OSError as error:
        raise InputError(
            f"{folder}: results cannot be written there ({error.strerror}). "
            "Choose another folder with --out."
        ) from None


class Staging:
    """New files wait in a hidden folder until all of them are on the disk.

    `names` are all the files that a result may have there, so that none lingers from an earlier
    run. The first leaves first and arrives last: while it is there, the set is whole.
    """

    def __init__(self, folder: Path, names: Sequence[str]) -> None:
        self.folder, self._names = folder, names
        self._previous = folder / PREVIOUS
        self._tidy_after_a_kill()
        self._new = folder / f"{NEW_PREFIX}{os.getpid()}-{time.time_ns()}"
        self._new.mkdir()

    def write(self, files: Files) -> None:
        for name, chunks in files.items():
            if callable(chunks):
                chunks(self._new / name)
                continue
            with (self._new / name).open(
                "w", encoding="utf-8", newline="", errors="replace"
            ) as file:
                file.writelines(chunks)

    def discard(self) -> None:
        shutil.rmtree(self._new, ignore_errors=True)

    def commit(self) -> Path:
        """Returns where the files are: a new subfolder if an old one is locked, as by Excel."""
        arrived = []
        try:
            self._previous.mkdir(exist_ok=True)
            for name in self._names:
                if (self.folder / name).is_dir():
                    raise IsADirectoryError(name)
                if os.path.lexists(self.folder / name):
                    (self.folder / name).replace(self._previous / name)
            for name in reversed(self._names):
                if (self._new / name).exists():
                    (self._new / name).replace(self.folder / name)
                    arrived.append(name)
        except OSError:
            for name in arrived:
                (self.folder / name).replace(self._new / name)
            self._restore_previous()
            spare = (self.folder / f"new_results_{number}" for number in itertools.count(1))
            return self._new.rename(next(path for path in spare if not path.exists()))
        shutil.rmtree(self._previous, ignore_errors=True)
        self.discard()
        return self.folder

    def _restore_previous(self) -> None:
        for name in reversed(self._names):
            if os.path.lexists(self._previous / name):
                (self._previous / name).replace(self.folder / name)
        shutil.rmtree(self._previous, ignore_errors=True)

    def _tidy_after_a_kill(self) -> None:
        if (self.folder / self._names[0]).exists():
            shutil.rmtree(self._previous, ignore_errors=True)
        self._restore_previous()
        for leftover in self.folder.glob(f"{NEW_PREFIX}*"):
            if time.time() - leftover.stat().st_mtime > ABANDONED_SECONDS:
                shutil.rmtree(leftover, ignore_errors=True)


def replace_files(sets: list[tuple[Path, tuple[str, ...], Files]]) -> list[Path]:
    """Writes every set before any replaces the old one. Returns where each ended up."""
    staged: list[Staging] = []
    try:
        for folder, names, files in sets:
            staged.append(Staging(folder, names))
            staged[-1].write(files)
        return [staging.commit() for staging in staged]
    finally:
        for staging in staged:
            staging.discard()
