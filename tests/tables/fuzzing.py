"""How the readers are fuzzed: seeded and quick, or with XLINV_FUZZ=5000 that many new examples for each test."""

import os

from hypothesis import HealthCheck, settings

_LONG = int(os.environ.get("XLINV_FUZZ", "0"))
FUZZ = settings(
    max_examples=_LONG or 60,
    derandomize=not _LONG,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
