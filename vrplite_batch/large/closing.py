"""The trips of a large plan, and how long they and the results will take."""

import time
from collections.abc import Sequence
from itertools import chain

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.records import case_stops
from vrplite_batch.large.parts import Course
from vrplite_batch.large.region import Region
from vrplite_batch.large.working_plan import Saved
from vrplite_batch.model.case import Case
from vrplite_batch.model.lines import with_legs
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import BREAK
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.trips import laid_out
from vrplite_batch.solving.route.packed import Schedule

SAMPLE_TRIPS, SAMPLE_SHARE = 30, 0.02
# Seconds of writing, with a quarter to spare. A haul's geometry repeats half of its trip.
FOR_A_RUN, FOR_A_LINK, FOR_AN_AGENT, FOR_A_VISIT = 0.9, 4e-6, 2e-5, 7e-5
FOR_A_NODE_PASSED, FOR_A_NODE_OF_A_HAUL = 4.3e-6, 1.5e-7


class Closing:
    def __init__(self, region: Region, budget: Budget) -> None:
        self._region, self._budget = region, budget
        self.tariff, self._names = Tariff(region.case, region.whole), case_stops(region.case)

    def trips(self, plan: Saved) -> tuple[Case, tuple[Trip, ...]]:
        """And the case with the links that they drive."""
        running, threads = self._running(plan), self._budget.threads
        case, roads = self._roads([plan.courses[vehicle] for vehicle in running])
        shares = (running[share::threads] for share in range(threads))
        trips = chain(*self._budget.map(lambda own: self._laid_out(case, roads, plan, own), shares))
        return case, tuple(sorted(trips, key=lambda trip: trip.vehicle))

    def seconds(self, plan: Saved) -> float:
        """For a plan like this one, from a sample of its trips."""
        running, case = self._running(plan), self._region.case
        count = min(SAMPLE_TRIPS, int(SAMPLE_SHARE * len(running)) + 1, len(running))
        sample = np.random.default_rng(0).choice(running, count, replace=False).tolist()
        with_links = self._roads([plan.courses[vehicle] for vehicle in sample])
        for own in with_links[1].classes:
            with_links[1].of(own)  # made once, however many trips there are
        began, trips = time.monotonic(), self._laid_out(*with_links, plan, sample)
        seconds = time.monotonic() - began
        for trip in trips:
            nodes = sum(len(leg.arcs) for leg in trip.legs)
            hauls = len(trip.visits) * self._region.problem.has_hauls
            seconds += nodes * (FOR_A_NODE_PASSED + FOR_A_NODE_OF_A_HAUL * hauls)
        visits = sum(plan.courses[vehicle].shape[1] for vehicle in running)
        seconds *= visits / max(sum(plan.courses[vehicle].shape[1] for vehicle in sample), 1)
        agents, links = len(case.passengers) + len(case.vehicles), len(case.network.arcs.link)
        seconds += FOR_A_LINK * links + FOR_AN_AGENT * agents + FOR_A_VISIT * visits
        return float(seconds + FOR_A_RUN)

    def _running(self, plan: Saved) -> list[int]:
        stays = self._region.problem.stays
        return [v for v in self._region.idle if plan.courses[v].shape[1] > 2 or not stays]

    def _roads(self, courses: Sequence[Course]) -> tuple[Case, FleetRoads]:
        region, stops = self._region, self._region.problem.stops
        if not region.case.network.lines or not courses:
            return region.case, region.roads
        nodes = [stops["place"][visits[stops["kind"][visits] != BREAK]] for visits, _ in courses]
        ends = (
            np.concatenate([own[side] for own in nodes]) for side in (slice(-1), slice(1, None))
        )
        case = with_legs(region.case, *ends)
        return case, FleetRoads(case)

    def _laid_out(
        self, case: Case, roads: FleetRoads, plan: Saved, vehicles: list[int]
    ) -> list[Trip]:
        paths, trips = roads.by_vehicle(PathFinder), []
        for vehicle in vehicles:
            visits, starts = plan.courses[vehicle]
            schedule = Schedule(0.0, self._names[visits].tolist(), starts.tolist())
            trips.append(laid_out(case, self.tariff, paths(vehicle), schedule))
        return trips
