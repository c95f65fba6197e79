"""Why a plan leaves out passengers whom some vehicle could serve."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, reduce

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.explain import lenient
from vrplite_batch.explain.bundles import added_together, bundles_of, goes_with, names_of
from vrplite_batch.explain.impossible import first_event
from vrplite_batch.explain.obstacles import Obstacle, Obstacles, Words
from vrplite_batch.explain.words import load_text
from vrplite_batch.model.case import Case, Passenger
from vrplite_batch.model.problem import FASTEST, Problem
from vrplite_batch.model.stops import ABSENT
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route import relaxing
from vrplite_batch.solving.route.packed import Route, costed, pack
from vrplite_batch.solving.search.insertion import Inserter

EXPLAINING_SECONDS = 1.0
OUT_OF_TIME = "time ran out before this request was planned; raise time_limit_seconds"
DUMMY_LINKS = (
    "dummy links leave no time for it: they are driven anew for each passenger at a stop, unless "
    "you set `shared_stops: true`"
)
MOST_COPIED_PLACES = 5000
DURATION_RATES = {"overtime": "overtime_rate", "balance_cost": "balance_rate"}


def explaining_deadline(budget: Budget) -> float:
    """By `time.monotonic`. Reasons get a moment even when the time is up."""
    return time.monotonic() + max(budget.remaining, EXPLAINING_SECONDS)


def why_left_out(case: Case, prepared: Prepared, incumbent: RoadIncumbent) -> dict[int, str]:
    """By the case's numbers. Leaves out those who prove impossible after all."""
    unserved = prepared.passengers[incumbent.plan.unserved].tolist()
    if not unserved:
        return {}
    until, reasons = explaining_deadline(incumbent.budget), dict[int, str]()
    plan = _Plan(case, prepared, incumbent.problem, list(incumbent.plan.routes))
    bundles = bundles_of(case)
    for number in unserved:
        if mates := bundles.get(case.passengers[number].all_or_none):
            reasons |= {} if number in reasons else plan.why_not_together(mates)
        else:
            reasons[number] = plan.why_not(number)
        if time.monotonic() > until:
            break
    return {number: why for number in unserved if (why := reasons.get(number, OUT_OF_TIME))}


class _Plan:
    """It takes passengers by the case's numbers. A reason is empty for one who is impossible for a
    matter of roads or windows."""

    def __init__(
        self, case: Case, prepared: Prepared, problem: Problem, routes: list[Route]
    ) -> None:
        self._case, self._prepared, self._problem, self._routes = case, prepared, problem, routes
        self._own = {number: own for own, number in enumerate(prepared.passengers.tolist())}
        self._obstacles, self._inserter = Obstacles(case, prepared), Inserter(problem, routes)
        self._rules = list(self._obstacles)
        self._idle, self._unpriced = cache(self._idle_without), cache(self._without_rates)

    def why_not(self, number: int) -> str:
        own = self._own[number]
        if (added := self._inserter.added_cost(own)) == np.inf:
            return self._why_no_room(number)
        if added < (penalty := float(self._problem.agents["penalty"][own])):
            return OUT_OF_TIME
        cause = self._what_is_dear(lambda inserter, _: inserter.added_cost(own), penalty)
        return too_dear(added, penalty) + cause

    def why_not_together(self, members: Sequence[int]) -> dict[int, str]:
        added = {number: self._inserter.added_cost(self._own[number]) for number in members}
        if stuck := [number for number in members if added[number] == np.inf]:
            others = goes_with(self._case, stuck, "which cannot be fitted in")
            return {n: self._why_no_room(n) if n in stuck else others for n in members}
        own = [self._own[number] for number in members]
        penalties = float(self._problem.agents["penalty"][own].sum())

        def together(_: Inserter, problem: Problem) -> float:
            cost = added_together(problem, self._routes, own)
            return np.nan if cost is None else cost

        if (cost := together(self._inserter, self._problem)) == np.inf:
            why = "fit one at a time, but no room was found for them together"
        elif cost >= penalties:
            why = (
                f"are dearer than their penalties: together they would add {round(cost, 2):g} and "
                f"the penalties are {penalties:g}{self._what_is_dear(together, penalties)}"
            )
        elif cost < penalties:
            why = "fit together, but the search ended too soon; raise time_limit_seconds"
        else:
            why = (
                f"fit one at a time, for {round(sum(added.values()), 2):g} in all, but no way was "
                f"found to serve them together for less than their penalties of {penalties:g}"
            )
        bundle = self._case.passengers[members[0]].all_or_none
        rows = f"the rows of its all_or_none {bundle} ({names_of(self._case, members)})"
        return dict.fromkeys(members, f"{rows} {why}")

    def _what_is_dear(self, added: Callable[[Inserter, Problem], float], penalty: float) -> str:
        """The price of time without which it would pay, if there is one."""
        priced = [name for name, rate in DURATION_RATES.items() if self._problem.shifts[rate].any()]
        for names in [(name,) for name in priced] + [tuple(priced)] * (len(priced) > 1):
            if (cost := added(*self._unpriced(names))) < penalty:
                return f". Without {' and '.join(names)} that would be {round(cost, 2):g}"
        return ""

    def _without_rates(self, names: tuple[str, ...]) -> tuple[Inserter, Problem]:
        problem = lenient.with_shifts(self._problem, **{DURATION_RATES[n]: 0.0 for n in names})
        return Inserter(problem, self._routes), problem

    def _why_no_room(self, number: int) -> str:
        own, passenger = self._own[number], self._case.passengers[number]

        def fits(inserter: Inserter) -> bool:
            return inserter.added_cost(own) < np.inf

        is_possible = self._all_are_possible or fits(self._idle(()))
        if not is_possible and (rules := self._against_even_alone(fits)):
            return "; and ".join(rule.alone(number) for rule in rules if rule.alone)
        words = next((words for inserter, words in self._eased if fits(inserter)), None)
        if passenger.kind != "passenger" and self._reloading:
            with_reloads, without = self._reloading
            if fits(with_reloads) and not (self._problem.sample_step and fits(without)):
                why = words(number) if words else busy(self._case, passenger)
                return f"{why}. {self._obstacles.no_reloads(number)}"
        if words:
            return words(number)
        if not is_possible:
            return ""  # slow periods or turns rule out what the bounds' legs allow
        if name := next((name for inserter, name in self._unhindered if fits(inserter)), None):
            return (
                f"the vehicles that have room for it are of a class ({name}) that cannot get "
                "there in time, and the others are busy"
            )
        return busy(self._case, passenger)

    @cached_property
    def _all_are_possible(self) -> bool:
        """Whether `can_be_served` has had the last word."""
        exact = self._problem.triangular and not self._problem.sample_step
        return exact and not any(rule.alone for rule in self._rules)

    def _against_even_alone(self, fits: Callable[[Inserter], bool]) -> tuple[Obstacle, ...]:
        """Rules that must all be eased for an idle fleet to serve them; none if that is no help."""
        needed = tuple(rule for rule in self._rules if rule.alone)
        if not fits(self._idle(needed)):
            return ()
        for rule in reversed(needed):
            fewer = tuple(other for other in needed if other is not rule)
            needed = fewer if fits(self._idle(fewer)) else needed
        return needed

    def _idle_without(self, rules: tuple[Obstacle, ...]) -> Inserter:
        problem = reduce(lambda problem, rule: rule.ease(problem), rules, self._problem)
        return Inserter(problem, [()] * problem.vehicles)

    @cached_property
    def _eased(self) -> list[tuple[Inserter, Words]]:
        """The plan without each rule, and what to say if that would make room."""
        case, routes = self._case, pack(range(len(self._routes)), self._routes)
        eased = [(rule.ease(self._problem), rule.in_plan) for rule in self._rules]
        if not case.settings.shared_stops and case.dummy_ticks and _stops_coincide(self._problem):
            eased.append((lenient.without_dummy_links(self._problem), lambda _: DUMMY_LINKS))
        # A route may need its break to part two stops for alight_first.
        return [
            (Inserter(problem, self._routes), words)
            for problem, words in eased
            if not problem.alight_first or np.isfinite(costed(problem, routes).cost).all()
        ]

    @cached_property
    def _reloading(self) -> tuple[Inserter, Inserter] | None:
        """The plan at the best speeds, where every vehicle may reload and as it is."""
        fleet = [self._case.vehicles[number] for number in self._prepared.vehicles.tolist()]
        if all(vehicle.reloads for vehicle in fleet) or self._case.settings.conflicts:
            return None
        problem = relaxing.at_best_speeds(self._problem)
        reloading = lenient.with_reloads(fleet, problem, self._routes)
        return Inserter(*reloading), Inserter(problem, self._routes)

    @cached_property
    def _unhindered(self) -> list[tuple[Inserter, str]]:
        classes = _classes(self._case, self._prepared)
        return [(Inserter(problem, self._routes), name) for problem, name in classes]


def too_dear(added: float, penalty: float) -> str:
    return (
        f"dearer than its penalty: serving it would add {round(added, 2):g} and the penalty "
        f"is {penalty:g}"
    )


def busy(case: Case, passenger: Passenger, routes: str = "of this plan") -> str:
    load = load_text(case, passenger)
    text = f"the fleet is busy: no route {routes} has time and room for {load}"
    if opens := passenger.first_visit.opens:
        text += f" with a {first_event(passenger)} from {case.time_text(opens)}"
    elif (closes := passenger.delivery.closes) < NO_LIMIT:
        text += f" with a delivery by {case.time_text(closes)}"
    if passenger.seats and all(vehicle.seats == 1 for vehicle in case.vehicles):
        text += ". Each vehicle takes one request at a time: its capacity is 1, as a blank is"
    return text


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
