"""One round of pricing: both directions to halfway, in two threads, and then forward to the end."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from vrplite_batch.solving.pricing.ng.dominance import Pass, new_candidates
from vrplite_batch.solving.pricing.ng.graph import HaulGraph, new_memory
from vrplite_batch.solving.pricing.ng.labelling import BEAM_DROPPED, WHOLE, make_labels
from vrplite_batch.solving.pricing.ng.labels import Labelling, Labels, LabelStorage
from vrplite_batch.solving.pricing.ng.pricing_graph import PricingGraph, PricingGraphs
from vrplite_batch.solving.pricing.subproblem import NEGATIVE, UNLIMITED, Subproblem
from vrplite_batch.solving.pricing.tuning import NG
from vrplite_batch.solving.road_incumbent import RoadIncumbent

MOST_LABELS = 5_000_000  # in all the rows of one direction

Outcome = TypeVar("Outcome")


class Effort(NamedTuple):
    """The corners that a round may cut. The default cuts none."""

    rough: bool = False
    beam_width: int = UNLIMITED


class Workspace:
    """What rounds keep for one another: memory, and how much of it they needed."""

    def __init__(self, incumbent: RoadIncumbent, graph: HaulGraph, loads: bool) -> None:
        self.incumbent, self.problem = incumbent, incumbent.relaxed
        self.graphs = PricingGraphs(self.problem, incumbent.fleet, loads)
        self.memory = new_memory(self.problem, graph)
        self.room = NG.first_room
        # The backward labels, then the forward ones of up to two threads.
        self.storage = [LabelStorage() for _ in range(1 + min(incumbent.budget.threads, 2))]

    def grow(self) -> bool:
        most = MOST_LABELS // (self.problem.passengers + 1)
        before, self.room = self.room, max(min(4 * self.room, most), self.room)
        return self.room > before


class PricingRound:
    def __init__(
        self, workspace: Workspace, subproblem: Subproblem, graph: HaulGraph, effort: Effort
    ) -> None:
        self._workspace, self._subproblem, self._effort = workspace, subproblem, effort
        graphs, self._budget = workspace.graphs, workspace.incumbent.budget
        self.types = np.flatnonzero(subproblem.allowed.any(axis=1)).tolist()
        self._links = graphs.links(graph.follows, subproblem.prices, backward=False)
        mirrored = graphs.links(graph.follows, subproblem.prices, backward=True)
        self._backward = graphs.backward(subproblem, mirrored)
        self._span = graphs.horizon - graphs.begin
        most_stages = np.clip(
            NG.most_link_visits // (graph.size + 1), NG.least_stages, NG.most_stages
        )
        most_stages = min(most_stages, NG.rough_stages) if effort.rough else most_stages
        least_step = int(mirrored[1]["step"].min(initial=self._span))
        width = np.clip(
            least_step, 2 * self._span // most_stages, self._span // NG.least_stages * 2
        )
        self._shift = max(int(width).bit_length() - 1, 0)
        self._nothing = LabelStorage().labels(0, 0, 0, (0, 0), 0)
        self._endings = [WHOLE]
        self.behind = self._nothing  # the backward labels
        self.used_links = np.empty(0, dtype=np.bool_)  # if given, marks those below the ceiling
        self.label_counts = [0, 0]  # backward and forward, as far as halfway

    @property
    def ending(self) -> int:
        """The worst of any pass."""
        return min(self._endings)

    def labelling(self, vehicle_type: int, store: Labels | None = None) -> Labelling:
        """Forward, for this vehicle type."""
        graph = self._workspace.graphs.forward(self._subproblem, vehicle_type, self._links)
        return self._towards(graph, store or self._nothing, self.behind)

    def each_type(self, half: float, read: Callable[[Labelling], Outcome]) -> dict[int, Outcome]:
        """Reads the forward labels of each type that got to the end. `half` is backward's share."""
        shares = (1.0, 1.0) if self._effort.rough else (half, 1 - half)
        return self.forward(NEGATIVE, read, begun=self._meet(*shares, NEGATIVE))

    def _meet(self, backward: float, forward: float, ceiling: float) -> Labels:
        """Returns the first type's forward labels."""
        behind, ahead = self._store(0), self._store(1)
        if self.types:
            passes = (
                (self._towards(self._backward, behind, self._nothing), int(backward * self._span)),
                (self.labelling(self.types[0], ahead), self._time(forward)),
            )
            self._budget.map(lambda task: self._run(*task, ceiling), passes)
        self.behind, self.label_counts = behind, [int(behind.filled.sum()), int(ahead.filled.sum())]
        return ahead

    def backward_in_full(self, half: float, ceiling: float) -> None:
        """Keeps only labels that can be part of a route below the ceiling, where that is known."""
        ahead = self._nothing
        if len(self.types) == 1 and not self._workspace.graphs.credit:
            ahead = self._meet(half, 1 - half, ceiling)
        else:
            self.behind = self._store(0)
        backward = self._towards(self._backward, self.behind, ahead)
        self._budget.map(lambda dp: self._run(dp, self._span, ceiling), [backward])

    def forward(
        self, ceiling: float, read: Callable[[Labelling], Outcome], begun: Labels | None = None
    ) -> dict[int, Outcome]:
        lanes = len(self._workspace.storage) - 1

        def run_lane(lane: int) -> dict[int, Outcome]:
            outcomes = {}
            for vehicle_type in self.types[lane::lanes]:
                resumed = begun if vehicle_type == self.types[0] else None
                dp = self.labelling(vehicle_type, resumed or self._store(1 + lane))
                self._run(dp, self._time(1), ceiling)
                if self.ending < BEAM_DROPPED:
                    break
                outcomes[vehicle_type] = read(dp)
            return outcomes

        found = self._budget.map(run_lane, range(min(lanes, len(self.types))))
        return dict(sorted(item for outcomes in found for item in outcomes.items()))

    def _towards(self, graph: PricingGraph, store: Labels, opposite: Labels) -> Labelling:
        return Labelling(graph, self._workspace.memory, self._subproblem.cut_duals, store, opposite)

    def _time(self, share: float) -> int:
        return self._workspace.graphs.begin + int(share * self._span)

    def _store(self, index: int) -> Labels:
        workspace, words = self._workspace, self._subproblem.cut_duals.member.shape[1]
        span = (self._time(0), self._time(1)) if index else (0, self._span)
        rows = workspace.problem.passengers + 1
        return workspace.storage[index].labels(rows, workspace.room, words, span, self._shift)

    def _run(self, dp: Labelling, until: int, ceiling: float) -> None:
        if self.ending >= BEAM_DROPPED:
            rough, beam = self._effort
            task = Pass(until, ceiling, rough, beam, self.used_links, *new_candidates(dp.store))
            self._endings.append(make_labels(self._workspace.problem, dp, task, self._budget.halt))
