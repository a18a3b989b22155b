import pytest

from tests.hosts.excel import wine


@pytest.fixture(scope="session")
def computer():
    """Windows, after `xlinv install excel`. Its tests are slow, and of the group "wine"."""
    with wine.running() as running:
        status, said = running.xlinv("install", "excel")
        assert status == 0, said
        yield running
