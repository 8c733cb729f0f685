import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files."""
    folder = os.environ.get("TDGVRP_DATA")
    if not folder:
        pytest.skip("needs the public benchmark files: set TDGVRP_DATA (see docs/performance.md)")
    return Path(folder)
