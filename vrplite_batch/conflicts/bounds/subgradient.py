"""`method: lagrangian`: the paper's loop, with a price for each section and tick that is
overfull."""

from collections.abc import Iterator

import numpy as np

from vrplite_batch.conflicts.bounds.columns import Columns, Restrictions, make_columns
from vrplite_batch.conflicts.bounds.pricer import Pricer, Prices
from vrplite_batch.conflicts.bounds.prices import crowded_keys, section_of, tick_of
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.tuning import PATH_BOUNDS
from vrplite_batch.model.arrays import Floats, Ints, Longs
from vrplite_batch.model.solution import LagrangianRecord, TollRecord
from vrplite_batch.solving.bounds.step_size import StepSize


def relax(incumbent: TrackIncumbent, pricer: Pricer, first_prices: Floats) -> Iterator[None]:
    """Pauses after each iteration."""
    track, step = incumbent.track, StepSize(incumbent.settings, PATH_BOUNDS.polyak_patience)
    prices = Prices(first_prices.clip(max=track.penalties), np.empty(0, np.int64), np.empty(0))
    for _ in range(incumbent.settings.lagrangian_iterations):
        bound, paths = pricer.price(
            prices, Restrictions.none(track), np.full(track.vehicles, np.inf)
        )
        if step.note(bound):
            incumbent.prices = prices
        incumbent.raise_bound("paths", bound)
        relaxed = make_columns(track, paths.items())
        prices, holders = _with_crowded(prices, relaxed, track.limit)
        visits, sections = relaxed.serves.sum(axis=0), section_of(prices.keys)
        conflicts = TollRecord(sections, tick_of(prices.keys), prices.conflicts, holders)
        figures = step.logged, prices.passengers, visits, incumbent.lower_bound
        incumbent.lagrangian_log.append(LagrangianRecord(*figures, tolls=conflicts))
        incumbent.record("lagrangian", step_size=step.logged)
        yield
        wanted = 1 - visits - (prices.passengers >= track.penalties) * (visits == 0)
        excess = holders - track.limit[sections]
        excess[(prices.conflicts == 0) & (excess < 0)] = 0
        if len(paths) < track.vehicles or not (norm := wanted @ wanted + excess @ excess):
            return
        target = incumbent.plan.cost if incumbent.plan else 1.1 * abs(step.best) + track.unit
        stride = step.take(target - bound, norm)
        moved = prices.conflicts + stride * excess
        passengers = (prices.passengers + stride * wanted).clip(max=track.penalties)
        prices = Prices(passengers, prices.keys[moved > 0], moved[moved > 0])


def _with_crowded(prices: Prices, relaxed: Columns, limit: Ints) -> tuple[Prices, Longs]:
    """With the keys that these paths overfill, at no price so far; and the holders of each key."""
    crowded = crowded_keys(relaxed.first, relaxed.last, np.ones(len(relaxed.first)), limit)
    keys = np.union1d(prices.keys, crowded)
    conflicts = np.zeros(len(keys))
    conflicts[np.searchsorted(keys, prices.keys)] = prices.conflicts
    holders = np.bincount(relaxed.holding(keys)[1], minlength=len(keys))
    return Prices(prices.passengers, keys, conflicts), holders
