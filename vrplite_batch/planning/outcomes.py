"""What became of each passenger, and why the unserved were left out."""

import time
from collections.abc import Sequence

import numpy as np

from vrplite_batch.model.case import Case, Passenger
from vrplite_batch.model.problem import UNREACHABLE, first_stops, origins, second_stops
from vrplite_batch.model.solution import PassengerOutcome, Trip
from vrplite_batch.model.stops import DELIVERY, agent_of, first_stop
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.planning.preparing import Prepared
from vrplite_batch.planning.trips import waiting_cost
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.search.insertion import insertion_costs

EXPLAINING_SECONDS = 1.0
OUT_OF_TIME = "time ran out before this request was planned; raise time_limit_seconds"


def passenger_outcomes(
    case: Case, prepared: Prepared, progress: Progress, trips: Sequence[Trip], paths: PathFinder
) -> tuple[PassengerOutcome, ...]:
    kinds = case.stop_kinds()
    boarding = {
        agent_of(visit.stop): (trip.vehicle, waiting_cost(case, visit))
        for trip in trips
        for visit in trip.visits[1:-1]
        if kinds[visit.stop] != DELIVERY
    }
    numbers, untimed = prepared.passengers.tolist(), set(prepared.untimed.tolist())
    prices = case_prices(case, prepared, progress.prices) if progress.prices is not None else None
    unserved = np.flatnonzero([number not in boarding for number in numbers])
    added_by_number = _added_costs(prepared, progress, unserved)
    tabled = dict(zip(numbers, _tabled_rides(prepared), strict=True))
    outcomes = []
    for number, passenger in enumerate(case.passengers):
        direct = tabled.get(number)
        if passenger.kind != "passenger":
            direct = None
        elif direct is None and number not in untimed:
            pickup = passenger.pickup
            direct = paths.ticks(
                pickup.node, passenger.delivery.node, pickup.opens + pickup.service
            )
        if number in boarding:
            reason = ""
        elif number in added_by_number:
            reason = _left_out(case, passenger, added_by_number[number])
        elif number in untimed or len(prepared.vehicles) < len(prepared.runnable):
            reason = OUT_OF_TIME
        else:
            reason = _impossible(case, prepared, number, direct)
        vehicle, wait_cost = boarding.get(number, (None, 0.0))
        price = None if prices is None else float(prices[number])
        outcomes.append(PassengerOutcome(vehicle, direct, wait_cost, price, reason))
    return tuple(outcomes)


def _added_costs(prepared: Prepared, progress: Progress, unserved: np.ndarray) -> dict[int, float]:
    """What each would add to the plan; minus infinity once there is no time to work that out."""
    problem, numbers = progress.problem, prepared.passengers[unserved].tolist()
    added = dict.fromkeys(numbers, -np.inf)
    until = time.monotonic() + max(progress.budget.remaining, EXPLAINING_SECONDS)
    alone = insertion_costs(problem, [()] * problem.vehicles, unserved)
    for number, cost in zip(
        numbers, insertion_costs(problem, progress.plan.routes, unserved), strict=True
    ):
        added[number] = cost
        if problem.sample_step and next(alone) == np.inf:
            del added[number]  # slow periods rule out what the best speeds would allow
        if time.monotonic() > until:
            break
    return added


def case_prices(case: Case, prepared: Prepared, prices: np.ndarray) -> np.ndarray:
    """A passenger whom nobody can serve is priced at the penalty."""
    everyone = np.array([passenger.penalty for passenger in case.passengers])
    everyone[prepared.passengers] = prices
    return everyone


def _tabled_rides(prepared: Prepared) -> list[int | None]:
    problem = prepared.problem
    rides = problem.travel[first_stops(problem)["place"], second_stops(problem)["place"]].tolist()
    return [None if ride == UNREACHABLE or problem.sample_step else ride for ride in rides]


def _minute(case: Case, ticks: float) -> str:
    return f"{round(case.clock.minutes(ticks), 2):g}"


def _first_event(passenger: Passenger) -> str:
    return "delivery" if passenger.kind == "line_haul" else "pickup"


def _left_out(case: Case, passenger: Passenger, added: float) -> str:
    if added == np.inf:
        opens = _minute(case, passenger.first_visit.opens)
        return (
            f"the fleet is busy: no route of this plan has time and room for a load of "
            f"{passenger.seats} with a {_first_event(passenger)} from minute {opens}"
        )
    if added < passenger.penalty:
        return OUT_OF_TIME
    return (
        f"dearer than its penalty: serving it would add {round(added, 2):g} "
        f"and the penalty is {passenger.penalty:g}"
    )


def _impossible(case: Case, prepared: Prepared, number: int, direct: int | None) -> str:
    passenger, ids = case.passengers[number], case.network.nodes.ids
    pickup, delivery = passenger.pickup, passenger.delivery
    most_seats = max(vehicle.seats for vehicle in case.vehicles)
    if direct is None and passenger.kind == "passenger":
        return f"no path from node {ids[pickup.node]} to node {ids[delivery.node]}"
    if passenger.seats > most_seats:
        return f"needs {passenger.seats} seats, more than any vehicle has ({most_seats} at most)"
    if direct is None:
        stop = passenger.first_visit
        return _out_of_reach(case, prepared, number, stop.closes, None)
    allowed = delivery.closes - pickup.opens - pickup.service
    if direct > allowed:
        return (
            f"windows too tight for the direct ride: it takes {_minute(case, direct)} minutes "
            f"and they allow {_minute(case, allowed)}"
        )
    shortest = max(direct, delivery.opens - pickup.closes - pickup.service)
    if shortest > passenger.max_ride:
        return (
            f"max_ride_time too tight: the ride takes at least {_minute(case, shortest)} minutes "
            f"and the limit is {_minute(case, passenger.max_ride)}"
        )
    return _out_of_reach(
        case,
        prepared,
        number,
        min(pickup.closes, delivery.closes - direct - pickup.service),
        direct,
    )


def _out_of_reach(
    case: Case, prepared: Prepared, number: int, latest: int, direct: int | None
) -> str:
    """`direct` is None for a haul."""
    passenger, whole = case.passengers[number], prepared.whole
    stop, event = passenger.first_visit, _first_event(passenger)
    origin = origins(whole)[prepared.vehicles]
    origin = origin[origin["seats"] >= passenger.seats]
    approach = whole.travel[origin["place"], whole.stops["place"][first_stop(number)]].astype(
        np.int64
    )
    arrivals = (origin["opens"] + approach)[approach < UNREACHABLE]
    if not len(arrivals):
        node = case.network.nodes.ids[stop.node]
        return f"no vehicle can get there in time: none has a path to node {node} within its shift"
    if arrivals.min() > latest:
        return (
            f"no vehicle can get there in time: the first could arrive at minute "
            f"{_minute(case, arrivals.min())} and the {event} must start by {_minute(case, latest)}"
        )
    done = max(arrivals.min(), stop.opens) + stop.service
    if direct is not None:
        done = max(done + direct, passenger.delivery.opens) + passenger.delivery.service
        event = "delivery"
    return (
        f"no vehicle can get there in time and back: after a {event} that ends at minute "
        f"{_minute(case, done)} at best, none can reach its destination within its shift"
    )
