"""One round of the DP: both directions to halfway, in two threads, and then forward to the end."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.solving.pricing.ng.dominance import new_candidates
from vrplite_batch.solving.pricing.ng.graph import HaulGraph
from vrplite_batch.solving.pricing.ng.labelling import BEAM_DROPPED, WHOLE, Pass, make_labels
from vrplite_batch.solving.pricing.ng.labels import Labels, LabelStorage
from vrplite_batch.solving.pricing.ng.memory import new_memory
from vrplite_batch.solving.pricing.ng.pricing_graph import PricingGraph, PricingGraphs
from vrplite_batch.solving.pricing.subproblem import UNLIMITED, Subproblem
from vrplite_batch.solving.road_incumbent import RoadIncumbent

FIRST_ROOM = 400  # labels for each haul
MOST_LABELS = 5_000_000  # in all the rows of one direction
LEAST_STAGES, ROUGH_STAGES, MOST_STAGES = 32, 128, 512
MOST_LINK_VISITS = 100_000_000  # links x stages

NO_FLAGS = np.empty(0, dtype=np.bool_)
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
        self.room = FIRST_ROOM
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
        self.kinds = np.flatnonzero(subproblem.allowed.any(axis=1)).tolist()
        self._links = graphs.links(graph.follows, subproblem.prices, backward=False)
        mirrored = graphs.links(graph.follows, subproblem.prices, backward=True)
        self._backward = graphs.backward(subproblem, mirrored)
        self._span = graphs.horizon - graphs.begin
        most_stages = np.clip(MOST_LINK_VISITS // (graph.size + 1), LEAST_STAGES, MOST_STAGES)
        most_stages = min(most_stages, ROUGH_STAGES) if effort.rough else most_stages
        least_step = int(mirrored[1]["step"].min(initial=self._span))
        width = np.clip(least_step, 2 * self._span // most_stages, self._span // LEAST_STAGES * 2)
        self._shift = max(int(width).bit_length() - 1, 0)
        self._nothing = LabelStorage().labels(0, 0, 0, (0, 0), 0)
        self._endings = [WHOLE]
        self.behind = self._nothing  # the backward labels
        self.label_counts = [0, 0]  # backward and forward, as far as halfway

    @property
    def ending(self) -> int:
        """The worst of any pass."""
        return min(self._endings)

    def pricing_graph(self, kind: int) -> PricingGraph:
        return self._workspace.graphs.forward(self._subproblem, kind, self._links)

    def each_kind(
        self, half: float, ceiling: float, read: Callable[[PricingGraph, Labels, Labels], Outcome]
    ) -> dict[int, Outcome]:
        """Reads the forward labels of each kind that got to the end. `half` is backward's share."""
        shares = (1.0, 1.0) if self._effort.rough else (half, 1 - half)
        return self.forward(ceiling, read, begun=self._meet(*shares, ceiling))

    def _meet(self, backward: float, forward: float, ceiling: float) -> Labels:
        """Returns the first kind's forward labels."""
        self.behind, ahead = self._store(0), self._store(1)
        if not self.kinds:
            return ahead
        passes = (
            (self._backward, self.behind, int(backward * self._span)),
            (self.pricing_graph(self.kinds[0]), ahead, self._time(forward)),
        )
        self._budget.map(lambda task: self._run(*task, self._nothing, ceiling), passes)
        self.label_counts = [int(self.behind.filled.sum()), int(ahead.filled.sum())]
        return ahead

    def backward_in_full(self, half: float, ceiling: float) -> None:
        """Keeps only labels that can be part of a route below the ceiling, where that is known."""
        ahead = self._nothing
        if len(self.kinds) == 1 and not self._workspace.graphs.credit:
            ahead = self._meet(half, 1 - half, ceiling)
        else:
            self.behind = self._store(0)
        self._budget.map(
            lambda _: self._run(self._backward, self.behind, self._span, ahead, ceiling), [None]
        )

    def forward(
        self,
        ceiling: float,
        read: Callable[[PricingGraph, Labels, Labels], Outcome],
        begun: Labels | None = None,
        used_links: Flags = NO_FLAGS,
    ) -> dict[int, Outcome]:
        lanes = len(self._workspace.storage) - 1

        def run_lane(lane: int) -> dict[int, Outcome]:
            outcomes = {}
            for kind in self.kinds[lane::lanes]:
                resumed = begun if kind == self.kinds[0] else None
                pricing_graph, store = self.pricing_graph(kind), resumed or self._store(1 + lane)
                self._run(pricing_graph, store, self._time(1), self.behind, ceiling, used_links)
                if self.ending < BEAM_DROPPED:
                    break
                outcomes[kind] = read(pricing_graph, store, self.behind)
            return outcomes

        found = self._budget.map(run_lane, range(min(lanes, len(self.kinds))))
        return dict(sorted(item for outcomes in found for item in outcomes.items()))

    def _time(self, share: float) -> int:
        return self._workspace.graphs.begin + int(share * self._span)

    def _store(self, index: int) -> Labels:
        workspace, words = self._workspace, self._subproblem.cut_duals.member.shape[1]
        span = (self._time(0), self._time(1)) if index else (0, self._span)
        rows = workspace.problem.passengers + 1
        return workspace.storage[index].labels(rows, workspace.room, words, span, self._shift)

    def _run(
        self,
        pricing_graph: PricingGraph,
        store: Labels,
        until: int,
        opposite: Labels,
        ceiling: float,
        used_links: Flags = NO_FLAGS,
    ) -> None:
        if self.ending < BEAM_DROPPED:
            return
        workspace, cut_duals = self._workspace, self._subproblem.cut_duals
        scratch = new_candidates(len(store.filled), store.bits.shape[2])
        task = Pass(until, ceiling, *self._effort, used_links)
        ending = make_labels(
            workspace.problem,
            pricing_graph,
            workspace.memory,
            cut_duals,
            store,
            opposite,
            scratch,
            task,
            self._budget.halt,
        )
        self._endings.append(ending)
