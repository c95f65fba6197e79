"""What a replanned or a live day adds to its Solution. Times are in ticks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from vrplite_batch.model.case import Case

Times = tuple[int | None, int | None]
"""When a request's pickup and its delivery start. None where there is no such stop."""


class Change(NamedTuple):
    """One that has changed its vehicle may have changed its times too."""

    passenger_id: str
    passenger: int | None  # None for one that has left the case
    kind: Literal["new", "dropped", "cancelled", "vehicle", "time"]
    old_vehicle: str  # its id, or "" for none
    new_vehicle: str
    old_times: Times
    new_times: Times
    kept: Mapping[str, str]  # by keep_columns


@dataclass(frozen=True, eq=False)
class Replanning:
    now: int
    changes: tuple[Change, ...]
    # The day as it is written. It has those who boarded and then left the case, and the first parts
    # of rides that were handed over. A vehicle that is out of service ends where it stopped.
    case: "Case"


class Answer(NamedTuple):
    time: int | None  # None where the day was cut short before the booking
    promised: int | None  # the first time given for its first stop; None if it was refused


class DispatchStep(NamedTuple):
    time: int
    booked: int
    accepted: int
    idle_vehicles: int
    seconds: float


@dataclass(frozen=True, eq=False)
class LiveDay:
    answers: tuple[Answer, ...]  # by passenger
    steps: tuple[DispatchStep, ...]
    cut_short: int | None = None  # the time from which Ctrl-C or the time limit left bookings out
    served_with_foresight: int | None = None  # by the best plan found ahead, where one was sought
