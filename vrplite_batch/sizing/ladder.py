"""What is known of the fleet's sizes, and which to try next. A size is that many vehicles from the
top of the file."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from vrplite_batch.budget import Budget
from vrplite_batch.model.case import Case
from vrplite_batch.sizing.tuning import SIZING
from vrplite_batch.solving.incumbent import Incumbent

MOST_EFFORT = 2**20


class Outcome(NamedTuple):
    """Of an attempt. To the Ladder its cost is its size."""

    size: int
    served: int

    @property
    def cost(self) -> float:
        return self.size

    @property
    def routing_cost(self) -> float:
        return self.size


class Ladder(Incumbent[Outcome | None]):
    """Its plan is the smallest fleet that has served the share, and its bounds are sizes.

    A first pass bisects with short attempts. Each time that one vehicle fewer fails, the effort
    doubles, and the sizes are tried from the top again in growing strides.
    """

    tolerance = 0.5

    def __init__(self, case: Case, budget: Budget) -> None:
        super().__init__(None, case.settings, budget)
        self.offered, self.effort = len(case.vehicles), 1
        self.wanted = math.ceil((case.settings.serve_share or 0) * case.group_count() - 1e-9)
        self._failed: set[int] = set()
        self._stride, self._lock = 1, threading.Lock()  # a bound may run beside the attempts

    @property
    def needed(self) -> int | None:
        return self.plan.size if self.plan else None

    @property
    def at_least(self) -> int:
        return max(round(self.lower_bound), 1)

    @property
    def one_fewer(self) -> int:
        """The largest size that is not known to do."""
        return self.plan.size - 1 if self.plan else self.offered

    @property
    def is_settled(self) -> bool:
        return self.at_least > self.one_fewer

    @property
    def attempt_share(self) -> float:
        return min(SIZING.attempt_share * self.effort, SIZING.most_attempt_share)

    def climb(self, attempt: Callable[[int], Outcome], goes_on: Callable[[], bool]) -> None:
        while not self.is_settled and goes_on():
            self.note(attempt(self._next_size()))

    def _next_size(self) -> int:
        failed = [size for size in self._failed if size <= self.one_fewer]
        if not self.plan:
            size = self.offered
        elif failed or self.effort == 1:
            low = max([*failed, self.at_least - 1])
            size = max(math.isqrt(low * self.plan.size), low + 1) if low else self.plan.size // 2
        else:
            first, longest = (math.ceil(share * self.plan.size) for share in SIZING.strides)
            size = self.plan.size - min(self._stride * first, longest)
        return min(max(size, self.at_least), self.one_fewer) or 1

    def note(self, outcome: Outcome) -> None:
        with self._lock:
            if outcome.served >= self.wanted:
                self.offer(outcome)
                self._stride *= 2
            else:
                self._failed.add(outcome.size)
            if self.one_fewer in self._failed:
                self.effort, self._failed, self._stride = (
                    min(2 * self.effort, MOST_EFFORT),
                    set(),
                    1,
                )

    def rule_out_below(self, source: str, size: int) -> None:
        with self._lock:
            self.claim(f"fleet:{source}", size)


def handed_down(types: Sequence[int], stops: Sequence[int], size: int) -> list[int | None]:
    """For each of the first vehicles, the one of its type whose route it takes over. The routes
    with most stops go first, so the last vehicles are left with least."""
    routes = defaultdict(list)
    for vehicle in sorted(range(len(stops)), key=lambda vehicle: (stops[vehicle], -vehicle)):
        if stops[vehicle]:
            routes[types[vehicle]].append(vehicle)
    return [routes[own].pop() if routes[own] else None for own in types[:size]]
