"""How far a live day has come, for the progress line."""

from typing import NamedTuple


class LiveProgress(NamedTuple):
    clock: str
    booked: int
    accepted: int
    is_over: bool = False
