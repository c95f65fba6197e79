"""`method: lagrangian`: the paper's loop, with a toll for each tick that is overfull."""

from collections.abc import Iterator

import numpy as np

from vrplite_batch.conflicts.bounds.columns import Columns, make_columns
from vrplite_batch.conflicts.bounds.pricer import Pricer, Prices
from vrplite_batch.conflicts.bounds.restrictions import Restrictions
from vrplite_batch.conflicts.bounds.ticks import crowded_keys, section_of
from vrplite_batch.conflicts.incumbent import PricedStep, TrackIncumbent
from vrplite_batch.model.arrays import Floats, Ints, Longs

PATIENCE = 5  # iterations without a better bound, after which Polyak's steps are halved
HARMONIC_SCALE, LEAST_HARMONIC_STEP = 10.0, 0.1


def relax(incumbent: TrackIncumbent, pricer: Pricer, first_prices: Floats) -> Iterator[None]:
    """Pauses after each iteration."""
    track, settings, rules = incumbent.track, incumbent.settings, Restrictions.none(incumbent.track)
    prices = Prices(first_prices.clip(max=track.penalties), np.empty(0, np.int64), np.empty(0))
    step, boldness, best, stale = 1.0, 1.0, -np.inf, 0
    for iteration in range(settings.lagrangian_iterations):
        bound, paths = pricer.price(prices, rules, np.full(track.vehicles, np.inf))
        if bound > best:
            best, stale, incumbent.prices = bound, 0, prices
        elif (stale := stale + 1) % PATIENCE == 0:
            boldness /= 2
        incumbent.raise_bound("paths", bound)
        relaxed = make_columns(track, paths.items())
        prices, holders = _with_crowded(prices, relaxed, track.limit)
        visits = relaxed.serves.sum(axis=0)
        incumbent.lagrangian_log.append(
            PricedStep(step, prices, visits, holders, incumbent.lower_bound)
        )
        incumbent.record("lagrangian", step_size=step)
        yield
        wanted = 1 - visits - (prices.passengers >= track.penalties) * (visits == 0)
        excess = holders - track.limit[section_of(prices.keys)]
        excess[(prices.conflicts == 0) & (excess < 0)] = 0
        if len(paths) < track.vehicles or not (norm := wanted @ wanted + excess @ excess):
            return
        if settings.step_rule == "harmonic":
            step = max(1 / (iteration + 1), LEAST_HARMONIC_STEP)
            stride = HARMONIC_SCALE * step
        else:
            target = incumbent.plan.cost if incumbent.plan else 1.1 * abs(best) + track.unit
            stride = step = boldness * (target - bound) / norm
        conflicts = (prices.conflicts + stride * excess).clip(0)
        passengers = (prices.passengers + stride * wanted).clip(max=track.penalties)
        prices = Prices(passengers, prices.keys[conflicts > 0], conflicts[conflicts > 0])


def _with_crowded(prices: Prices, relaxed: Columns, limit: Ints) -> tuple[Prices, Longs]:
    """With the keys that these paths overfill, at no toll so far; and the holders of each key."""
    crowded = crowded_keys(relaxed.first, relaxed.last, np.ones(len(relaxed.first)), limit)
    keys = np.union1d(prices.keys, crowded)
    conflicts = np.zeros(len(keys))
    conflicts[np.searchsorted(keys, prices.keys)] = prices.conflicts
    holders = np.bincount(relaxed.holding(keys)[1], minlength=len(keys))
    return Prices(prices.passengers, keys, conflicts), holders
