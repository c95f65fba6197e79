"""Units of length and speed: from settings, else the coordinates, else config.csv."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.numbers import unit_key
from vrplite_batch.reading.tables.table import Table

METERS = {"mile": 1609.344, "km": 1000.0, "meter": 1.0, "foot": 0.3048}
METERS_PER_HOUR = {"mph": 1609.344, "kph": 1000.0, "mps": 3600.0}
METRIC = ("km", "meter")
_KILOMETERS = ("kms", "kilometer", "kilometers", "kilometre", "kilometres")
UNIT_SPELLINGS = {  # by unit_key
    spelling: unit
    for unit, spellings in {
        "mile": ("miles", "mi"),
        "km": _KILOMETERS,
        "meter": ("meters", "metre", "metres", "m"),
        "foot": ("feet", "ft"),
        "mph": ("mi/h", "mile/h", "miles/h"),
        "kph": ("km/h", "kmh", "kmph", *(f"{km}/h" for km in _KILOMETERS)),
        "mps": ("m/s", "m/sec", "meter/second", "meters/second", "metres/second"),
    }.items()
    for spelling in (unit, *spellings)
}
CONFIG_SCHEMA = Schema((), ("long_length", "speed", "crs", "dataset_name"))

# A road is no shorter than its ground line and seldom much longer. The span is well below the
# 1.6 between km and mile, so at most one unit fits.
AGREEING_RATIOS = (0.93, 1.25)
AGREEING_SHARE = 0.7


@dataclass(frozen=True)
class Declared:
    """What config.csv says."""

    length: str | None = None
    speed: str | None = None
    crs: str | None = None


@dataclass(frozen=True)
class Units:
    length: str
    speed: str
    doubted_source: str | None = None  # of a length unit that nothing confirms

    @property
    def unit_minutes(self) -> float:
        """That a unit of length takes at a unit of speed."""
        return 60 * (METERS[self.length] / METERS_PER_HOUR[self.speed])

    @property
    def speeds(self) -> dict[str, float]:
        """What a speed of one is worth in each unit that a cell may name, such as 25 mph."""
        return {
            spelling: METERS_PER_HOUR[unit] / METERS_PER_HOUR[self.speed]
            for spelling, unit in UNIT_SPELLINGS.items()
            if unit in METERS_PER_HOUR
        }


def read_declared(table: Table, settings: Settings) -> Declared:
    if not len(table):
        return Declared()
    if len(table) > 1:
        table.findings.error(
            f"{table.file}, line {table.lines[1]}: is a second row of values. Keep only the one "
            "that applies."
        )

    def unit(column: str, known: dict[str, float], setting: str) -> str | None:
        text = unit_key(table.text(column)[0]) if table.filled(column)[0] else ""
        if UNIT_SPELLINGS.get(text) in known:
            return UNIT_SPELLINGS[text]
        if text and getattr(settings, setting) is None:
            advice = f"Use one of {', '.join(known)}, or set `{setting}`"
            table.fault(0, column, f"is not a known unit. {advice}")
        return None

    return Declared(
        unit("long_length", METERS, "length_unit"),
        unit("speed", METERS_PER_HOUR, "speed_unit"),
        table.ids("crs")[0] if table.filled("crs")[0] else None,
    )


def measured_unit(meters_per_length: NDArray[np.float64]) -> str | None:
    """The unit in which stated lengths agree with the coordinates, if there is one."""
    shortest, longest = AGREEING_RATIOS
    for unit, meters in METERS.items() if len(meters_per_length) else ():
        ratios = meters / meters_per_length
        if np.mean((ratios >= shortest) & (ratios <= longest)) >= AGREEING_SHARE:
            return unit
    return None


def settle_units(
    settings: Settings, declared: Declared, measured: str | None, findings: Findings
) -> Units:
    length = settings.length_unit or measured or declared.length or "mile"
    speed = settings.speed_unit or declared.speed or implied_speed_unit(length)
    if measured and measured != length:
        findings.warn(
            f"Lengths are read in {length} as stated, but agree with the coordinates in "
            f"{measured}. Set `length_unit: {measured}` if that is what they are."
        )
    elif not settings.length_unit and length != (declared.length or "mile"):
        denial = f" and not in {declared.length}, as config.csv has it" * bool(declared.length)
        findings.warn(
            f"Lengths agree with the coordinates when read in {length}{denial}, so the units are "
            f"{length} and {speed}. Set `length_unit` and `speed_unit` if that is wrong."
        )
    if settings.length_unit or measured:
        return Units(length, speed)
    return Units(length, speed, "config.csv" if declared.length else "the default")


def implied_speed_unit(length: str) -> str:
    return "kph" if length in METRIC else "mph"
