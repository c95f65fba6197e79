"""One thread's memory for the DP. Pages that no label touches cost nothing."""

import numpy as np

from vrplite_batch.kernels.heap import new_heap
from vrplite_batch.model.arrays import LongTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.pricing.pickup_delivery.completion import (
    COMPLETION,
    SUMMARY,
    TIME_STAGES,
    Completions,
)
from vrplite_batch.solving.pricing.pickup_delivery.labels import LABEL, Labels
from vrplite_batch.solving.pricing.pickup_delivery.limits import new_limits
from vrplite_batch.solving.route.rides import RIDE, TRACKED_RIDES

ALL_COMPLETIONS = 24_000_000  # shared out among the threads
MOST_LABELS = 2_000_000  # for each of two threads; fewer each for more
BIT_WORDS_PER_LABEL = 4  # wider rows leave room for fewer labels


class Workspace:
    def __init__(self, problem: Problem, threads: int) -> None:
        passengers = problem.passengers
        self._spare = passengers + 4  # the labels that one extension can add
        completions = min(ALL_COMPLETIONS // max(threads, 2), 20_000 * passengers**2)
        labels = min(8 * MOST_LABELS // max(threads + 6, 8), 20_000 * passengers**2) + self._spare
        self._completions = np.empty(completions, dtype=COMPLETION)
        self._completion_bits = np.empty(completions * BIT_WORDS_PER_LABEL, dtype=np.int64)
        self._labels = np.zeros(labels, dtype=LABEL)
        self._label_bits = np.empty(labels * BIT_WORDS_PER_LABEL, dtype=np.int64)
        self._rides = np.empty((labels, TRACKED_RIDES), dtype=RIDE)
        self._limits = new_limits(problem, labels)
        self._buckets = np.zeros(1 << labels.bit_length(), dtype=np.int32)
        self._heap = new_heap(labels)
        self._route, self._starts = np.empty((2, 2 * passengers + 2), dtype=np.int32)

    def completions(self, states: int, width: int) -> Completions:
        bits = _rows(self._completion_bits, width, len(self._completions))
        stage_first, stage_last = np.zeros((2, TIME_STAGES), dtype=np.int32)
        summary = np.zeros(states, dtype=SUMMARY)
        return Completions(self._completions[: len(bits)], bits, summary, stage_first, stage_last)

    def labels(self, width: int, most: int) -> tuple[Labels, int]:
        """The store, and how many labels may be made before the DP must stop."""
        bits = _rows(self._label_bits, width, min(most + self._spare, len(self._labels)))
        buckets = self._buckets[: 1 << len(bits).bit_length()]
        store = Labels(
            self._labels,
            bits,
            self._rides,
            self._limits,
            buckets,
            self._heap,
            self._route,
            self._starts,
        )
        return store, len(bits) - self._spare


def _rows(words: np.ndarray, width: int, most: int) -> LongTable:
    rows = min(most, len(words) // max(width, 1))
    return words[: rows * width].reshape(rows, width)
