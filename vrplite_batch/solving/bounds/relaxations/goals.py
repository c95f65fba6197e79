"""A goal is a place and a deadline that passengers share, such as a school and its bell."""

import numpy as np

from vrplite_batch.model.arrays import Flags, Ints, IntTable, Longs
from vrplite_batch.model.problem import Problem

LEAST_RIDERS_PER_GOAL = 2.5
MOST_GOALS = 60
TRAITS = ["place", "closes", "service"]
NEVER = -(2**30)


class Goals:
    def __init__(self, problem: Problem) -> None:
        ends = problem.second_stops
        self.rider, self.of = _by_goal(problem)
        self.size = len(self.rider)
        self.stops = ends[self.rider]
        self.stops["opens"] = self.least(ends["opens"])
        self._boarding = self.least(problem.first_stops["opens"])
        self._ticks = problem.tick_table(self.stops, self.stops)
        self._ticks = self._ticks.astype(np.int64) + self.stops["service"][:, None]

    def least(self, values: np.ndarray) -> np.ndarray:
        """Of each goal's passengers."""
        least = values[self.rider]
        np.minimum.at(least, self.of, values)
        return least

    def boarded(self, sets: Longs) -> Ints:
        """When someone for every goal of each bit set can be on board, at the earliest."""
        return np.where(sets[:, None] >> np.arange(self.size) & 1, self._boarding, 0).max(axis=1)

    def owed_sets(self, most: int) -> tuple[Longs, IntTable] | None:
        """The bit sets that can be owed at once, in order, and the latest start at each of their
        goals that leaves time for the others. None if there are more than `most`."""
        bits, closes = 1 << np.arange(self.size), self.stops["closes"]
        levels = [
            (np.zeros(1, dtype=np.int64), np.full((1, self.size), NEVER)),
            (bits, np.where(np.eye(self.size, dtype=np.bool_), closes, NEVER)),
        ]
        while len(levels[-1][0]):
            smaller, smaller_due = levels[-1]
            sets = np.setdiff1d(smaller[:, None] | bits, smaller)
            if len(sets) > 5 * most:
                return None
            due = np.full((len(sets), self.size), NEVER)
            for goal, bit in enumerate(bits):
                rest, known = look_up(smaller, sets ^ bit)
                latest = (smaller_due[rest[known]] - self._ticks[goal]).max(axis=1)
                due[known, goal] = np.minimum(latest, closes[goal])
            due[due < self.stops["opens"]] = NEVER
            kept = due.max(axis=1) >= self.boarded(sets)
            levels.append((sets[kept], due[kept]))
            if sum(len(sets) for sets, _ in levels) > most:
                return None
        sets, due = (np.concatenate(part) for part in zip(*levels, strict=True))
        return np.sort(sets), due[np.argsort(sets)]


def has_few_goals(problem: Problem) -> bool:
    most = min(problem.passengers / LEAST_RIDERS_PER_GOAL, MOST_GOALS)
    return len(_by_goal(problem)[0]) <= most


def _by_goal(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The first passenger of each goal, and each passenger's goal."""
    traits = np.column_stack([problem.second_stops[trait] for trait in TRAITS])
    return np.unique(traits, axis=0, return_index=True, return_inverse=True)[1:]


def look_up(sets: Longs, wanted: Longs) -> tuple[Longs, Flags]:
    """Where each is among the sorted sets, and whether it is there at all."""
    index = np.searchsorted(sets, wanted).clip(max=len(sets) - 1)
    return index, sets[index] == wanted
