"""What a round of the search does first: a ruin, a 2-opt* or a reversal, around a random stop."""

import numpy as np

from vrplite_batch.kernels.bits import below, uniform, widened
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import ABSENT, first_stop, partner_of
from vrplite_batch.solving.search.gaps import list_gaps_beside, list_gaps_in_time
from vrplite_batch.solving.search.journal import TOUCHED, Journal, loosen
from vrplite_batch.solving.search.neighbours import neighbours_of
from vrplite_batch.solving.search.recreate import Round
from vrplite_batch.solving.search.reversal import reverse
from vrplite_batch.solving.search.ruin import ruin
from vrplite_batch.solving.search.tours import Tours
from vrplite_batch.solving.search.tuning import SEARCH
from vrplite_batch.solving.search.two_opt_star import Cut, Swap, empty_cut, two_opt_star
from vrplite_batch.solving.search.workspace import WAITING, Workspace, candidates_of


@inline
def disturb(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace, round_: Round, most: float
) -> bool:
    """`most` is what a move may seem to add by itself. False if it has broken a rule."""
    stream, tuning = work.stream, work.tuning
    passenger, move = work.seeds[below(stream, len(work.seeds))], uniform(stream)
    vehicle = widened(tours.vehicle_of[passenger])
    if vehicle < 0 or move >= tuning.two_opt_rate + tuning.reversal_rate:
        return _ruin_near(problem, tours, journal, work, round_, passenger)
    stop = _either_stop(problem, passenger, stream)
    if move < tuning.reversal_rate:
        near = neighbours_of(problem, work.neighbours, stop)[: tuning.local_neighbours]
        return reverse(problem, tours, journal, near, most)
    cut = empty_cut(tours, vehicle, tours.position[stop] - below(stream, 2))
    vehicles, idle = candidates_of(work, False), candidates_of(work, True)
    partners = _list_partners(
        problem, tours, work, cut, vehicles, idle, round_.local and cut.position > 0
    )
    return two_opt_star(problem, tours, journal, Swap(cut, partners, most), stream)


@inline
def _ruin_near(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace, round_: Round, passenger: int
) -> bool:
    """Or near someone unserved. The gaps that it leaves give 2-opt* the slack that it needs."""
    stream, waiting, seed = work.stream, work.counts[WAITING], passenger
    rate = SEARCH.absent_seed_rate if round_.by_absences else SEARCH.unserved_seed_rate
    if waiting and uniform(stream) < rate:
        seed = work.waiting[below(stream, waiting)]
    first = below(stream, waiting)
    for index in range(min(waiting, SEARCH.most_absent_retried) * round_.by_absences):
        loosen(tours, journal, work.waiting[(first + index) % waiting])
    related = neighbours_of(problem, work.neighbours, _either_stop(problem, seed, stream))
    gap = ruin(problem, tours, journal, related, work.tuning, stream)
    touched = journal.touched[: journal.counts[TOUCHED]]
    if gap < 0 or len(touched) < 2 or uniform(stream) >= work.tuning.gap_two_opt_rate:
        return gap >= 0
    cut = empty_cut(tours, widened(touched[0]), gap)
    partners = _list_partners(problem, tours, work, cut, touched, touched[:0], round_.local)
    return two_opt_star(problem, tours, journal, Swap(cut, partners, np.inf), stream)


@inline
def _either_stop(problem: Problem, passenger: int, stream: Longs) -> int:
    stop = first_stop(passenger) + below(stream, 2)
    return partner_of(stop) if problem.stops[stop].kind == ABSENT else stop


@inline
def _list_partners(
    problem: Problem,
    tours: Tours,
    work: Workspace,
    cut: Cut,
    vehicles: Ints,
    idle: Ints,
    local: bool,
) -> int:
    """The gaps of these vehicles; or in a local round, those beside the cut and of the idle."""
    data, last = tours.data[cut.vehicle], tours.length[cut.vehicle] - 1
    before, after, count = data[cut.position], data[cut.position + 1], 0
    if local and last > 1:
        from_head = cut.position > 0 and (cut.position + 1 == last or uniform(work.stream) < 0.5)
        stop = before.stop if from_head else after.stop
        if stop < data[0].stop:  # an errand has no neighbours
            near = neighbours_of(problem, work.neighbours, stop)
            return list_gaps_beside(tours, near[1 : work.tuning.two_opt_neighbours + 1], idle)
    for vehicle in vehicles:
        count = list_gaps_in_time(tours, vehicle, before.leave, after.latest, count)
    return count
