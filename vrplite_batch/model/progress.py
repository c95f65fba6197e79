"""How far a run has come, for the progress line."""

from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from vrplite_batch.model.solution import BoundRecord


class LiveProgress(NamedTuple):
    clock: str
    booked: int
    accepted: int
    is_over: bool = False


Progress: TypeAlias = "BoundRecord | LiveProgress | str | None"
