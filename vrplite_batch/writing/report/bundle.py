"""The report's styles, scripts and data, made fit to stand inside one page."""

import base64
import hashlib
import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

ASSETS = Path(__file__).with_name("assets")
STYLES = ("page.css", "map.css", "timeline.css", "media.css", "sheets.css")
TILES = "https://tile.openstreetmap.org"

_IMPORT = re.compile(r'^import [^;]*? from "\./([\w.]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


@dataclass(frozen=True)
class Bundle:
    style: str
    script: str

    @property
    def policy(self) -> str:
        """No other script may run, and nothing but street tiles may be fetched."""
        digest = base64.b64encode(hashlib.sha256(self.script.encode()).digest()).decode()
        return (
            f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
            f"img-src data: {TILES}"
        )


@cache
def bundle() -> Bundle:
    from xstatic.pkg import leaflet

    library, modules = Path(leaflet.BASE_DIR), dict[str, str]()
    _gather("main.js", modules)
    script = re.sub(r"//# sourceMappingURL=.*", "", read(library / "leaflet.js"))
    script += '\n(() => {\n"use strict";\n' + "".join(modules.values()) + "})();\n"
    styles = library / "leaflet.css", *(ASSETS / name for name in STYLES)
    return Bundle("".join(map(read, styles)), script)


def _gather(name: str, modules: dict[str, str]) -> None:
    """Each module after those that it imports. They end up in one scope."""
    if name not in modules:
        source = read(ASSETS / name)
        for needed in _IMPORT.findall(source):
            _gather(needed, modules)
        modules[name] = _EXPORT.sub("", _IMPORT.sub("", source))


def read(file: Path) -> str:
    return file.read_text(encoding="utf-8")


def inert_json(data: Any) -> str:
    """Without a `<`, no text of the user's can end the element that holds it."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False, default=lambda n: n.item())
    return text.replace("<", "\\u003c")
