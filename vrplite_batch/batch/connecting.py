"""Reaches a Dask scheduler, for a batch or for one case that is spread."""

import logging
from typing import Any

from vrplite_batch.model.errors import InputError

CONNECT_SECONDS = 4


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with: pip install distributed"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). "
            "Start one with `dask scheduler`, where vrplite-batch is installed, and give the "
            "address that it prints."
        ) from None
