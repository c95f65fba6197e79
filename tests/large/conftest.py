import pytest
from support.cases import tune

from vrplite_batch.large.tuning import LARGE
from vrplite_batch.runs import solver


@pytest.fixture
def in_parts(monkeypatch):
    """Every case is planned as a large one is, in parts of a few routes."""
    monkeypatch.setattr(solver, "is_large", lambda *_: True)
    sizes = {"part_stops": 24, "slice_stops": 24, "rush_hour_stops": 24, "least_stops": 12}
    tune(monkeypatch, LARGE, least_routes=2, long_route=4, reach=3, **sizes)
