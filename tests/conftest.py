"""Settings and fixtures that every test shares."""

import os

import pytest
from hypothesis import HealthCheck, settings

from tests.public_data import SHARED_DATA

os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The public test sets, which are not part of the project."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the public test data is not at ../shared/data")
    return SHARED_DATA
