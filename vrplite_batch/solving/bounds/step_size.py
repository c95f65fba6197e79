"""The step of a subgradient method: the paper's harmonic rule, or Polyak's."""

import math

from vrplite_batch.model.settings import Settings

HARMONIC_SCALE, HARMONIC_FLOOR = 10.0, 0.1  # the original program's


class StepSize:
    def __init__(self, settings: Settings, patience: int) -> None:
        """Polyak's steps are halved after `patience` iterations without a better value."""
        self._harmonic, self._patience = settings.step_rule == "harmonic", patience
        self.logged, self.best = 1.0, -math.inf
        self._damping, self._stale, self._steps = 1.0, 0, 0

    def note(self, value: float) -> bool:
        """Of the dual function. True if it is the best so far."""
        self._stale = 0 if value > self.best else self._stale + 1
        self._damping /= 2 if self._stale and not self._stale % self._patience else 1
        self.best = max(self.best, value)
        return not self._stale

    def take(self, distance: float, squared_norm: float) -> float:
        """The factor on the subgradient, where the value is so far below its target."""
        self._steps += 1
        if self._harmonic:
            self.logged = max(1 / self._steps, HARMONIC_FLOOR)
            return HARMONIC_SCALE * self.logged
        self.logged = self._damping * distance / squared_norm
        return self.logged
