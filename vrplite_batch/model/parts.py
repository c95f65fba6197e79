"""A Problem of some of another's agents."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Ints, ints, ranks
from vrplite_batch.model.problem import ALONE, Problem
from vrplite_batch.model.stops import first_stop, second_stop


def stops_of(passengers: Ints, vehicles: Ints, passenger_count: int) -> Ints:
    """The stops of these agents, in the order in which a Problem of them alone would hold them."""
    agents = np.concatenate((passengers, passenger_count + vehicles))
    return ints(np.column_stack((first_stop(agents), second_stop(agents))).ravel())


def names_in(problem: Problem, passengers: Ints, vehicles: Ints) -> Ints:
    """The number in this problem of each stop of its `restrict`ion, errands included."""
    errands = np.arange(first_stop(len(problem.agents)), len(problem.stops))
    return ints(np.append(stops_of(passengers, vehicles, problem.passengers), errands))


def restrict(problem: Problem, passengers: Ints, vehicles: Ints) -> Problem:
    """The problem of these agents alone, numbered anew. It shares the travel table."""
    kept = np.concatenate((passengers, problem.passengers + vehicles))
    bundles = problem.agents["bundle"][: problem.passengers]
    problem = problem._replace(
        stops=problem.stops[names_in(problem, passengers, vehicles)],
        agents=problem.agents[kept],
        loads=problem.loads[kept],
        passengers=len(passengers),
        vehicles=len(vehicles),
    )
    if problem.has_groups:
        _join_groups(problem)
    if problem.has_bundles:
        _join_bundles(problem, np.delete(bundles, passengers))
    return problem


def with_own_errands(problem: Problem) -> tuple[Problem, Ints]:
    """Without the breaks and reloads of vehicles that it does not have. Also the number that each
    stop had before."""
    fleet, lists = problem.shifts, (("first_break", "breaks"), ("first_reload", "reloads"))
    kept = np.arange(len(problem.errands)) >= len(problem.errands) - problem.chargers
    for first, count in lists:
        owners, places = ranks(fleet[count].astype(np.int64))
        kept[fleet[first][owners] + places] = True
    names = ints(np.flatnonzero(np.append(np.ones(len(problem.agents), np.bool_), kept).repeat(2)))
    problem = problem._replace(stops=problem.stops[names], agents=problem.agents.copy())
    for first, _ in lists:
        problem.shifts[first] = np.append(0, kept.cumsum())[fleet[first]]
    return problem, names


def _join_groups(problem: Problem) -> None:
    """In place: links the members that are left, and shares out their penalty."""
    riders = problem.agents[: problem.passengers]
    riders["sibling"], sizes = _rings(riders["group"])
    problem.first_stops["charge"] = riders["penalty"] / sizes


def _join_bundles(problem: Problem, left_behind: Ints) -> None:
    riders, numbers = problem.agents[: problem.passengers], np.arange(problem.passengers)
    bundled = riders["bundle"] != ALONE
    riders["mate"] = np.where(bundled, _rings(riders["bundle"])[0], numbers)
    riders["is_cut_off"] |= bundled & np.isin(riders["bundle"], left_behind)


def _rings(keys: Ints) -> tuple[NDArray, NDArray]:
    """For each, the next with the same key, and how many have it."""
    order = np.argsort(keys, kind="stable")
    _, firsts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
    following, back = np.roll(order, -1), np.argsort(order)
    following[firsts + sizes - 1] = order[firsts]
    return following[back], np.repeat(sizes, sizes)[back]


def compact(problem: Problem) -> Problem:
    """With a travel table of its own places only, small enough to stay in the processor's cache."""
    places, renumbered = np.unique(problem.stops["place"], return_inverse=True)
    if len(places) == problem.travel.shape[1]:
        return problem
    stops = problem.stops.copy()
    stops["place"] = renumbered

    def own(tables: NDArray) -> NDArray:
        return (
            np.stack([layer[np.ix_(places, places)] for layer in tables]) if len(tables) else tables
        )

    return problem._replace(stops=stops, travel=own(problem.travel), distance=own(problem.distance))
