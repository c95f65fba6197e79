"""Time-dependent legs, from each stop for each slice of the time in which it can be left.

Plans are made on the longest that a leg takes in a slice, so they are always feasible, and bounds
on the shortest. The two differ only for legs that meet a change of speed. On a small network every
tick is a slice, and both are exact.
"""

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.layers import stacked
from vrplite_batch.compile.slices import Rows, Slicer
from vrplite_batch.compile.timed_tables import Ends, TimedTable
from vrplite_batch.compile.tuning import TABLES
from vrplite_batch.model.arrays import Ints, Longs, ints
from vrplite_batch.model.problem import UNREACHABLE, Problem, one_at_each_place
from vrplite_batch.model.stops import ABSENT, BREAK, DESTINATION, PICKUP, first_stop, second_stop
from vrplite_batch.model.ticks import DAY_MINUTES, LAST_TICK, NO_LIMIT
from vrplite_batch.network.classes import Graphs
from vrplite_batch.network.roads import Roads, at_extreme_speed, speed_changes
from vrplite_batch.solving.route.packed import costed, pack

MOST_ENTRIES = 150_000_000
COARSE_STEP_MINUTES = 5  # from here the user is told


def sample_legs(
    problem: Problem,
    roads: Graphs,
    nodes: Ints,
    seconds: float,
    budget: Budget,
    for_bounds: bool = True,
) -> tuple[Problem, Problem] | None:
    """The problem for plans and the one for bounds; None if time runs out first.

    `nodes` has the node of each place. `seconds` is the time limit of the run that it is for.
    """
    stops, graphs = problem.stops.copy(), [roads.of(own) for own in roads.classes]
    used, stops["column"] = np.unique(stops["place"], return_inverse=True)
    first = np.minimum(stops["opens"].astype(np.int64) + stops["service"], NO_LIMIT)
    usual, longest = _leg_lengths(problem, graphs)
    last = np.clip(
        _last_leaves(problem), first, np.maximum(sampling_horizon(problem, longest), first)
    )
    never_left = np.isin(stops["kind"], (DESTINATION, ABSENT, BREAK))
    last[never_left] = first[never_left]
    stops["sample_count"] = last - first + 1
    slicer = Slicer(first, last, speed_changes(graphs[0]), (usual, longest))
    effort = sum(len(graph.roads) + len(used) + 20 for graph in graphs)
    per_share = seconds * budget.threads * TABLES.roads_per_second / effort
    room = min(MOST_ENTRIES / len(used) / len(graphs), TABLES.most_samples)

    def tables_of(rows: Rows, cautious: bool, trees: int) -> list[TimedTable]:
        reach = np.where(
            never_left[rows.stop], 0, int(problem.agent_stops["closes"].max()) - rows.first
        )
        ends = Ends(nodes[stops["place"][rows.stop]], ints(reach), nodes[used])
        tables = [TimedTable(own, roads.joints, rows, ends, cautious, budget) for own in graphs]
        for done, table in enumerate(tables):
            with budget.share(TABLES.trees_share / (len(tables) - done * TABLES.trees_share)):
                table.grow_trees(trees)
        return tables

    def problem_on(rows: Rows, tables: list[TimedTable], cautious: bool) -> Problem:
        stops["first_sample"] = np.cumsum(rows.counts) - rows.counts
        if rows.step > 1:
            stops["first_sample"] -= rows.slices["number"][first // rows.step]
        ticks = stacked([table.ticks for table in tables])
        timed = problem._replace(timed_travel=ticks, sample_step=rows.step, slices=rows.slices)
        return timed._replace(stops=stops, cautious=cautious, plain=False)

    trees, share = (
        TABLES.sampling_share * per_share,
        TABLES.exact_share if problem.has_ride_limits else TABLES.sampling_share,
    )
    if (last - first + 1).sum() <= min(share * per_share, room):
        exact = tables_of(rows := slicer.every_tick(), True, len(rows.stop))
        if all(table.grown.all() for table in exact):
            timed = problem_on(rows, exact, True)
            return timed, timed._replace(cautious=False)
        trees = 0
    # A hold can make a route cheaper, so arriving early proves nothing; the best speeds do.
    sides = (True, False) if for_bounds and not problem.has_ride_limits else (True,)
    trees, problems = trees / len(sides) / TABLES.slice_effort, [problem, problem]
    rows = slicer.rows(_step(slicer, problem.departure_step, trees, room / len(sides)))
    for side, cautious in enumerate(sides):
        for table in (tables := tables_of(rows, cautious, int(trees))):
            if not table.fill_the_rest():
                return None
            table.put_in_order()
        problems[side] = problem_on(rows, tables, cautious)
    return problems[0], problems[1]


def with_empty_drives(problem: Problem, drives: list[tuple[int, int]]) -> Problem:
    """`drives` has when each vehicle can leave empty at the earliest, and its exact ticks.

    One that only just gets home may not on the longest leg of a slice, and then no plan would do.
    It leaves at that tick alone.
    """
    empty = pack(ints(np.arange(problem.vehicles)), [()] * problem.vehicles)
    late = np.flatnonzero(costed(problem, empty).cost == np.inf).tolist()
    stops = problem.stops.copy()
    for vehicle in late:
        (leave, ticks), agent = drives[vehicle], problem.passengers + vehicle
        origin, column = stops[first_stop(agent)], stops["column"][second_stop(agent)]
        origin["opens"], origin["sample_count"] = leave, 1
        row = origin["first_sample"] + problem.slices["number"][leave // problem.sample_step]
        problem.timed_travel[max(problem.shifts["profile"][vehicle], 1) - 1, row, column] = ticks
    return problem._replace(stops=stops) if late else problem


def is_coarse(problem: Problem) -> bool:
    return problem.sample_step > 1 and (
        problem.sample_step >= COARSE_STEP_MINUTES * problem.departure_step
    )


def _step(slicer: Slicer, minute: int, trees: float, room: float) -> int:
    """The shortest whose rows there is time and room for."""
    for step in slicer.steps(minute):
        if slicer.count(step) <= (
            room if step >= TABLES.longest_step_minutes * minute else min(trees, room)
        ):
            break
    return step


def _last_leaves(problem: Problem) -> Longs:
    """When each stop is left at the latest, after any breaks that may follow it."""
    stops, breaks = problem.stops, problem.breaks
    last = stops["closes"].astype(np.int64) + stops["service"]
    if not len(breaks):
        return last
    rested = np.clip(last, breaks["opens"].max(), breaks["closes"].max()) + problem.longest_rest
    may_rest = (stops["kind"] != PICKUP) | problem.loaded_breaks
    may_rest &= stops["opens"] <= breaks["closes"].max()
    return np.where(may_rest, np.maximum(last, rested), last)


def _leg_lengths(problem: Problem, graphs: list[Roads]) -> tuple[int, int]:
    """Ticks that few legs of a plan exceed, and that no leg does."""
    places = one_at_each_place(problem.stops)
    some = problem.tick_table(places[:: len(places) // 100 + 1], places)
    usual = np.median(some[some < UNREACHABLE]) if (some < UNREACHABLE).any() else 0
    return int(usual), int(max(map(_slowdown, graphs)) * problem.longest_legs.max(initial=0)) + 1


def _slowdown(roads: Roads) -> float:
    slowest = at_extreme_speed(roads, fastest=False).roads["ticks"]
    fastest = np.maximum(at_extreme_speed(roads, fastest=True).roads["ticks"], 0.5)
    return float((slowest / fastest).max(initial=1))


def sampling_horizon(problem: Problem, longest_leg: int) -> int:
    """Where windows never close, samples end when any route must have, or after a day."""
    stops, day = problem.agent_stops, DAY_MINUTES * problem.departure_step
    closes = stops["closes"][stops["closes"] < LAST_TICK]
    rested = problem.breaks["opens"].max(initial=0) + problem.longest_rest
    last_stated = int(max(stops["opens"].max(), closes.max(initial=0), rested))
    visits = (2 * problem.passengers + 1) * (1 + int(problem.shifts["reloads"].max()))
    route = visits * (longest_leg + int(problem.stops["service"].max()))
    return min(last_stated + min(route, max(day, 3 * longest_leg)), NO_LIMIT)
