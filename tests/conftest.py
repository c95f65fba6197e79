import os

# Set before Numba is imported, and inherited by the programs that tests start.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["VRPLITE_STRICT_BOUNDS"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest
from support.cases import write_case

from vrplite_batch.solving.methods.improver import Improver


@pytest.fixture
def folder(tmp_path):
    """A small valid case, which a test may edit."""
    return write_case(tmp_path / "case")


@pytest.fixture(scope="session")
def compiled():
    """Keeps the one-time compilation out of tests that start the program and wait for it."""
    from vrplite_batch.api import solve  # noqa: F401
    from vrplite_batch.kernels.decorators import load_kernels

    load_kernels(lambda: None, cores=2)


@pytest.fixture
def no_first_plan(monkeypatch):
    """On small cases the search finds the optimum, which would hide a false proof."""
    monkeypatch.setattr(Improver, "first_plan", lambda _: None)
