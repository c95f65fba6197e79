"""What became of each passenger, and why the unserved were left out."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.explain.bundles import bundles_of, goes_with
from vrplite_batch.explain.impossible import Reach, is_hopeless, why_impossible
from vrplite_batch.explain.left_out import OUT_OF_TIME, explaining_deadline
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.remoteness import remote_places
from vrplite_batch.model.solution import PassengerOutcome, Trip
from vrplite_batch.model.stops import agent_of
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.schedule.charges import Charge, Tariff
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import group_sums

UNEXPLAINED = "no vehicle could serve it even alone; time ran out before the cause was found"


def passenger_outcomes(
    case: Case,
    prepared: Prepared,
    incumbent: RoadIncumbent,
    trips: Sequence[Trip],
    tariff: Tariff,
    roads: FleetRoads,
    crowded_out: Mapping[int, str],
) -> tuple[PassengerOutcome, ...]:
    """`crowded_out` has the reasons of those whom some plan could serve, and these trips do not."""
    charges = charges_by_passenger(trips, tariff)
    drivers = {
        agent_of(visit.stop): trip.vehicle for trip in trips for visit in tariff.served(trip.visits)
    }
    leaders, untimed = case.group_leaders(), set(prepared.untimed.tolist())
    chosen = {leaders[number]: number for number in drivers}
    prices = case_prices(case, prepared, incumbent.prices) if incumbent.prices is not None else None
    tabled = dict(zip(prepared.passengers.tolist(), _tabled_rides(prepared), strict=True))
    outcomes, reach, until = [], Reach(case, roads), explaining_deadline(incumbent.budget)
    remote, paths = remote_places(case), PathFinder(roads.usual, roads.joints)
    bundles = bundles_of(case)

    @cache
    def hopeless_in(bundle: str) -> list[int]:
        members = (number for number in bundles.get(bundle, ()) if number not in untimed)
        return [number for number in members if is_hopeless(case, prepared, number)]

    for number, passenger in enumerate(case.passengers):
        direct, pickup = tabled.get(number), passenger.pickup
        overdue = number not in tabled and time.monotonic() > until
        if passenger.kind != "passenger" or passenger.off_network:
            direct = None
        elif direct is None and number not in untimed and not overdue:
            direct = paths.ticks(
                pickup.node, passenger.delivery.node, pickup.opens + pickup.service
            )
        replaced = number not in drivers and leaders[number] in chosen
        if number in drivers:
            reason = ""
        elif replaced:
            reason = served_instead(case, chosen[leaders[number]])
        elif passenger.off_network:
            reason = passenger.off_network
        elif number in crowded_out:
            reason = crowded_out[number]
        elif number in untimed or len(prepared.vehicles) < len(prepared.runnable):
            reason = OUT_OF_TIME
        elif overdue:
            reason = UNEXPLAINED
        elif (mates := hopeless_in(passenger.all_or_none)) and number not in mates:
            reason = goes_with(case, mates, "which no vehicle can serve")
        elif not mates and untimed.intersection(bundles.get(passenger.all_or_none, ())):
            reason = OUT_OF_TIME
        else:
            reason = why_impossible(case, prepared, reach, number, direct)
        if reason and not replaced and number in remote:
            reason = f"{remote[number]} ({reason})"
        price, paid = None if prices is None else float(prices[number]), charges[number]
        extras = paid.late, paid.late_cost, paid.delay_cost, replaced
        outcomes.append(
            PassengerOutcome(drivers.get(number), direct, paid.wait_cost, price, reason, *extras)
        )
    return tuple(outcomes)


def outcomes_of(
    case: Case, tariff: Tariff, trips: Sequence[Trip], direct: Sequence[int], reasons: Sequence[str]
) -> tuple[PassengerOutcome, ...]:
    """Without prices. Each has a direct leg or UNREACHABLE, and a reason in case of need."""
    charges, leaders = charges_by_passenger(trips, tariff), case.group_leaders()
    drivers = {agent_of(v.stop): trip.vehicle for trip in trips for v in tariff.served(trip.visits)}
    chosen, outcomes = {leaders[n]: n for n in drivers if not case.passengers[n].handed_over}, []
    for number, (passenger, ticks) in enumerate(zip(case.passengers, direct, strict=True)):
        paid, replaced = charges[number], number not in drivers and leaders[number] in chosen
        reason = served_instead(case, chosen[leaders[number]]) if replaced else reasons[number]
        outcomes.append(
            PassengerOutcome(
                drivers.get(number),
                ticks if ticks < UNREACHABLE else None,
                paid.wait_cost,
                None,
                reason * (number not in drivers),
                *(paid.late, paid.late_cost, paid.delay_cost),
                replaced or passenger.handed_over,
            )
        )
    return tuple(outcomes)


def served_instead(case: Case, chosen: int) -> str:
    passenger = case.passengers[chosen]
    return f"{passenger.id} is served instead, for group {passenger.group}"


def charges_by_passenger(trips: Sequence[Trip], tariff: Tariff) -> defaultdict[int, Charge]:
    charges = defaultdict[int, Charge](Charge)
    for visit in (visit for trip in trips for visit in tariff.served(trip.visits)):
        charges[agent_of(visit.stop)] += tariff.charge(visit)
    return charges


def recharged(
    outcomes: Sequence[PassengerOutcome], trips: Sequence[Trip], tariff: Tariff
) -> tuple[PassengerOutcome, ...]:
    """For trips that serve the same passengers at other times."""
    charges = charges_by_passenger(trips, tariff)
    return tuple(replace(outcome, **vars(charges[n])) for n, outcome in enumerate(outcomes))


def case_prices(case: Case, prepared: Prepared, prices: np.ndarray) -> np.ndarray:
    """One whom nobody can serve is priced at the penalty, and an alternative as its group."""
    everyone = np.array([passenger.penalty for passenger in case.passengers])
    everyone[prepared.passengers] = group_sums(prepared.problem, prices)
    return everyone


def _tabled_rides(prepared: Prepared) -> list[int | None]:
    problem, rides = prepared.problem, prepared.direct[prepared.passengers].tolist()
    return [None if ride == UNREACHABLE or problem.sample_step else ride for ride in rides]
