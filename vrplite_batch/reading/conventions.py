"""What a case's files settled between them, so that what is given later is read the same way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from vrplite_batch.model.case import Case


class FleetNames(NamedTuple):
    file: str
    copies: Mapping[str, list[str]]  # the ids of the vehicles that each row's id stands for


NO_FLEET = FleetNames("the case", {})


@dataclass(frozen=True)
class Conventions:
    utc_offset: int | None = None  # minutes, of the first time that named its zone
    dotted_hours: bool | None = None  # with `time_format: hhmm`, whether 8 is 8:00 and not 0:08
    fleet: FleetNames = NO_FLEET


@dataclass(frozen=True, eq=False)
class CaseAsRead(Case):
    """Only reading needs more than a Case has."""

    conventions: Conventions = field(default_factory=Conventions, repr=False)


def conventions_of(case: Case) -> Conventions:
    if isinstance(case, CaseAsRead):
        return case.conventions
    return Conventions(fleet=NO_FLEET._replace(copies={v.id: [v.id] for v in case.vehicles}))
