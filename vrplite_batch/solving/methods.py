"""The methods that `method` names, put together from the search, the DP and the master."""

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.solving.lagrangian import relax
from vrplite_batch.solving.master.integer import solve_integer
from vrplite_batch.solving.master.tree import Tree
from vrplite_batch.solving.pricing.exploring import complete_graph, thinned_graph
from vrplite_batch.solving.pricing.pricer import Pricer
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.search.search import Search


def run_method(progress: Progress, first_prices: Floats) -> None:
    search = Search(progress)
    progress.offer(search.complete(progress.plan), "search")
    method = progress.settings.method
    if method != "lagrangian":
        search.anneal(200 * progress.problem.passengers)
    graph = complete_graph(progress.relaxed, progress.budget)
    if method == "lagrangian":
        return relax(Pricer(progress), graph, search, first_prices)
    tree = Tree(progress, graph)
    while not progress.finished and not tree.exhausted:
        tree.advance()
