"""How many vehicles cannot serve the share, by the count of those whom they must leave out."""

from collections.abc import Callable

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.sizing.trial import Trial
from vrplite_batch.solving.bounds.counting import Counting


class TooFew(Counting):
    """Sizes here count the trial's vehicles."""

    def __init__(
        self, trial: Trial, report: Callable[[int], None], open_sizes: Callable[[], range]
    ) -> None:
        """`report` takes each size below which no fleet can do."""
        super().__init__(trial)
        self._allowed, self._report, self._open_sizes = trial.may_leave_out, report, open_sizes

    @property
    def is_over(self) -> bool:
        return super().is_over or not self._open_sizes()

    def score(self, left_out: Floats) -> float:
        """Up to which every fleet leaves out too many, with a fraction for the next vehicle."""
        excess = left_out - self._allowed
        if (size := int(np.count_nonzero(excess[1:] > 0))) == len(excess) - 1 or excess[0] <= 0:
            return float(size)
        return size + min(float(excess[size] / (excess[size] - excess[size + 1])), 0.999)

    def aim(self, score: float) -> int:
        sizes = self._open_sizes()
        return max(min(max(int(score) + 1, sizes.start), sizes.stop - 1), 1)

    def claim(self, left_out: Floats) -> None:
        self._report(int(self.score(left_out)) + 1)
