"""Which files a case folder holds, whatever the case of their names."""

import os
from collections.abc import Mapping
from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.tables.frame import Frame

ROLES = ("agent", "requests", "vehicles")
RIVALS = {"agent": ROLES[1:], "requests": ROLES[:1], "vehicles": ROLES[:1]}
NOWHERE = Path(os.devnull)
DRAWN = NOWHERE / "drawn_requests.csv"
TABLE_ENDINGS = (".csv", ".xlsx")
NOT_APPLIED = {
    "movement_tod.csv": "turn rules by time of day",
    "segment.csv": "speeds and uses along parts of a link",
    "segment_tod.csv": "speeds and uses along parts of a link",
    "lane_tod.csv": "lanes by time of day",
}


class CaseFolder:
    """DataFrames stand in for the files of their names, under paths that lead nowhere."""

    def __init__(self, path: Path | None, frames: Mapping[str, object] | None = None) -> None:
        self.path = path
        self.used: list[Path] = []
        self._files, frames = _list_files(path) if path else [], frames or {}
        if not frames and {*map(_stem, self._files)}.isdisjoint(("node", "link", *ROLES)):
            raise InputError(
                f"{path.resolve()}: holds no case: there is no node.csv, link.csv, agent.csv or "
                "requests.csv. Name a folder that has them, or start one with --new DIR."
                if path
                else "There is no case: give a folder, DataFrames, or both."
            )
        self.legacy = not self.has("node.csv") and self.has("input_node.csv", "input_link.csv")
        self._frames = {self._path_for(name): Frame.of(name, frames[name]) for name in frames}
        replaced = {*frames, *(rival for name in frames for rival in RIVALS.get(name, ()))}
        self._files = [*self._frames, *(f for f in self._files if _stem(f) not in replaced)]

    def _path_for(self, name: str) -> Path:
        prefix = "input_" * (self.legacy and name in ("node", "link"))
        return NOWHERE / f"{prefix}{name}.csv"

    def source(self, file: Path) -> Path | Frame:
        return self._frames.get(file, file)

    def pass_over(self, file: Path) -> None:
        """A table that is read for another purpose."""
        self._files = [own for own in self._files if own.resolve() != file.resolve()]

    def has(self, *names: str) -> bool:
        return any(file.name.lower() in names for file in self._files)

    def find(self, *names: str) -> Path | None:
        """The file that goes by any of these names; two such files are an error."""
        found = [file for file in self._files if file.name.lower() in names]
        if len(found) > 1:
            both = " and ".join(file.name for file in found)
            raise InputError(f"{self.path}: holds both {both}. Remove or rename one.")
        self.used += [file for file in found if file not in self.used]
        return found[0] if found else None

    def require(self, name: str, advice: str = "Add it.") -> Path:
        if file := self.find(name):
            return file
        stem = name.removesuffix(".csv")
        alike = [file.name for file in self._files if file.name.lower().startswith(stem)]
        advice = f"Save {alike[0]} as CSV under that name." if alike else advice
        raise InputError(f"{name}: is missing from {self.path or 'the DataFrames'}. {advice}")

    def network_file(self, name: str) -> Path:
        if self.legacy:
            return self.require(f"input_{name}")
        return self.require(name, "Add it, or do without roads: set `network: straight_lines`.")

    def agent_files(self) -> dict[str, Path]:
        """By role: agent, or else requests and vehicles."""
        drawn = {"requests": DRAWN} if DRAWN in self._frames else {}
        # The original's Python port keeps its input here and writes its results to agent.csv.
        if file := self.find("input_agent.csv") or self.table("agent"):
            return drawn | {"agent": file}
        if self.has_demand and (drawn or not self.table("requests")):
            return drawn | {"vehicles": self.table("vehicles") or self.require("vehicles.csv")}
        if not any(self.table(role) for role in ROLES[1:]):
            name = "input_agent.csv" if self.legacy else "agent.csv"
            self.require(name, "Add it, or requests.csv and vehicles.csv.")
        return {role: self.table(role) or self.require(f"{role}.csv") for role in ROLES[1:]}

    @property
    def has_demand(self) -> bool:
        return self.has("demand.csv", "demand.xlsx")

    def add_drawn(self, frame: Frame) -> None:
        """They stand in for the requests."""
        self._frames[DRAWN] = frame

    def unused_tables(self) -> list[Path]:
        tables = [file for file in self._files if file.suffix.lower() in TABLE_ENDINGS]
        return [file for file in tables if file not in self.used and file.name[0] not in "~."]

    def doubt_unused(self, findings: Findings, on_roads: bool) -> None:
        """Of the files that would change the plan."""
        read = [f.name for f in self.used if f.stem.lower().removeprefix("input_") in ROLES]
        for file in self.unused_tables():
            name, head = file.name.lower(), _head(file)
            if file.stem.lower() in ROLES and b"node_sequence" not in head:
                findings.warn(
                    f"{file.name} is passed over, since the agents are read from "
                    f"{' and '.join(read)}. Remove or rename whichever is out of date."
                )
            elif name in NOT_APPLIED and len(head.strip().splitlines()) > 1:
                findings.warn(
                    f"{file.name} is not applied: the plan ignores its {NOT_APPLIED[name]}."
                )
            elif name in ("link.csv", "link_tod.csv", "movement.csv") and not (
                on_roads or self.legacy
            ):
                findings.warn(f"{file.name} is not used with `network: straight_lines`.")

    def table(self, stem: str) -> Path | None:
        return self.find(f"{stem}.csv") or self.find(f"{stem}.xlsx")


def _list_files(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.is_file())
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be opened as a case folder ({error.strerror}). Give the folder "
            "that holds node.csv, link.csv and agent.csv, or start one with --new DIR."
        ) from None


def _stem(file: Path) -> str:
    return file.stem.lower().partition(".")[0].removeprefix("input_")


def _head(file: Path) -> bytes:
    try:
        with file.open("rb") as opened:
            return opened.read(4096)
    except OSError:
        return b""
