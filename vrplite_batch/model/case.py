"""A case as read and checked. Times are in ticks and nodes are indices into the network."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from vrplite_batch.model.errands import Errands
from vrplite_batch.model.network import USUAL_CLASS, Network, VehicleClass
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.stops import (
    ABSENT,
    BACK_HAUL,
    DELIVERY,
    DESTINATION,
    LINE_HAUL,
    ORIGIN,
    PICKUP,
)
from vrplite_batch.model.ticks import DAY_MINUTES, NO_LIMIT, Clock, clock_text
from vrplite_batch.model.timeline import Timeline

LOAD_DECIMALS = 3

NO_NODE = -1
"""Where an open end of a route, a break, or an unreadable place hangs on the network."""

PassengerKind = Literal["passenger", "line_haul", "back_haul"]
STOP_KINDS = {
    "passenger": (PICKUP, DELIVERY),
    "line_haul": (ABSENT, LINE_HAUL),
    "back_haul": (BACK_HAUL, ABSENT),
}


class Point(NamedTuple):
    x: float
    y: float
    in_degrees: bool  # a longitude and a latitude, else like the nodes' coordinates


@dataclass(frozen=True)
class Stop:
    """A dummy node: where it hangs on the network, and when service may start there."""

    node: int
    opens: int = 0
    closes: int = NO_LIMIT
    service: int = 0
    moved: float | None = None  # meters from the coordinates given to the node
    address: str = field(default="", compare=False)
    booked: Point | None = field(default=None, compare=False)  # the coordinates given


@dataclass(frozen=True)
class Passenger:
    id: str
    pickup: Stop
    delivery: Stop
    seats: float  # an int unless the column has decimals
    penalty: float
    waiting_counts: bool  # departure_time_start was given, so a later pickup has a cost
    max_ride: int = NO_LIMIT
    base_profit: float = 0.0
    kind: PassengerKind = "passenger"  # a haul's other stop is at the same node and never visited
    loads: tuple[float, ...] = ()  # by Case.load_names
    skills: frozenset[str] = frozenset()  # in lower case
    vehicle_ids: frozenset[str] = frozenset()  # only these may serve it; empty for any
    group: str = ""
    max_late: int = 0  # after each window closes
    late_cost: float = 1.0
    delay_counts: bool = False  # one of its windows has a stated start
    off_network: str = ""  # why it cannot be served: a place far from any node, or a bad row
    kept: Mapping[str, str] = field(default_factory=dict, compare=False)  # by keep_columns
    release: int = 0  # a line haul goes on board no earlier
    all_or_none: str = ""  # shared by those who are all served, or none
    booked: int = 0  # with live dispatch, it is unknown before
    handed_over: bool = False  # only a ride's first part, up to where its vehicle broke down

    @property
    def first_visit(self) -> Stop:
        return self.delivery if self.kind == "line_haul" else self.pickup

    @property
    def is_timed(self) -> bool:
        stops = self.pickup, self.delivery
        return self.waiting_counts or any(s.opens or s.closes < NO_LIMIT for s in stops)


@dataclass(frozen=True)
class Battery:
    kwh: float
    kwh_per_distance: float  # above zero
    start_kwh: float


@dataclass(frozen=True)
class Charger:
    id: str
    stop: Stop
    power_kw: float  # above zero


@dataclass(frozen=True)
class Vehicle:
    id: str
    origin: Stop  # its window as stated, even where flexible_departure is off
    destination: Stop
    seats: float  # an int unless the column has decimals
    fixed_cost: float = 0.0
    loads: tuple[float, ...] = ()
    skills: frozenset[str] = frozenset()
    max_duration: int = NO_LIMIT
    rest: Stop | None = None  # its first break
    distance_cost: float = 0.0
    max_distance: float = math.inf
    kept: Mapping[str, str] = field(default_factory=dict, compare=False)
    vehicle_class: VehicleClass = USUAL_CLASS
    later_breaks: tuple[Stop, ...] = ()
    reloads: tuple[Stop, ...] = ()  # where it may, each with reload_minutes as its service
    max_reloads: int = NO_LIMIT
    overtime_after: int = NO_LIMIT
    overtime_cost: float = 1.0
    max_stops: int = NO_LIMIT
    battery: Battery | None = None
    now: Stop | None = None  # where it really is, for replanning
    out_of_service: bool = False

    @property
    def breaks(self) -> tuple[Stop, ...]:
        """In the order in which they are taken."""
        return (self.rest, *self.later_breaks) if self.rest else ()

    @property
    def is_measured(self) -> bool:
        return self.distance_cost > 0 or self.max_distance < math.inf or self.battery is not None

    @property
    def stranded_break(self) -> int | None:
        """The time of a break that is due before the vehicle leaves."""
        early = (rest for rest in self.breaks if rest.closes < self.origin.opens)
        return next((rest.opens or rest.closes for rest in early), None)

    def may_serve(self, passenger: Passenger) -> bool:
        named = not passenger.vehicle_ids or self.id in passenger.vehicle_ids
        return named and passenger.skills <= self.skills


@dataclass(frozen=True, eq=False)
class Case:
    """Its stops are numbered as model/stops.py says."""

    network: Network
    passengers: tuple[Passenger, ...]
    vehicles: tuple[Vehicle, ...]  # already cut to fleet_size
    settings: Settings  # with the units and the crs that reading settled on
    legacy: bool = False
    folder: Path | None = None
    input_files: tuple[Path, ...] = ()  # never to be overwritten
    warnings: tuple[str, ...] = ()
    load_names: tuple[str, ...] = ()  # of the columns capacity_NAME
    first_date: date | None = None  # which begins at minute 0, where times have dates
    overview: tuple[str, ...] = ()  # what was understood, in plain lines
    chargers: tuple[Charger, ...] = ()
    replanning_faults: tuple[str, ...] = ()  # in the columns that only replanning reads
    zones: Mapping[str, list[int]] = field(default_factory=dict, repr=False)  # the nodes of each
    drawn: Mapping[str, list[str]] = field(default_factory=dict, repr=False)  # from demand.csv

    @property
    def clock(self) -> Clock:
        return Clock(self.settings.time_step_seconds)

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.first_date, self.settings.time_zone)

    @property
    def dummy_ticks(self) -> int:
        return self.clock.ticks(self.settings.dummy_link_minutes)

    @property
    def headway(self) -> int:
        seconds = self.settings.headway_seconds
        return 1 if seconds is None else self.clock.ticks(seconds / 60)

    @property
    def only_hauls(self) -> bool:
        return {p.kind == "passenger" for p in self.passengers} == {False}

    @property
    def carries_people(self) -> bool:
        """Freight, whose waiting is free, does not mind when it travels."""
        return self.settings.passenger_wait_cost > 0 and not self.only_hauls

    @property
    def is_measured(self) -> bool:
        """Whether distance has a say in the plan."""
        return any(vehicle.is_measured for vehicle in self.vehicles)

    @cached_property
    def has_classes(self) -> bool:
        return any(vehicle.vehicle_class != USUAL_CLASS for vehicle in self.vehicles)

    @cached_property
    def errands(self) -> Errands:
        return Errands(self.vehicles, self.chargers, len(self.passengers) + len(self.vehicles))

    def with_fleet(self, size: int) -> "Case":
        return replace(self, vehicles=self.vehicles[:size])

    def class_text(self, own: VehicleClass) -> str:
        """Such as "bike, at most 20 kph"."""
        words = [own.use or self.settings.allowed_use]
        words += [f"{own.speed_factor:g} x the speed"] * (own.speed_factor != 1)
        words += [f"at most {own.max_speed:g} {self.settings.speed_unit}"] * (
            own.max_speed < math.inf
        )
        return ", ".join(words)

    def time_text(self, ticks: float) -> str:
        """A time of day, for a message."""
        return self.timeline.text(self.clock.minutes(ticks))

    def next_day_advice(self, ticks: float) -> str:
        """For a time that may be meant for the night after."""
        later = self.timeline.shown(self.clock.minutes(ticks)) + DAY_MINUTES
        return f"If it is after midnight, write {clock_text(later, self.first_date)}"

    def minutes_text(self, ticks: float) -> str:
        return f"{round(self.clock.minutes(ticks), 2):g}"

    def group_leaders(self) -> list[int]:
        """For each passenger the first of their alternatives, who stands for the group."""
        first: dict[str, int] = {}
        return [
            first.setdefault(passenger.group, number) if passenger.group else number
            for number, passenger in enumerate(self.passengers)
        ]

    def group_count(self) -> int:
        """The most passengers that a plan could serve."""
        return len(set(self.group_leaders()))

    def penalties_beside(self, served: Iterable[int]) -> list[float]:
        """Of each group that has none of these passengers."""
        leaders = self.group_leaders()
        left = set(leaders) - {leaders[number] for number in served}
        return [self.passengers[number].penalty for number in sorted(left)]

    def stops(self) -> list[Stop]:
        riders = [stop for p in self.passengers for stop in (p.pickup, p.delivery)]
        return riders + [stop for v in self.vehicles for stop in (v.origin, v.destination)]

    def stop_kinds(self) -> list[int]:
        riders = [kind for p in self.passengers for kind in STOP_KINDS[p.kind]]
        return riders + [ORIGIN, DESTINATION] * len(self.vehicles)

    def all_stops(self) -> list[Stop]:
        """By their numbers, with the errands."""
        return self.stops() + [errand.stop for errand in self.errands.all for _ in range(2)]

    def all_kinds(self) -> list[int]:
        return self.stop_kinds() + [k for errand in self.errands.all for k in (ABSENT, errand.kind)]

    def label(self, stop: int) -> int:
        """The paper's N+2P+2M number of a stop. Physical node i has label i+1, and so has a reload
        or a charge on it."""
        if errand := self.errands.at(stop):
            return errand.stop.node + 1
        return len(self.network.nodes.ids) + 1 + stop
