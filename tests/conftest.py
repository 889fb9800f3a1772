import os
import signal

import pytest

pytest_plugins = ["marks"]
pytest.register_assert_rewrite("boards_support", "blocks_support", "cli_support")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

# A shell's background jobs ignore Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One for the whole session: the workers' folders have a parent in common."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LEDSPICE_CACHE", str(shared / "cache"))
        yield
