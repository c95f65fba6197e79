"""The plan that is being driven, as its itinerary has it. Times are in ticks."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

RIDERS_EVENTS = ("pickup", "delivery", "transfer")
UNNAMED_GROUP = "\0"  # begins the name of a group that only joins the parts of a ride


class Passage(NamedTuple):
    """A node on the way to a stop."""

    node_id: str
    link_id: str
    arrival: int
    departure: int


class Row(NamedTuple):
    place: str  # in the file
    vehicle_id: str
    event: str
    passenger_id: str
    node: int
    arrival: int
    start: int
    departure: int
    window: tuple[int, int]
    taken: tuple[float, ...]  # on or off: the seats, and then by Case.load_names
    address: str
    kept: Mapping[str, str]
    way: Sequence[Passage] | None = None  # from the row before, where there is a trajectory

    @property
    def order(self) -> tuple[int, bool]:
        """Among a request's rows. It can be picked up in the tick in which it is set down."""
        return self.start, self.event != "transfer"


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    name: str
    now: int
    rows: Mapping[str, Sequence[Row]]  # by vehicle, from its start to its end
    left_out: Collection[str]  # the requests that it is known not to have served
    warnings: tuple[str, ...]
    overview: str
    files: Mapping[str, Mapping[str, Sequence[str]]]  # their cells, to be kept among the results
