"""Gives whole routes to the vehicles that drive them cheapest, as an assignment problem."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from vrplite_batch.model.arrays import ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.routes import Route, costed, pack

MOST_VEHICLES = 120


def reassign_vehicles(
    problem: Problem, routes: list[Route], random: np.random.Generator
) -> list[Route]:
    """In a large fleet, only among the vehicles based nearest to a random one."""
    depots = problem.stops["place"][2 * problem.passengers :: 2]
    nearest = np.argsort(problem.travel[random.choice(depots), depots], kind="stable")
    vehicles = ints(nearest[:MOST_VEHICLES])
    moving = [routes[vehicle] for vehicle in vehicles.tolist() if routes[vehicle]]
    rows = pack(vehicles[:1].repeat(len(moving) + 1), [*moving, ()])
    pairs = rows.take(np.arange(rows.size).repeat(len(vehicles)))
    costs = costed(problem, pairs._replace(vehicle=np.tile(vehicles, rows.size))).cost
    costs = costs.reshape(rows.size, len(vehicles))
    reassigned = list(routes)
    for vehicle in vehicles.tolist():
        reassigned[vehicle] = ()
    for route, position in zip(*linear_sum_assignment(costs[:-1] - costs[-1]), strict=True):
        reassigned[vehicles[position]] = moving[route]
    return reassigned
