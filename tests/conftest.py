import pytest
from hypothesis import settings

from fcapa_model import default_scenario, solve

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def result():
    return solve(default_scenario())
