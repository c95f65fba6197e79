"""One step of dual ascent on a smoothed Lagrangian, for routes and for flows alike.

Each vehicle's minimum over the paths in hand is replaced by a softmin (Nesterov 2005). The dual is
then smooth and its maximiser central, so L-BFGS-B finds it many times sooner than an LP would. The
step proves nothing: a bound is always taken from an exact round at the prices that it leads to.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from vrplite_batch.model.arrays import Floats


class Rows(NamedTuple):
    """The relaxed rows. The last is the least fleet, which every route that goes out covers."""

    needed: Floats
    ceilings: Floats  # on each dual: the cost of leaving its row uncovered
    radii: Floats  # of the trust region
    units: Floats | float = 1.0  # in which L-BFGS-B moves each, where rows differ much in size


def ascend(
    choose: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    rows: Rows,
    iterations: int,
    proximal: bool = True,
    stop: Callable[[], bool] | None = None,
) -> Floats:
    """The best duals near `start`. `choose` gives, for any duals, the sum of the vehicles' softmins
    and how often their choices cover each row.

    With a `proximal` term a row that nothing covers rises by its radius; else the radii are a box.
    """
    lowest, highest = np.full(len(start), -np.inf), rows.ceilings.copy()
    lowest[-1], highest[-1] = 0.0, np.inf if rows.needed[-1] else 0.0
    if not proximal:
        lowest, highest = (
            np.maximum(lowest, start - rows.radii),
            np.minimum(highest, start + rows.radii),
        )
    units, norm = rows.units, float(np.median(rows.units))
    weights, slopes = proximal / rows.radii, units / norm * (highest > lowest)

    def loss(moves: Floats) -> tuple[float, Floats]:
        paid, covered = choose(start + (step := moves * units))
        pull = weights * step
        return float(step @ (pull / 2 - rows.needed) - paid) / norm, (
            covered - rows.needed + pull
        ) * slopes

    def check(intermediate_result: object) -> None:
        if stop and stop():
            raise StopIteration

    box = scipy.optimize.Bounds(
        (np.minimum(lowest, highest) - start) / units, (highest - start) / units
    )
    options = {"maxiter": iterations, "maxfun": 2 * iterations, "ftol": 1e-14}
    found = scipy.optimize.minimize(
        loss,
        0 * start,
        jac=True,
        method="L-BFGS-B",
        bounds=box,
        options=options,
        callback=stop and check,
    )
    return np.clip(start + found.x * units, lowest, highest)
