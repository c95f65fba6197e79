"""Runs vrplite-batch from a checkout, installing what it needs into .venv on first use.

python run.py CASE      solve a case; see --help
python run.py --test    run the tests; further arguments go to pytest
"""

import os
import sys

# Before the slower imports, so that an early Ctrl-C shows no traceback.
sys.excepthook = lambda kind, *rest: (
    os._exit(130) if kind is KeyboardInterrupt else sys.__excepthook__(kind, *rest)
)

import signal

STOPPING = signal.SIGINT, signal.SIGTERM
if __name__ == "__main__" and os.name != "nt":  # held back until the program can answer them
    signal.pthread_sigmask(signal.SIG_BLOCK, STOPPING)

import configparser
import re
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
VENV_PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def requirements(extras: list[str]) -> list[str]:
    config = configparser.ConfigParser()
    config.read(ROOT / "setup.cfg", encoding="utf-8")
    lists = [config["options"]["install_requires"]]
    return " ".join(lists + [config["options.extras_require"][name] for name in extras]).split()


def is_met(requirement: str) -> bool:
    name, _, least = requirement.partition(">=")
    try:
        found = metadata.version(name)
    except metadata.PackageNotFoundError:
        return False
    return [*map(int, re.findall(r"\d+", found))] >= [*map(int, re.findall(r"\d+", least))]


def call(command: list[str], **options: Any) -> int:
    """Runs something long, which Ctrl-C may end."""
    if os.name == "nt":
        return subprocess.call(command, **options)
    before = signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPPING)
    status = subprocess.call(command, **options)
    signal.pthread_sigmask(signal.SIG_SETMASK, before)
    return status


def set_up(*command: str) -> None:
    if call([*command], stdout=sys.stderr, stdin=subprocess.DEVNULL):
        sys.exit(
            f"error: `{' '.join(command)}` failed; see above. Check the network, that Python has "
            f"its venv module and that {ROOT} is writable, then run this again."
        )


def continue_in_venv() -> None:
    command = [str(VENV_PYTHON), str(ROOT / "run.py"), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(VENV_PYTHON, command)
    for name in ("SIGINT", "SIGBREAK"):  # the child gets them too, and answers them
        signal.signal(getattr(signal, name), lambda *_: None)
    sys.exit(subprocess.call(command))


def provide(needed: list[str]) -> None:
    """Returns only in an interpreter that has them all."""
    if not (missing := [requirement for requirement in needed if not is_met(requirement)]):
        return
    if Path(sys.prefix).resolve() == VENV.resolve():
        print(f"Installing {', '.join(missing)} into {VENV}", file=sys.stderr, flush=True)
        set_up(sys.executable, "-m", "pip", "install", "-q", "--disable-pip-version-check", *needed)
        return
    if not any(VENV_PYTHON.parent.glob("pip*")) or not VENV_PYTHON.exists():
        print(f"Missing {', '.join(missing)}. Making {VENV}", file=sys.stderr, flush=True)
        set_up(sys.executable, "-m", "venv", str(VENV))
    continue_in_venv()


def extras_for(arguments: list[str]) -> list[str]:
    """Those that the options, or the settings of a folder among them, seem to ask for."""
    texts = list(arguments)
    for folder in [*arguments, "."]:
        with suppress(OSError, ValueError):
            own = (file for file in Path(folder).iterdir() if file.stem.lower() == "settings")
            texts += [file.read_bytes().replace(b"\0", b"").decode("latin-1") for file in own]
    wanted = re.compile(r"^[^#\n]*geopackage\W*[:=]\W*(true|yes|on|1)", re.I | re.M)
    extras = {"dask": re.compile("^--scheduler"), "geopackage": wanted}
    return [name for name, sign in extras.items() if any(map(sign.search, texts))]


def main() -> None:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit(f"error: Python 3.11 or later is needed, and this is {sys.version.split()[0]}.")
    if sys.argv[1:2] == ["--test"]:
        provide(requirements(["test"]))
        workers = "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"
        sys.exit(call([sys.executable, "-m", "pytest", *workers, *sys.argv[2:]], cwd=ROOT))
    provide(requirements(extras_for(sys.argv[1:])))
    from vrplite_batch.__main__ import start

    start()


if __name__ == "__main__":
    main()
