import pytest

pytest.register_assert_rewrite("boards_support", "blocks_support", "cli_support")
