"""Strong branching: candidates are tried on the LP without pricing, and their scores remembered."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from vrplite_batch.solving.master.branching import Branch
from vrplite_batch.solving.master.generation import Node
from vrplite_batch.solving.master.lp import Box, Master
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

        def lift(rules: Restrictions) -> float:
            admitted = columns.take(rules.admits(columns, incumbent.fleet))
            box = box_for(rules, Box(node.box.centre, MASTER.trial_width * node.box.width))
            trial = Master(incumbent, rules, node.cuts).solve(admitted, box, node.basis)
            value = min(trial.value, incumbent.plan.cost) if trial else node.bound
            return max(value - node.bound, 1e-6)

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
