"""The travel table: a layer for each class of vehicle, below one for the bounds if they differ."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Flags, Ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.network import USUAL_CLASS, VehicleClass
from vrplite_batch.model.problem import FASTEST, UNREACHABLE, Problem
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.roads import at_extreme_speed
from vrplite_batch.network.travel_table import Departures, Tables, tables_for_each

ByClass = dict[VehicleClass, Tables]


class Layered(NamedTuple):
    whole: Problem
    filled: Flags  # the places whose rows there was time for
    direct: Ints  # each passenger's direct leg, at the best speeds


def with_layers(
    case: Case, whole: Problem, roads: FleetRoads, departures: Departures, budget: Budget
) -> Layered:
    """`departures` has a row for each place."""
    classes = roads.classes
    tabled = classes if case.only_hauls else list(dict.fromkeys([*classes, USUAL_CLASS]))
    closures = {own: graph for own in classes if (graph := roads.closure(own))}
    graphs = [
        at_extreme_speed(g, fastest=True) for g in (*map(roads.of, tabled), *closures.values())
    ]
    tables = tables_for_each(graphs, departures, departures.node, roads.joints, budget)
    true = dict(zip(tabled, tables, strict=False))
    closed = dict(zip(closures, tables[len(tabled) :], strict=True))
    direct = true.get(USUAL_CLASS, tables[0]).ticks[
        whole.first_stops["place"], whole.second_stops["place"]
    ]
    whole = with_tables(case, whole, {own: true[own] for own in classes}, closed)
    return Layered(whole, np.logical_and.reduce([table.filled for table in tables]), direct)


def with_tables(case: Case, whole: Problem, true: ByClass, closures: ByClass) -> Problem:
    """`closures` are for the classes that FleetRoads.closure has roads for."""
    number_profiles(case, whole, list(true))
    return layered(whole, true, closures)


def number_profiles(case: Case, whole: Problem, classes: list[VehicleClass]) -> None:
    """In place, as if FASTEST were a layer of its own."""
    whole.shifts["profile"] = [1 + classes.index(v.vehicle_class) for v in case.vehicles]


def layered(whole: Problem, true: ByClass, closures: ByClass) -> Problem:
    """For a problem whose profiles are numbered."""
    layers = list(true.values())
    triangular = all(np.array_equal(closures[own].ticks, true[own].ticks) for own in closures)
    if len(layers) > 1 or not triangular:
        layers.insert(0, _fastest([least.ticks for least in (true | closures).values()], layers))
    else:
        whole.shifts["profile"] = FASTEST
    distance = stacked([layer.distance for layer in layers])
    return whole._replace(
        travel=stacked([layer.ticks for layer in layers]),
        distance=distance if distance.size else whole.distance,
        triangular=triangular,
    )


def _fastest(closures: list[np.ndarray], layers: list[Tables]) -> Tables:
    ticks, distance = reduce(np.minimum, closures), layers[0].distance
    if distance.size:
        known = (np.where(own.ticks < UNREACHABLE, own.distance, np.inf) for own in layers)
        distance = np.nan_to_num(reduce(np.minimum, known), posinf=0.0)
    return Tables(ticks, distance, layers[0].filled)


def stacked(layers: list[np.ndarray]) -> np.ndarray:
    """One alone is not copied, since it may be most of the memory."""
    return np.stack(layers) if len(layers) > 1 else layers[0][None]
