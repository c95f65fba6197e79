"""Lower bounds that check themselves.

A bound above the cost of a known plan is a contradiction, and not a proof. Each bound is kept under
its source, so that all that a faulty source has claimed can be taken back.
"""

import math
import os
from dataclasses import replace

from vrplite_batch.model.solution import BoundRecord

STRICT = "VRPLITE_STRICT_BOUNDS"  # where the environment has it, a false bound ends the run


class FalseBoundError(AssertionError):
    """In place of the warning, for tests."""


class Incumbent:
    def __init__(self, offset: float = 0.0) -> None:
        self.offset = offset  # what the log adds to the costs here
        self.lower_bound = 0.0
        self.claims: dict[str, float] = {}  # each source's highest bound, as it was computed
        self.dropped: set[str] = set()
        self.log: list[BoundRecord] = []
        self.warnings: list[str] = []
        self._cheapest = math.inf  # of all plans known

    @property
    def tolerance(self) -> float:
        """Costs this close count as equal."""
        raise NotImplementedError

    def trusts(self, source: str) -> bool:
        return source not in self.dropped

    def rounding_room(self, cost: float) -> float:
        """A figure that passes a cost by more than this is no accident of arithmetic."""
        return 10 * self.tolerance + 1e-9 * cost + 1e-7

    def claim(self, source: str, bound: float) -> bool:
        """True if that has raised the lower bound. A source that has left out whatever cannot beat
        a plan must claim no more than that plan's cost."""
        if not self.trusts(source):
            return False
        if math.isnan(bound):
            self.drop(source, "it is not a number")
            return False
        self.claims[source] = max(self.claims.get(source, 0.0), bound)
        self.witness(self._cheapest)
        if better := self.trusts(source) and min(bound, self._cheapest) > self.lower_bound:
            self.lower_bound = min(bound, self._cheapest)
        return better

    def witness(self, cost: float) -> None:
        """Holds every claim, past and to come, against a plan of this cost."""
        self._cheapest = cost = min(cost, self._cheapest)
        most = cost + self.rounding_room(cost)
        for source, bound in [claim for claim in self.claims.items() if claim[1] > most]:
            figures = f"{bound + self.offset:,.4f}, and a plan costs {cost + self.offset:,.4f}"
            self.drop(source, f"it came to {figures}")

    def drop(self, source: str, why: str) -> None:
        """Takes back its claims, and believes it no more."""
        message = f"The lower bound by `{source}` failed its check: {why}."
        if os.environ.get(STRICT):
            raise FalseBoundError(message)
        self.warnings.append(
            f"{message} It was dropped, so the gap may be wider. That is a fault in this program; "
            "please report it with the case."
        )
        self.dropped.add(source)
        self.claims.pop(source, None)
        self.lower_bound = min(max(self.claims.values(), default=0.0), self._cheapest)
        self._retract(self.lower_bound + self.offset)

    def _retract(self, most: float) -> None:
        self.log[:] = [
            entry if entry.lower_bound <= most else _lowered(entry, most) for entry in self.log
        ]


def _lowered(entry: BoundRecord, lower: float) -> BoundRecord:
    """The gap keeps its scale, the routing cost, wherever the entry still tells that."""
    width = entry.upper_bound - entry.lower_bound
    scale = width / entry.gap if 0 < entry.gap < math.inf else max(entry.upper_bound, 1.0)
    gap = (entry.upper_bound - lower) / scale if entry.upper_bound < math.inf else math.inf
    return replace(entry, lower_bound=lower, gap=gap)
