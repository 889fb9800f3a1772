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
    """The commands note what they have written there."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield
