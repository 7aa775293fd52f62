import signal

import pytest
from hypothesis import settings

from fcapa_model import default_scenario, solve

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl+C, and the programs that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Windows on one screen take the focus from each other, so all that open one run in one process."""
    for item in items:
        if item.path.parent.name == "gui" or item.path.name == "test_install.py":
            item.add_marker(pytest.mark.xdist_group("screen"))


@pytest.fixture(scope="session")
def result():
    return solve(default_scenario())
