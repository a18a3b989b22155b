import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def corpus():
    """The folder of other people's files (`sales/`, `workbooks/`), which are not ours to ship."""
    folder = os.environ.get("XLINV_CORPUS")
    if not folder:
        pytest.skip("XLINV_CORPUS is not set")
    return Path(folder)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests go to one worker, so that what they share is set up once. A test may name a wider group."""
    for item in items:
        if "new_computer" in item.fixturenames:  # It installs the add-in into LibreOffice.
            item.add_marker(pytest.mark.slow)
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.nodeid.split("::")[0].replace("/", ".")))
