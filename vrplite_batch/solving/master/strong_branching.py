"""Strong branching: candidates are tried on the LP without pricing, and their scores remembered."""

import threading
from collections import defaultdict
from dataclasses import replace

import numpy as np

from vrplite_batch.solving.master.branching import Branch
from vrplite_batch.solving.master.generation import Node
from vrplite_batch.solving.master.lp import Master
from vrplite_batch.solving.master.restricted import Box, RestrictedMaster
from vrplite_batch.solving.master.restrictions import Restrictions
from vrplite_batch.solving.master.tuning import MASTER
from vrplite_batch.solving.road_incumbent import RoadIncumbent


class StrongBranching:
    def __init__(self, incumbent: RoadIncumbent) -> None:
        self._incumbent = incumbent
        self._scores: dict[str, list[float]] = defaultdict(list)

    def strongest(self, node: Node, choices: list[Branch], most: int) -> Branch:
        """The one that lifts both sides most. `choices` have the likeliest first."""
        if len(choices) == 1:
            return choices[0]
        incumbent, columns = self._incumbent, node.columns.take(node.active)
        tried = [choice for choice in choices if choice.name in self._scores]
        tried.sort(key=lambda choice: -np.mean(self._scores[choice.name][-2:]))
        fresh = [choice for choice in choices if choice.name not in self._scores]
        fresh = fresh[: most - min(len(tried), most // 2)]
        choices = tried[: most - len(fresh)] + fresh

        wide, own = Box(node.box.centre, MASTER.trial_width * node.box.width), threading.local()
        every = np.ones(columns.size, dtype=np.bool_)

        def value(rules: Restrictions) -> float | None:
            master, admitted = (
                Master(incumbent, rules, node.cuts),
                rules.admits(columns, incumbent.fleet),
            )
            if node.basis is None or rules.route_limits is not node.restrictions.route_limits:
                box = box_for(rules, wide)
                trial = RestrictedMaster(master, columns, admitted, box, node.basis).solve(box)
                return trial.value if trial else None
            if not hasattr(own, "lp"):  # each thread tries its sides on one model
                parent = Master(incumbent, node.restrictions, node.cuts)
                own.lp = RestrictedMaster(parent, columns, every, wide, node.basis)
            return own.lp.value_with(admitted, wide, master.penalties)

        def lift(rules: Restrictions) -> float:
            trial = value(rules)
            return max(0.0 if trial is None else min(trial, incumbent.plan.cost) - node.bound, 1e-6)

        sides = [rules for choice in choices for _, rules in choice.sides]
        scores = np.sqrt(np.reshape(incumbent.budget.map(lift, sides), (-1, 2)).prod(axis=1))
        for choice, score in zip(choices, scores.tolist(), strict=True):
            self._scores[choice.name].append(score)
        return choices[int(np.argmax(scores))]


def box_for(rules: Restrictions, box: Box) -> Box:
    """With a dual of zero for a new RouteLimit."""
    branching_duals = np.pad(
        box.centre.branching_duals, (0, len(rules.route_limits) - len(box.centre.branching_duals))
    )
    return replace(box, centre=replace(box.centre, branching_duals=branching_duals))
