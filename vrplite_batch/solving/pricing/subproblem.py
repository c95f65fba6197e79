"""What a pricer is asked, and what it answers."""

from dataclasses import dataclass
from typing import Protocol

from vrplite_batch.model.arrays import Flags, FlagTable, Floats, Longs
from vrplite_batch.solving.pricing.duals import CutDuals
from vrplite_batch.solving.pricing.ng.graph import HaulGraph
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.tuning import NgTuning, StatesTuning
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Routes

NEGATIVE = -1e-7  # a reduced cost below this is worth a column
SLACK = 1e-10  # lets a label dominate its own copy despite rounding
UNLIMITED = 2**40

Graph = StateGraph | HaulGraph


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The duals of a node of the tree, and what its branching allows."""

    graph: Graph
    prices: Floats
    fleet_duals: Floats  # each type's dual: at most 0
    cut_duals: CutDuals
    allowed: FlagTable  # types by passengers
    may_start: Flags
    end_costs: Floats  # for ending with each passenger; infinite where that is barred
    endings: Longs  # equal for passengers whom no route limit tells apart as a route's last


@dataclass(frozen=True, eq=False)
class Priced:
    routes: Routes  # by type, the best first
    best: Floats  # each type's least reduced cost found, at most 0
    bounds: Floats  # true lower bounds on those; minus infinity where none is known

    @property
    def exact(self) -> bool:
        return bool((self.bounds >= self.best + 10 * NEGATIVE).all())


class Pricer(Protocol):
    incumbent: RoadIncumbent

    @property
    def tuning(self) -> StatesTuning | NgTuning: ...

    def price(self, subproblem: Subproblem, exact: bool) -> Priced:
        """A quick round gives true bounds too, wherever it had to cut no corner."""

    def fix_arcs(self, subproblem: Subproblem, gap: float) -> Graph:
        """The graph without the links that no route with a reduced cost below `gap` uses."""

    def enumerate_routes(
        self, subproblem: Subproblem, gap: float, most: int
    ) -> tuple[Routes, float]:
        """The best order of every set of passengers below some reduced cost, and that cost.

        It is `gap` unless that would take far more than `most` routes.
        """

    def refine(self, routes: Routes) -> bool:
        """Given the routes of an LP solution, may rule out some that are not real. True if so."""

    def admits(self, routes: Routes) -> Flags:
        """Whether each is still among the routes that this pricer counts."""
