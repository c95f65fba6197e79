"""The cheapest way to share a few passengers out among the vehicles, by a DP on bit sets."""

from collections.abc import Iterator

import numpy as np

from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Flags, Floats, Ints, IntTable


def members_of_sets(passengers: int) -> IntTable:
    """Sets by passengers."""
    return np.arange(1 << passengers)[:, None] >> np.arange(passengers) & 1


class Partition:
    def __init__(self, penalties: Floats, halt: Flags) -> None:
        """`penalties` are for leaving each set unserved."""
        self.least = penalties  # what each set costs with the vehicles so far
        self._halt, self._turns = halt, list[tuple[int, Ints]]()

    def add_vehicles(self, vehicle_type: int, count: int, costs: Floats) -> None:
        """`costs` are what serving each set adds to an idle vehicle."""
        for _ in range(count):
            before, taken = self.least, np.zeros(len(costs), dtype=np.int32)
            self.least = before.copy()
            _add_vehicle(before, costs, self.least, taken, self._halt)
            if not taken.any():
                return
            self._turns.append((vehicle_type, taken))

    def chosen(self) -> Iterator[tuple[int, int]]:
        """The type and the set of each vehicle that serves someone."""
        waiting = len(self.least) - 1
        for vehicle_type, taken in reversed(self._turns):
            if served := int(taken[waiting]):
                waiting ^= served
                yield vehicle_type, served


@kernel
def _add_vehicle(before: Floats, costs: Floats, least: Floats, taken: Ints, halt: Flags) -> None:
    """What each set of passengers costs with one more vehicle, and whom that one takes."""
    for passengers in range(len(least)):
        served = 0 if halt[0] else passengers
        while served:
            cost = costs[served] + before[passengers ^ served]
            if cost < least[passengers]:
                least[passengers], taken[passengers] = cost, served
            served = served - 1 & passengers
