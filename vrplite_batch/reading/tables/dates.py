"""Dates as people and programs write them, with or without a time of day."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from vrplite_batch.reading.tables.numbers import parse_minutes

ORDERS = ("dmy", "mdy", "ymd")

_DATED = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,\s]+)?"
    r"(?P<date>\d{1,4}[-/.年]\s?\d\d?[-/.月]\s?\d{1,4}[.日]?|\d{8}(?=[T\s]\d)"
    r"|\d\d?(?:st|nd|rd|th)?[-.\s]*[a-z]{3,9}[-.,\s]*\d\d(?:\d\d)?"
    r"|[a-z]{3,9}[.\s]+\d\d?(?:st|nd|rd|th)?[,\s]+\d{4})"
    r"(?:(?:T|[,\s]+(?:at\s+)?)(?P<time>\d.*?)"
    r"\s*(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"[3-7]\d{4}([.,]\d*)?")
_UNIX = re.compile(r"([1-4]\d{9})(\d{3})?(?:[.,](\d*))?")
_PACKED_TIME = re.compile(r"(\d\d?)\.?([0-5]\d)(?:\.?([0-5]\d))?")


class Dated(NamedTuple):
    day: str  # as written
    time: str  # "" where there is none
    offset: int | None  # minutes ahead of UTC

    @property
    def has_time(self) -> bool:
        """A workbook's date comes with the midnight that begins it."""
        return bool(self.time.strip("0:.") and not re.fullmatch(r"(?i)12[:0]* ?am", self.time))

    @property
    def minutes(self) -> float:
        """After midnight. Raises UnreadableError."""
        if packed := _PACKED_TIME.fullmatch(self.time):
            return parse_minutes(":".join(packed.groups("00")), None)
        return parse_minutes(
            f"{self.time or 0}:00" if self.time.isdecimal() or not self.time else self.time, None
        )


def split_date(text: str) -> Dated | None:
    if len(text) < 6 or not (match := _DATED.fullmatch(text)):
        return None
    offset = None if match["zone"] is None else 0
    if zone := re.search(r"([+-])(\d\d):?(\d\d)?", match["zone"] or ""):
        offset = int(zone[1] + "1") * (60 * int(zone[2]) + int(zone[3] or 0))
    return Dated(match["date"], match["time"] or "", offset)


def split_serial(text: str) -> Dated | None:
    """A spreadsheet's count of days, which is what a date is until it is formatted."""
    if not _SERIAL.fullmatch(text):
        return None
    moment = datetime(1899, 12, 30) + timedelta(
        seconds=round(86_400 * float(text.replace(",", ".")))
    )
    return Dated(f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%S}", None)


def split_unix(text: str) -> Dated | None:
    """Seconds or milliseconds since 1970."""
    if not (match := _UNIX.fullmatch(text)):
        return None
    seconds = int(match[1]) + float(f"0.{match[2] or ''}{match[3] or ''}0")
    moment = datetime(1970, 1, 1) + timedelta(seconds=seconds)
    return Dated(f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%S.%f}", 0)


@lru_cache(maxsize=4096)
def readings(day: str, stated_order: str | None) -> dict[str, date]:
    """The date in each order of day, month and year that gives one."""
    parts = re.findall(r"\d+|[a-z]{3,}", day.lower())
    if len(parts) == 1:
        parts = [day[:4], day[4:6], day[6:]]
    words = " ".join(part[:3] if part.isalpha() else part for part in parts)
    year = "%Y" if any(len(part) == 4 and part.isdecimal() for part in parts) else "%y"
    if re.search("[a-z]", words):
        layouts = dict.fromkeys(ORDERS, f"%b %d {year}" if parts[0].isalpha() else f"%d %b {year}")
    elif len(parts[0]) == 4:
        layouts = dict.fromkeys(ORDERS, "%Y %m %d")
    else:
        # Nobody writes the month first with points, or a short year first with slashes.
        usual = ("dmy",) if "." in day else ORDERS if "-" in day else ("dmy", "mdy")
        codes = {"d": "%d", "m": "%m", "y": year}
        orders = (stated_order,) if stated_order else usual
        layouts = {order: " ".join(codes[letter] for letter in order) for order in orders}
    found = {}
    for order, layout in layouts.items():
        with suppress(ValueError):
            found[order] = datetime.strptime(words, layout).date()
    return {order: day for order, day in found.items() if 1900 < day.year < 3000}
