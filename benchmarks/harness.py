"""Runs the solver as users do, in a process of its own, and measures it. Needs Linux or macOS."""

import argparse
import csv
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = (sys.executable, str(ROOT / "run.py"))
COMPILE_ALL = """
import pkgutil, vrplite_batch as package
from vrplite_batch.kernels.decorators import load_kernels
for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
    if not module.name.endswith("__main__"):
        __import__(module.name)
load_kernels(lambda: None)
"""
SHORT_SECONDS = 10

Row = dict[str, object]
Files = dict[str, list[Row]]


@dataclass(frozen=True)
class Measurement:
    summary: dict[str, str]
    seconds: float
    megabytes: float
    busy_cores: float  # on average


def add_keep_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--keep", type=Path, help="keep the cases and results in this folder")


def add_peer_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--cores", type=int, default=2)
    add_keep_option(parser)


@contextmanager
def workspace(keep: Path | None) -> Iterator[Path]:
    """For imported cases, and for results under `results/`. Temporary unless one is named."""
    with tempfile.TemporaryDirectory() as temporary:
        yield keep or Path(temporary)


def as_case(path: Path, scratch: Path) -> Path:
    """A case folder as it is; a benchmark file imported into `scratch`."""
    if path.is_dir():
        return path
    if not (scratch / path.stem).exists():
        subprocess.run([*PROGRAM, "--quiet", "--import", path, scratch / path.stem], check=True)
    return scratch / path.stem


def compile_first(checkout: Path = ROOT) -> None:
    """All kernels, of which a run would compile only those that it uses."""
    subprocess.run([sys.executable, "-c", COMPILE_ALL], cwd=checkout, check=True)


def measure(case: Path, out: Path, options: Sequence[str], checkout: Path = ROOT) -> Measurement:
    began = time.monotonic()
    command = [
        sys.executable,
        str(checkout / "run.py"),
        str(case),
        "--out",
        str(out),
        "--quiet",
        *options,
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr is not None
        complaints = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.monotonic() - began
    if status:
        raise RuntimeError(f"{case}: {complaints}")
    unit = 1 if platform.system() == "Darwin" else 1024
    megabytes, cores = usage.ru_maxrss * unit / 1e6, (usage.ru_utime + usage.ru_stime) / seconds
    return Measurement(read_rows(out / "summary.csv")[0], seconds, megabytes, cores)


def measure_typical(case: Path, out: Path, options: Sequence[str]) -> Measurement:
    """A short run is made three times, and the median by its seconds counts."""
    runs = [measure(case, out, options)]
    if runs[0].seconds < SHORT_SECONDS:
        runs += [measure(case, out, options) for _ in range(2)]
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, dict.fromkeys(name for row in rows for name in row))
        writer.writeheader()
        writer.writerows(rows)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_ratios(ratios: Sequence[float]) -> None:
    print(f"\nMean ratio {statistics.mean(ratios):.4f}, worst {max(ratios):.4f}.")


def print_header(*names: str) -> None:
    print_row(*names)
    print("|" + "---|" * len(names))
