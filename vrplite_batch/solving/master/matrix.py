"""The master's matrix: what each route has in the rows of the passengers, the vehicle types, the
cuts and the route limits, in that order."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import WORD, clear_bits, lowest_bit
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Floats, FloatTable, Ints, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, is_first
from vrplite_batch.solving.pricing.duals import CutDuals, pass_cuts
from vrplite_batch.solving.route.groups import group_sums, next_alternative
from vrplite_batch.solving.route.packed import Routes


class Entries(NamedTuple):
    """Column by column, as HiGHS and SciPy take them."""

    values: Floats
    rows: Ints
    first: Ints


class Rows(NamedTuple):
    type_of: Ints  # each vehicle
    types: int
    cuts: CutDuals  # all of them
    limit_signs: FloatTable


def route_entries(problem: Problem, rows: Rows, routes: Routes) -> Entries:
    others = len(rows.cuts.cost) + len(rows.limit_signs)
    alternatives = int(group_sums(problem, np.ones(problem.passengers)).max())
    most = alternatives * len(routes.stops) + routes.size * (1 + others)
    entries = Entries(np.empty(most), np.empty(most, np.int32), np.zeros(routes.size + 1, np.int32))
    column, odd = (
        np.zeros(problem.passengers + rows.types + others),
        np.empty(rows.cuts.member.shape[1], np.int64),
    )
    _fill_entries(problem, rows, routes, column, odd, entries)
    values, indices, first = entries
    return Entries(values[: first[-1]], indices[: first[-1]], first)


@kernel
def _fill_entries(
    problem: Problem, rows: Rows, routes: Routes, column: Floats, odd: Longs, entries: Entries
) -> None:
    first_cut, count = problem.passengers + rows.types, 0
    first_limit = first_cut + len(rows.cuts.cost)
    for route, vehicle in enumerate(routes.vehicle):
        clear_bits(odd)
        stops = routes.stops[routes.offsets[route] : routes.offsets[route + 1]]
        count = _add(entries, column, count, problem.passengers + rows.type_of[vehicle], 1.0)
        for stop in stops:
            if not is_first(stop):
                continue
            passenger = member = agent_of(stop)
            while True:  # serving one of a group covers all their rows
                count, member = (
                    _add(entries, column, count, member, 1.0),
                    next_alternative(problem, member),
                )
                if member == passenger:
                    break
            for word in range(len(odd)):
                paired = odd[word] & rows.cuts.member[passenger, word]
                while paired:
                    row = first_cut + word * WORD + lowest_bit(paired)
                    count, paired = _add(entries, column, count, row, 1.0), paired & paired - 1
            pass_cuts(rows.cuts, odd, passenger)
        for limit in range(len(rows.limit_signs)):
            sign = rows.limit_signs[limit, agent_of(stops[-1])]
            count = _add(entries, column, count, first_limit + limit, sign) if sign else count
        for entry in range(entries.first[route], count):
            entries.values[entry], column[entries.rows[entry]] = column[entries.rows[entry]], 0.0
        entries.first[route + 1] = count


@inline
def _add(entries: Entries, column: Floats, count: int, row: int, value: float) -> int:
    """Returns the number of entries."""
    is_new = column[row] == 0
    if is_new:
        entries.rows[count] = row
    column[row] += value
    return count + is_new
