"""The runs of a batch, each with a result folder of its own."""

import hashlib
import itertools
import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from vrplite_batch.model.errors import InputError

MOST_RUNS = 10_000
SUMMARY_NAMES = ("batch_summary.csv", "batch_summary.svg", "batch_summary_means.csv")


@dataclass(frozen=True)
class Run:
    name: str
    folder: Path
    out: Path | None  # None for the case's usual place
    settings: Mapping[str, object]
    swept: Mapping[str, str]


@dataclass(frozen=True)
class Outcome:
    """What a run reports back. A run that failed has no summary."""

    summary: Mapping[str, object] = field(default_factory=dict)
    folder: Path | None = None
    message: str = ""
    warnings: tuple[str, ...] = ()
    gap: str = ""  # this and the next in words
    fleet: str = ""


def list_runs(
    folders: Sequence[Path],
    out: Path | None,
    settings: Mapping[str, object],
    sweeps: Mapping[str, Sequence[str]],
) -> list[Run]:
    """Every case with every combination of the swept values."""
    count = len(folders) * math.prod(map(len, sweeps.values()))
    if count > MOST_RUNS:
        raise InputError(
            f"--sweep: makes {count:,} runs and the limit is {MOST_RUNS:,}. Sweep fewer values."
        )
    places = [folder.resolve() for folder in folders]
    names = _distinct([place.name or "case" for place in places])
    combinations = [
        dict(zip(sweeps, values, strict=True)) for values in itertools.product(*sweeps.values())
    ]
    suffixes = _distinct([_folder_name(swept) for swept in combinations])
    runs = []
    for index, (folder, name) in enumerate(zip(folders, names, strict=True)):
        again = places[index] in places[:index]
        home = out / name if out else folder / "output" / name if again else folder / "output"
        for swept, suffix in zip(combinations, suffixes, strict=True):
            place = home / suffix if out or again or swept else None
            runs.append(
                Run(f"{name}/{suffix}".strip("/"), folder, place, {**settings, **swept}, swept)
            )
    return runs


def _folder_name(swept: Mapping[str, str]) -> str:
    name = re.sub(r"[^\w.=+-]", "_", "+".join(f"{key}={value}" for key, value in swept.items()))
    digest = hashlib.sha256(os.fsencode(name)).hexdigest()[:8]
    return name.rstrip(".") if len(name) <= 100 else f"{name[:90]}_{digest}"


def _distinct(names: list[str]) -> list[str]:
    """Numbers repeats. Names that differ only in case are one folder on Windows and macOS."""
    taken, distinct = set(SUMMARY_NAMES), []
    for name in names:
        options = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
        distinct.append(next(option for option in options if option.lower() not in taken))
        taken.add(distinct[-1].lower())
    return distinct
