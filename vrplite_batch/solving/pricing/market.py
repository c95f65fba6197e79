"""What a pricer is asked, and what it answers."""

from dataclasses import dataclass

from vrplite_batch.model.arrays import Flags, FlagTable, Floats
from vrplite_batch.solving.pricing.fines import Fines
from vrplite_batch.solving.pricing.states.graph import Graph
from vrplite_batch.solving.routes.packed import Routes

NEGATIVE = -1e-7  # a reduced cost below this is worth a column
SLACK = 1e-10  # lets a label dominate its own copy despite rounding


@dataclass(frozen=True, eq=False)
class Market:
    """Everything that decides which routes are wanted."""

    graph: Graph
    prices: Floats
    rents: Floats  # each kind's dual: at most 0
    fines: Fines
    allowed: FlagTable  # kinds by passengers
    may_start: Flags
    end_tolls: Floats  # for ending with each passenger; infinite where that is barred


@dataclass(frozen=True, eq=False)
class Priced:
    routes: Routes  # by kind, the best first
    best: Floats  # each kind's least reduced cost found, at most 0
    bounds: Floats  # true lower bounds on those; minus infinity where none is known

    @property
    def exact(self) -> bool:
        return bool((self.bounds >= self.best + 10 * NEGATIVE).all())
