import pytest

pytest.register_assert_rewrite("tests.releases.upgraded", "tests.releases.own_copy")
