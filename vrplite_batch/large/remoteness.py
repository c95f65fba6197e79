"""How far every stop and every vehicle is from a seed, in place and time."""

import math

from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Floats, FloatTable, Ints, IntTable
from vrplite_batch.model.stops import first_stop

NO_VEHICLE = -1
WAITING_TIME_WEIGHT = 0.2  # for the unserved, since a part spans more time than place


@kernel
def measure_remoteness(
    points: FloatTable,
    times: IntTable,
    driver: Ints,
    seed: Floats,
    moment: int,
    time_weight: float,
    by_stop: Floats,
    nearest: Ints,
) -> None:
    """Of each stop from the seed, and each vehicle's nearest stop. Where the time has no say, an
    origin counts only for an idle vehicle, since all routes may leave from one."""
    first_origin = len(driver) - first_stop(len(nearest))
    for stop, vehicle in enumerate(driver):
        x, y, z = points[stop, 0] - seed[0], points[stop, 1] - seed[1], points[stop, 2] - seed[2]
        square, gap = (
            x * x + y * y + z * z,
            max(times[stop, 0] - moment, moment - times[stop, 1], 0),
        )
        weight = time_weight * (WAITING_TIME_WEIGHT if vehicle == NO_VEHICLE else 1.0)
        by_stop[stop] = (math.sqrt(square) if square > 0 else 0.0) + weight * gap
        if vehicle == NO_VEHICLE:
            continue
        counts = stop < first_origin or time_weight > 0
        if nearest[vehicle] < 0 or (counts and by_stop[stop] < by_stop[nearest[vehicle]]):
            nearest[vehicle] = stop
