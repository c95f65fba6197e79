"""A run, and how far it has come, for the progress line."""

from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

if TYPE_CHECKING:
    from vrplite_batch.model.solution import BoundRecord, Solution


class LiveProgress(NamedTuple):
    clock: str
    booked: int
    accepted: int
    is_over: bool = False


Progress: TypeAlias = "BoundRecord | LiveProgress | str | None"


class Run(Protocol):
    @property
    def latest(self) -> Progress: ...
    def solve(self) -> "Solution": ...
