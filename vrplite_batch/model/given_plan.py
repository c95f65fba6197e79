"""A plan that the user gave, to be judged or improved. It keeps the case's numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vrplite_batch.model.stops import CHARGE, RELOAD

ERRAND_EVENTS = {"reload": RELOAD, "charge": CHARGE}
NO_STOP = -1
MOST_NAMES = 6


class Step(NamedTuple):
    """A row of a trajectory: the arrival at a node, or the start of service at a stop."""

    place: str  # in the file
    time: int
    stop: int
    node_id: str
    link_id: str


@dataclass(frozen=True)
class GivenPlan:
    name: str
    evaluated: bool  # it is to be the result, and not only a start
    routes: Mapping[int, Sequence[int]]  # by vehicle, without what faulty rows concern
    places: Mapping[int, Sequence[str]]  # the file and line of each of those stops
    faults: tuple[str, ...]  # of the rows themselves; for a start they are among the warnings
    warnings: tuple[str, ...]
    overview: str
    cells: Mapping[str, Sequence[str]]  # as they were read
    steps: Mapping[int, Sequence[Step]]  # by vehicle; only with conflicts, and where it has times

    steps_borrowed: bool = False  # from the trajectory.csv beside it
    least_served: int = 0  # a plan that serves fewer cannot take its place, whatever it costs


def is_named(cell: str, name: str) -> bool:
    """Our tables put an apostrophe before an id that looks like a formula."""
    return name in (cell, cell.removeprefix("'"))


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMES:,} more" * (len(names) > MOST_NAMES)
    return ", ".join(names[:MOST_NAMES]) + more
