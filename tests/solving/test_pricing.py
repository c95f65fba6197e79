import numpy as np
import pytest
from support.brute_force import Judge
from support.cases import incumbent_of, random_case

from vrplite_batch.kernels.shortcuts import SHORTCUTS
from vrplite_batch.solving.master.cuts import no_cuts, route_credits
from vrplite_batch.solving.master.lp import plain_master
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.pricing.pickup_delivery.pricer import StatePricer
from vrplite_batch.solving.route.packed import costed, pack


class Priced:
    """A random case at random prices, with every route's reduced cost by brute force."""

    def __init__(self, folder, seed, rules, **settings):
        folder = random_case(folder, seed, rules, passengers=5)
        case, prepared, self.incumbent = incumbent_of(folder, **settings)
        fleet, numbers = self.incumbent.fleet, prepared.passengers.tolist()
        prices = np.random.default_rng(seed).uniform(0, 90, len(numbers))
        graph = complete_graph(prepared.relaxed, self.incumbent.budget)
        self.subproblem = plain_master(self.incumbent).subproblem(
            graph, Duals(prices, np.zeros(fleet.types))
        )
        self.reduced = []
        for vehicle in prepared.vehicles[fleet.leader]:
            costs = Judge(case).best_routes(vehicle)
            sets = {frozenset(map(numbers.index, riders)): cost for riders, cost in costs.items()}
            idle = sets.pop(frozenset())
            self.reduced.append(
                {s: cost - idle - prices[list(s)].sum() for s, cost in sets.items()}
            )
        self.least = np.array([min([0, *by_set.values()]) for by_set in self.reduced])


@pytest.mark.parametrize(
    "rules",
    [(), ("ride",), ("tod", "flex"), ("tod", "ride", "flex"), ("mixed", "ride")],
    ids="+".join,
)
@pytest.mark.parametrize("seed", range(10))
def test_the_exact_dp_finds_each_vehicles_best_route(tmp_path, seed, rules):
    case = Priced(tmp_path, seed, rules)
    priced = StatePricer(case.incumbent).price(case.subproblem, exact=True)
    assert priced.best == pytest.approx(case.least)
    assert priced.bounds == pytest.approx(case.least, abs=1e-6)
    assert (costed(case.incumbent.relaxed, priced.routes).cost <= priced.routes.cost + 1e-9).all()


@pytest.mark.parametrize("seed", range(15))
def test_a_beam_of_one_claims_no_false_bound(tmp_path, seed):
    case = Priced(tmp_path, seed, (), beam_width=1)
    priced = StatePricer(case.incumbent).price(case.subproblem, exact=False)
    assert (priced.bounds <= case.least + 1e-9).all()
    assert (priced.best >= case.least - 1e-9).all()


@pytest.mark.parametrize("rules", [(), ("ride", "flex"), ("mixed",)], ids="+".join)
@pytest.mark.parametrize("seed", range(15))
def test_listing_gives_every_set_of_passengers_within_the_gap(tmp_path, seed, rules):
    case, gap = Priced(tmp_path, seed, rules), 5.0
    routes, reach = StatePricer(case.incumbent).enumerate_routes(case.subproblem, gap, 10_000)
    kinds = case.incumbent.fleet.type_of[routes.vehicle].tolist()
    listed = {(kind, frozenset(s >> 1 for s in routes.route(i))) for i, kind in enumerate(kinds)}
    wanted = {
        (k, s) for k, by_set in enumerate(case.reduced) for s, cost in by_set.items() if cost < gap
    }
    assert reach == gap
    assert listed == wanted


@pytest.mark.skipif(not SHORTCUTS, reason="Numba's own indexing is in use")
def test_a_computed_negative_index_in_the_solver_is_caught():
    routes = pack([0], [(-2,)])
    with pytest.raises(IndexError):
        route_credits(routes, np.ones(3), no_cuts(3).cut_duals(np.empty(0)))
