"""Whether Numba's private parts may be used. Without them the results are the same, but compiling
and solving take longer."""

import os

import numba

TESTED_VERSIONS = ((0, 66), (0, 67), (0, 68))
PUBLIC_ONLY = "VRPLITE_PUBLIC_NUMBA"  # in the environment, turns them off on any version

SHORTCUTS = numba.version_info.short in TESTED_VERSIONS and not os.environ.get(PUBLIC_ONLY)
