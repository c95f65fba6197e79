"""What every benchmark format is read into."""

from dataclasses import dataclass, field
from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading import limits
from vrplite_batch.reading.findings import quoted
from vrplite_batch.reading.tables.numbers import UnreadableError, parse_number

MOST_SITES = limits.PASSENGERS + 1
WHOLE = "Check that the file is whole and unedited."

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
    release: float | None = None
    name: str = field(default="", kw_only=True)  # where the file does not number them


@dataclass(frozen=True)
class Van:
    capacity: float
    depot: int = 0  # its site
    fixed_cost: float | None = None
    distance_cost: float | None = None
    sites: frozenset[int] | None = None  # that it may serve; None for all
    reloads: tuple[int, ...] = ()  # the sites at which it may


@dataclass(frozen=True)
class Charging:
    sites: range  # those with a charger, which follow the depots
    battery: float
    energy_per_distance: float
    minutes_per_energy: float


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
    max_duration: float | None = None
    depots: int = 1  # the first so many sites
    vans: list[Van] = field(default_factory=list)  # one for each vehicle, where they differ
    prizes: list[float] = field(default_factory=list)  # of each site; 0 for one that must be served
    max_reloads: float | None = None
    speed: float = 1  # distance in a minute
    charging: Charging | None = None

    @property
    def customers(self) -> range:
        """The sites that get a line haul."""
        first = self.charging.sites.stop if self.charging else self.depots
        return range(first, 0 if self.requests else len(self.sites))

    def id_of(self, site: int) -> str:
        return self.sites[site].name or str(self.first_id + site)


def numbers_on(path: Path, number: int, line: str, skipped: int = 0) -> list[float]:
    values = []
    for column, word in enumerate(line.split(), start=skipped + 1):
        try:
            values.append(parse_number(word, "point"))
        except UnreadableError as error:
            place = f"{path.name}, line {number}, column {column}"
            raise InputError(f"{place}: {quoted(word)} {error}.") from None
    return values


def table_of(path: Path, lines: Lines, width: int, first_id: int | None) -> list[list[float]]:
    """Without the ids, which must count up. None stands for lines that have none."""
    rows = []
    for position, (number, line) in enumerate(lines.items()):
        row = numbers_on(path, number, line)
        ids = [] if first_id is None else [first_id + position]
        if len(row) != len(ids) + width or row[: len(ids)] != ids:
            wanted = f"{len(ids) + width} numbers" + "".join(f", the first being {i}" for i in ids)
            raise InputError(f"{path.name}, line {number}: should hold {wanted}. {WHOLE}")
        rows.append(row[len(ids) :])
    return rows
