import os

# Set before Numba is imported, and inherited by the programs that tests start.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["VRPLITE_STRICT_BOUNDS"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import importlib
from collections import defaultdict

import pytest
from support.cases import tune, write_case

from vrplite_batch.kernels.decorators import load_kernels
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.runs import solver
from vrplite_batch.solving.methods.improver import Improver


def pytest_addoption(parser):
    parser.addoption("--all-seeds", action="store_true", help="also each test's later seeds")


def pytest_configure():
    """Compiles before the workers start, which then load the kernels outside any test's clock."""
    for module in ("api", "runs.track_run", "runs.sizing_run", "solving.bounds.flow.stages"):
        importlib.import_module(f"vrplite_batch.{module}")
    load_kernels(lambda: print("Compiling the kernels with bounds checks."), cores=2)


def pytest_collection_modifyitems(config, items):
    """Keeps the first half of each test's seeds, unless one is asked for by name."""
    if config.getoption("--all-seeds") or any("[" in name for name in config.args):
        return
    seed_of = {
        item: item.callspec.params.get("seed") for item in items if hasattr(item, "callspec")
    }
    seeds = defaultdict(dict)
    for item, seed in seed_of.items():
        seeds[item.function][seed] = None
    later = {test: list(own)[(len(own) + 1) // 2 :] for test, own in seeds.items()}
    items[:] = [i for i in items if i not in seed_of or seed_of[i] not in later[i.function]]


@pytest.fixture
def folder(tmp_path):
    """A small valid case, which a test may edit."""
    return write_case(tmp_path / "case")


@pytest.fixture
def no_first_plan(monkeypatch):
    """On small cases the search finds the optimum, which would hide a false proof."""
    monkeypatch.setattr(Improver, "first_plan", lambda _: None)


@pytest.fixture
def in_parts(monkeypatch):
    """Every case is planned as a large one is, in parts of a few routes."""
    monkeypatch.setattr(solver, "is_large", lambda *_: True)
    sizes = {"part_stops": 24, "slice_stops": 24, "rush_hour_stops": 24, "least_stops": 12}
    tune(monkeypatch, LARGE, least_routes=2, long_route=4, reach=3, **sizes)
