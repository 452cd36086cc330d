"""The tests of this folder share one start of the compose file's services."""

import pytest

from tests.stack import BACKGROUND, postgres_folder, running_stack


@pytest.fixture(scope="package")
def shared_stack(tmp_path_factory):
    if postgres_folder() is None:
        pytest.skip("PostgreSQL's server is not installed")
    with running_stack(tmp_path_factory.mktemp("stack")) as stack:
        yield stack


@pytest.fixture
def stack(shared_stack):
    """Every service is up, whatever the last test stopped. The database keeps what earlier tests stored."""
    for name in ("postgres", "valkey", "web", *BACKGROUND):
        if not shared_stack.running(name):
            shared_stack.start(name)
    yield shared_stack
    print(shared_stack.log_tails())  # pytest shows it if the test failed.
