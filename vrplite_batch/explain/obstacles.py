"""The rules that can keep a passenger out of a plan: how each is eased, and what to say of it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.explain import lenient
from vrplite_batch.explain.releases import why_released_late
from vrplite_batch.explain.takers import takers
from vrplite_batch.explain.words import break_name, further_loads
from vrplite_batch.model.case import Case, Vehicle
from vrplite_batch.model.parts import restrict
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route import relaxing

Words = Callable[[int], str]  # for a passenger, by the case's number

OTHER_VEHICLES = "the vehicles that have room are not among those that may serve it"
TOO_FAR = "it would take any vehicle that has room beyond its max_distance"
TOO_LONG = "it would keep any vehicle that has room beyond its max_duration"
OUT_OF_TURN = (
    "alight_first is in the way: wherever there is time and room for it, a pickup would come "
    "straight before another's delivery on the same node"
)


class Obstacle(NamedTuple):
    ease: Callable[[Problem], Problem]
    in_plan: Words
    alone: Words | None = None  # where it can bar one who has the fleet to themselves


class Obstacles:
    def __init__(self, case: Case, prepared: Prepared) -> None:
        self._case, self._prepared = case, prepared
        self._fleet = [case.vehicles[number] for number in prepared.vehicles.tolist()]

    def __iter__(self) -> Iterator[Obstacle]:
        """Those that the case has, the plainest first."""
        prepared, fleet = self._prepared, self._fleet
        stated = restrict(prepared.whole, prepared.passengers, prepared.vehicles)
        if stated.permits.size:
            yield Obstacle(relaxing.without_skills, lambda _: OTHER_VEHICLES)
        if stated.agents["release"].any():
            ease = partial(lenient.without_releases, stated)
            yield Obstacle(ease, self._release, partial(why_released_late, self._case, prepared))
        if any(vehicle.reloads and vehicle.max_reloads < NO_LIMIT for vehicle in fleet):
            yield Obstacle(partial(lenient.with_shifts, max_reloads=NO_LIMIT), self._max_reloads)
        if stated.loads.size:
            yield Obstacle(relaxing.without_further_loads, self._further_loads)
        if any(vehicle.max_stops < NO_LIMIT for vehicle in fleet):
            yield Obstacle(relaxing.without_stop_limit, self._max_stops, self._max_stops_alone)
        if any(vehicle.battery for vehicle in fleet):
            ease = partial(lenient.without_battery, fleet)
            yield Obstacle(ease, self._battery, self._battery_alone)
        if any(vehicle.max_distance < np.inf for vehicle in fleet):
            yield _always(partial(lenient.without_max_distance, fleet), lambda _: TOO_FAR)
        if any(vehicle.max_duration < NO_LIMIT for vehicle in fleet):
            yield _always(partial(lenient.without_duration, stated), lambda _: TOO_LONG)
        for kept in reversed(range(stated.shifts["breaks"].max(initial=0))):
            yield _always(partial(lenient.with_first_breaks, kept), partial(self._break, kept))
        if stated.alight_first:
            yield Obstacle(relaxing.without_alight_first, lambda _: OUT_OF_TURN)

    def _takers(self, number: int) -> list[Vehicle]:
        return [self._case.vehicles[v] for v in takers(self._case, self._prepared, number)]

    def _release(self, number: int) -> str:
        if release := self._case.passengers[number].release:
            return (
                f"its release_time is {self._case.time_text(release)}, and no trip of this plan "
                "that has room for it can leave so late and be on time"
            )
        return "the trips that have room for it wait too long for the release_time of other orders"

    def _max_reloads(self, number: int) -> str:
        most = _figures(v.max_reloads for v in self._takers(number) if v.max_reloads < NO_LIMIT)
        return (
            "it needs a further trip, and the vehicles that have time for one have used up their "
            f"max_reloads of {most}"
        )

    def _further_loads(self, number: int) -> str:
        loads = further_loads(self._case, self._case.passengers[number])
        return f"no route that has time for it has room for its {loads}"

    def no_reloads(self, number: int) -> str:
        """A sentence to follow the words that there is no room."""
        barred = any(not vehicle.max_reloads for vehicle in self._takers(number))
        setting = "a max_reloads above 0" if barred else "reload_minutes"
        return f"With {setting}, a vehicle that has the time could make a further trip for it"

    def _max_stops(self, number: int) -> str:
        most = _figures(v.max_stops for v in self._takers(number) if v.max_stops < NO_LIMIT)
        return f"it would take any vehicle that has room beyond its max_stops of {most}"

    def _max_stops_alone(self, number: int) -> str:
        needed = 1 + (self._case.passengers[number].kind == "passenger")
        most = _figures(v.max_stops for v in self._takers(number) if v.max_stops < needed)
        return (
            f"it needs {needed} stop{'s' * (needed > 1)}, and the vehicles that could serve it "
            f"have a max_stops of {most}"
        )

    def _battery(self, number: int) -> str:
        batteries = [vehicle.battery for vehicle in self._takers(number) if vehicle.battery]
        if self._case.chargers:
            return (
                "it would run down the battery of any vehicle that has room "
                f"({_figures(own.kwh for own in batteries)} kWh), and no charge was found that fits"
            )
        return (
            "it would run down the battery of any vehicle that has room "
            f"({_figures(own.start_kwh for own in batteries)} kWh), and there are no chargers"
        )

    def _battery_alone(self, number: int) -> str:
        """With the figures of the vehicle that lacks least."""
        case, whole, lacks = self._case, self._prepared.whole, []
        stops = whole.first_stops[number], whole.second_stops[number]
        for own in takers(case, self._prepared, number):
            if battery := case.vehicles[own].battery:
                course = np.array([whole.origins[own], *stops, whole.destinations[own]])["place"]
                legs = whole.place_distances(course[:-1], course[1:], whole.shifts["profile"][own])
                if (kwh := battery.kwh_per_distance * float(legs.sum())) > battery.start_kwh:
                    lacks.append((kwh - battery.start_kwh, kwh, battery.start_kwh, own))
        if not lacks:  # it is the way by a reload that is too long
            return self._battery(number)
        _, kwh, has, own = min(lacks)
        help_ = "no way to charge in time was found" if case.chargers else "there are no chargers"
        return (
            f"the battery does not last even for it alone: that takes {round(kwh, 3):g} kWh, "
            f"vehicle {case.vehicles[own].id} starts with {has:g}, and {help_}"
        )

    def _break(self, kept: int, number: int) -> str:
        case, lists = self._case, [vehicle.breaks for vehicle in self._takers(number)]
        name = break_name(kept, max(kept + 1, *map(len, lists)))
        night = next(
            (v.stranded_break for v in case.vehicles if v.stranded_break is not None), None
        )
        due, text = {own[kept].closes for own in lists if len(own) > kept}, ""
        if night is not None:
            text = f", due before it leaves. {case.next_day_advice(night)}"
        elif len(due) == 1 and name != "break":
            text = f", due by {case.time_text(min(due))}"
        return f"it would make any vehicle that has room miss its {name}{text}"


def _always(ease: Callable[[Problem], Problem], words: Words) -> Obstacle:
    return Obstacle(ease, words, words)


def _figures(values: Iterable[float]) -> str:
    """Such as "4", or "4 to 6"."""
    known = sorted(values)
    return " to ".join(f"{value:g}" for value in dict.fromkeys(known[:1] + known[-1:]))
