import os
from pathlib import Path

import pytest
from hypothesis import settings

# Before Qt loads: the suite must not open windows on the desktop, nor need one.
os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def cases():
    """The folder of reference drawings and tables."""
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def data():
    """The folder of public test data, which is not part of the project."""
    folder = os.environ.get("RAILCAP_DATA")
    if not folder:
        pytest.skip("RAILCAP_DATA is not set, so the public test data is not available")
    return Path(folder).resolve()
