"""Why a plan leaves out passengers whom some vehicle could serve."""

import time
from collections.abc import Iterator

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.explain.impossible import first_event
from vrplite_batch.model.case import Case, Passenger
from vrplite_batch.model.problem import FASTEST, Problem, restrict
from vrplite_batch.model.stops import ABSENT
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route import relaxing
from vrplite_batch.solving.search.insertion import Inserter

EXPLAINING_SECONDS = 1.0
OUT_OF_TIME = "time ran out before this request was planned; raise time_limit_seconds"
DUMMY_LINKS = (
    "dummy links leave no time for it: they are driven anew for each passenger at a stop, unless "
    "you set `shared_stops: true`"
)
MOST_COPIED_PLACES = 5000
OBSTACLES = {
    relaxing.without_skills: "the vehicles that have room are not among those that may serve it",
    relaxing.without_further_loads: "no route that has time for it has room for its {loads}",
    relaxing.without_range: "it would take any vehicle that has room beyond its max_distance",
    relaxing.without_duration: "it would keep any vehicle that has room beyond its max_duration",
    relaxing.without_breaks: "it would make any vehicle that has room miss its break{night}",
}


def explaining_deadline(budget: Budget) -> float:
    """By `time.monotonic`. Reasons get a moment even when the time is up."""
    return time.monotonic() + max(budget.remaining, EXPLAINING_SECONDS)


def why_left_out(case: Case, prepared: Prepared, incumbent: RoadIncumbent) -> dict[int, str]:
    """By the case's numbers. Leaves out those who prove impossible after all."""
    problem, unserved = incumbent.problem, incumbent.plan.unserved.tolist()
    reasons = dict.fromkeys(prepared.passengers[unserved].tolist(), OUT_OF_TIME)
    if not unserved:
        return reasons
    until, night = explaining_deadline(incumbent.budget), _night_break(case)
    inserter = Inserter(problem, incumbent.plan.routes)
    alone = Inserter(problem, [()] * problem.vehicles)
    lenient = {
        words: Inserter(relaxed, incumbent.plan.routes)
        for relaxed, words in _obstacles(case, prepared)
    }
    unhindered = {
        name: Inserter(relaxed, incumbent.plan.routes) for relaxed, name in _classes(case, prepared)
    }
    for own, number in zip(unserved, list(reasons), strict=True):
        passenger, penalty = case.passengers[number], float(problem.agents["penalty"][own])
        if (added := inserter.added_cost(own)) < np.inf:
            dearer = (
                f"dearer than its penalty: serving it would add {round(added, 2):g} "
                f"and the penalty is {penalty:g}"
            )
            reasons[number] = dearer if added >= penalty else OUT_OF_TIME
        elif words := next((w for w in lenient if lenient[w].added_cost(own) < np.inf), None):
            reasons[number] = words.format(loads=_further_loads(case, passenger), night=night)
        elif (problem.sample_step or not problem.triangular) and alone.added_cost(own) == np.inf:
            del reasons[number]  # slow periods or turns rule out what the bounds' legs allow
        elif name := next((n for n in unhindered if unhindered[n].added_cost(own) < np.inf), None):
            reasons[number] = (
                f"the vehicles that have room for it are of a class ({name}) that cannot get "
                "there in time, and the others are busy"
            )
        else:
            reasons[number] = _busy(case, passenger)
        if time.monotonic() > until:
            break
    return reasons


def _busy(case: Case, passenger: Passenger) -> str:
    loads = f"a load of {passenger.seats}" * bool(passenger.seats), _further_loads(case, passenger)
    load = " and ".join(filter(None, loads)) or "it"
    text = f"the fleet is busy: no route of this plan has time and room for {load}"
    if opens := passenger.first_visit.opens:
        text += f" with a {first_event(passenger)} from {case.time_text(opens)}"
    elif (closes := passenger.delivery.closes) < NO_LIMIT:
        text += f" with a delivery by {case.time_text(closes)}"
    if passenger.seats and all(vehicle.seats == 1 for vehicle in case.vehicles):
        text += ". Each vehicle takes one request at a time: its capacity is 1, as a blank is"
    return text


def _night_break(case: Case) -> str:
    time = next((v.stranded_break for v in case.vehicles if v.stranded_break is not None), None)
    return "" if time is None else f", due before it leaves. {case.next_day_advice(time)}"


def _obstacles(case: Case, prepared: Prepared) -> Iterator[tuple[Problem, str]]:
    """The problem without each rule that it has, and what to say if that would make room."""
    problem = prepared.problem
    stated = restrict(prepared.whole, prepared.passengers, prepared.vehicles)
    for relax, words in OBSTACLES.items():
        lenient = relax(stated)
        tables = lenient.loads.size + lenient.permits.size < stated.loads.size + stated.permits.size
        if tables or (lenient.shifts != stated.shifts).any():
            relaxed = relax(problem._replace(stops=problem.stops.copy()))
            if relax is relaxing.without_duration:  # which has also closed the destinations
                relaxed.destinations["closes"] = stated.destinations["closes"]
            yield relaxed, words
    if not case.settings.shared_stops and case.dummy_ticks and _stops_coincide(problem):
        travel = problem.travel.copy()
        travel[:, np.eye(travel.shape[1], dtype=np.bool_)] = 0
        yield problem._replace(travel=travel), DUMMY_LINKS


def _classes(case: Case, prepared: Prepared) -> Iterator[tuple[Problem, str]]:
    """The problem with one class on the best legs of any, and the name of that class."""
    problem = prepared.problem
    profiles, firsts = np.unique(problem.shifts["profile"], return_index=True)
    for profile, first in zip(profiles, firsts, strict=True):
        if len(profiles) > 1 and not problem.sample_step:
            relaxed = problem._replace(agents=problem.agents.copy())
            relaxed.shifts["profile"][problem.shifts["profile"] == profile] = FASTEST
            yield relaxed, case.class_text(case.vehicles[prepared.vehicles[first]].vehicle_class)


def _stops_coincide(problem: Problem) -> bool:
    """Within a table that is small enough to copy."""
    places = problem.passenger_stops["place"]
    places = places[problem.passenger_stops["kind"] != ABSENT]
    return problem.travel.shape[1] <= MOST_COPIED_PLACES and len(np.unique(places)) < len(places)


def _further_loads(case: Case, passenger: Passenger) -> str:
    loads = zip(case.load_names, passenger.loads, strict=True)
    return " and ".join(f"capacity_{name} of {amount}" for name, amount in loads if amount)
