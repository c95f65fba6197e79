"""The methods that `method` names, put together from the search, the DP and the master."""

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.rules import Bound
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.projections import projections, without_errands
from vrplite_batch.solving.bounds.subgradient import relax
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.master.generation import generate_columns
from vrplite_batch.solving.master.integer import solve_integer
from vrplite_batch.solving.master.lp import Master, plain_master
from vrplite_batch.solving.methods.auto import Auto
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.methods.tuning import AUTO
from vrplite_batch.solving.pricing.choosing import exact_graph, suits_haul_dp
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.ng.graph import MOST_HAULS
from vrplite_batch.solving.pricing.pickup_delivery.exploring import thinned_graph
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import costed
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.steps import in_time


def run_method(incumbent: RoadIncumbent, first_prices: Floats) -> None:
    """Any method but arc_milp. `first_prices` are where the subgradient steps begin."""
    method, improver = incumbent.settings.method, Improver(incumbent)
    if method == "lagrangian" and not incumbent.problem.has_errands:
        incumbent.offer(improver.search.complete(incumbent.plan))
    else:
        improver.first_plan()
    bounder = None
    if method == "branch_and_price":
        _exhaust(incumbent)
    if method == "search":
        _search(incumbent, improver)
    elif method == "auto":
        bounder = _auto(incumbent, improver)
    elif incumbent.problem.has_errands:
        _project(incumbent, improver, first_prices)
    else:
        bounder = _price(incumbent, improver.search, first_prices)
    if bounder:
        bounder.log_states()


def _exhaust(incumbent: RoadIncumbent) -> None:
    from vrplite_batch.solving.bounds.exhaustive.sets import exhaustive_steps, suits_exhaustive

    if suits_exhaustive(incumbent):
        with incumbent.budget.share(AUTO.exhaustive_share):
            in_time(incumbent.budget, exhaustive_steps(incumbent))


def _price(incumbent: RoadIncumbent, search: Search, first_prices: Floats) -> Bounder | None:
    if bounder := _bounder(incumbent):
        if incumbent.settings.method == "lagrangian":
            relax(bounder.pricer, bounder.graph, search, first_prices)
        elif incumbent.settings.method == "column_generation":
            _generate_columns(bounder)
        else:
            _branch_and_price(bounder)
    return bounder


def _project(incumbent: RoadIncumbent, improver: Improver, first_prices: Floats) -> None:
    """The method gives the bound, on a problem without errands, and the search gives the plan."""
    view = projections(incumbent)[-1]
    with incumbent.budget.share(AUTO.projection_share):
        if not incumbent.finished:
            _price(view, Search(view), first_prices)
    incumbent.lagrangian_log += view.lagrangian_log
    incumbent.lagrangian_routes += [[()] * incumbent.problem.vehicles] * len(view.lagrangian_log)
    search_on(incumbent, improver)


def _search(incumbent: RoadIncumbent, improver: Improver) -> None:
    with improver.share(AUTO.successors_share):
        bound_by_successors(without_errands(incumbent)[0])
    search_on(incumbent, improver)


def search_on(incumbent: RoadIncumbent, improver: Improver, patience: int | None = None) -> None:
    if not incumbent.settings.counted:
        improver.anneal_until_fruitless(patience)
    else:
        _count_out(incumbent, improver)


def _count_out(incumbent: RoadIncumbent, improver: Improver) -> None:
    if left := max((incumbent.settings.search_iterations or 0) - improver.search.iterations, 0):
        improver.anneal_again(left)


def _auto(incumbent: RoadIncumbent, improver: Improver) -> Bounder | None:
    if not incumbent.settings.counted:
        return Auto(incumbent, improver).solve()
    # What follows the counted search depends on the clock, so its plan stands only with a proof.
    _count_out(incumbent, improver)
    repeatable = incumbent.plan
    bounder = Auto(incumbent, improver).solve()
    if not incumbent.proven:
        incumbent.return_to(repeatable)
    return bounder


def _bounder(incumbent: RoadIncumbent) -> Bounder | None:
    problem, budget = incumbent.relaxed, incumbent.budget
    with budget.share(AUTO.named_graph_share):
        graph = exact_graph(problem, budget)
    if graph is None and suits_haul_dp(problem):
        incumbent.warnings.append(
            f"The DP takes at most {MOST_HAULS:,} hauls. The plan is the search's first, and the "
            "lower bound is the weaker one by successors. `method: auto` searches on."
        )
        bound_by_successors(incumbent)
    elif graph is None:
        incumbent.warnings.append(
            "Passengers can share rides in too many ways for the exact DP in this time. It tried "
            "only near companions, and the lower bound is the weaker one by successors."
        )
        bound_by_successors(incumbent)
        graph = thinned_graph(problem, budget)
    return Bounder(incumbent, graph) if graph else None


def _warm_up(bounder: Bounder) -> None:
    incumbent = bounder.incumbent
    if incumbent.problem.passengers >= AUTO.warm_start_passengers and not bounder.counts_first:
        with incumbent.budget.share(AUTO.warm_start_share):
            in_time(incumbent.budget, bounder.ascend(for_tree=True))


def _generate_columns(bounder: Bounder) -> None:
    _warm_up(bounder)
    incumbent, budget, root = bounder.incumbent, bounder.incumbent.budget, bounder.root()

    def on_round(bound: float, duals: Duals) -> None:
        incumbent.raise_bound(Bound.DP, bound, duals.prices)
        incumbent.record("column_generation", columns=root.columns.size)

    with budget.share(AUTO.generation_share):
        in_time(budget, generate_columns(bounder.pricer, root, on_round))
    if root.lp is not None and not incumbent.finished:
        real = root.columns.take(costed(incumbent.relaxed, root.columns).cost < np.inf)
        reduced = Master(incumbent, root.restrictions, root.cuts).reduced_costs(real, root.lp.duals)
        columns = real.take(np.argsort(reduced, kind="stable")[: AUTO.integer_columns])
        solve_integer(plain_master(incumbent), columns, "column_generation")


def _branch_and_price(bounder: Bounder) -> None:
    _warm_up(bounder)
    in_time(bounder.incumbent.budget, bounder.tree().steps())
