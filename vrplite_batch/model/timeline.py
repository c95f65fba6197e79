"""Between the minutes that have passed since the first midnight, and what the clocks show."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from itertools import pairwise
from zoneinfo import ZoneInfo

from vrplite_batch.model.ticks import DAY_MINUTES, clock_text

MINUTE = timedelta(minutes=1)
LAST_MINUTE = 4000 * DAY_MINUTES  # no clock change is followed beyond it


@dataclass(frozen=True)
class Timeline:
    """The two differ only after a clock change. Both count on past midnight."""

    first_date: date | None = None
    time_zone: str | None = None

    def text(self, minutes: float, with_seconds: bool = False) -> str:
        return clock_text(self.shown(minutes), self.first_date, with_seconds)

    def shown(self, elapsed: float) -> float:
        return elapsed + self._shift(elapsed)

    def elapsed(self, shown: float, fold: int = 0) -> float:
        """Of a time that the clocks show twice, `fold` 0 takes the first and 1 the second."""
        if self._midnight is None or not abs(shown) < LAST_MINUTE:
            return shown
        return shown - self._gain((self._midnight + shown * MINUTE).replace(fold=fold))

    def changes(self, until: float) -> list[tuple[int, float]]:
        """From which minute on the clocks are how far ahead of the time that has passed."""
        days = range(0, int(min(until, LAST_MINUTE)) + DAY_MINUTES + 1, DAY_MINUTES)
        return [(0, self._shift(0))] + [
            next((m, self._shift(m)) for m in range(a, b + 1) if self._shift(m) != self._shift(a))
            for a, b in pairwise(days)
            if self._shift(a) != self._shift(b)
        ]

    @cached_property
    def _midnight(self) -> datetime | None:
        if self.first_date is None or self.time_zone is None:
            return None
        return datetime.combine(self.first_date, time(), ZoneInfo(self.time_zone))

    def _shift(self, elapsed: float) -> float:
        if self._midnight is None or not abs(elapsed) < LAST_MINUTE:
            return 0
        moment = self._midnight.astimezone(UTC) + elapsed * MINUTE
        return self._gain(moment.astimezone(self._midnight.tzinfo))

    def _gain(self, local: datetime) -> float:
        assert self._midnight is not None
        return (utc_offset(local) - utc_offset(self._midnight)) / MINUTE


def utc_offset(moment: datetime) -> timedelta:
    return moment.utcoffset() or timedelta()
