"""A plan with its bounds and logs. Times are in ticks; agents are indices into the case."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import record
from vrplite_batch.model.network import Network
from vrplite_batch.model.on_the_day import LiveDay, Replanning

StoppedBy = Literal["proof", "gap_tolerance", "time_limit", "iterations", "converged", "interrupt"]

# A vehicle's stay on a section. It holds both `enters` and `leaves`; another may come at `clear`.
# The last two are NO_LIMIT where it parks. It has `waited` so many ticks for this turn.
TURN = record(
    section=np.int32,
    vehicle=np.int32,
    enters=np.int32,
    leaves=np.int32,
    clear=np.int32,
    waited=np.int32,
)


def relative_gap(lower_bound: float, upper_bound: float, routing_cost: float) -> float:
    """Measured against the routing cost, so that penalties cannot flatter it."""
    return (upper_bound - lower_bound) / max(routing_cost, 1.0)


@dataclass(frozen=True)
class Visit:
    """At a depot, a passenger's stop, a reload or a charger."""

    stop: int
    arrival: int
    start: int
    departure: int
    load: float  # on leaving
    loads: tuple[float, ...] = ()  # by Case.load_names
    kwh: float | None = None  # in the battery on leaving
    charged_kwh: float = 0.0


@dataclass(frozen=True)
class Break:
    after: int  # the visit that it follows
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Leg:
    """The roads between two stops. No arcs where both hang on the same node, and no times either
    where nothing is driven: at an open end, or within a shared stop."""

    arcs: NDArray[np.int32]
    times: NDArray[np.int64]  # at each physical node passed: one more than there are arcs
    waits: NDArray[np.int64] | None = None  # at each of those nodes, with conflicts or on the day

    @property
    def departures(self) -> NDArray[np.int64]:
        return self.times if self.waits is None else self.times + self.waits


@dataclass(frozen=True)
class Trip:
    """One vehicle from its origin to its destination; legs[i] follows visits[i]."""

    vehicle: int
    visits: tuple[Visit, ...]
    legs: tuple[Leg, ...]
    moving: int
    standing: int
    travel_cost: float
    vehicle_wait_cost: float
    passenger_wait_cost: float
    fixed_cost: float
    distance_cost: float = 0.0
    late_cost: float = 0.0
    delay_cost: float = 0.0
    rest: Break | None = None  # the first
    held_up: int | None = (
        None  # with conflicts: what all its legs take longer than they would alone
    )
    later_breaks: tuple[Break, ...] = ()
    overtime_cost: float = 0.0
    balance_cost: float = 0.0

    @property
    def breaks(self) -> tuple[Break, ...]:
        """The first so many of its vehicle's."""
        return (self.rest, *self.later_breaks) if self.rest else ()

    @property
    def cost(self) -> float:
        waiting = self.vehicle_wait_cost + self.passenger_wait_cost
        service = self.late_cost + self.delay_cost
        shift = self.fixed_cost + self.overtime_cost + self.balance_cost
        return self.travel_cost + waiting + shift + self.distance_cost + service

    def leaves(self, visit: int) -> int:
        """When the vehicle drives on, after any break there."""
        ends = (rest.end for rest in self.breaks if rest.after == visit)
        return max(ends, default=self.visits[visit].departure)

    @property
    def is_used(self) -> bool:
        """Whether it stops anywhere between its two depots."""
        return len(self.visits) > 2


@dataclass(frozen=True)
class PassengerOutcome:
    vehicle: int | None
    direct_ride: int | None  # dummy links included; None for a haul, or without a path
    wait_cost: float
    price: float | None  # the dual behind the best bound; None where the method has none
    reason: str  # why unserved, with the figures; "" when served
    late: int = 0  # at both stops together
    late_cost: float = 0.0
    delay_cost: float = 0.0
    replaced: bool = False  # an alternative of its group is served instead, or its later part

    @property
    def is_left_out(self) -> bool:
        return self.vehicle is None and not self.replaced


def count_served(outcomes: Iterable[PassengerOutcome]) -> int:
    return sum(outcome.vehicle is not None and not outcome.replaced for outcome in outcomes)


@dataclass(frozen=True)
class BoundRecord:
    """The best bounds so far, after an iteration or an improvement."""

    phase: str
    seconds: float
    lower_bound: float
    upper_bound: float
    gap: float
    step_size: float | None = None
    columns: int | None = None
    nodes: int | None = None
    branch: str = ""
    served: int | None = None


def no_lower_than(
    log: Iterable[BoundRecord], upper: float, routing_cost: float, served: int
) -> list[BoundRecord]:
    """The log as if no plan below this cost had been found."""
    return [
        replace(
            entry,
            upper_bound=upper,
            gap=relative_gap(entry.lower_bound, upper, routing_cost),
            served=served,
        )
        if entry.upper_bound < upper
        else entry
        for entry in log
    ]


@dataclass(frozen=True, eq=False)
class TollRecord:
    """One iteration's price for each section and tick that has one, or is overfull."""

    section: NDArray[np.int64]
    tick: NDArray[np.int64]
    price: NDArray[np.float64]
    holders: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class LagrangianRecord:
    """One subgradient iteration; the first is iteration 0."""

    step_size: float  # the step that led to these prices; 1 at first, as in the original
    prices: NDArray[np.float64]
    visits: NDArray[np.int64]
    lower_bound: float  # the best so far
    trips: tuple[Trip, ...] = ()  # the relaxed routes, for legacy cases only
    tolls: TollRecord | None = None


@dataclass(frozen=True)
class DpState:
    """A label of the DP, kept where path_log asks for it."""

    vehicle: int
    time: int
    stop: int
    aboard: tuple[int, ...]
    delivered: tuple[int, ...]


@dataclass(frozen=True)
class Comparison:
    """A plan that the user gave, as far as it holds, and the best that the solver found."""

    given_cost: float
    given_served: int
    found_cost: float
    found_served: int


@dataclass(frozen=True)
class FleetSize:
    """For `serve_share`. Each figure counts vehicles from the top of their file."""

    offered: int
    needed: int | None  # None where no plan was found that serves the share
    at_least: int  # no smaller fleet can; one more than is offered where not even those can
    needed_ahead: int | None  # by a live day with foresight, or without conflicts
    planned: int  # the fleet of the Solution


@dataclass(frozen=True)
class Solution:
    trips: tuple[Trip, ...]  # by vehicle; none for a vehicle that cannot run or stays at home
    outcomes: tuple[PassengerOutcome, ...]
    lower_bound: float  # equal to upper_bound exactly when the plan is proven optimal
    upper_bound: float
    routing_cost: float
    stopped_by: StoppedBy
    seconds: float
    bound_log: tuple[BoundRecord, ...] = ()
    lagrangian_log: tuple[LagrangianRecord, ...] = ()
    dp_states: tuple[DpState, ...] = ()
    warnings: tuple[str, ...] = ()
    most_served: int | None = None  # no plan serves more passengers
    stayed: tuple[int, ...] = ()  # the unused vehicles, with `unused_vehicles: stay`
    premature: bool = False  # Ctrl-C came before the first plan was finished
    turns: NDArray[np.void] | None = field(default=None, compare=False)  # by section, in order
    obstacle: str = ""  # why there is no plan; the upper bound is then infinite
    comparison: Comparison | None = None
    replanning: Replanning | None = None
    live: LiveDay | None = None
    network: Network | None = None  # of the legs, if not the case's: see model/lines.py
    fleet: FleetSize | None = None

    @property
    def served(self) -> int:
        return count_served(self.outcomes)

    @property
    def status(self) -> Literal["optimal", "feasible", "no_plan"]:
        if self.obstacle:
            return "no_plan"
        return "optimal" if self.lower_bound >= self.upper_bound else "feasible"

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.upper_bound, self.routing_cost)
