"""What a case's files settled between them, so that what is given later is read the same way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from vrplite_batch.model.case import Case


@dataclass(frozen=True)
class Conventions:
    utc_offset: int | None = None  # minutes, of the first time that named its zone
    dotted_hours: bool | None = None  # with `time_format: hhmm`, whether 8 is 8:00 and not 0:08
    zones: Mapping[str, Sequence[int]] = field(default_factory=dict)  # the nodes of each zone_id


@dataclass(frozen=True, eq=False)
class CaseAsRead(Case):
    """Only reading needs more than a Case has."""

    conventions: Conventions = field(default_factory=Conventions, repr=False)


def conventions_of(case: Case) -> Conventions:
    return case.conventions if isinstance(case, CaseAsRead) else Conventions()
