"""Numbers and clock times as people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

BLANKS = frozenset({"", "NA", "N/A", "n/a", "NULL", "null", "None", "NaN", "nan", "NaT"})
TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)
ANSWERS = TRUTH | {"y": True, "t": True, "n": False, "f": False}  # in a cell

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED_GROUPS = re.compile(r"[+-]?\d{1,3}([ \u00a0\u2009\u202f'\u2019]\d{3})+([.,]\d*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    "point": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2})*(,\d{3})+(\.\d*)?"),
    "comma": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_CLOCK = re.compile(
    r"(?:(?P<hours>\d{1,3})(?:(?:[:h]|\.(?=\d\d\s*[ap]))(?P<minutes>\d\d)|(?=\s*[ap]))"
    r"|(?P<packed_hours>\d\d)(?P<packed_minutes>\d\d)(?=:))"
    r"(?::(?P<seconds>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?\s?m\.?)?",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.*\d)\s*([a-z][a-z /.]*)", re.IGNORECASE)
_MINUTE_WORDS = dict.fromkeys(("min", "mins", "minute", "minutes"), 1.0)


class UnreadableError(ValueError):
    """Says what is wrong with a value and how to mend it."""


class NoNumberError(UnreadableError):
    """Where a value is not even a doubtful number."""


def parse_number(text: str, decimal_mark: str | None) -> float:
    """`decimal_mark` ("point" or "comma") settles forms such as 1,234 that read either way."""
    text = _without_spacing(text)
    if _EITHER_WAY.fullmatch(text) and decimal_mark is None:
        raise UnreadableError(
            "could have a decimal mark or a thousands separator. Write it without a thousands "
            "separator, or set `decimal_mark` to point or comma"
        )
    mark = _evident_mark(text) or decimal_mark or "point"
    if _GROUPED[mark].fullmatch(text):
        text = text.replace("," if mark == "point" else ".", "")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or not math.isfinite(value := float(text)):
        raise NoNumberError("is not a finite number. Write digits only, such as 12.5")
    return value


def parse_as_setting(parse: Callable[[str, str | None], float], text: str) -> float:
    """In settings.yml a point is always decimal, whatever the tables have."""
    return parse(text, None if "," in text else "point")


def parse_quantity(text: str, decimal_mark: str | None, units: Mapping[str, float]) -> float:
    match = _WITH_UNIT.fullmatch(text)
    if match and (worth := units.get(unit_key(match[2]))):
        return parse_number(match[1], decimal_mark) * worth
    return parse_number(text, decimal_mark)


def parse_money(text: str, decimal_mark: str | None) -> float:
    return parse_number(text.strip("$€£¥ \u00a0"), decimal_mark)


def unit_key(text: str) -> str:
    """The same for km/h, km / hr and Km per hour."""
    words = re.sub(r"\bper\b", "/", text.lower().replace("_", " "))
    return re.sub(r"/(hr|hour)$", "/h", re.sub(r"[\s.]", "", words))


def parse_minutes(text: str, decimal_mark: str | None) -> float:
    """Minutes, or a clock time: 7:30, 07:30:00, 7:30 AM, 7 AM, 7h30, 25:10, 0730:00."""
    if re.fullmatch(r"0[1-9][0-5]\d", text):
        raise UnreadableError(
            f"could be a clock time or minutes. Write {text[:2]}:{text[2:]} or {int(text)}, or for "
            "times of day set `time_format: hhmm`"
        )
    clock = _CLOCK.fullmatch(text)
    if not clock and not re.search(r":|\d[-/]\d", text):
        with suppress(NoNumberError):
            return parse_quantity(text, decimal_mark, _MINUTE_WORDS)
    if clock:
        hours = int(clock["hours"] or clock["packed_hours"])
        minutes = int(clock["minutes"] or clock["packed_minutes"] or 0)
        seconds = float((clock["seconds"] or "0").replace(",", "."))
        if minutes < 60 and seconds < 60 and not (clock["half"] and hours > 12):
            if clock["half"]:
                hours = hours % 12 + 12 * (clock["half"].lower() == "p")
            return 60 * hours + minutes + seconds / 60
    raise UnreadableError("is not a time. Write minutes, or a clock time such as 7:30")


def evident_decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that the cells which read only one way agree on."""
    marks = {_evident_mark(_without_spacing(cell)) for cell in cells if "," in cell or "." in cell}
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def _evident_mark(text: str) -> str | None:
    if _EITHER_WAY.fullmatch(text):
        return None
    for mark, grouped in _GROUPED.items():
        if grouped.fullmatch(text):
            return mark
    if _PLAIN.fullmatch(text.replace(",", ".")):
        return "comma" if "," in text else "point" if "." in text else None
    return None


def reads_either_way(text: str) -> bool:
    return bool(_EITHER_WAY.fullmatch(text))


def _without_spacing(text: str) -> str:
    text = text.replace("\u2212", "-")
    return re.sub(r"[^\d.,+-]", "", text) if _SPACED_GROUPS.fullmatch(text) else text
