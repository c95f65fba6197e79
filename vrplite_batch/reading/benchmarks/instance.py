"""What every benchmark format is read into."""

from dataclasses import dataclass
from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading.findings import quoted
from vrplite_batch.reading.numbers import UnreadableError, parse_number

MOST_SITES = 2_200  # a complete network on these stays within the limit on links

Lines = dict[int, str]
"""Those of a file that hold something, by number."""


@dataclass(frozen=True)
class Site:
    x: float
    y: float
    load: float
    earliest: float
    latest: float
    service: float


@dataclass(frozen=True)
class Instance:
    family: str
    sites: list[Site]  # the depot first
    requests: list[tuple[int, int]]  # empty where every other site gets a line haul
    vehicles: int
    capacity: float
    horizon: float  # infinite where there is none
    max_ride: float | None = None
    fixed_cost: float = 0
    first_id: int = 0
    minutes: list[list[float]] | None = None  # by road; the sites are then longitude and latitude


def numbers_on(path: Path, number: int, line: str) -> list[float]:
    values = []
    for column, word in enumerate(line.split(), start=1):
        try:
            values.append(parse_number(word, "point"))
        except UnreadableError as error:
            place = f"{path.name}, line {number}, column {column}"
            raise InputError(f"{place}: {quoted(word)} {error}.") from None
    return values
