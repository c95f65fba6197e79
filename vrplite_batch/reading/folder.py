"""Which files a case folder holds, whatever the case of their names."""

from pathlib import Path

from vrplite_batch.model.errors import InputError


class CaseFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.used: list[Path] = []
        try:
            self._files = sorted(file for file in path.iterdir() if file.is_file())
        except OSError as error:
            raise InputError(
                f"{path}: cannot be opened as a case folder ({error.strerror}). "
                "Give the folder that holds node.csv, link.csv and agent.csv."
            ) from None
        self.legacy = not self.find("node.csv") and bool(
            self.find("input_node.csv") or self.find("input_link.csv")
        )

    def find(self, *names: str) -> Path | None:
        """The file that goes by any of these names; two such files are an error."""
        found = [file for file in self._files if file.name.lower() in names]
        if len(found) > 1:
            both = " and ".join(file.name for file in found)
            raise InputError(f"{self.path}: holds both {both}. Remove or rename one.")
        self.used += [file for file in found if file not in self.used]
        return found[0] if found else None

    def require(self, name: str) -> Path:
        if file := self.find(name):
            return file
        stem = name.removesuffix(".csv")
        alike = [file.name for file in self._files if file.name.lower().startswith(stem)]
        advice = f"Save {alike[0]} as CSV under that name." if alike else "Add it."
        raise InputError(f"{name}: is missing from {self.path}. {advice}")

    def network_file(self, name: str) -> Path:
        return self.require(f"input_{name}" if self.legacy else name)

    def agent_file(self) -> Path:
        # The original's Python port keeps its input here and writes its results to agent.csv.
        return (
            self.find("input_agent.csv") or self.find("agent.csv") or self.network_file("agent.csv")
        )
