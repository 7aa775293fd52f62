import atexit
import contextlib
import os
import signal
import subprocess

import pytest
from hypothesis import settings

from fcapa_model import default_scenario, solve
from fcapa_model.studies.running import runner

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl+C, and the programs that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_configure(config):
    """Windows on one screen take the focus from each other, so each of pytest's processes gets its own."""
    if "PYTEST_XDIST_WORKER" not in os.environ or "FCAPA_VIRTUAL_SCREEN" not in os.environ:
        return
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", *os.environ["FCAPA_VIRTUAL_SCREEN"].split()]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    atexit.register(server.terminate)  # not sooner: Qt ends a process that loses its screen
    os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"


@pytest.fixture(scope="module")
def shared_workers():
    """One pool for a file's local studies, since starting workers takes longer than most of them."""
    open_pool = runner.open_pool
    with contextlib.ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        pools = {}

        def reuse(count, scheduler=None, *others):
            if scheduler:
                return open_pool(count, scheduler, *others)
            if count not in pools:
                pools[count] = stack.enter_context(open_pool(count))
            return contextlib.nullcontext(pools[count])

        patch.setattr(runner, "open_pool", reuse)
        yield


@pytest.fixture(scope="session")
def result():
    return solve(default_scenario())
