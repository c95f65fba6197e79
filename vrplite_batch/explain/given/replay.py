"""The rows of a trajectory as paths on the track, with each thing that makes them impossible."""

from collections.abc import Iterator, Sequence

import numpy as np

from vrplite_batch.compile.records import case_stops
from vrplite_batch.conflicts.obstacles import collisions
from vrplite_batch.conflicts.paths import END, ENTER, MOVE, SERVE, Path
from vrplite_batch.conflicts.track import Track
from vrplite_batch.explain.no_plan import in_the_way
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import NO_STOP, GivenPlan, Step, is_named
from vrplite_batch.model.stops import first_stop, partner_of


class _ImpossibleError(Exception):
    """A step that the vehicle cannot take. Those after it cannot be judged."""


class Replay:
    def __init__(self, case: Case, track: Track, given: GivenPlan) -> None:
        self._case, self._track, self._given = case, track, given
        self._names, self._node_ids = case_stops(case).tolist(), case.network.nodes.ids

    def paths(self, orders: Sequence[Ints]) -> tuple[list[Path], list[str]]:
        """They pass by the stops that are not in `orders`."""
        paths, faults = [], []
        for vehicle, order in enumerate(orders):
            try:
                paths.append(np.array([*self._moves(vehicle, set(order.tolist()))], MOVE))
            except _ImpossibleError as error:
                place, problem = error.args
                faults.append(f"{place}: vehicle {self._case.vehicles[vehicle].id} {problem}.")
                paths.append(np.empty(0, MOVE))
        met = collisions(self._track, paths)
        return paths, faults + [f"{self._given.name}: {in_the_way(self._case, m)}." for m in met]

    def _moves(self, vehicle: int, wanted: set[int]) -> Iterator[tuple[int, int]]:
        track, origin = self._track, first_stop(self._track.passengers + vehicle)
        if not (steps := self._given.steps.get(vehicle)):
            raise _ImpossibleError(self._given.name, "has no rows")
        node, time = int(track.stops["place"][origin]), int(track.stops["opens"][origin])
        if steps[0].link_id or steps[0].time < time or not self._is_at(steps[0], node):
            since = f"node {self._node_ids[node]}, at {self._case.time_text(time)} or later"
            raise _ImpossibleError(steps[0].place, f"must begin with a row at {since}")
        yield ENTER, (time := steps[0].time)
        for step in steps:
            if step.link_id and step.stop == NO_STOP:
                way = self._way(step, node, time)
                node, time = int(track.ways["head"][way]), step.time
                yield way, time - int(track.ways["ticks"][way])
            elif step.stop == NO_STOP and not self._is_at(step, node):
                raise _ImpossibleError(step.place, f"gets to node {step.node_id} without a link_id")
            elif step.stop != NO_STOP and (stop := self._names[step.stop]) in wanted:
                self._check_stop(step.place, stop, node, time, step.time)
                yield SERVE - stop, step.time
                time = step.time + int(track.stops["service"][stop])
        end = max(time, int(track.stops["opens"][partner_of(origin)]))
        self._check_stop(steps[-1].place, partner_of(origin), node, time, end)
        yield END, time

    def _is_at(self, step: Step, node: int) -> bool:
        return is_named(step.node_id, self._node_ids[node])

    def _way(self, step: Step, node: int, ready: int) -> int:
        network, ways = self._case.network, self._track.ways
        leaving = range(*self._track.first[node : node + 2].tolist())
        named = [
            way
            for way in leaving
            if self._is_at(step, ways["head"][way])
            and is_named(step.link_id, network.links.ids[network.arcs.link[ways["arc"][way]]])
        ]
        if not named:
            ends = f"from node {self._node_ids[node]} to {step.node_id}"
            raise _ImpossibleError(step.place, f"has no link {step.link_id} {ends}")
        way = min(named, key=lambda way: ways["ticks"][way])
        if (earliest := ready + int(ways["ticks"][way])) > step.time:
            when = self._case.time_text(earliest)
            raise _ImpossibleError(step.place, f"cannot be at node {step.node_id} before {when}")
        return way

    def _check_stop(self, place: str, stop: int, node: int, ready: int, start: int) -> None:
        own, text = self._track.stops[stop], self._case.time_text
        if own["place"] != node:
            here, there = self._node_ids[node], self._node_ids[own["place"]]
            raise _ImpossibleError(place, f"is at node {here}, and its stop is at {there}")
        if start < (earliest := max(ready, int(own["opens"]))):
            raise _ImpossibleError(place, f"cannot start this stop before {text(earliest)}")
        if start > own["closes"]:
            late = f"stops at {text(start)}, and the time window closes at {text(own['closes'])}"
            raise _ImpossibleError(place, late)
