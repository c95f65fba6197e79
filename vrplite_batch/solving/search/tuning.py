"""The search's figures."""

from typing import NamedTuple

from vrplite_batch.model.problem import Problem


class SearchTuning(NamedTuple):
    """For every problem. A rate is a share of the rounds."""

    bold_rate: float = 0.1  # that ignore penalties: some are worth serving only together
    fresh_vehicle_rate: float = 0.03  # that begin with an idle vehicle, which greed never opens
    unserved_seed_rate: float = 0.2  # that ruin around someone unserved, to make room
    absent_seed_rate: float = 0.5  # the same in fleet minimisation
    recency: float = 0.1  # the weight of the latest in what inserting someone usually adds
    most_absent_retried: int = 8  # in a round of fleet minimisation; each costs a full scan
    fleet_warmth: float = 0.5  # of `hot`: fleet minimisation must keep moving
    first_absence: float = 500.0  # or it would begin by giving up several for any one
    neighbours: int = 64  # of a stop: enough to reach a few other routes
    most_unserved_retried: int = 4  # in an ordinary round, since most fail again
    whole_route_rate: float = 0.01  # that empty a short route, which strings seldom do
    always_inserted: int = 500  # a first plan of this size is finished even past the limit
    always_inserted_by_rules: int = 50  # the same where each needs the evaluator
    shortlists: int = 3  # that may fail before the search gives a passenger up
    shortlists_for_reasons: int = 30  # the same for a reason, which must not be a guess
    shortlist: int = 10  # places kept, where their estimates may be wrong
    most_fitting: int = 4  # of them timed in full; later ones seldom win
    long_route: int = 150  # stops, from which trying every pair of gaps is too slow
    near_gaps: int = 30  # tried for a delivery on such a route
    two_opt_blink_rate: float = 0.2  # or the same partner would always be taken
    most_charges_added: int = 5  # to a route at once; a far stop may need a chain of them
    charge_reach: float = 1.0  # of a leg, added to a charge's detour, or one for nothing would win
    charge_removal_rate: float = 0.5  # of the charges in a string, which are then placed anew
    trip_cutting_rate: float = (
        0.15  # of insertions that try a reload in mid-trip, which seldom pays
    )
    spare_errands: int = 64  # that a route has room for, beyond one for each stop
    most_reassigned: int = 100  # vehicles; the table of exchanges grows with the square


SEARCH = SearchTuning()


class Sisr(NamedTuple):
    """What differs between kinds of problem. The defaults are for pickups and deliveries."""

    hot: float = 1.0  # this and the next are temperatures, in mean costs of a leg
    cold: float = 0.07
    reheat: float = 2.5  # a factor on `hot` for some later runs: clustered stops freeze early
    epoch_iterations: int = 4000  # between decompositions, each of which costs Python time
    part_passengers: int = 220  # smaller parts iterate faster, and cut more neighbours apart
    least_part_routes: int = 10  # so that strings still have routes to move between
    focus: float = 0.15  # the share of the day, either side of its cut, in which a part is searched
    mean_removed: int = 8  # stops, before their partners are removed too
    fleet_removed: int = 7  # the same in fleet minimisation: routes with no slack take back few
    longest_string: int = 5  # longer ones leave fewer routes to each ruin
    split_rate: float = 0.3  # of strings that spare some stops in their middle
    vehicle_favour: float = 0.0  # in temperatures; heat dissolves more routes than it makes
    two_opt_rate: float = 0.3  # of rounds; insertion alone seldom moves a whole tail
    gap_two_opt_rate: float = 0.3  # of ruins followed by 2-opt* at the gaps, where there is slack
    reversal_rate: float = 0.0  # of rounds; only hauls may come in any order
    reassign_rate: float = 0.3  # of epochs, as one thread does it for all
    blink_rate: float = 0.02  # the chance of overlooking a position, which varies the greedy choice
    # A round is given up unless it has room for this share of what each passenger usually adds.
    foresight: float = 0.4
    local_rate: float = 0.3  # of rounds that look beside the neighbours first, and miss long legs
    local_neighbours: int = 32  # many, since few of them are at the right time
    two_opt_neighbours: int = 20  # fewer, since each is dearer to look at
    waiting_weight: float = 0.15  # a tick of forced waiting parts two stops as so much driving


FOR_PAIRS = Sisr()
# Ride limits leave few places to go, so ruins are small and most rounds try every route.
FOR_LIMITED_RIDES = FOR_PAIRS._replace(
    hot=0.5,
    cold=0.1,
    reheat=2.0,
    mean_removed=6,
    vehicle_favour=4.0,
    two_opt_rate=0.5,
    reassign_rate=1.0,
    local_rate=0.2,
)
# Hauls make longer routes than pairs, which keep to one district, and each removal takes one stop.
FOR_HAULS = Sisr(
    cold=0.05,
    reheat=1.0,
    epoch_iterations=12_000,
    part_passengers=200,
    focus=1.0,
    mean_removed=12,
    longest_string=10,
    split_rate=0.5,
    vehicle_favour=5.0,
    two_opt_rate=0.2,
    gap_two_opt_rate=0.5,
    reversal_rate=0.05,
    reassign_rate=1.0,
    blink_rate=0.01,
    foresight=0.25,
    local_rate=0.75,
    local_neighbours=16,
    two_opt_neighbours=10,
    waiting_weight=0.3,
)


# Every change is timed with its errands, so rounds are dear: they are cooler, fewer to an epoch,
# and given up sooner.
FOR_TRIPS = FOR_HAULS._replace(
    epoch_iterations=3000, hot=0.5, cold=0.03, foresight=0.4, two_opt_rate=0.3
)


def tuning_for(problem: Problem) -> Sisr:
    if problem.only_hauls and problem.has_reloads:
        return FOR_TRIPS
    if problem.only_hauls:
        return FOR_HAULS
    return FOR_LIMITED_RIDES if problem.has_ride_limits else FOR_PAIRS
