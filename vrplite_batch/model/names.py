"""When two headers are the same."""

import re
import unicodedata


def tidy_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    return re.sub(r"[\s-]+", "_", name.strip().strip("\"'\ufeff\u200b#").strip().lower())
