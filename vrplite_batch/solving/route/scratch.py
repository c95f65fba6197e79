"""The evaluator's working memory, since kernels allocate nothing."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import IntTable, record
from vrplite_batch.model.errands import MOST_BREAKS

START, NOTED, VISIT = range(3)
"""The rows of a route's `times`, by position. NOTED is what the rest of the route decides: the
release at an origin or a reload, and the ticks of a charge. VISIT is the route with its breaks."""

# A position of a route without its breaks, and the time-window segment of all that follows it.
STEP = record(
    leg=np.int32,  # into it
    earliest=np.int32,
    closes=np.int32,
    service=np.int32,
    noted=np.int32,
    aboard=np.int32,
    busy_ahead=np.int32,
    last_leave=np.int32,
)
# A route up to a position, with so many breaks as its index says.
LEVEL = record(
    position=np.int64,
    busy=np.int64,
    time=np.int64,  # on leaving, at the earliest
    departure=np.int64,  # the latest
    early=np.int64,  # how far its breaks come before their time, as TIDIER counts it
    least=np.float64,  # that any way to go on with a further break costs
    chosen=np.int64,  # the position that this break follows in the best route, or NOT_TAKEN
    guessed=np.int64,  # the same in the first that was timed
)
NOT_TAKEN = -1


class Scratch(NamedTuple):
    times: IntTable
    steps: Annotated[NDArray[np.void], STEP, 1]
    levels: Annotated[NDArray[np.void], LEVEL, 1]


def new_scratch(most_visits: int) -> Scratch:
    times = np.empty((3, most_visits + MOST_BREAKS), dtype=np.int32)
    return Scratch(times, np.empty(most_visits, STEP), np.empty(MOST_BREAKS + 1, LEVEL))
